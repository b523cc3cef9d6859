//! Non-negative band matrices, and solves with I − A that do not subtract.

use std::ops::Range;

use markov_core::math::{add_scaled, normalize, vectorized};

/// Smaller entries cannot matter beside the 1 that a row or a law sums to.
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

    /// `target` += `weight` · `law` · A.
    pub(crate) fn add_flow(&self, target: &mut [f64], weight: f64, law: &[f64]) {
        vectorized(
            #[inline(always)]
            || {
                for (i, &mass) in law.iter().enumerate() {
                    add_scaled(
                        &mut target[self.columns(i)],
                        weight * mass,
                        self.row(i, self.columns(i)),
                    );
                }
            },
        );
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
        Factors { band: self, per_pivot }
    }
}

pub(crate) struct Factors {
    band: Band,
    per_pivot: Vec<f64>,
}

impl Factors {
    /// The stationary law of A, if it was factored without a leak.
    pub(crate) fn stationary(&self) -> Vec<f64> {
        let (band, mut law) = (&self.band, vec![0.0; self.band.size]);
        law[band.size - 1] = 1.0;
        for i in (0..band.size).rev() {
            // The last state may be rarer than the first by more than a float can span.
            if law[i] > OUTGROWN {
                let shrink = 1.0 / law[i];
                law.iter_mut().for_each(|mass| *mass *= shrink);
            }
            let (mass, left) = (law[i], band.columns(i).start..i);
            add_scaled(&mut law[left.clone()], mass, band.row(i, left));
        }
        normalize(&mut law);
        law
    }

    /// Replaces the row vector `v` by v·(I − A)⁻¹.
    pub(crate) fn solve(&self, v: &mut [f64]) {
        let band = &self.band;
        vectorized(
            #[inline(always)]
            || {
                for k in 0..band.size {
                    let (mass, right) = (v[k] * self.per_pivot[k], k + 1..band.columns(k).end);
                    v[k] = mass;
                    add_scaled(&mut v[right.clone()], flushed(mass), band.row(k, right));
                }
                for i in (0..band.size).rev() {
                    let (mass, left) = (v[i], band.columns(i).start..i);
                    add_scaled(&mut v[left.clone()], flushed(mass), band.row(i, left));
                }
            },
        );
    }
}
