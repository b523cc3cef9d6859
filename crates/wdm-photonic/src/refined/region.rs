//! Where the error of the output loss has been measured, by `cargo xtask accuracy`.

use markov_core::Warning;
use markov_core::warnings::{APPROXIMATION, UNMEASURED_RANGE};

use super::Switch;
use crate::Model;
use crate::analysis::{Output, Sender};

/// The error inside the region.
const FACTOR: f64 = 2.5;
/// The greatest error by the estimate of [`windows`](super::windows), which is itself rough.
const MAX_ESTIMATED: f64 = 1.6;
/// The ends of the measured cases.
const MAX_PORTS: usize = 32;
const MAX_BLOCK: usize = 8;
const LEAST_LOSS: f64 = 1e-30;
/// A source whose peak rate is above this multiple of its mean is sparse.
const SPARSE: f64 = 4.0;
/// In fewer cells the estimate sees only half of the error that bursts cause.
const LEAST_BUFFER: usize = 5;

/// Whether some buffer is too short for the estimate to see the error. It must hold two blocks of a
/// bursty sender, and three of a sparse one.
pub(super) fn has_short_buffer(model: &Model, switch: &Switch) -> bool {
    let needed = |sender: &Sender| {
        let queue = &switch.layout.queues[sender.queue];
        let source = &model.sources[queue.source];
        let is_sparse = source.phase_rates().iter().any(|&peak| peak > SPARSE * source.rate());
        let blocks = queue.count * (2 + usize::from(is_sparse));
        if source.order() == 1 { 0 } else { blocks.max(LEAST_BUFFER) }
    };
    let is_short = |output: &Output| output.senders.iter().any(|f| output.buffer < needed(f));
    switch.layout.outputs.iter().any(is_short)
}

/// What can be said of an output `loss` that is estimated to be `excess` times the true one.
pub(super) fn warning(model: &Model, switch: &Switch, loss: f64, excess: f64) -> Warning {
    let doubt = if has_short_buffer(model, switch) {
        "with bursts into an output buffer of only a few cells or blocks".into()
    } else if excess > MAX_ESTIMATED {
        "where a few inputs cause most of the loss, which it then overstates".into()
    } else if !(1.0 / MAX_ESTIMATED..).contains(&excess) {
        "where `levels` is too low, so that it understates the loss".into()
    } else if model.ports() > MAX_PORTS {
        format!("above {MAX_PORTS} ports")
    } else if switch.layout.queues.iter().any(|queue| queue.count > MAX_BLOCK) {
        format!("for blocks of over {MAX_BLOCK} service slots")
    } else if loss < LEAST_LOSS {
        format!("below a loss of {LEAST_LOSS:e}")
    } else {
        return within(FACTOR);
    };
    let message = format!("the error of `output_loss` is not known {doubt}: use `splitting`");
    UNMEASURED_RANGE.raise(message)
}

pub(super) fn within(factor: f64) -> Warning {
    let message = format!(
        "`output_loss` is approximate, and within a factor of {factor} in cases like this one: \
         check with `splitting`"
    );
    APPROXIMATION.raise(message).with_number("factor", factor)
}
