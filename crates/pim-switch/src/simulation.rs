//! Slot-by-slot simulation of the physical switch, under any scheduler and traffic.

use markov_core::simulation::{Batches, Census, Estimate, Run};
use markov_core::warnings::UNSTABLE;
use markov_core::{Result, Warning};
use serde::Serialize;

use crate::Model;
use crate::matcher::Matcher;
use crate::switch::{Experiment, Fabric, Rules, Switch, Tally, conduct, conduct_with};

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
    /// The share of the accepted cells with a delay above `delay_bound`.
    pub delay_tail: Option<Estimate>,
    /// The quantile of that delay at `tail_probability`.
    pub delay_quantile: Option<Estimate>,
    /// `nothing-seen`, `work-cap`, `short-run` or `quantile-unresolved`.
    pub warnings: Vec<Warning>,
}

/// Simulates the switch. If it has no `buffer` and its queues keep growing, the result warns
/// `unstable`: its mean length and delay are then infinite, and the tail and quantile absent.
///
/// # Errors
/// As [`Run::validate`]; [`Invalid`](crate::ErrorKind::Invalid) without a load;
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
    Ok(run_for_each(&[model], run)?.remove(0))
}

/// As [`run`] under a scheduler of your own, in place of the model's. See [`matcher`](crate::matcher).
///
/// # Errors
/// As [`run`]; [`Invalid`](crate::ErrorKind::Invalid) if a matching is none.
pub fn run_with(model: &Model, run: &Run, matcher: impl Matcher) -> Result<Metrics> {
    Ok(conduct_with(model, run, Plain(&[model]), matcher)?.remove(0))
}

/// One run for `models` that differ only in their questions.
pub(crate) fn run_for_each(models: &[&Model], run: &Run) -> Result<Vec<Metrics>> {
    models.first().map_or(Ok(Vec::new()), |model| conduct(model, run, Plain(models)))
}

struct Plain<'a>(&'a [&'a Model]);

impl Experiment for Plain<'_> {
    const METHOD: &'static str = "simulation";
    const MAX_PORTS: usize = 1024;
    type Outcome = Vec<Metrics>;

    fn on<F: Fabric>(self, rules: &Rules, fabric: F, run: &Run) -> Result<Vec<Metrics>> {
        let (models, has_limit) = (self.0, self.0[0].buffer.is_some());
        let (ports, queues) = (models[0].ports as u64, fabric.queues() as u64);
        let questions = || models.iter().map(|model| model.delay_question);
        let census = Census::if_asked(questions());
        let batches = Batches::run_parallel(run, |stream| {
            Switch::empty(rules, fabric.clone(), stream)
                .timing(census.as_ref())
                .watching_loss(has_limit && run.asks_for_a_loss())
        })?;
        let mean_queue = batches.real_ratio(|(t, _)| (t.cells.sum(), (queues * t.slots) as f64));
        let means = Metrics {
            loss: batches.probability(|(t, _)| (t.lost, t.offered)).at_most(f64::from(has_limit)),
            throughput: batches.probability(|(t, _)| (t.sent, ports * t.slots)),
            mean_queue: mean_queue.at_most(rules.buffer.into()),
            mean_delay: batches.real_ratio(|(t, _)| (t.cells.sum(), t.sent as f64)),
            empty_probability: batches.probability(|(t, _)| (t.empty_slots, queues * t.slots)),
            delay_tail: None,
            delay_quantile: None,
            warnings: batches.warnings(),
        };
        if !has_limit && keeps_growing(&batches) {
            return Ok(vec![means.unstable(); models.len()]);
        }
        // The switch stops timing its cells once they are too many to keep.
        let is_timed = batches.tallies().all(|(t, delays)| delays.count() == t.sent);
        let answer = |question| {
            let mut metrics = means.clone();
            let question = if is_timed { question } else { (None, None) };
            (metrics.delay_tail, metrics.delay_quantile) =
                batches.tail_and_quantile("delay", |t| &t.1, question, run, &mut metrics.warnings);
            metrics
        };
        Ok(questions().map(answer).collect())
    }
}

/// Whether the backlog drifts for the whole run, and upwards: a steady rise from empty is over 1.5
/// times the mean, and a third of that is asked. Or whether it has reached the limit that bounds the memory.
fn keeps_growing(batches: &Batches<(Tally, Census)>) -> bool {
    let total = |of: fn(&Tally) -> f64| batches.tallies().map(|(tally, _)| of(tally)).sum::<f64>();
    let (growth, mean) = (
        total(|t| t.offered as f64 - t.sent as f64),
        total(|t| t.cells.sum()) / total(|t| t.slots as f64),
    );
    total(|t| t.lost as f64) > 0.0 || (!batches.has_settled() && growth > 0.5 * mean)
}

impl Metrics {
    fn unstable(self) -> Self {
        let endless = Estimate::new(f64::INFINITY, f64::INFINITY, f64::INFINITY);
        let message = "the queues grew for the whole run, so the switch is unstable at this load, or too near that \
                       to settle in this run: it has a throughput, but no mean length or delay";
        Self {
            mean_queue: endless,
            mean_delay: endless,
            warnings: vec![UNSTABLE.raise(message)],
            ..self
        }
    }
}
