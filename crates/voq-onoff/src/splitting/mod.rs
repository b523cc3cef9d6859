//! Rare-event simulation of the input's loss, and of the tail of its delay.

mod delay;
mod loss;
mod tilt;

use markov_core::authoring::Coverage;
pub use markov_core::simulation::RareLoss as Metrics;
use markov_core::{Error, ErrorKind, Result, Run};

use crate::Model;
use crate::input::pace;

/// Measures the loss by multilevel splitting, and with a `threshold` also the tail of the delay.
/// [`Run::with_metrics`] can leave either out.
///
/// # Errors
/// As [`Run::validate`]; [`ErrorKind::NotApplicable`] with neither a `buffer` nor a `threshold`.
///
/// ```
/// use voq_onoff::{Model, Params, Run, splitting};
/// let params = Params::new(0.85).with_load(0.6).with_mean_burst(8.0).with_buffer(30);
/// let loss = splitting::run(&Model::new(&params)?, &Run::default())?.loss;
/// assert!(loss.value < 1e-7 && loss.relative_error() <= 0.1);
/// # Ok::<(), voq_onoff::Error>(())
/// ```
pub fn run(model: &Model, run: &Run) -> Result<Metrics> {
    covers(model, run)?;
    let threshold = model.params.threshold.filter(|_| run.asks_for("delay_tail"));
    // If the input is served in every slot, each cell leaves in its slot of arrival.
    let never_waits = model.params.service == 1.0;
    let metrics = match model.params.buffer.filter(|_| !never_waits) {
        None => Metrics::none(),
        Some(_) if threshold.is_some() && !run.asks_for_a_loss() => Metrics::unmeasured(),
        Some(buffer) => loss::measure(model, buffer, &run.of_metric("loss"))?,
    };
    Ok(match threshold {
        None => metrics,
        Some(_) if never_waits => metrics.with_delay_tail(Metrics::none()),
        Some(bound) => {
            metrics.with_delay_tail(delay::measure(model, bound, &run.of_metric("delay_tail"))?)
        }
    })
}

pub(crate) fn covers(model: &Model, run: &Run) -> Result<Coverage> {
    if model.params.buffer.is_none() && model.params.threshold.is_none() {
        let message = "must be set for `splitting`, which measures a loss, or with a `threshold` the tail of the delay";
        return Err(Error::about(ErrorKind::NotApplicable, "buffer", message));
    }
    Coverage::of_splitting(pace(model), model.source.longest_cycle(), run)
}
