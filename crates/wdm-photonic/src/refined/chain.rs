//! The chain of an output's length and the sum H of its senders' levels.

use markov_core::Result;

use super::Switch;
use super::convergence::{Limits, converge_quickly};
use super::frames::Frames;
use super::levels::Levels;
use super::shape::stretched;
use crate::analysis::{Layout, Output, OutputDistribution, Turn};

/// The multiplications of one frame, roughly.
pub(super) fn frame_work(output: &Output, layout: &Layout, levels: usize, buffer: usize) -> f64 {
    let band = |turn: &Turn| {
        (layout.queues[turn.queue].count + turn.slots(layout)).min(buffer) as f64 + 2.0
    };
    let bands: f64 = Turn::all_of(output, layout).iter().map(band).sum();
    let (sums, levels) = ((output.senders.len() * levels + 1) as f64, (levels + 1) as f64);
    bands * (buffer + 1) as f64 * (sums * levels * levels.max(8.0) + 2000.0)
}

/// The distribution by length and H, from the empty queue or from the distribution with a `shorter` buffer.
pub(super) fn converged(
    levels: &Levels,
    shorter: Option<&[f64]>,
    limits: Limits,
) -> Result<Vec<f64>> {
    let (sums, lengths) = (levels.sums.len(), levels.kernels[0].into.len());
    let mut frames = Frames::new(levels);
    let guess = shorter.and_then(|shorter| stretched(shorter, sums, lengths));
    let is_guessed = guess.is_some();
    let mut distribution = guess.unwrap_or_else(|| shorter.unwrap_or(&levels.sums).to_vec());
    distribution.resize(sums * lengths, 0.0);
    converge_quickly(&mut distribution, sums, is_guessed, limits, |distribution| {
        frames.frame(distribution)
    })?;
    Ok(distribution)
}

/// The lengths and the losses over one frame from a [`converged`] `distribution`.
pub(super) fn observed(
    switch: &Switch,
    levels: &Levels,
    mut distribution: Vec<f64>,
) -> OutputDistribution {
    let (mut frames, lengths) = (Frames::new(levels), levels.kernels[0].into.len());
    let mut totals = OutputDistribution::zeros(lengths - 1);
    for &kind in &levels.order {
        frames.turn(&mut distribution, kind);
        levels.kernels[kind].observe(switch, &frames.before_turn(kind), &mut totals);
    }
    totals.per_slot()
}
