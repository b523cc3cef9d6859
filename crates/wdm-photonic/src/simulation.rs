//! Simulation of the physical switch, at the level of service slots.

use markov_core::authoring::{Batches, Census, Coverage};
use markov_core::math::share;
use markov_core::{Estimate, Result, Run, Warning};
use serde::{Deserialize, Serialize};

use crate::Model;
use crate::switch::{Losses, Rules, Switch, Tally, pace, total};

/// What [`run`] measures, with 95% intervals. [`exact::Metrics`](crate::exact::Metrics) has the
/// definitions.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// All lost over offered cells.
    pub loss: Estimate,
    /// The loss at the inputs.
    pub input_loss: Estimate,
    /// The loss at the outputs.
    pub output_loss: Estimate,
    /// The loss at each input.
    pub port_input_loss: Vec<Estimate>,
    /// The loss at each output.
    pub port_output_loss: Vec<Estimate>,
    /// Cells delivered per port and slot.
    pub throughput: Estimate,
    /// The sum of the next two.
    pub mean_delay: Estimate,
    /// The mean time at the input.
    pub mean_input_delay: Estimate,
    /// The mean time at the output.
    pub mean_output_delay: Estimate,
    /// The mean cells in the switch, per port.
    pub mean_queue: Estimate,
    /// The share of the delivered cells with a delay above `delay_bound`.
    pub delay_tail: Option<Estimate>,
    /// The quantile of their delay at `tail_probability`.
    pub delay_quantile: Option<Estimate>,
    /// By input and wavelength: the service slot at which its block starts, as in [`Timetable`](crate::Timetable).
    pub schedule_first: Vec<Vec<usize>>,
    /// By input and wavelength: the service slots of its block.
    pub schedule_count: Vec<Vec<usize>>,
    /// The length of the frame.
    pub frame: usize,
    /// The least frame that these blocks could fit in.
    pub frame_bound: usize,
    /// `input-overloaded`, `nothing-seen`, `work-cap` or `short-run`.
    pub warnings: Vec<Warning>,
}

markov_core::measured!(
    Metrics,
    [
        loss,
        input_loss,
        output_loss,
        port_input_loss,
        port_output_loss,
        throughput,
        mean_delay,
        mean_input_delay,
        mean_output_delay,
        mean_queue,
        delay_tail,
        delay_quantile,
        frame,
        frame_bound,
    ]
);

/// Simulates the switch. The run's `slots` are arrival slots.
///
/// # Errors
/// As [`Run::validate`].
///
/// ```
/// use wdm_photonic::{Model, Params, Run, simulation};
/// let params = Params::new(4, 1, 8, 2).with_load(0.8).with_demands(4);
/// let metrics = simulation::run(&Model::new(&params)?, &Run::default())?;
/// assert!((metrics.output_loss.value - 0.1053).abs() < 0.001);
/// # Ok::<(), wdm_photonic::Error>(())
/// ```
pub fn run(model: &Model, run: &Run) -> Result<Metrics> {
    Ok(run_for_each(&[model], run)?.remove(0))
}

/// One run for `models` that differ only in their questions.
pub(crate) fn run_for_each(models: &[&Model], run: &Run) -> Result<Vec<Metrics>> {
    let Some(&model) = models.first() else { return Ok(Vec::new()) };
    let mut rules = Rules::new(model)?;
    rules.delays = Census::if_asked(models.iter().map(|model| model.delay_question));
    rules.watches_loss = run.asks_for_a_loss();
    Batches::measure(
        run,
        |stream| Switch::empty(&rules, stream),
        |batches| results(models, batches, run),
    )
}

pub(crate) fn covers(model: &Model, run: &Run) -> Result<Coverage> {
    Coverage::of_simulation(pace(model), run)
}

fn results(models: &[&Model], batches: &Batches<Tally>, run: &Run) -> Vec<Metrics> {
    let means = means(models[0], batches);
    let answer = |model: &&Model| {
        let mut metrics = means.clone();
        // A side that loses nothing is usual, and worth a warning only to those who name it.
        let sides = [("input_loss", metrics.input_loss), ("output_loss", metrics.output_loss)];
        metrics.warnings.extend(
            sides
                .iter()
                .filter(|side| run.names(side.0))
                .filter_map(|(name, seen)| seen.unseen(name)),
        );
        metrics.warnings.dedup_by_key(|warning| warning.code);
        (metrics.delay_tail, metrics.delay_quantile) = batches.tail_and_quantile(
            "delay",
            |t| &t.delays,
            model.delay_question,
            run,
            &mut metrics.warnings,
        );
        metrics
    };
    models.iter().map(answer).collect()
}

fn means(model: &Model, batches: &Batches<Tally>) -> Metrics {
    let ports = model.ports();
    let by_port = |side: fn(&Tally) -> &[Losses]| {
        (0..ports).map(|port| batches.probability(|t| side(t)[port])).collect()
    };
    let accepted = |t: &Tally| (total(&t.inputs).1 - total(&t.inputs).0) as f64;
    let delivered = |t: &Tally| t.delivered() as f64;
    // With this share fixed at its mean, the sum of the two delays is one ratio.
    let surviving =
        share(batches.tallies().map(delivered).sum(), batches.tallies().map(accepted).sum());
    Metrics {
        loss: batches.probability(Tally::lost),
        input_loss: batches.probability(|t| total(&t.inputs)),
        output_loss: batches.probability(|t| total(&t.outputs)),
        port_input_loss: by_port(|t| &t.inputs),
        port_output_loss: by_port(|t| &t.outputs),
        throughput: batches.probability(|t| (t.delivered(), ports as u64 * t.slots)),
        mean_delay: batches
            .real_ratio(|t| (surviving * t.input_cell_slots + t.output_cell_slots, delivered(t))),
        mean_input_delay: batches.real_ratio(|t| (t.input_cell_slots, accepted(t))),
        mean_output_delay: batches.real_ratio(|t| (t.output_cell_slots, delivered(t))),
        mean_queue: batches.real_ratio(|t| {
            (t.input_cell_slots + t.output_cell_slots, (ports as u64 * t.slots) as f64)
        }),
        delay_tail: None,
        delay_quantile: None,
        schedule_first: model.schedule.timetable().first.clone(),
        schedule_count: model.schedule.timetable().count.clone(),
        frame: model.schedule.frame(),
        frame_bound: model.schedule.frame_bound(),
        warnings: [model.warnings(), batches.warnings()].concat(),
    }
}
