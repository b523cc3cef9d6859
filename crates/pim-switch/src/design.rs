//! From a target to the buffer, the iterations or the load that meet it.
//!
//! ```
//! use pim_switch::{Aim, Params, design, saturation};
//! let aim = Aim::at_least(saturation::solve, |m| m.throughput, 0.99);
//! assert_eq!(design::least_iterations(&Params::new(16), &aim)?.value, 4);
//! # Ok::<(), pim_switch::Error>(())
//! ```

use markov_core::Result;
use markov_core::design::{Aim, Design, Span};

use crate::model::MAX_BUFFER;
use crate::{Model, Params, Scheduler};

/// More iterations change no digit: each leaves at most a quarter of the requests, on average.
const MAX_USEFUL_ITERATIONS: usize = 40;

/// The values that a search gives the parameter `key`, if it is one to search over.
///
/// # Errors
/// None in this model.
pub fn span(params: &Params, key: &str) -> Result<Option<Span>> {
    Ok(match key {
        "buffer" => Some(buffers(params)),
        "iterations" => Some(iterations(params)),
        "load" => Some(Span::load(1.0)),
        _ => None,
    })
}

fn buffers(params: &Params) -> Span {
    let span = Span::whole(1, MAX_BUFFER).open().monotone();
    if params.mean_burst.is_none() && params.arrivals.is_none() { span.smooth() } else { span }
}

fn iterations(params: &Params) -> Span {
    match params.scheduler {
        Scheduler::Qps => Span::whole(1, MAX_USEFUL_ITERATIONS).cut(),
        _ => Span::whole(1, params.ports.clamp(1, MAX_USEFUL_ITERATIONS)),
    }
}

/// The least `buffer` that meets `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_buffer<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<usize, M>> {
    aim.search_whole(buffers(params), |cells| Model::new(&params.clone().with_buffer(cells)))
}

/// The least `iterations` that meet `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_iterations<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<usize, M>> {
    aim.search_whole(iterations(params), |k| Model::new(&params.clone().with_iterations(k)))
}

/// The greatest `load` that meets `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn greatest_load<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<f64, M>> {
    aim.search(Span::load(1.0), |load| Model::new(&params.clone().with_load(load)))
}
