//! The input queues that send to one output, each reduced to a level.

use markov_core::Result;
use markov_core::math::{convolve, share};
use markov_core::search::place;
use ndarray::Array2;

use super::Switch;
use super::kernel::{Kernel, outlook};
use crate::analysis::{Output, Turn};

/// The senders of one output, each reduced to a level.
pub(super) struct Levels {
    /// The kind of each sender, in the order of their turns. Equal senders are of one kind.
    pub(super) order: Vec<usize>,
    /// By kind.
    pub(super) kernels: Vec<Kernel>,
    /// By kind: see [`split`].
    pub(super) splits: Vec<Array2<f64>>,
    /// The distribution of H.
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

/// The probability of each own level (row) and sum of the others (column), given their total.
fn split(own: &[f64], others: &[f64]) -> Array2<f64> {
    let total = convolve(own, others);
    Array2::from_shape_fn((own.len(), others.len()), |(level, rest)| {
        share(own[level] * others[rest], total[level + rest])
    })
}
