//! From a target to the lines, the load or the delays that meet it.
//!
//! ```
//! use fdl_buffer::{Aim, Params, Sizes, design, exact};
//! let params = Params::new(Sizes::Geometric { mean: 100.0 }).with_load(0.5).with_granularity(100);
//! let found = design::least_lines(&params, &Aim::at_most(exact::solve, |m| m.loss, 1.53e-3))?;
//! assert_eq!((found.value, found.is_met), (20, true));
//! # Ok::<(), fdl_buffer::Error>(())
//! ```

mod gaps;

use markov_core::design::{Aim, Design, Span, TraceDesign, size_for_loss};
use markov_core::simulation::Recording;
use markov_core::{Error, Result, check};

use crate::model::{MAX_GRANULARITY, MAX_LINES, MAX_WAVELENGTHS};
use crate::{Model, Params, exact, replay};

/// The values that a search gives the parameter `key`, if it is one to search over.
///
/// # Errors
/// As [`Sizes::law`](crate::Sizes::law).
pub fn span(params: &Params, key: &str) -> Result<Option<Span>> {
    Ok(match key {
        "lines" => Some(lines()),
        "wavelengths" => Some(wavelengths(params)),
        "load" => Some(loads(params)?),
        "granularity" => Some(granularities(params)?),
        _ => None,
    })
}

fn lines() -> Span {
    Span::whole(0, MAX_LINES).open()
}

fn loads(params: &Params) -> Result<Span> {
    Ok(Span::load(params.sizes.law()?.mean() / params.wavelengths.unwrap_or(1).max(1) as f64))
}

/// Up to as many as one arrival per slot can load.
fn wavelengths(params: &Params) -> Span {
    let is_crowded = |c: u64| Ok(Model::new(&params.clone().with_wavelengths(c as usize)).is_err());
    let most = markov_core::search::first(2..=MAX_WAVELENGTHS as u64, is_crowded).ok().flatten();
    Span::whole(1, most.map_or(MAX_WAVELENGTHS, |c| c as usize - 1)).monotone()
}

/// Up to the greatest size, beyond which a step only adds voids, or to eight geometric means.
fn granularities(params: &Params) -> Result<Span> {
    let sizes = params.sizes.law()?;
    let geometric = Span::whole(1, MAX_GRANULARITY.min(8 * sizes.mean().ceil() as usize)).cut();
    Ok(sizes.max().map_or(geometric, |max| Span::whole(1, max)))
}

/// The least `lines` that meet `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_lines<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<usize, M>> {
    aim.search_whole(lines(), |lines| Model::new(&params.clone().with_lines(lines)))
}

/// The `lines` that hold the loss to `target` on a `recording`, as far as that can show it.
///
/// # Errors
/// As [`Model::new`]; [`Unstable`](crate::ErrorKind::Unstable) if the trace overloads the wavelengths.
pub fn lines_for_trace(
    params: &Params,
    recording: &Recording,
    target: f64,
) -> Result<TraceDesign<replay::Metrics>> {
    let replay = |lines: f64, part: &Recording| {
        replay::run(&Model::new(&params.clone().with_lines(lines as usize))?, part.bursts())
    };
    size_for_loss(lines(), target, recording, replay)
}

/// The least `wavelengths` that meet `aim`. A `load` is per wavelength, so the traffic grows with
/// them; `mmbp` and `dmap` arrivals stay as they are.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_wavelengths<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<usize, M>> {
    aim.search_whole(wavelengths(params), |c| Model::new(&params.clone().with_wavelengths(c)))
}

/// The greatest `load` that meets `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn greatest_load<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<f64, M>> {
    aim.search(loads(params)?, |load| Model::new(&params.clone().with_load(load)))
}

/// The `granularity` with the minimum that `aim` asks for, or the least that meets its bound. The
/// loss is a sawtooth, so every value is tried.
///
/// # Errors
/// As [`Aim::search`].
pub fn best_granularity<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<usize, M>> {
    let build = |step| Model::new(&params.clone().with_granularity(step));
    aim.search_whole(granularities(params)?, build)
}

/// The `delays` with the least exact loss, for as many lines as `params` has.
///
/// For geometric sizes the set is optimal. For others it is the best of a local search from many
/// equidistant sets, and never worse than any of those.
///
/// # Errors
/// As [`Model::new`]; [`NotApplicable`](crate::ErrorKind::NotApplicable) without Bernoulli
/// arrivals; [`TooLarge`](crate::ErrorKind::TooLarge) if lines times size exceed ten million.
///
/// ```
/// use fdl_buffer::{Params, Sizes, design};
/// let params = Params::new(Sizes::Fixed { size: 100 }).with_load(0.6).with_lines(20);
/// assert!(design::best_delays(&params)?.metrics.loss <= 1.3391e-3);
/// # Ok::<(), fdl_buffer::Error>(())
/// ```
pub fn best_delays(params: &Params) -> Result<Design<Vec<usize>, exact::Metrics>> {
    let lines = params.lines.or(params.delays.as_ref().map(|all| all.len().saturating_sub(1)));
    let lines = lines.ok_or_else(|| Error::missing("lines", "say how many delays to place"))?;
    let traffic = Params { granularity: None, lines: None, delays: None, ..params.clone() };
    let model = Model::new(&traffic.clone().with_granularity(1).with_lines(lines))?;
    check::applicable(
        model.is_bernoulli() && model.is_single(),
        "the search for `delays` needs `bernoulli` arrivals, one wavelength and no `void-filling`: vary `granularity` instead",
    )?;
    let (delays, warning) = gaps::best(&model.sizes, model.arrivals.rate(), lines)?;
    let model = Model::new(&traffic.with_delays(delays.clone()))?;
    let mut design = Aim::minimum(exact::solve, |metrics| metrics.loss).judge(delays, &model)?;
    design.warnings.extend(warning);
    Ok(design)
}
