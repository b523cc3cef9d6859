//! The chain of an output's length and the sum H of its feeders' levels.

use markov_core::Result;
use markov_core::math::{convolve, share};
use markov_core::search::place;
use ndarray::Array2;

use super::Switch;
use super::frames::Frames;
use super::kernel::{Kernel, outlook};
use super::settling::{Limits, settle_quickly};
use super::shape::stretched;
use crate::analysis::{Layout, Output, OutputLaw, Turn};

/// The multiplications of one frame, roughly.
pub(super) fn frame_work(output: &Output, layout: &Layout, levels: usize, buffer: usize) -> f64 {
    let band = |turn: &Turn| {
        (layout.queues[turn.queue].count + turn.slots(layout)).min(buffer) as f64 + 2.0
    };
    let bands: f64 = Turn::all_of(output, layout).iter().map(band).sum();
    let (sums, levels) = ((output.feeders.len() * levels + 1) as f64, (levels + 1) as f64);
    bands * (buffer + 1) as f64 * (sums * levels * levels.max(8.0) + 2000.0)
}

/// The feeders of one output, each reduced to a level.
pub(super) struct Levels {
    /// The kind of each feeder, in the order of their turns. Equal feeders are of one kind.
    pub(super) order: Vec<usize>,
    /// By kind.
    pub(super) kernels: Vec<Kernel>,
    /// By kind: see [`split`].
    pub(super) splits: Vec<Array2<f64>>,
    /// The law of H.
    pub(super) sums: Vec<f64>,
}

impl Levels {
    /// The levels are those of the output's own buffer, and the turns those of this `buffer`.
    pub(super) fn new(
        switch: &Switch,
        output: &Output,
        levels: usize,
        buffer: usize,
    ) -> Result<Self> {
        let mut turns = Vec::new();
        let order: Vec<usize> = Turn::all_of(output, &switch.layout)
            .into_iter()
            .map(|turn| place(&mut turns, turn))
            .collect();
        let outlooks = turns
            .iter()
            .map(|turn| outlook(switch, turn, output.buffer))
            .collect::<Result<Vec<_>>>()?;
        let top = outlooks.iter().flatten().copied().fold(0.0, f64::max);
        // Not 0.5, so that a tie does not hang on the last bit.
        let level = |cells: &f64| {
            if top > 1e-9 { (levels as f64 * cells / top + 0.499) as usize } else { 0 }
        };
        let kernel = |(turn, outlook): (&Turn, &ndarray::Array1<f64>)| {
            Kernel::new(switch, *turn, outlook.iter().map(level).collect(), buffer)
        };
        let kernels = turns.iter().zip(&outlooks).map(kernel).collect::<Result<Vec<_>>>()?;
        let sum_without = |left_out: Option<usize>| {
            let others = order.iter().enumerate().filter(|&(i, _)| Some(i) != left_out);
            others.fold(vec![1.0], |sum, (_, &kind)| convolve(&sum, &kernels[kind].levels))
        };
        let splits: Vec<Array2<f64>> = (0..kernels.len())
            .map(|kind| {
                split(&kernels[kind].levels, &sum_without(order.iter().position(|&k| k == kind)))
            })
            .collect();
        Ok(Self { sums: sum_without(None), order, kernels, splits })
    }
}

/// The law by length and H, from the empty queue or from the law with a `shorter` buffer.
pub(super) fn settled(
    levels: &Levels,
    shorter: Option<&[f64]>,
    limits: Limits,
) -> Result<Vec<f64>> {
    let (sums, lengths) = (levels.sums.len(), levels.kernels[0].into.len());
    let mut frames = Frames::new(levels);
    let guess = shorter.and_then(|shorter| stretched(shorter, sums, lengths));
    let is_guessed = guess.is_some();
    let mut law = guess.unwrap_or_else(|| shorter.unwrap_or(&levels.sums).to_vec());
    law.resize(sums * lengths, 0.0);
    settle_quickly(&mut law, sums, is_guessed, limits, |law| frames.frame(law))?;
    Ok(law)
}

/// The lengths and the losses over one frame from a [`settled`] `law`.
pub(super) fn observed(switch: &Switch, levels: &Levels, mut law: Vec<f64>) -> OutputLaw {
    let (mut frames, lengths) = (Frames::new(levels), levels.kernels[0].into.len());
    let mut totals = OutputLaw::zeros(lengths - 1);
    for &kind in &levels.order {
        frames.turn(&mut law, kind);
        levels.kernels[kind].observe(switch, &frames.before_turn(kind), &mut totals);
    }
    totals.per_slot()
}

/// The chance of each own level (row) and sum of the others (column), given their total.
fn split(own: &[f64], others: &[f64]) -> Array2<f64> {
    let total = convolve(own, others);
    Array2::from_shape_fn((own.len(), others.len()), |(level, rest)| {
        share(own[level] * others[rest], total[level + rest])
    })
}
