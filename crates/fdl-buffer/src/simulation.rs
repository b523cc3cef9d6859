//! Simulation of the physical buffer, from arrival to arrival.

use markov_core::simulation::{Batches, Estimate, Run};
use markov_core::{Result, Warning};
use serde::Serialize;

use crate::Model;
use crate::buffer::{Buffer, Traffic};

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
    // Without lines nothing waits, so only the loss can tell how long to run.
    let watches_loss = run.asks_for_a_loss() || model.lines() == 0;
    let start = |stream: &mut _| Buffer { watches_loss, ..Buffer::new(model, &traffic, stream) };
    let batches = Batches::run_parallel(run, start)?;
    let mean_delay = batches.real_ratio(|t| (t.delay, t.accepted as f64));
    Ok(Metrics {
        loss: batches.probability(|t| (t.offered - t.accepted, t.offered)),
        mean_delay: mean_delay.at_most(model.longest_delay() as f64),
        throughput: batches.real_probability(|t| (t.carried as f64, t.slots)),
        warnings: batches.warnings(),
    })
}
