//! The paper's model of one tagged queue among independent others (section IV).
//!
//! Equation (7) is unreadable in our copy, so the model is derived again from the paper's
//! assumptions. The [theory](crate::theory) page lists what we had to choose.

mod fixed_point;
mod levels;
mod matching;
mod outcomes;
mod slot;

use markov_core::authoring::Coverage;
use markov_core::math::normalize;
use markov_core::{Result, Run, check};

use crate::Model;
pub use crate::metrics::Metrics;
use crate::plain::PlainSwitch;
use fixed_point::Trail;
use levels::Levels;
pub use outcomes::{Outcomes, outcomes};
use slot::{Background, Slot};

const MAX_PORTS: usize = 64;
/// The limit on b·N³, to which the work of one sweep is proportional: a buffer of 200 at 64 ports.
const MAX_WORK: f64 = 200.0 * 64.0 * 64.0 * 64.0;
const MAX_BUFFER: f64 = 1000.0;
/// Measured: the operations of a solve, over b·N³.
const OPERATIONS: f64 = 400.0;
/// Above this loss the model is as good as exact.
const SMALL_LOSS: f64 = 1e-2;
/// From so many ports on, the search starts from a smaller switch, which is solved to this tolerance.
const WORTH_HALVING: usize = 24;
const ROUGH: f64 = 1e-4;
/// The sweeps stay so far ahead of the fixed point, whose error falls by about the power 1.5 in a step.
const AHEAD: f64 = 1e-3;

/// Solves the tagged queue's QBD at the fixed point where the other queues look like it.
///
/// It always models the mirrored scheduler. A loss below 0.01 warns `loss-underestimated`.
///
/// # Errors
/// [`NotApplicable`](crate::ErrorKind::NotApplicable) unless the scheduler is PIM and the traffic
/// uniform and Bernoulli; [`TooLarge`](crate::ErrorKind::TooLarge) above 64 ports, a buffer of 1000
/// or b·N³ = 5.2e7; [`Invalid`](crate::ErrorKind::Invalid) without buffer or load;
/// [`Numerical`](crate::ErrorKind::Numerical) if an iteration does not converge.
///
/// ```
/// use pim_switch::{Model, Params, published};
/// let params = Params::new(16).with_iterations(3).with_buffer(10).with_load(0.6);
/// let metrics = published::solve(&Model::new(&params)?)?;
/// assert!((metrics.loss - 2.4e-13).abs() < 1e-15);
/// assert_eq!(metrics.warnings[0].code, "loss-underestimated");
/// # Ok::<(), pim_switch::Error>(())
/// ```
pub fn solve(model: &Model) -> Result<Metrics> {
    covers(model, &Run::default())?;
    let switch = PlainSwitch::of_the_paper(model, "published")?;
    let (ports, buffer, load) = (switch.ports, switch.finite_buffer()?, switch.load()?);
    if ports == 1 {
        return Ok(Metrics::of_one_port(buffer, load));
    }
    // The error of each level's ratio adds up in the unknowns.
    let tolerance = 1e-11 + 2.0 * levels::TOLERANCE * buffer as f64;
    let start = guess(ports, switch.iterations, buffer, load).0;
    let (_, log_lengths) = converge(start, ports, switch.iterations, buffer, load, tolerance)?;
    let total = log_sum(&log_lengths);
    let mut lengths: Vec<f64> = log_lengths.iter().map(|log| (log - total).exp()).collect();
    normalize(&mut lengths);
    let mut metrics = Metrics::of(&lengths, ports, load);
    if metrics.loss < SMALL_LOSS {
        metrics.warnings.push(crate::warnings::LOSS_UNDERESTIMATED.raise("our re-derivation of the paper's model underestimates small losses: near 1e-9, real PIM loses \
             about 8 times more with 3 iterations and a buffer of 10, and over 100 times more with \
             1 iteration or a buffer of 20: check with `splitting`",
        ));
    }
    Ok(metrics)
}

pub(crate) fn covers(model: &Model, _: &Run) -> Result<Coverage> {
    let switch = PlainSwitch::of_the_paper(model, "published")?;
    model.check_ports("published", MAX_PORTS, "use `saturation` or `simulation`")?;
    let (cube, buffer, _) =
        (switch.ports.pow(3) as f64, switch.finite_buffer()? as f64, switch.load()?);
    check::affordable(
        buffer,
        MAX_BUFFER.min(MAX_WORK / cube).floor(),
        "levels",
        "lower `buffer`, or use `simulation`",
    )?;
    Ok(Coverage::of_operations(OPERATIONS * buffer * cube))
}

/// Where to start the search, and the part of that which the switch of half the size gave alone.
/// That switch costs a twentieth, and its queues are busy twice as often. What this rule missed
/// at that size is about halved again.
fn guess(ports: usize, iterations: usize, buffer: usize, load: f64) -> (Trail, Option<[f64; 2]>) {
    let from_half = || {
        let (start, plain) = guess(ports / 2, iterations, buffer, load);
        let (Trail { z, mixer }, _) =
            converge(start, ports / 2, iterations, buffer, load, ROUGH).ok()?;
        let missed = plain.map_or([0.0; 2], |plain| [z[0] - plain[0], z[1] - plain[1]]);
        let scaled = z.map(|odds| odds + ((ports / 2) as f64 / ports as f64).ln());
        (z[0] < 0.0).then(|| {
            (Trail { z: [0, 1].map(|i| scaled[i] + 0.5 * missed[i]), mixer }, Some(scaled))
        })
    };
    let light = Trail::at([(load / (ports as f64 - load)).ln(); 2]);
    (ports >= WORTH_HALVING).then(from_half).flatten().unwrap_or((light, None))
}

/// The fixed point, and ln(π_l / π_0) there.
fn converge(
    start: Trail,
    ports: usize,
    iterations: usize,
    buffer: usize,
    load: f64,
    tolerance: f64,
) -> Result<(Trail, Vec<f64>)> {
    let (mut levels, mut log_lengths) = (Levels::new(buffer), Vec::new());
    let trail = fixed_point::solve(start, tolerance, |odds, last_move| {
        let background = Background::new(ports, load, odds[0], (buffer > 1).then_some(odds[1]));
        let needed = if tolerance < ROUGH { levels::TOLERANCE } else { AHEAD * ROUGH };
        let accuracy = (AHEAD * last_move.min(1.0).powf(1.5) / buffer as f64).max(needed);
        log_lengths = levels.solve(&Slot::new(&background, iterations), accuracy)?;
        let longer = |l: usize| log_sum(&log_lengths[l + 1..]) - log_lengths[l];
        Ok(([longer(0), if buffer > 1 { longer(1) } else { odds[1] }], accuracy == needed))
    })?;
    Ok((trail, log_lengths))
}

/// ln Σ exp(`logs`), which does not overflow in overload.
fn log_sum(logs: &[f64]) -> f64 {
    let top = logs.iter().copied().fold(f64::MIN, f64::max);
    top + logs.iter().map(|log| (log - top).exp()).sum::<f64>().ln()
}
