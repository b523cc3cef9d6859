//! The chain of an output's length and the sum H of its feeders' levels.

use markov_core::Result;
use markov_core::math::{add_product, add_scaled, convolve, flushed, normalize, share, vectorized};
use markov_core::search::place;
use ndarray::{Array2, ArrayView2, Axis};

use super::Switch;
use super::kernel::{Kernel, outlook};
use crate::analysis::{Layout, Output, OutputLaw, Turn, settle};

/// The multiplications of one frame, roughly.
pub(super) fn frame_work(output: &Output, layout: &Layout, levels: usize) -> f64 {
    let band = |turn: &Turn| {
        (layout.queues[turn.queue].count + turn.slots(layout)).min(output.buffer) as f64 + 2.0
    };
    let bands: f64 = Turn::all_of(output, layout).iter().map(band).sum();
    let (sums, levels) = ((output.feeders.len() * levels + 1) as f64, (levels + 1) as f64);
    bands * (output.buffer + 1) as f64 * (sums * levels * levels.max(8.0) + 2000.0)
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
    pub(super) fn new(switch: &Switch, output: &Output, levels: usize) -> Result<Self> {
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
            Kernel::new(switch, *turn, outlook.iter().map(level).collect(), output.buffer)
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

pub(super) fn solve(
    switch: &Switch,
    output: &Output,
    levels: &Levels,
    tolerance: f64,
    frames: f64,
) -> Result<OutputLaw> {
    let (Levels { order, kernels, splits, .. }, mut law) = (levels, levels.sums.clone());
    let mut chain =
        Chain { sums: law.len(), parts: Vec::new(), moved: Vec::new(), law: Vec::new() };
    law.resize(chain.sums * (output.buffer + 1), 0.0);
    chain.law = law;
    settle(tolerance, frames, || {
        order.iter().for_each(|&kind| chain.turn(&kernels[kind], &splits[kind]));
        normalize(&mut chain.law);
        chain.law.chunks_exact(chain.sums).map(|by_sum| by_sum.iter().sum()).collect()
    })?;
    let mut totals = OutputLaw::zeros(output.buffer);
    for &kind in order {
        chain.turn(&kernels[kind], &splits[kind]);
        let (count, others) = splits[kind].dim();
        let parts =
            ndarray::ArrayView3::from_shape((output.buffer + 1, count, others), &chain.parts)
                .expect("the sizes match");
        kernels[kind].observe(switch, &parts.sum_axis(Axis(2)), &mut totals);
    }
    Ok(totals.per_slot())
}

/// The chance of each own level (row) and sum of the others (column), given their total.
fn split(own: &[f64], others: &[f64]) -> Array2<f64> {
    let total = convolve(own, others);
    Array2::from_shape_fn((own.len(), others.len()), |(level, rest)| {
        share(own[level] * others[rest], total[level + rest])
    })
}

struct Chain {
    /// The number of values of H.
    sums: usize,
    /// By length, then H.
    law: Vec<f64>,
    /// The law before the latest turn: by length, then the feeder's level, then the others' sum.
    parts: Vec<f64>,
    moved: Vec<f64>,
}

impl Chain {
    fn turn(&mut self, kernel: &Kernel, split: &Array2<f64>) {
        let Self { sums, law, parts, moved } = self;
        let (count, others) = split.dim();
        let split = split.as_slice().expect("it is contiguous");
        parts.resize(kernel.into.len() * split.len(), 0.0);
        moved.resize(split.len(), 0.0);
        vectorized(
            #[inline(always)]
            || {
                for (by_sum, parts) in
                    law.chunks_exact(*sums).zip(parts.chunks_exact_mut(split.len()))
                {
                    for (level, (part, chances)) in
                        parts.chunks_exact_mut(others).zip(split.chunks_exact(others)).enumerate()
                    {
                        for ((part, chance), mass) in
                            part.iter_mut().zip(chances).zip(&by_sum[level..])
                        {
                            *part = flushed(chance * mass, 1e-290);
                        }
                    }
                }
                for (by_sum, (before, chances)) in law.chunks_exact_mut(*sums).zip(&kernel.into) {
                    let from = ArrayView2::from_shape(
                        (before.len() * count, others),
                        &parts[before.start * split.len()..before.end * split.len()],
                    );
                    moved.fill(0.0);
                    let to = ndarray::ArrayViewMut2::from_shape((count, others), moved)
                        .expect("the sizes match");
                    add_product(to, chances.view(), from.expect("the sizes match"));
                    by_sum.fill(0.0);
                    moved
                        .chunks_exact(others)
                        .enumerate()
                        .for_each(|(level, row)| add_scaled(&mut by_sum[level..], 1.0, row));
                }
            },
        );
    }
}
