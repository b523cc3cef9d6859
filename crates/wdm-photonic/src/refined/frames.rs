//! Moves a distribution by length and H through the turns of a frame.

use markov_core::math::{add_scaled, flushed, normalize};
use ndarray::Array2;
use pulp::{Arch, Simd, WithSimd};

use super::kernel::{Inflow, Kernel, ROWS};
use super::levels::Levels;

/// The vectors of sums that are worked on at once, so that with all rows they fill the registers.
const VECTORS: usize = 4;
/// Rows are padded to a multiple of so many vectors of the widest kind.
const PADDED: usize = 8 * VECTORS;
/// Smaller masses would soon be subnormal, and slow.
const NEGLIGIBLE: f64 = 1e-290;

pub(super) struct Frames<'a> {
    levels: &'a Levels,
    /// The distribution before the latest turn: by length, then the sender's level, then the others' sum.
    parts: Vec<f64>,
}

impl<'a> Frames<'a> {
    pub(super) fn new(levels: &'a Levels) -> Self {
        Self { levels, parts: Vec::new() }
    }

    pub(super) fn frame(&mut self, distribution: &mut [f64]) {
        self.levels.order.iter().for_each(|&kind| self.turn(distribution, kind));
        normalize(distribution);
    }

    pub(super) fn turn(&mut self, distribution: &mut [f64], kind: usize) {
        let (kernel, split) = (&self.levels.kernels[kind], &self.levels.splits[kind]);
        Arch::new().dispatch(Turn { distribution, kernel, split, parts: &mut self.parts });
    }

    /// The distribution before the latest turn, by length (row) and the sender's level.
    pub(super) fn before_turn(&self, kind: usize) -> Array2<f64> {
        let (count, others) = self.levels.splits[kind].dim();
        let width = others.next_multiple_of(PADDED);
        let mass = |(length, level)| {
            aligned(&self.parts)[(length * count + level) * width..][..others].iter().sum()
        };
        Array2::from_shape_fn((self.levels.kernels[kind].into.len(), count), mass)
    }
}

/// Takes masses `by_sum` of all levels apart, by one sender's level and the sum of the others. The
/// rows of `split` have the probabilities for so many `others`, and those of `parts` lie a `width` apart.
#[inline(always)]
pub(super) fn take_apart(
    split: &[f64],
    others: usize,
    by_sum: &[f64],
    parts: &mut [f64],
    width: usize,
) {
    for (level, probabilities) in split.chunks_exact(others).enumerate() {
        let part = &mut parts[level * width..][..others];
        for ((part, probability), mass) in part.iter_mut().zip(probabilities).zip(&by_sum[level..])
        {
            *part = flushed(probability * mass, NEGLIGIBLE);
        }
    }
}

/// The entries before the first that starts a cache line, since a load across two costs double.
fn slack(parts: &[f64]) -> usize {
    parts.as_ptr().align_offset(64) % 8
}

fn aligned(parts: &[f64]) -> &[f64] {
    &parts[slack(parts)..]
}

/// A general matrix product would pack these small matrices anew each time, and multiply their zeros.
struct Turn<'a> {
    distribution: &'a mut [f64],
    kernel: &'a Kernel,
    split: &'a Array2<f64>,
    parts: &'a mut Vec<f64>,
}

impl WithSimd for Turn<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { distribution, kernel, split, parts } = self;
        let (count, others) = split.dim();
        let (sums, width) = (count + others - 1, others.next_multiple_of(PADDED));
        parts.resize(kernel.into.len() * count * width + 8, 0.0);
        let start = slack(parts);
        let (parts, split) = (&mut parts[start..], split.as_slice().expect("it is contiguous"));
        let (mut rows, mut taken_apart) = (vec![0.0; ROWS * width], 0);
        for (after, Inflow { longest, probabilities }) in kernel.into.iter().enumerate() {
            // Just in time, while it is in the cache, and before its row of the distribution is
            // overwritten.
            for length in std::mem::replace(&mut taken_apart, longest + 1)..=*longest {
                let parts = &mut parts[length * count * width..];
                take_apart(split, others, &distribution[length * sums..], parts, width);
            }
            let by_sum = &mut distribution[after * sums..][..sums];
            by_sum.fill(0.0);
            for (first, probabilities) in (0..).step_by(ROWS).zip(probabilities) {
                multiply(simd, &mut rows, probabilities, parts, others);
                for (level, row) in (first..count).zip(rows.chunks_exact(width)) {
                    add_scaled(&mut by_sum[level..], 1.0, &row[..others]);
                }
            }
        }
    }
}

/// Each of the `rows` becomes a weighted sum of rows of `from`, in at least the first so many `columns`.
#[inline(always)]
fn multiply<S: Simd>(
    simd: S,
    rows: &mut [f64],
    weights: &[(usize, [f64; ROWS])],
    from: &[f64],
    columns: usize,
) {
    let (rows, from) = (S::as_mut_simd_f64s(rows).0, S::as_simd_f64s(from).0);
    let width = rows.len() / ROWS;
    for first in (0..columns.div_ceil(S::F64_LANES)).step_by(VECTORS) {
        let mut sums = [[simd.splat_f64s(0.0); VECTORS]; ROWS];
        for (n, weights) in weights {
            let masses = &from[n * width + first..][..VECTORS];
            for row in 0..ROWS {
                let weight = simd.splat_f64s(weights[row]);
                for v in 0..VECTORS {
                    sums[row][v] = simd.mul_add_e_f64s(weight, masses[v], sums[row][v]);
                }
            }
        }
        for row in 0..ROWS {
            rows[row * width + first..][..VECTORS].copy_from_slice(&sums[row]);
        }
    }
}
