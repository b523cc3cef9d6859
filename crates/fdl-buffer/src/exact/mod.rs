//! The exact loss and delay of the finite buffer, from the chain of the lines that accepted bursts
//! are given.

pub(crate) mod bernoulli;
mod modulated;

use markov_core::{Result, Warning, law};
use serde::Serialize;

use crate::capacity::Capacity;
use crate::{Laws, Model, horizon};

/// What [`solve`] finds.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered bursts.
    pub loss: f64,
    /// The mean delay of accepted bursts in slots, without their transmission.
    pub mean_delay: f64,
    /// The carried load.
    pub throughput: f64,
    /// ρ_eq of equation (10), for any arrivals. Needs a `granularity`.
    pub equivalent_load: Option<f64>,
    /// The load at which ρ_eq is 1. Needs a `granularity` and Bernoulli arrivals.
    pub max_load: Option<f64>,
    /// The share of the accepted bursts with a delay above `delay_bound`.
    pub delay_tail: Option<f64>,
    /// The quantile of that delay at `tail_probability`.
    pub delay_quantile: Option<usize>,
    /// Empty: the method is exact.
    pub warnings: Vec<Warning>,
}

/// Means over the accepted bursts.
pub(crate) struct PerAccepted {
    /// L: the bursts lost before the next is accepted.
    pub(crate) lost: f64,
    delay: f64,
    /// The law of their lines, if the method has it anyway.
    lines: Option<Vec<f64>>,
}

impl PerAccepted {
    pub(crate) fn loss(&self) -> f64 {
        self.lost / (1.0 + self.lost)
    }
}

/// Solves any buffer: any size law, delay set and arrival process.
///
/// # Errors
/// [`TooLarge`](crate::ErrorKind::TooLarge) for modulated arrivals with over 4000 pairs of line and
/// phase, or about a minute of work; [`Reducible`](crate::ErrorKind::Reducible) if periodic
/// arrivals make the long run depend on the first phase.
///
/// ```
/// use fdl_buffer::{Model, Params, Sizes, exact};
/// let params = Params::new(Sizes::Fixed { size: 10 }).with_load(0.001);
/// let metrics = exact::solve(&Model::new(&params.with_granularity(9).with_lines(35))?)?;
/// assert!((metrics.loss / 2.29055e-110 - 1.0).abs() < 1e-5);
/// # Ok::<(), fdl_buffer::Error>(())
/// ```
pub fn solve(model: &Model) -> Result<Metrics> {
    let accepted = per_accepted(model)?;
    let capacity = model.granularity.map(|granularity| Capacity::new(&model.sizes, granularity));
    let (last_line, epsilon) = model.line_question();
    let tails = match &accepted.lines {
        _ if (last_line, epsilon) == (None, None) => Vec::new(),
        Some(lines) => law::tails(lines),
        None => law::tails(&bernoulli::line_law(model)?),
    };
    Ok(Metrics {
        delay_tail: last_line.map(|line| tails[line as usize]),
        delay_quantile: epsilon
            .map(|epsilon| model.delays[tails.partition_point(|&tail| tail > epsilon)]),
        loss: accepted.loss(),
        mean_delay: accepted.delay,
        throughput: (model.load() / (1.0 + accepted.lost)).min(1.0),
        equivalent_load: capacity
            .as_ref()
            .map(|c| c.equivalent_load(&model.arrivals))
            .transpose()?,
        max_load: capacity.filter(|_| model.is_bernoulli()).map(|c| c.max_load()).transpose()?,
        warnings: Vec::new(),
    })
}

/// The law of the horizon in the finite buffer, which needs Bernoulli arrivals. Up to the longest
/// delay it is in proportion to that of [`published::laws`](crate::published::laws).
///
/// # Errors
/// As [`solve`]; [`TooLarge`](crate::ErrorKind::TooLarge) above two million entries.
pub fn laws(model: &Model) -> Result<Laws> {
    Ok(Laws { horizon_law: model.is_bernoulli().then(|| horizon::law(model)).transpose()? })
}

pub(crate) fn per_accepted(model: &Model) -> Result<PerAccepted> {
    if model.is_bernoulli() { bernoulli::solve(model) } else { modulated::solve(model) }
}
