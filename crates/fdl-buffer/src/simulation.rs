//! Simulation of the physical buffer, from arrival to arrival.

use markov_core::simulation::{Batches, Estimate, Run};
use markov_core::{Result, Warning};
use serde::Serialize;

use crate::Model;
use crate::buffer::{Buffer, Tally, Traffic};

/// What [`run`] measures, with 95% intervals.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered bursts.
    pub loss: Estimate,
    /// The mean delay of accepted bursts in slots, without their transmission.
    pub mean_delay: Estimate,
    /// The carried load.
    pub throughput: Estimate,
    /// `nothing-seen`, `work-cap` or `short-run`.
    pub warnings: Vec<Warning>,
}

/// Simulates the buffer. The work follows the arrivals, not the slots.
///
/// # Errors
/// As [`Run::validate`]; [`TooLarge`](crate::ErrorKind::TooLarge) if the phase changes over 10,000
/// times per arrival.
///
/// ```
/// use fdl_buffer::{Model, Params, Run, Sizes, simulation};
/// let params = Params::new(Sizes::Geometric { mean: 10.0 }).with_load(0.7);
/// let model = Model::new(&params.with_granularity(8).with_lines(5))?;
/// let metrics = simulation::run(&model, &Run::default().with_arrivals(1_000_000))?;
/// assert!((metrics.loss.value - 0.128).abs() < 0.003);
/// # Ok::<(), fdl_buffer::Error>(())
/// ```
pub fn run(model: &Model, run: &Run) -> Result<Metrics> {
    let traffic = Traffic::new(model)?;
    Ok(Metrics::of(&Batches::run(run, |stream| Buffer::new(model, &traffic, stream))?))
}

impl Metrics {
    fn of(batches: &Batches<Tally>) -> Self {
        Self {
            loss: batches.probability(|t| (t.offered - t.accepted, t.offered)),
            mean_delay: batches.real_ratio(|t| (t.delay, t.accepted as f64)),
            throughput: batches.real_ratio(|t| (t.carried as f64, t.slots)).at_most_one(),
            warnings: batches.warnings(),
        }
    }
}
