//! A distribution by length and H, in a form that can be mixed and stretched.

use std::ops::Range;

use markov_core::math::{normalize, share};

/// Rarer lengths have lost digits to the flushing of masses, and are left to plain frames.
const FAINT: f64 = 1e-260;

pub(super) fn by_length(distribution: &[f64], sums: usize) -> Vec<f64> {
    distribution.chunks_exact(sums).map(|by_sum| by_sum.iter().sum()).collect()
}

/// The first run of lengths, among so many, whose `mass` is not faint.
pub(super) fn seen_lengths(mass: impl Fn(usize) -> f64, lengths: usize) -> Option<Range<usize>> {
    let first = (0..lengths).find(|&l| mass(l) > FAINT)?;
    Some(first..first + (first..lengths).take_while(|&l| mass(l) > FAINT).count())
}

/// A distribution as numbers near 1 or below, however rare a length is.
pub(super) struct Shape {
    /// Of each length's mass to that of the one below.
    pub(super) ratios: Vec<f64>,
    /// By length: the distribution of H.
    pub(super) given_length: Vec<f64>,
}

impl Shape {
    pub(super) fn of(distribution: &[f64], sums: usize) -> Self {
        let mut given_length = distribution.to_vec();
        let masses: Vec<f64> = given_length.chunks_exact_mut(sums).map(normalize).collect();
        Self {
            ratios: masses.windows(2).map(|pair| share(pair[1], pair[0])).collect(),
            given_length,
        }
    }

    pub(super) fn minus(&self, other: &Self) -> Vec<f64> {
        let ratios = self.ratios.iter().zip(&other.ratios).map(|(a, b)| (a / b).ln());
        ratios
            .chain(self.given_length.iter().zip(&other.given_length).map(|(a, b)| a - b))
            .collect()
    }

    /// Puts it into `distribution` from the length `first` on. The lengths beyond each end move with that end.
    pub(super) fn write(mut self, distribution: &mut [f64], first: usize, sums: usize) {
        let masses = by_length(distribution, sums);
        let mut logs = vec![0.0];
        self.ratios.iter().enumerate().for_each(|(n, ratio)| logs.push(logs[n] + ratio.ln()));
        let top = logs.iter().copied().fold(0.0, f64::max);
        for (l, by_sum) in distribution.chunks_exact_mut(sums).enumerate() {
            let n = l.saturating_sub(first).min(logs.len() - 1);
            let mut mass = (logs[n] - top).exp();
            if l == first + n {
                let given = &mut self.given_length[n * sums..][..sums];
                normalize(given);
                by_sum.copy_from_slice(given);
            } else {
                mass /= masses[first + n];
            }
            by_sum.iter_mut().for_each(|x| *x *= mass);
        }
        normalize(distribution);
    }
}

/// A guess at the distribution of so many `lengths` from a `shorter` one. Far from both ends a
/// distribution is geometric, so its upper middle is drawn out. Nothing if it does not reach there.
pub(super) fn stretched(shorter: &[f64], sums: usize, lengths: usize) -> Option<Vec<f64>> {
    let masses = by_length(shorter, sums);
    let (seen, middle, more) =
        (seen_lengths(|l| masses[l], masses.len())?, 2 * masses.len() / 3, lengths - masses.len());
    let at = middle.checked_sub(seen.start).filter(|_| middle + 1 < seen.end)?;
    let Shape { mut ratios, mut given_length } =
        Shape::of(&shorter[seen.start * sums..seen.end * sums], sums);
    ratios.splice(at..at, vec![ratios[at]; more]);
    given_length.splice(at * sums..at * sums, given_length[at * sums..][..sums].repeat(more));
    let mut distribution = vec![0.0; lengths * sums];
    Shape { ratios, given_length }.write(
        &mut distribution[seen.start * sums..(seen.end + more) * sums],
        0,
        sums,
    );
    Some(distribution)
}
