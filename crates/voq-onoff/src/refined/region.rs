//! Where the errors have been measured, by `cargo xtask accuracy`.

use markov_core::Warning;
use markov_core::warnings::{APPROXIMATION, UNMEASURED_RANGE};

use crate::Model;
use crate::single_queue::Bursts;

/// The errors inside the region.
const TAIL_FACTOR: f64 = 2.0;
const DELAY_FACTOR: f64 = 1.25;
/// The rarest tail that a simulation of a second resolves. The error grows beyond it.
const LEAST_TAIL: f64 = 1e-4;
/// The ends of the measured cases.
const MAX_PORTS: usize = 32;
const LEAST_SERVICE: f64 = 0.2;
const MAX_UTILISATION: f64 = 0.95;
const MAX_BURST: f64 = 40.0;

/// What can be said of `voq_tail`, which is `tail` if it was asked for, and of `voq_quantile`.
pub(super) fn of_tails(model: &Model, bursts: Bursts, tail: Option<f64>) -> Option<Warning> {
    let is_rare = [tail, model.params.tail_probability].iter().flatten().any(|&p| p < LEAST_TAIL);
    let doubt = is_rare
        .then(|| format!("below a tail of {LEAST_TAIL:e}, but `queue_tail` is a bound on it"));
    warning(model, "voq_tail", TAIL_FACTOR, doubt.or_else(|| outside(model, bursts)))
}

/// What can be said of `port_mean_delay`.
pub(super) fn of_delays(model: &Model, bursts: Bursts) -> Option<Warning> {
    warning(model, "port_mean_delay", DELAY_FACTOR, outside(model, bursts))
}

fn outside(model: &Model, bursts: Bursts) -> Option<String> {
    let params = &model.params;
    let limit = if params.ports > MAX_PORTS {
        format!("above {MAX_PORTS} ports")
    } else if params.service < LEAST_SERVICE {
        format!("for a `service` below {LEAST_SERVICE}")
    } else if model.load > MAX_UTILISATION * params.service {
        format!("for a `load` above {MAX_UTILISATION} of `service`")
    } else if bursts.mean_burst() > MAX_BURST {
        format!("for a `mean_burst` above {MAX_BURST}")
    } else {
        return None;
    };
    Some(format!("{limit}: use `simulation`"))
}

fn warning(model: &Model, metric: &str, factor: f64, doubt: Option<String>) -> Option<Warning> {
    // A certain server never queues, so nothing is approximate.
    (model.params.service < 1.0).then(|| match doubt {
        Some(doubt) => {
            UNMEASURED_RANGE.raise(format!("the error of `{metric}` is not known {doubt}"))
        }
        None => APPROXIMATION
            .raise(format!(
                "`{metric}` is approximate, and within a factor of {factor} in cases like this one"
            ))
            .with_number("factor", factor),
    })
}
