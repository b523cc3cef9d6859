//! Slot-by-slot simulation of the physical switch, under any scheduler and traffic.

use markov_core::simulation::{Batches, Estimate, Run};
use markov_core::{Result, Warning};
use serde::Serialize;

use crate::Model;
use crate::switch::{Experiment, Fabric, Rules, Switch, conduct};

/// What [`run`] measures, with 95% intervals. Lengths are those at the end of a slot.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered cells.
    pub loss: Estimate,
    /// Cells sent per input and slot.
    pub throughput: Estimate,
    /// The mean length of a queue, over all queues.
    pub mean_queue: Estimate,
    /// The mean delay in slots, by Little's law.
    pub mean_delay: Estimate,
    /// The share of the queues that are empty.
    pub empty_probability: Estimate,
    /// `nothing-seen`, `work-cap` or `short-run`.
    pub warnings: Vec<Warning>,
}

/// Simulates the switch.
///
/// # Errors
/// As [`Run::validate`]; [`Invalid`](crate::ErrorKind::Invalid) without buffer or load;
/// [`TooLarge`](crate::ErrorKind::TooLarge) above 1024 ports.
///
/// ```
/// use pim_switch::{Model, Params, Run, Scheduler, simulation};
/// let params = Params::new(2).with_scheduler(Scheduler::Fifo).with_buffer(10).with_load(1.0);
/// let metrics = simulation::run(&Model::new(&params)?, &Run::default())?;
/// assert!((metrics.throughput.value - 0.75).abs() < 0.002);
/// # Ok::<(), pim_switch::Error>(())
/// ```
pub fn run(model: &Model, run: &Run) -> Result<Metrics> {
    conduct(model, Plain { run, ports: model.ports as u64 })
}

struct Plain<'a> {
    run: &'a Run,
    ports: u64,
}

impl Experiment for Plain<'_> {
    const METHOD: &'static str = "simulation";
    const MAX_PORTS: usize = 1024;
    type Outcome = Metrics;

    fn on<F: Fabric>(self, rules: &Rules, fabric: F) -> Result<Metrics> {
        let queues = fabric.queues() as u64;
        let batches = Batches::run_parallel(self.run, |stream| {
            Switch::empty(rules, fabric.clone(), stream).watching_loss(self.run.asks_for_a_loss())
        })?;
        let mean_queue = batches.real_ratio(|t| (t.cells.sum(), (queues * t.slots) as f64));
        Ok(Metrics {
            loss: batches.probability(|t| (t.lost, t.offered)),
            throughput: batches.probability(|t| (t.sent, self.ports * t.slots)),
            mean_queue: mean_queue.at_most(rules.buffer.into()),
            mean_delay: batches.real_ratio(|t| (t.cells.sum(), t.sent as f64)),
            empty_probability: batches.probability(|t| (t.empty_slots, queues * t.slots)),
            warnings: batches.warnings(),
        })
    }
}
