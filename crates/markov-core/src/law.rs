//! Distributions as lists, whose entry k is the probability of k.

use crate::{Result, check};

/// A distribution without an end is cut where this much is left, so that its tails keep three
/// digits at 1e-15.
pub const CUT: f64 = 1e-18;
/// The most entries of a distribution: 16 MB as numbers, and some 100 MB as text.
const MAX_ENTRIES: f64 = 2e6;

/// Checks the `entries` that distributions would have, before they are made.
///
/// # Errors
/// [`TooLarge`](crate::ErrorKind::TooLarge) above two million.
pub fn check_length(entries: f64) -> Result<usize> {
    check::affordable(
        entries,
        MAX_ENTRIES,
        "entries of a distribution",
        "leave it out of `metrics`",
    )?;
    Ok(entries.ceil() as usize)
}

/// Entry k is P(X > k), summed from the top.
///
/// ```
/// assert_eq!(markov_core::law::tails(&[0.5, 0.5, 1e-20]), [0.5, 1e-20, 0.0]);
/// ```
pub fn tails(distribution: &[f64]) -> Vec<f64> {
    let mut tails = vec![0.0; distribution.len()];
    (1..distribution.len())
        .rev()
        .for_each(|k| tails[k - 1] = (tails[k] + distribution[k]).min(1.0));
    tails
}

/// The distribution of a chain that was built one level at a time. `shares` has, for each level,
/// what it left to all the older ones together and what it took itself.
///
/// ```
/// assert_eq!(markov_core::law::from_shares(&[(0.0, 1.0), (0.5, 0.5), (0.8, 0.2)]), [0.4, 0.4, 0.2]);
/// ```
pub fn from_shares(shares: &[(f64, f64)]) -> Vec<f64> {
    let (mut distribution, mut left) = (vec![0.0; shares.len()], 1.0);
    for (mass, (old, new)) in distribution.iter_mut().zip(shares).rev() {
        (*mass, left) = (left * new, left * old);
    }
    distribution
}

/// The distribution up to the first entry beyond which at most [`CUT`] is left.
pub fn cut(mut distribution: Vec<f64>) -> Vec<f64> {
    distribution.truncate(tails(&distribution).partition_point(|&tail| tail > CUT) + 1);
    distribution
}
