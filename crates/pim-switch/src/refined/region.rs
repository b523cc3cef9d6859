//! Where the error of the loss has been measured, by `cargo xtask accuracy`.

use markov_core::Warning;
use markov_core::warnings::{APPROXIMATION, UNMEASURED_RANGE};

use crate::Model;

/// The error inside the region.
const FACTOR: f64 = 3.0;
/// The ends of the measured cases.
const MAX_PORTS: usize = 32;
const MAX_BUFFER: usize = 32;
/// On ports times buffer.
const MAX_CELLS: usize = 640;
const LEAST_LOSS: f64 = 1e-12;
/// With a longer buffer the fitted correction overshoots at the smallest losses.
const SHORT_BUFFER: usize = 20;
const LEAST_LOSS_IF_LONG: f64 = 1e-10;

/// What can be said of this `loss`.
pub(super) fn warning(model: &Model, buffer: usize, is_saturated: bool, loss: f64) -> Warning {
    let most = MAX_BUFFER.min(MAX_CELLS / model.ports);
    let least = if buffer > SHORT_BUFFER { LEAST_LOSS_IF_LONG } else { LEAST_LOSS };
    let doubt = if model.ports > MAX_PORTS {
        format!("above {MAX_PORTS} ports")
    } else if buffer > most {
        format!("for a `buffer` above {most}")
    } else if is_saturated {
        "for a `load` above the saturation throughput".into()
    } else if loss < least {
        format!("below a loss of {least:e}")
    } else {
        let message = format!(
            "the loss is approximate, with three fitted constants, and within a factor of {FACTOR} \
             in cases like this one: check with `splitting`"
        );
        return APPROXIMATION.raise(message).with_number("factor", FACTOR);
    };
    let message = format!("the error of `loss` is not known {doubt}: use `splitting`");
    UNMEASURED_RANGE.raise(message)
}
