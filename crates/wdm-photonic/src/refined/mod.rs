//! Our approximation of the output queues, for switches of any size.
//!
//! Each feeder gets a level that says how much it is about to send. The output's chain keeps only
//! their sum H. In its turn a feeder's state is drawn given H, run exactly, and forgotten again.

mod chain;
mod kernel;

use markov_core::{ErrorKind, Result, Warning, check};

pub use crate::analysis::Metrics;
use crate::analysis::{Frame, Input, Layout, OutputLaw};
use crate::{Distributions, Model};

/// The multiplications of one frame of all outputs. Settling takes some hundred frames.
const MAX_FRAME_WORK: f64 = 5e9;
/// A loss that grows by more than this with twice the levels has too few of them.
const TRUSTED_GROWTH: f64 = 1.25;

/// The metrics. Too few `levels` understate small losses, so each output is solved again with
/// twice as many, and a loss that grows by over 25% warns `too-few-levels`.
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
    let switch = Switch::new(model)?;
    let outputs = switch.outputs(model.levels, 1e-10)?;
    let doubt = switch.doubt(&outputs, (2 * model.levels).max(8))?;
    let mut metrics =
        Distributions::new(model, switch.layout, switch.inputs, outputs).metrics(model);
    metrics.warnings.extend(doubt.map(|message| Warning::new("too-few-levels", message)));
    if metrics.output_loss > 0.0 {
        let message = "the output loss is approximate: near 1e-9 it is 0.5 to 2.2 times the true one, \
                       where measured: check with `splitting`";
        metrics.warnings.push(Warning::new("approximation", message));
    }
    Ok(metrics)
}

/// The laws of every queue's length and delay.
///
/// # Errors
/// [`ErrorKind::TooLarge`] if a frame takes over 5e9 operations or the outputs take too long to
/// settle; otherwise as [`published::distributions`](crate::published::distributions).
pub fn distributions(model: &Model) -> Result<Distributions> {
    let switch = Switch::new(model)?;
    let outputs = switch.outputs(model.levels, 1e-10)?;
    Ok(Distributions::new(model, switch.layout, switch.inputs, outputs))
}

/// All that does not depend on the levels.
struct Switch {
    layout: Layout,
    inputs: Vec<Input>,
    frames: Vec<Frame>,
}

impl Switch {
    fn new(model: &Model) -> Result<Self> {
        let layout = Layout::of(model);
        affordable_frames(&layout, model.levels)?;
        let inputs = Input::solve_all(model, &layout)?;
        Ok(Self { frames: Frame::of_all(&inputs, layout.clock)?, layout, inputs })
    }

    fn outputs(&self, levels: usize, tolerance: f64) -> Result<Vec<OutputLaw>> {
        let frames = affordable_frames(&self.layout, levels)?;
        self.layout
            .outputs
            .iter()
            .map(|output| chain::solve(self, output, levels, tolerance, frames))
            .collect()
    }

    /// Why the levels are too few, if they are.
    fn doubt(&self, outputs: &[OutputLaw], more_levels: usize) -> Result<Option<String>> {
        let finer = match self.outputs(more_levels, 0.02) {
            Err(error) if error.kind() == ErrorKind::TooLarge => {
                return Ok(Some(format!(
                    "a check with {more_levels} levels is too large, so the output loss may be too low: use `splitting`"
                )));
            }
            finer => finer?,
        };
        let growth = |(port, place): (usize, &Option<usize>)| {
            let place = place.filter(|&place| finer[place].lost > 1e-280)?;
            Some((finer[place].lost / outputs[place].lost.max(1e-300), port))
        };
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
            format!("`levels` is too low for this loss: with {more_levels}, output {port} loses {growth:?} times as much; raise it until that stops")
        }))
    }
}

/// The frames that each output may take to settle.
fn affordable_frames(layout: &Layout, levels: usize) -> Result<f64> {
    let work: f64 =
        layout.outputs.iter().map(|output| chain::frame_work(output, layout, levels)).sum();
    let advice = "lower `levels` or `output_buffer`, or use `splitting`";
    check::affordable(work, MAX_FRAME_WORK, "operations per frame", advice)?;
    Ok(200.0 * MAX_FRAME_WORK / work)
}
