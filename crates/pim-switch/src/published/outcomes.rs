//! The five probabilities of the paper's Table I.

use markov_core::{Result, check};
use serde::{Deserialize, Serialize};

use super::{MAX_PORTS, matching};
use crate::tagged::outcome::{BOTH, NEITHER, ONLY_INPUT, ONLY_OUTPUT, SENT};

/// What the matching of one slot does to the tagged cell, which waits at input i for output j.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Outcomes {
    /// P_suc: it is sent.
    pub sent: f64,
    /// P_00: it is blocked, and neither i nor j is matched.
    pub neither_matched: f64,
    /// P_01: it is blocked, and only j is matched.
    pub only_output_matched: f64,
    /// P_10: it is blocked, and only i is matched.
    pub only_input_matched: f64,
    /// P_11: it is blocked, and both are matched with other ports.
    pub both_matched: f64,
}

/// The probabilities of Table I for one slot of the paper's modified PIM.
///
/// The tagged queue competes with `at_input` other non-empty queues at its input, and with `for_output`
/// others for its output: the paper's h_i − 1 and h_o − 1. Every remaining queue is empty with the
/// probability `empty`, drawn afresh in each iteration.
///
/// # Errors
/// [`Invalid`](crate::ErrorKind::Invalid) unless there are 2 to 64 `ports`, at least one iteration,
/// fewer competitors on each side than ports, and `empty` is a probability.
///
/// ```
/// let outcomes = pim_switch::published::outcomes(4, 1, 0.7, 2, 2)?;
/// assert!((outcomes.only_input_matched - 0.05710).abs() < 5e-6);
/// assert!((outcomes.only_output_matched - 0.27378).abs() < 5e-6);
/// # Ok::<(), pim_switch::Error>(())
/// ```
pub fn outcomes(
    ports: usize,
    iterations: usize,
    empty: f64,
    at_input: usize,
    for_output: usize,
) -> Result<Outcomes> {
    check::within("ports", ports, 2..=MAX_PORTS)?;
    check::within("iterations", iterations, 1..=1_000_000)?;
    check::within("empty", empty, 0.0..=1.0)?;
    check::within("at_input", at_input, 0..=ports - 1)?;
    check::within("for_output", for_output, 0..=ports - 1)?;
    let all = matching::outcomes(ports, iterations.min(ports), empty, 1.0 - empty);
    let of = |outcome: usize| all[[outcome, at_input, for_output]];
    Ok(Outcomes {
        sent: of(SENT),
        neither_matched: of(NEITHER),
        only_output_matched: of(ONLY_OUTPUT),
        only_input_matched: of(ONLY_INPUT),
        both_matched: of(BOTH),
    })
}
