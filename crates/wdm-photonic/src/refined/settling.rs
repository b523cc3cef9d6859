//! Settles a law by length and H in a number of frames that hardly grows with the buffer.
//!
//! Frames alone carry an error through the buffer at the speed of the queue. So after some frames
//! the ratio of each two neighbouring lengths is moved as far as would stop the net flow between
//! them, and such passes are mixed. Plain frames end the work, and vouch for the result.

use markov_core::math::normalize;
use markov_core::{Mixer, Result};

use super::shape::{Shape, by_length, seen_lengths};
use crate::analysis::settle;

/// The frames in a pass, over which the feeders' levels forget much of their past.
const PASS: usize = 4;
/// Passes gain nothing on a law that plain frames settle this soon.
const FIRST_FRAMES: f64 = 100.0;
const MAX_PASSES: usize = 300;
const MIXED: usize = 20;
/// The greatest change in the logarithm of a ratio, beyond which flows are far from linear in it.
const MAX_STEP: f64 = 0.5;
/// The response of the flows is measured again after so many passes, until they change less than this.
const PROBE_EVERY: usize = 3;
const NEARLY_LINEAR: f64 = 0.05;
/// The tilt over the whole buffer by which that response is measured.
const PROBE: f64 = 1e-3;

/// The relative error that may be left in each length, and the frames that may be taken.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub(super) tolerance: f64,
    pub(super) frames: f64,
}

/// As [`settle`], for a `law` with so many `sums` to a length, which `frame` moves on. A
/// guessed law has no need of the first plain frames.
pub(super) fn settle_quickly(
    law: &mut Vec<f64>,
    sums: usize,
    is_guessed: bool,
    Limits { tolerance, frames }: Limits,
    mut frame: impl FnMut(&mut [f64]),
) -> Result<()> {
    let plainly = |law: &mut [f64], frames: f64, frame: &mut dyn FnMut(&mut [f64])| {
        settle(tolerance, frames, || {
            frame(law);
            by_length(law, sums)
        })
    };
    if !is_guessed && plainly(law, FIRST_FRAMES.min(frames), &mut frame).is_ok() {
        return Ok(());
    }
    let pass = |law: &[f64]| {
        let mut law = law.to_vec();
        (0..PASS).for_each(|_| frame(&mut law));
        law
    };
    let passes = MAX_PASSES.min((frames / (4 * PASS) as f64) as usize);
    if let Some(balanced) = balanced(law.clone(), sums, tolerance, passes, pass) {
        *law = balanced;
    }
    plainly(law, frames, &mut frame)
}

/// The best law that so many `passes` find, unless none comes near to balance.
fn balanced(
    mut law: Vec<f64>,
    sums: usize,
    tolerance: f64,
    passes: usize,
    mut pass: impl FnMut(&[f64]) -> Vec<f64>,
) -> Option<Vec<f64>> {
    let (mut mixer, mut responses, mut reach) = (Mixer::new(MIXED), Vec::new(), 0..0);
    let (mut best, mut least, mut last) = (None, NEARLY_LINEAR, f64::INFINITY);
    for count in 0..passes {
        let next = pass(&law);
        let (before, after) = (by_length(&law, sums), by_length(&next, sums));
        let seen = seen_lengths(|l| before[l].min(after[l]), after.len())?;
        let flows = net_flows(&before, &after);
        if last > NEARLY_LINEAR && count % PROBE_EVERY == 0 || seen != reach {
            responses = flow_responses(&law, &after, sums, &mut pass);
            (mixer, reach) = (Mixer::new(MIXED), seen);
        }
        let cuts = reach.start..reach.end - 1;
        let step = |l: usize| {
            if responses[l] > 0.0 {
                (flows[l] / responses[l]).clamp(-MAX_STEP, MAX_STEP)
            } else {
                0.0
            }
        };
        let rows = reach.start * sums..reach.end * sums;
        let (old, mut image) =
            (Shape::of(&law[rows.clone()], sums), Shape::of(&next[rows.clone()], sums));
        image.ratios.iter_mut().zip(cuts).for_each(|(ratio, l)| *ratio *= step(l).exp());
        let residual = image.minus(&old);
        last = residual.iter().fold(0.0, |most, x| x.abs().max(most));
        if !last.is_finite() {
            break;
        }
        law = next;
        if last < least {
            (best, least) = (Some(law.clone()), last);
        }
        if last * (reach.len() as f64) < tolerance || last < 1e-14 {
            break;
        }
        let mut ratios = mixer.next([image.ratios, image.given_length].concat(), residual);
        let given_length = ratios.split_off(reach.len() - 1);
        Shape { ratios, given_length }.write(&mut law, reach.start, sums);
    }
    best
}

/// The mass that has risen past each length, summed on the side that has less, where it keeps its digits.
fn net_flows(before: &[f64], after: &[f64]) -> Vec<f64> {
    let (mut flows, mut gained) = (vec![0.0; before.len()], 0.0);
    for l in (1..before.len()).rev() {
        gained += after[l] - before[l];
        flows[l - 1] = gained;
    }
    let (mut below, mut lost) = (0.0, 0.0);
    for l in 0..before.len() {
        (below, lost) = (below + before[l], lost + (before[l] - after[l]));
        if below < 0.5 {
            flows[l] = lost;
        }
    }
    flows
}

/// By how much each net flow falls as the logarithms of all ratios rise. `after` is what a pass
/// makes of `law`, by length.
fn flow_responses(
    law: &[f64],
    after: &[f64],
    sums: usize,
    pass: &mut impl FnMut(&[f64]) -> Vec<f64>,
) -> Vec<f64> {
    let (before, tilt) = (by_length(law, sums), PROBE / after.len() as f64);
    let mut tilted: Vec<f64> =
        law.iter().enumerate().map(|(n, mass)| mass * (tilt * (n / sums) as f64).exp()).collect();
    let total = normalize(&mut tilted);
    let probed = net_flows(&by_length(&tilted, sums), &by_length(&pass(&tilted), sums));
    let response = |(l, (flow, probed)): (usize, (f64, f64))| {
        (flow - probed * total / (tilt * (l as f64 + 0.5)).exp()) / tilt
    };
    net_flows(&before, after).into_iter().zip(probed).enumerate().map(response).collect()
}

#[cfg(test)]
mod tests {
    use markov_core::StochasticMatrix;
    use ndarray::Array2;

    use super::super::shape::stretched;
    use super::*;

    /// A queue that rises by the chance `up` in its busy phase, and mostly falls in its calm one.
    fn bursty_queue(lengths: usize, up: f64) -> Array2<f64> {
        let mut moves = Array2::zeros((2 * lengths, 2 * lengths));
        for (l, phase, next) in (0..4 * lengths).map(|n| (n / 4, n / 2 % 2, n % 2)) {
            let (turn, rise) = (if next == phase { 0.9 } else { 0.1 }, [0.1, up][phase]);
            moves[[2 * l + phase, 2 * (l + 1).min(lengths - 1) + next]] += turn * 0.8 * rise;
            moves[[2 * l + phase, 2 * l.saturating_sub(1) + next]] += turn * 0.8 * (1.0 - rise);
            moves[[2 * l + phase, 2 * l + next]] += turn * 0.2;
        }
        moves
    }

    /// Plain frames would take many thousands, and near `up` = 0.9 some millions.
    #[test]
    fn a_long_queue_settles_within_a_few_frames_to_what_elimination_gives() {
        for up in [0.6, 0.88, 0.9, 0.97] {
            let mut shorter: Option<Vec<f64>> = None;
            for lengths in [100, 200] {
                let moves = bursty_queue(lengths, up);
                let guess = shorter.and_then(|shorter| stretched(&shorter, 2, lengths));
                let (is_guessed, mut law) = (guess.is_some(), guess.unwrap_or(vec![0.5; 2]));
                assert_eq!(is_guessed, lengths == 200);
                law.resize(2 * lengths, 0.0);
                let mut frames = 0;
                let frame = |law: &mut [f64]| {
                    frames += 1;
                    let next = ndarray::aview1(law).dot(&moves);
                    law.iter_mut().zip(next).for_each(|(mass, next)| *mass = next);
                };
                let limits = Limits { tolerance: 1e-10, frames: 1e4 };
                settle_quickly(&mut law, 2, is_guessed, limits, frame).unwrap();
                assert!(frames < 1500, "{frames} frames at {up}");
                for (found, exact) in
                    law.iter().zip(StochasticMatrix::new(moves).unwrap().stationary().unwrap())
                {
                    assert!((found / exact - 1.0).abs() < 1e-8, "{found} for {exact} at {up}");
                }
                shorter = Some(law);
            }
        }
    }
}
