//! From a target to the buffer, the service or the load that meets it.
//!
//! ```
//! use voq_onoff::{Aim, Params, design, exact};
//! let params = Params::new(0.85).with_load(0.8).with_mean_burst(8.0);
//! let found = design::least_buffer(&params, &Aim::at_most(exact::solve, |m| m.loss, 1e-9))?;
//! assert_eq!((found.value, found.is_met), (79, true));
//! # Ok::<(), voq_onoff::Error>(())
//! ```

use markov_core::design::{Aim, Design, Span, TraceDesign, size_for_loss};
use markov_core::simulation::Recording;
use markov_core::{Result, Run, check};

use crate::model::MAX_BUFFER;
use crate::{Model, Params, replay};

/// The values that a search gives the parameter `key`, if it is one to search over.
///
/// # Errors
/// None in this model.
pub fn span(_: &Params, key: &str) -> Result<Option<Span>> {
    Ok(match key {
        "buffer" => Some(buffers()),
        "service" => Some(services()),
        "load" => Some(loads()),
        _ => None,
    })
}

fn buffers() -> Span {
    Span::whole(1, MAX_BUFFER).open().monotone()
}

fn services() -> Span {
    Span::real(check::MIN_RATE, 1.0).monotone()
}

fn loads() -> Span {
    Span::load(0.999_999_9)
}

/// The least `buffer` that meets `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_buffer<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<usize, M>> {
    aim.search_whole(buffers(), |cells| Model::new(&params.clone().with_buffer(cells)))
}

/// The `buffer` that holds the loss to `target` on a `recording`, as far as that can show it. The
/// traffic of `params` plays no part.
///
/// # Errors
/// As [`replay::run`]; [`Unstable`](crate::ErrorKind::Unstable) if the trace's load is not below `service`.
pub fn buffer_for_trace(
    params: &Params,
    recording: &Recording,
    target: f64,
    run: &Run,
) -> Result<TraceDesign<replay::Metrics>> {
    recording.line()?;
    let params = Params {
        mean_burst: None,
        arrivals: None,
        ..params.clone().with_load(recording.load().max(check::MIN_RATE))
    };
    let replay = |cells: f64, part: &Recording| {
        replay::run(&Model::new(&params.clone().with_buffer(cells as usize))?, part, run)
    };
    size_for_loss(buffers(), target, recording, replay)
}

/// The least `service` that meets `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_service<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<f64, M>> {
    aim.search(services(), |service| Model::new(&params.clone().with_service(service)))
}

/// The greatest `load` that meets `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn greatest_load<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<f64, M>> {
    aim.search(loads(), |load| Model::new(&params.clone().with_load(load)))
}
