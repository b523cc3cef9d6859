//! Simulation of the physical buffer, from arrival to arrival.

use markov_core::authoring::{Batches, Census, Coverage};
use markov_core::{Estimate, Result, Run, Warning};
use serde::{Deserialize, Serialize};

use crate::Model;
use crate::buffer::{Buffer, Channel, Outlet, Tally, Traffic};
use crate::port::{Port, Rules};

/// What [`run`] measures, with 95% intervals.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered bursts.
    pub loss: Estimate,
    /// The mean delay of accepted bursts in slots, without their transmission.
    pub mean_delay: Estimate,
    /// The carried load, per wavelength.
    pub throughput: Estimate,
    /// The share of the accepted bursts with a delay above `delay_bound`.
    pub delay_tail: Option<Estimate>,
    /// The quantile of that delay at `tail_probability`.
    pub delay_quantile: Option<Estimate>,
    /// `nothing-seen`, `work-cap`, `short-run` or `quantile-unresolved`.
    pub warnings: Vec<Warning>,
}

markov_core::measured!(Metrics, [loss, mean_delay, throughput, delay_tail, delay_quantile]);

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
    Ok(run_for_each(&[model], run)?.remove(0))
}

/// One run for `models` that differ only in their questions.
pub(crate) fn run_for_each(models: &[&Model], run: &Run) -> Result<Vec<Metrics>> {
    let Some(&model) = models.first() else { return Ok(Vec::new()) };
    match model.is_single() {
        true => simulate(Channel::empty(model), models, run),
        false => simulate(Port::empty(&Rules::new(model)), models, run),
    }
}

pub(crate) fn covers(model: &Model, run: &Run) -> Result<Coverage> {
    Coverage::of_simulation(Traffic::new(model)?.pace, run)
}

fn simulate<O: Outlet + Send>(empty: O, models: &[&Model], run: &Run) -> Result<Vec<Metrics>> {
    let (traffic, lines) = (
        Traffic::new(models[0])?,
        Census::if_asked(models.iter().map(|model| model.line_question())),
    );
    // Without lines nothing waits, so only the loss can tell how long to run.
    let watches_loss = run.asks_for_a_loss() || models[0].lines() == 0;
    let start = |stream: &mut _| Buffer {
        watches_loss,
        lines: lines.as_ref(),
        ..Buffer::new(empty.clone(), &traffic, stream)
    };
    Batches::measure(run, start, |batches| results(models, batches, run))
}

fn results(models: &[&Model], batches: &Batches<(Tally, Census)>, run: &Run) -> Vec<Metrics> {
    let model = models[0];
    let loss = batches.probability(|(t, _)| (t.offered - t.accepted, t.offered));
    let mean_delay = batches
        .real_ratio(|(t, _)| (t.delay, t.accepted as f64))
        .at_most(model.longest_delay() as f64);
    let throughput =
        batches.real_probability(|(t, _)| (t.carried as f64, t.slots * model.wavelengths as f64));
    let delay = |line: f64| model.delays[model.lines().min(line as usize)] as f64;
    let answer = |asking: &&Model| {
        let mut warnings = batches.warnings();
        let (delay_tail, line) = batches.tail_and_quantile(
            "delay",
            |t| &t.1,
            asking.line_question(),
            run,
            &mut warnings,
        );
        let delay_quantile =
            line.map(|line| Estimate::new(delay(line.value), delay(line.low), delay(line.high)));
        Metrics { loss, mean_delay, throughput, delay_tail, delay_quantile, warnings }
    };
    models.iter().map(answer).collect()
}
