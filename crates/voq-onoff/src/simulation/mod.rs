//! Slot-by-slot simulation of the physical input, under any arbiter.
//!
//! Comparisons are paired. Under one seed and a stated length, every arbiter and every buffer meets
//! the same cells and the same services.

mod queued_input;

use markov_core::authoring::{Batches, Census, Coverage};
use markov_core::{Estimate, Result, Run, Warning};
use serde::{Deserialize, Serialize};

use crate::input::{Rules, pace};
use crate::{Model, Params};
use queued_input::{QueuedInput, Setup, Tally};

/// What [`run`] measures, with 95% intervals. [`exact::Metrics`](crate::exact::Metrics) has the
/// definitions.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered cells.
    pub loss: Estimate,
    /// Departures per slot.
    pub throughput: Estimate,
    /// The mean occupancy after service.
    pub mean_queue: Estimate,
    /// The mean delay.
    pub mean_delay: Estimate,
    /// The mean occupancy before service.
    pub mean_backlog: Estimate,
    /// The mean delay with the slot of service.
    pub mean_sojourn: Estimate,
    /// The share of slots that end empty.
    pub empty: Estimate,
    /// The tail of the occupancy.
    pub queue_tail: Option<Estimate>,
    /// The quantile of the occupancy.
    pub queue_quantile: Option<Estimate>,
    /// The tail of port 0's queue.
    pub voq_tail: Option<Estimate>,
    /// The quantile of port 0's queue.
    pub voq_quantile: Option<Estimate>,
    /// The tail of the delay.
    pub delay_tail: Option<Estimate>,
    /// The quantile of the delay.
    pub delay_quantile: Option<Estimate>,
    /// The mean delay of each port.
    pub port_mean_delay: Vec<Estimate>,
    /// `nothing-seen`, `work-cap`, `short-run` or `quantile-unresolved`.
    pub warnings: Vec<Warning>,
}

markov_core::measured!(
    Metrics,
    [
        loss,
        throughput,
        mean_queue,
        mean_delay,
        mean_backlog,
        mean_sojourn,
        empty,
        queue_tail,
        queue_quantile,
        voq_tail,
        voq_quantile,
        delay_tail,
        delay_quantile,
        port_mean_delay,
    ]
);

/// Simulates the input. A `relative_error` refers to the loss if there is a `buffer`, and otherwise
/// to the mean delay.
///
/// # Errors
/// As [`Run::validate`].
///
/// ```
/// use voq_onoff::{Arbiter, Model, Params, Run, simulation};
/// let params = Params::new(0.85).with_ports(4).with_load(0.6).with_mean_burst(8.0);
/// let model = Model::new(&params.with_arbiter(Arbiter::Longest))?;
/// let metrics = simulation::run(&model, &Run::default().with_relative_error(0.02))?;
/// assert!((metrics.mean_delay.value - 1.92).abs() < 0.08);
/// # Ok::<(), voq_onoff::Error>(())
/// ```
pub fn run(model: &Model, run: &Run) -> Result<Metrics> {
    Ok(run_for_each(&[model], run)?.remove(0))
}

/// One run for `models` that differ only in their questions.
pub(crate) fn run_for_each(models: &[&Model], run: &Run) -> Result<Vec<Metrics>> {
    let Some(&model) = models.first() else { return Ok(Vec::new()) };
    let questions = || models.iter().map(|model| &model.params);
    let setup = Setup {
        model,
        rules: Rules::new(model)?,
        tails: Census::if_asked(
            questions().map(|params| (params.threshold, params.tail_probability)),
        ),
        watches_loss: model.params.buffer.is_some() && run.asks_for_a_loss(),
    };
    let results = |batches: &Batches<Tally>| {
        let means = Metrics::of_means(batches, &model.params);
        questions().map(|params| means.clone().answering(params, batches, run)).collect()
    };
    Batches::measure(run, |stream| QueuedInput::empty(&setup, stream), results)
}

pub(crate) fn covers(model: &Model, run: &Run) -> Result<Coverage> {
    Coverage::of_simulation(pace(model), run)
}

impl Metrics {
    fn of_means(batches: &Batches<Tally>, params: &Params) -> Self {
        let room = params.buffer.map_or(f64::MAX, |cells| cells as f64);
        let after_service = |t: &Tally| t.cells.sum();
        let before_service = |t: &Tally| t.cells.sum() + t.served as f64;
        let per_slot =
            |sum: fn(&Tally) -> f64| batches.real_ratio(|t| (sum(t), t.slots as f64)).at_most(room);
        // Little's law.
        let per_cell = |sum: fn(&Tally) -> f64| batches.real_ratio(|t| (sum(t), t.served as f64));
        let loss = batches.probability(|t| (t.offered - t.accepted, t.offered));
        Self {
            loss: if params.buffer.is_some() { loss } else { loss.at_most(0.0) },
            throughput: batches.probability(|t| (t.served, t.slots)),
            mean_queue: per_slot(after_service),
            mean_delay: per_cell(after_service),
            mean_backlog: per_slot(before_service),
            mean_sojourn: per_cell(before_service),
            empty: batches.probability(|t| (t.empty, t.slots)),
            queue_tail: None,
            queue_quantile: None,
            voq_tail: None,
            voq_quantile: None,
            delay_tail: None,
            delay_quantile: None,
            port_mean_delay: (0..params.ports)
                .map(|port| batches.ratio(|t| t.by_port[port]))
                .collect(),
            warnings: batches.warnings(),
        }
    }

    /// The same with the tails and quantiles that `params` asks for.
    fn answering(mut self, params: &Params, batches: &Batches<Tally>, run: &Run) -> Self {
        let question = (params.threshold, params.tail_probability);
        let mut answer = |name, census: fn(&Tally) -> &Census| {
            batches.tail_and_quantile(name, census, question, run, &mut self.warnings)
        };
        let (queue_tail, queue_quantile) = answer("queue", |t| &t.occupancy);
        let (voq_tail, voq_quantile) = answer("voq", |t| &t.first_queue);
        let (delay_tail, delay_quantile) = answer("delay", |t| &t.delay);
        Self {
            queue_tail,
            queue_quantile,
            voq_tail,
            voq_quantile,
            delay_tail,
            delay_quantile,
            ..self
        }
    }
}
