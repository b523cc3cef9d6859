//! Non-negative band matrices, and solves with I − A that do not subtract.

use std::ops::Range;

use markov_core::math::{add_scaled, normalize, vectorized};

use super::columns::{Columns, padded};

/// Smaller entries cannot matter beside the 1 that a row or a distribution sums to.
const NEGLIGIBLE: f64 = 1e-150;
/// A mass that calls for rescaling, with room left for one more step of growth.
const OUTGROWN: f64 = 1e100;

#[inline(always)]
pub(crate) fn flushed(x: f64) -> f64 {
    markov_core::math::flushed(x, NEGLIGIBLE)
}

#[derive(Clone)]
pub(crate) struct Band {
    size: usize,
    below: usize,
    above: usize,
    entries: Vec<f64>,
}

impl Band {
    pub(crate) fn zeros(size: usize, below: usize, above: usize) -> Self {
        Self { size, below, above, entries: vec![0.0; size * (below + above + 1)] }
    }

    #[inline(always)]
    fn place(&self, i: usize, j: usize) -> usize {
        i * (self.below + self.above) + self.below + j
    }

    #[inline(always)]
    fn columns(&self, i: usize) -> Range<usize> {
        i.saturating_sub(self.below)..(i + self.above + 1).min(self.size)
    }

    #[inline(always)]
    fn row(&self, i: usize, columns: Range<usize>) -> &[f64] {
        &self.entries[self.place(i, columns.start)..self.place(i, columns.end)]
    }

    pub(crate) fn add(&mut self, i: usize, j: usize, weight: f64) {
        debug_assert!(self.columns(i).contains(&j));
        let place = self.place(i, j);
        self.entries[place] += flushed(weight);
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        let mut sum = self.clone();
        add_scaled(&mut sum.entries, 1.0, &other.entries);
        sum
    }

    pub(crate) fn row_sums(&self) -> Vec<f64> {
        (0..self.size).map(|i| self.row(i, self.columns(i)).iter().sum()).collect()
    }

    /// The same for products with a row vector.
    pub(crate) fn by_columns(&self) -> Columns {
        self.part_by_columns(|j| j.saturating_sub(self.above)..j + self.below + 1)
    }

    /// The entries of each column in these `rows`, which lie within the band.
    fn part_by_columns(&self, rows: impl Fn(usize) -> Range<usize>) -> Columns {
        let within = |j: usize| rows(j).start..rows(j).end.min(self.size);
        Columns::new(self.size, within, |i, j| self.entries[self.place(i, j)])
    }

    /// Factors I − A. As in GTH, each pivot is its row's `leak` plus the entries right of it.
    pub(crate) fn factor(mut self, mut leak: Vec<f64>) -> Factors {
        let mut per_pivot = vec![0.0; self.size];
        vectorized(
            #[inline(always)]
            || {
                let mut right = Vec::with_capacity(self.above);
                for k in 0..self.size {
                    right.clear();
                    right.extend(
                        self.row(k, k + 1..self.columns(k).end).iter().map(|&x| flushed(x)),
                    );
                    per_pivot[k] = 1.0 / (leak[k] + right.iter().sum::<f64>());
                    for i in k + 1..(k + self.below + 1).min(self.size) {
                        let place = self.place(i, k);
                        let visits = flushed(self.entries[place] * per_pivot[k]);
                        self.entries[place] = visits;
                        add_scaled(&mut self.entries[place + 1..], visits, &right);
                        leak[i] += visits * leak[k];
                    }
                }
            },
        );
        Factors {
            upper: self.part_by_columns(|j| j.saturating_sub(self.above)..j),
            lower: self.part_by_columns(|j| j + 1..j + self.below + 1),
            per_pivot,
        }
    }
}

pub(crate) struct Factors {
    upper: Columns,
    lower: Columns,
    per_pivot: Vec<f64>,
}

impl Factors {
    /// The stationary distribution of A, if it was factored without a leak.
    pub(crate) fn stationary(&self) -> Vec<f64> {
        let size = self.per_pivot.len();
        let mut distribution = padded(&vec![0.0; size]);
        distribution[size - 1] = 1.0;
        for j in (0..size - 1).rev() {
            distribution[j] = self.lower.inflow(j, &distribution);
            // The last state may be rarer than the first by more than a float can span.
            if distribution[j] > OUTGROWN {
                let shrink = 1.0 / distribution[j];
                distribution.iter_mut().for_each(|mass| *mass *= shrink);
            }
        }
        distribution.truncate(size);
        normalize(&mut distribution);
        distribution
    }

    /// Replaces the row vector `v` by v·(I − A)⁻¹.
    pub(crate) fn solve(&self, v: &mut [f64]) {
        let mut x = padded(v);
        vectorized(
            #[inline(always)]
            || {
                for j in 0..v.len() {
                    x[j] = flushed((x[j] + self.upper.inflow(j, &x)) * self.per_pivot[j]);
                }
                for j in (0..v.len()).rev() {
                    x[j] = flushed(x[j] + self.lower.inflow(j, &x));
                }
            },
        );
        v.copy_from_slice(&x[..v.len()]);
    }
}
