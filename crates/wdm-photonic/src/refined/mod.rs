//! Our approximation of the output queues, for switches of any size. The [theory](crate::theory)
//! page derives it.
//!
//! The method estimates its own error. Where that leaves doubt and the switch is small, it solves
//! the exact chains too, and gives their result if its own output loss is off by over 25%.

mod chain;
mod convergence;
mod frames;
mod kernel;
mod levels;
mod output;
mod region;
mod shape;
mod windows;

use markov_core::authoring::Coverage;
use markov_core::{ErrorKind, Result, Run, Warning};

pub use crate::analysis::Metrics;
use crate::analysis::{Frame, Input, Layout, Output, OutputDistribution};
use crate::warnings::TOO_FEW_LEVELS;
use crate::{Distributions, Laws, Model, exact};
use output::{Solved, TRUSTED_GROWTH, frame_work};

/// The relative error left in each entry of a converged distribution.
const TOLERANCE: f64 = 1e-10;
/// An output loss within this factor of the true one needs no better method.
const CLOSE: f64 = 1.25;
/// Measured: a solve takes as long as the multiplications of so many frames would one by one.
const USUAL_FRAMES: f64 = 30.0;
/// The states of all outputs, and the passes over one, that the exact chains may take: a few seconds.
const MAX_EXACT_STATES: f64 = 1e6;
const MAX_EXACT_WORK: f64 = 4e9;

/// The metrics. An approximate output loss warns `approximation` with its measured error, or else
/// `unmeasured-range`.
///
/// Too few `levels` understate small losses, so each output is solved again with twice as many, and
/// a loss that grows by over 25% warns `too-few-levels`.
///
/// # Errors
/// As [`distributions`].
///
/// ```
/// use wdm_photonic::{Arrivals, Model, Params, refined};
/// let bursty = Arrivals::OnOff { mean_on: 20.0, mean_off: 20.0 };
/// let params = Params::new(8, 4, 16, 8).with_load(0.5).with_arrivals(bursty).with_demands(3);
/// let metrics = refined::solve(&Model::new(&params.with_levels(1))?)?;
/// assert_eq!(metrics.warnings[0].code, "too-few-levels");
/// # Ok::<(), wdm_photonic::Error>(())
/// ```
pub fn solve(model: &Model) -> Result<Metrics> {
    let (distributions, warnings) = judged(model)?;
    let mut metrics = distributions.metrics(model);
    metrics.warnings.extend(warnings);
    Ok(metrics)
}

/// What [`distributions`] gives, for all queues at once.
///
/// # Errors
/// As [`distributions`]; [`TooLarge`](crate::ErrorKind::TooLarge) above two million entries in all.
pub fn laws(model: &Model) -> Result<Laws> {
    Laws::of(model, &distributions(model)?, true)
}

/// The distributions of every queue's length and delay.
///
/// # Errors
/// [`ErrorKind::TooLarge`] if a frame takes over 5e9 operations or the outputs take too long to
/// converge; otherwise as [`published::distributions`](crate::published::distributions).
pub fn distributions(model: &Model) -> Result<Distributions> {
    Ok(judged(model)?.0)
}

pub(crate) fn covers(model: &Model, _: &Run) -> Result<Coverage> {
    let layout = Layout::of(model)?;
    let outputs = USUAL_FRAMES * frame_work(&layout, model.levels, usize::MAX)?;
    Ok(Coverage::of_operations(outputs + Input::operations(model, &layout)?))
}

/// The distributions, and what is known of their error.
fn judged(model: &Model) -> Result<(Distributions, Vec<Warning>)> {
    let switch = Switch::new(model)?;
    let (outputs, warnings) = judged_outputs(model, &switch)?;
    Ok((Distributions::new(model, switch.layout, switch.inputs, outputs), warnings))
}

fn judged_outputs(
    model: &Model,
    switch: &Switch,
) -> Result<(Vec<OutputDistribution>, Vec<Warning>)> {
    let solved =
        switch.layout.outputs.iter().map(|output| Solved::new(switch, output, model.levels));
    let solved = solved.collect::<Result<Vec<_>>>()?;
    let outputs: Vec<OutputDistribution> =
        solved.iter().map(|each| each.distribution.clone()).collect();
    let (lost, mut error) = (switch.total(|j| outputs[j].lost), None);
    if lost > 0.0 {
        let is_close = |ratio: f64| (1.0 / CLOSE..=CLOSE).contains(&ratio);
        let excess = switch.excess(&solved);
        let is_doubtful = !is_close(excess) || region::has_short_buffer(model, switch);
        error = Some(match is_doubtful.then(|| switch.exact_outputs(model)).flatten() {
            Some(exact) if is_close(lost / switch.total(|j| exact[j].lost)) => {
                region::within(CLOSE)
            }
            Some(exact) => return Ok((exact, Vec::new())),
            None => {
                let reaching = switch.total(|j| switch.layout.outputs[j].reaching(&switch.inputs));
                region::warning(model, switch, lost / reaching, excess)
            }
        });
    }
    let doubt = switch.doubt(&solved, model.levels)?;
    let doubt = doubt.map(|message| TOO_FEW_LEVELS.raise(message));
    Ok((outputs, doubt.into_iter().chain(error).collect()))
}

/// All that does not depend on the levels.
struct Switch {
    layout: Layout,
    inputs: Vec<Input>,
    frames: Vec<Frame>,
}

impl Switch {
    fn new(model: &Model) -> Result<Self> {
        let layout = Layout::of(model)?;
        frame_work(&layout, model.levels, usize::MAX)?;
        let inputs = Input::solve_all(model, &layout)?;
        Ok(Self { frames: Frame::of_all(&inputs, layout.clock)?, layout, inputs })
    }

    /// The sum over the ports of something `of` each distinct output.
    fn total(&self, of: impl Fn(usize) -> f64) -> f64 {
        self.layout.output_of.iter().flatten().map(|&place| of(place)).sum()
    }

    /// An estimate of what these `outputs` lose over what the true ones do.
    fn excess(&self, outputs: &[Solved]) -> f64 {
        let truly_lost =
            |(Solved { levels, distribution }, output): (&Solved, &Output)| match distribution.lost
            {
                0.0 => 0.0,
                lost => lost / windows::excess(self, levels, output.buffer),
            };
        let truly_lost: Vec<f64> =
            outputs.iter().zip(&self.layout.outputs).map(truly_lost).collect();
        self.total(|j| outputs[j].distribution.lost) / self.total(|j| truly_lost[j])
    }

    /// The outputs as [`exact`] solves them, if that is quick.
    fn exact_outputs(&self, model: &Model) -> Option<Vec<OutputDistribution>> {
        let Self { layout, inputs, frames } = self;
        let states = |output| exact::states(model, layout, output);
        let all: f64 = layout.outputs.iter().map(states).sum();
        let solve = |output| {
            let work = MAX_EXACT_WORK * states(output) / all;
            exact::solve_output(output, inputs, frames, layout, TOLERANCE, work).ok()
        };
        let is_quick = all <= MAX_EXACT_STATES && exact::least_work(all, layout) <= MAX_EXACT_WORK;
        is_quick.then(|| layout.outputs.iter().map(solve).collect())?
    }

    /// Why the levels are too few, if they are.
    fn doubt(&self, outputs: &[Solved], levels: usize) -> Result<Option<String>> {
        let more_levels = (2 * levels).max(8);
        let growths = self
            .layout
            .outputs
            .iter()
            .zip(outputs)
            .map(|(output, solved)| solved.growth(self, output, (levels, more_levels)));
        let growths = match growths.collect::<Result<Vec<_>>>() {
            Err(error) if error.kind() == ErrorKind::TooLarge => {
                return Ok(Some(format!(
                    "a check with {more_levels} levels is too large, so the output loss may be too low: use `splitting`"
                )));
            }
            growths => growths?,
        };
        let growth = |(port, place): (usize, &Option<usize>)| Some((growths[(*place)?]?, port));
        let worst = self
            .layout
            .output_of
            .iter()
            .enumerate()
            .rev()
            .filter_map(growth)
            .max_by(|a, b| a.0.total_cmp(&b.0));
        Ok(worst.filter(|worst| worst.0 > TRUSTED_GROWTH).map(|(growth, port)| {
            let growth = markov_core::math::rounded(growth, 2);
            format!("`levels` is too low for this loss: with {more_levels}, output {port} loses up to {growth:?} times as much; raise it until that stops")
        }))
    }
}
