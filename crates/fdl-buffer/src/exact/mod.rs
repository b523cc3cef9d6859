//! The exact loss and delay of the finite buffer, from the chain of the lines that accepted bursts
//! are given.

pub(crate) mod bernoulli;
mod horizons;
mod modulated;
mod port;

use markov_core::authoring::Coverage;
use markov_core::{Result, Run, Warning, Watch, law};
use serde::{Deserialize, Serialize};

use crate::capacity::Capacity;
use crate::{Laws, Model, horizon};

/// What [`solve`] finds.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered bursts.
    pub loss: f64,
    /// The mean delay of accepted bursts in slots, without their transmission.
    pub mean_delay: f64,
    /// The carried load, per wavelength.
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
    /// The distribution of their lines, if the method has it anyway.
    lines: Option<Vec<f64>>,
}

impl PerAccepted {
    pub(crate) fn loss(&self) -> f64 {
        self.lost / (1.0 + self.lost)
    }

    /// The same with the tail and the quantile of the line, if they are asked for.
    fn with_line_answers(self, model: &Model) -> Result<(Self, Option<f64>, Option<usize>)> {
        let (last_line, epsilon) = model.line_question();
        let tails = match &self.lines {
            _ if (last_line, epsilon) == (None, None) => Vec::new(),
            Some(lines) => law::tails(lines),
            None => law::tails(&bernoulli::line_distribution(model)?),
        };
        let quantile = epsilon.map(|epsilon| tails.partition_point(|&tail| tail > epsilon));
        Ok((self, last_line.map(|line| tails[line as usize]), quantile))
    }
}

/// Solves any size distribution, delay set and arrival process, under any rule but void filling.
///
/// # Errors
/// [`TooLarge`](crate::ErrorKind::TooLarge) for modulated arrivals with over 4000 pairs of line and
/// phase, for a rule that looks at the horizons with over 5e6 states,
/// or for about a minute of work; [`NotApplicable`](crate::ErrorKind::NotApplicable) for void filling; [`Reducible`](crate::ErrorKind::Reducible) if periodic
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
    solve_watched(model, &Watch::default())
}

/// As [`solve`]. The long iteration for several wavelengths reports its bounds to `watch`, and stops
/// if that is cancelled.
///
/// # Errors
/// As [`solve`].
pub fn solve_watched(model: &Model, watch: &Watch) -> Result<Metrics> {
    let (accepted, delay_tail, quantile) = match model.is_single() {
        true => per_accepted(model)?.with_line_answers(model)?,
        false => port::solve(model, watch)?,
    };
    let capacity = model
        .granularity
        .filter(|_| model.is_single())
        .map(|step| Capacity::new(&model.sizes, step));
    Ok(Metrics {
        delay_tail,
        delay_quantile: quantile.map(|line| model.delays[line]),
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

/// The distribution of the horizon in the finite buffer, which needs Bernoulli arrivals and one
/// wavelength. Up to the longest delay it is in proportion to that of
/// [`published::laws`](crate::published::laws).
///
/// # Errors
/// As [`solve`]; [`TooLarge`](crate::ErrorKind::TooLarge) above two million entries.
pub fn laws(model: &Model) -> Result<Laws> {
    Ok(Laws {
        horizon_law: (model.is_bernoulli() && model.is_single())
            .then(|| horizon::distribution(model))
            .transpose()?,
    })
}

pub(crate) fn per_accepted(model: &Model) -> Result<PerAccepted> {
    if model.is_bernoulli() { bernoulli::solve(model) } else { modulated::solve(model) }
}

fn operations(model: &Model) -> Result<f64> {
    if model.is_bernoulli() { bernoulli::operations(model) } else { modulated::operations(model) }
}

pub(crate) fn covers(model: &Model, _: &Run) -> Result<Coverage> {
    let (is_single, has_steps) = (model.is_single(), model.granularity.is_some());
    Ok(Coverage::of_operations(if is_single {
        operations(model)?
    } else {
        port::operations(model)?
    })
    .only_if(is_single && has_steps, &["equivalent_load"])
    .only_if(is_single && has_steps && model.is_bernoulli(), &["max_load"])
    .only_if(is_single && model.is_bernoulli(), &["horizon_law"]))
}
