//! From a target to the buffer, the iterations or the load that meet it.
//!
//! ```
//! use pim_switch::{Aim, Params, design, saturation};
//! let aim = Aim::at_least(saturation::solve, |m| m.throughput, 0.99);
//! assert_eq!(design::least_iterations(&Params::new(16), &aim)?.value, 4);
//! # Ok::<(), pim_switch::Error>(())
//! ```

use markov_core::design::{Aim, Design, Span, TraceDesign, size_for_loss};
use markov_core::simulation::Recording;
use markov_core::{Result, Run};

use crate::model::{CREDIT_PER_MATCHING, MAX_BUFFER, MAX_SHARED_BUFFER};
use crate::{Model, Params, Scheduler, replay};

/// More iterations change no digit: each leaves at most a quarter of the requests, on average.
const MAX_USEFUL_ITERATIONS: usize = 40;
/// Switches offer thresholds from about this to its reciprocal.
const LEAST_ALPHA: f64 = 1.0 / 64.0;

/// The values that a search gives the parameter `key`, if it is one to search over.
///
/// # Errors
/// None in this model.
pub fn span(params: &Params, key: &str) -> Result<Option<Span>> {
    Ok(match key {
        "buffer" => Some(buffers(params, MAX_BUFFER)),
        "shared_buffer" => Some(buffers(params, MAX_SHARED_BUFFER)),
        "output_buffer" => Some(buffers(params, MAX_BUFFER)),
        "alpha" => Some(alphas()),
        "speedup" => Some(speedups(params)),
        "iterations" => Some(iterations(params)),
        "load" => Some(Span::load(1.0)),
        _ => None,
    })
}

fn buffers(params: &Params, most: usize) -> Span {
    let span = Span::whole(1, most).open().monotone();
    let is_bernoulli =
        params.mean_burst.is_none() && params.arrivals.is_none() && params.sizes.is_none();
    if is_bernoulli { span.smooth() } else { span }
}

/// Not monotone: a low threshold wastes the pool, and a high one lets one queue take it.
fn alphas() -> Span {
    Span::factors(LEAST_ALPHA, LEAST_ALPHA.recip())
}

fn speedups(params: &Params) -> Span {
    Span::multiples(CREDIT_PER_MATCHING as usize, 1.0, params.ports.max(1) as f64).monotone()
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
    aim.search_whole(buffers(params, MAX_BUFFER), |cells| {
        Model::new(&params.clone().with_buffer(cells))
    })
}

/// The least `shared_buffer` that meets `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_shared_buffer<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<usize, M>> {
    aim.search_whole(buffers(params, MAX_SHARED_BUFFER), |cells| {
        Model::new(&params.clone().with_shared_buffer(cells))
    })
}

/// The least `speedup` that meets `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_speedup<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<f64, M>> {
    aim.search(speedups(params), |speedup| Model::new(&params.clone().with_speedup(speedup)))
}

/// The `alpha` from 1/64 to 64 with the minimum that `aim` asks for, or the least that meets its bound.
///
/// # Errors
/// As [`Aim::search`].
pub fn best_alpha<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<f64, M>> {
    aim.search(alphas(), |alpha| Model::new(&params.clone().with_alpha(alpha)))
}

/// The `buffer` that holds the loss to `target` on a `recording`, as far as that can show it.
///
/// # Errors
/// As [`replay::run`].
pub fn buffer_for_trace(
    params: &Params,
    recording: &Recording,
    target: f64,
    run: &Run,
) -> Result<TraceDesign<replay::Metrics>> {
    let replay = |cells: f64, part: &Recording| {
        replay::run(&Model::new(&params.clone().with_buffer(cells as usize))?, part, run)
    };
    size_for_loss(buffers(params, MAX_BUFFER), target, recording, replay)
}

/// The same for the `shared_buffer`.
///
/// # Errors
/// As [`replay::run`].
pub fn shared_buffer_for_trace(
    params: &Params,
    recording: &Recording,
    target: f64,
    run: &Run,
) -> Result<TraceDesign<replay::Metrics>> {
    let replay = |cells: f64, part: &Recording| {
        replay::run(&Model::new(&params.clone().with_shared_buffer(cells as usize))?, part, run)
    };
    size_for_loss(buffers(params, MAX_SHARED_BUFFER), target, recording, replay)
}

/// The least `iterations` that meet `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_iterations<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<usize, M>> {
    aim.search_whole(iterations(params), |k| Model::new(&params.clone().with_iterations(k)))
}

/// The greatest `load` that meets `aim`. Loads by input and `rates` are [scaled](Params::scaled_to) to it.
///
/// # Errors
/// As [`Aim::search`].
pub fn greatest_load<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<f64, M>> {
    aim.search(Span::load(1.0), |load| Model::new(&params.clone().scaled_to(load)))
}
