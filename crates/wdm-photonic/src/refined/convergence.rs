//! Finds the stationary distribution by length and H in a number of frames that hardly grows with
//! the buffer.
//!
//! Frames alone carry an error through the buffer at the speed of the queue. So after some frames
//! the ratio of each two neighbouring lengths is moved as far as would stop the net flow between
//! them, and such passes are mixed. Plain frames end the work, and vouch for the result.

use std::ops::Range;

use markov_core::math::normalize;
use markov_core::{Mixer, Result};

use super::shape::{Shape, by_length, seen_lengths};
use crate::analysis::converge;

/// The frames in a pass, over which the senders' levels forget much of their past.
const PASS: usize = 4;
/// Passes gain nothing on a distribution that converges this soon under plain frames.
const FIRST_FRAMES: f64 = 100.0;
/// Balance usually takes a few dozen passes, and plain frames take over where it does not come.
const MAX_PASSES: usize = 300;
/// The passes that are mixed: about as many as balance takes.
const MIXED: usize = 20;
const ROUNDING: f64 = 1e-14;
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

/// As [`converge`], for a `distribution` with so many `sums` to a length, which `frame` moves on. A
/// guessed distribution has no need of the first plain frames.
pub(super) fn converge_quickly(
    distribution: &mut Vec<f64>,
    sums: usize,
    is_guessed: bool,
    Limits { tolerance, frames }: Limits,
    mut frame: impl FnMut(&mut [f64]),
) -> Result<()> {
    let plainly = |distribution: &mut [f64], frames: f64, frame: &mut dyn FnMut(&mut [f64])| {
        converge(tolerance, frames, || {
            frame(distribution);
            by_length(distribution, sums)
        })
    };
    if !is_guessed && plainly(distribution, FIRST_FRAMES.min(frames), &mut frame).is_ok() {
        return Ok(());
    }
    let pass = |distribution: &[f64]| {
        let mut distribution = distribution.to_vec();
        (0..PASS).for_each(|_| frame(&mut distribution));
        distribution
    };
    let passes = MAX_PASSES.min((frames / (4 * PASS) as f64) as usize);
    if let Some(balanced) = balanced(distribution.clone(), sums, tolerance, passes, pass) {
        *distribution = balanced;
    }
    plainly(distribution, frames, &mut frame)
}

/// The best distribution that so many `passes` find, unless none comes near to balance.
fn balanced(
    mut distribution: Vec<f64>,
    sums: usize,
    tolerance: f64,
    passes: usize,
    mut pass: impl FnMut(&[f64]) -> Vec<f64>,
) -> Option<Vec<f64>> {
    let mut balancer = Balancer {
        sums,
        mixer: Mixer::new(MIXED),
        responses: Vec::new(),
        lengths: 0..0,
        error: f64::INFINITY,
    };
    let mut best = (None, NEARLY_LINEAR);
    for count in 0..passes {
        let next = pass(&distribution);
        let (before, after) = (by_length(&distribution, sums), by_length(&next, sums));
        let lengths = seen_lengths(|l| before[l].min(after[l]), after.len())?;
        if balancer.needs_probe(count, &lengths) {
            balancer.probe(flow_responses(&distribution, &after, sums, &mut pass), lengths);
        }
        let (image, residual) = balancer.correct(&distribution, &next, &net_flows(&before, &after));
        if !balancer.error.is_finite() {
            break;
        }
        distribution = next;
        if balancer.error < best.1 {
            best = (Some(distribution.clone()), balancer.error);
        }
        if balancer.has_converged(tolerance) {
            break;
        }
        balancer.mix(image, residual, &mut distribution);
    }
    best.0
}

/// What is known of the way to balance. In each pass it probes if need be, corrects, and mixes.
struct Balancer {
    sums: usize,
    mixer: Mixer,
    /// By length: how its net flow answers to the ratios.
    responses: Vec<f64>,
    /// The lengths that have mass enough to be corrected.
    lengths: Range<usize>,
    /// The greatest change in the latest pass.
    error: f64,
}

impl Balancer {
    fn needs_probe(&self, count: usize, lengths: &Range<usize>) -> bool {
        let may_have_changed = self.error > NEARLY_LINEAR && count.is_multiple_of(PROBE_EVERY);
        may_have_changed || *lengths != self.lengths
    }

    /// New `responses` make another map, so what was mixed of the old one is dropped.
    fn probe(&mut self, responses: Vec<f64>, lengths: Range<usize>) {
        (self.responses, self.lengths, self.mixer) = (responses, lengths, Mixer::new(MIXED));
    }

    /// The shape of `next` with each ratio moved to stop its net flow, and how far that is from the shape of `distribution`.
    fn correct(&mut self, distribution: &[f64], next: &[f64], flows: &[f64]) -> (Shape, Vec<f64>) {
        let rows = self.lengths.start * self.sums..self.lengths.end * self.sums;
        let (old, mut image) =
            (Shape::of(&distribution[rows.clone()], self.sums), Shape::of(&next[rows], self.sums));
        for (ratio, l) in image
            .ratios
            .iter_mut()
            .zip(self.lengths.clone())
            .filter(|(_, l)| self.responses[*l] > 0.0)
        {
            *ratio *= (flows[l] / self.responses[l]).clamp(-MAX_STEP, MAX_STEP).exp();
        }
        let residual = image.minus(&old);
        self.error = residual.iter().fold(0.0, |most, x| x.abs().max(most));
        (image, residual)
    }

    /// The errors of the ratios add up over the lengths, unless only rounding is left of them.
    fn has_converged(&self, tolerance: f64) -> bool {
        self.error * (self.lengths.len() as f64) < tolerance || self.error < ROUNDING
    }

    fn mix(&mut self, image: Shape, residual: Vec<f64>, distribution: &mut [f64]) {
        let mut ratios = self.mixer.next([image.ratios, image.given_length].concat(), residual);
        let given_length = ratios.split_off(self.lengths.len() - 1);
        Shape { ratios, given_length }.write(distribution, self.lengths.start, self.sums);
    }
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
/// makes of `distribution`, by length.
fn flow_responses(
    distribution: &[f64],
    after: &[f64],
    sums: usize,
    pass: &mut impl FnMut(&[f64]) -> Vec<f64>,
) -> Vec<f64> {
    let (before, tilt) = (by_length(distribution, sums), PROBE / after.len() as f64);
    let mut tilted: Vec<f64> = distribution
        .iter()
        .enumerate()
        .map(|(n, mass)| mass * (tilt * (n / sums) as f64).exp())
        .collect();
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

    /// A queue that rises with the probability `up` in its busy phase, and mostly falls in its calm one.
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
    fn a_long_queue_converges_within_a_few_frames_to_what_elimination_gives() {
        for up in [0.6, 0.88, 0.9, 0.97] {
            let mut shorter: Option<Vec<f64>> = None;
            for lengths in [100, 200] {
                let moves = bursty_queue(lengths, up);
                let guess = shorter.and_then(|shorter| stretched(&shorter, 2, lengths));
                let (is_guessed, mut distribution) =
                    (guess.is_some(), guess.unwrap_or(vec![0.5; 2]));
                assert_eq!(is_guessed, lengths == 200);
                distribution.resize(2 * lengths, 0.0);
                let mut frames = 0;
                let frame = |distribution: &mut [f64]| {
                    frames += 1;
                    let next = ndarray::aview1(distribution).dot(&moves);
                    distribution.iter_mut().zip(next).for_each(|(mass, next)| *mass = next);
                };
                let limits = Limits { tolerance: 1e-10, frames: 1e4 };
                converge_quickly(&mut distribution, 2, is_guessed, limits, frame).unwrap();
                assert!(frames < 1500, "{frames} frames at {up}");
                for (found, exact) in distribution
                    .iter()
                    .zip(StochasticMatrix::new(moves).unwrap().stationary().unwrap())
                {
                    assert!((found / exact - 1.0).abs() < 1e-8, "{found} for {exact} at {up}");
                }
                shorter = Some(distribution);
            }
        }
    }
}
