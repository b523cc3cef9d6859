//! Fits an arrival process to measured inter-arrival times, and tells how well it fits.

mod curves;
mod likelihood;
mod maximize;
mod stationary;
mod statistics;

use serde::Serialize;

use crate::{Arrivals, Error, ErrorKind, Result, Warning, Watch, check};
pub use curves::{Curves, Point, curves};
use likelihood::Likelihood;
use maximize::{Found, finish, search};
pub use statistics::Statistic;

/// The most phases of a fit. The work grows with their square, and that of the models faster.
pub const MAX_PHASES: usize = 8;
/// The fewest inter-arrival times worth fitting.
const MIN_GAPS: usize = 10;
/// The longest inter-arrival time, which keeps a rate above [`check::MIN_RATE`].
const MAX_GAP: u64 = 500_000_000_000;

/// What [`mmbp`] finds.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// An [`Arrivals::Mmbp`] whose phases are in order of rate.
    pub arrivals: Arrivals,
    /// The rate, variability, correlations and burstiness of the data and of the fit.
    pub statistics: Vec<Statistic>,
    /// `poor-fit`, where the two differ by more than sampling noise; `rate-shift`, where the rate moves
    /// too seldom in the data to tell how often it does.
    pub warnings: Vec<Warning>,
}

/// The Markov-modulated Bernoulli process of so many `phases` that makes `gaps` most likely.
///
/// A gap, or inter-arrival time, is the number of slots from one arrival to the next. The method is
/// EM from several starts, so the result is the best of some local maxima, and the same on every run. Its
/// long-run rate is the measured one.
///
/// # Errors
/// [`ErrorKind::Invalid`] for `phases` outside 1 to 8, fewer than 10 inter-arrival times, or one
/// outside 1 to 5e11.
///
/// ```
/// let gaps = [1, 2].repeat(500);
/// assert_eq!(markov_core::fit::mmbp(&gaps, 2)?.warnings[0].code, "poor-fit");
/// assert!(markov_core::fit::mmbp(&gaps, 3)?.warnings.is_empty());
/// # Ok::<(), markov_core::Error>(())
/// ```
pub fn mmbp(gaps: &[u64], phases: usize) -> Result<Fit> {
    mmbp_watched(gaps, Some(phases), &Watch::default())
}

/// As [`mmbp`], with the number of phases that the Bayesian information criterion prefers: more
/// are taken only if they explain the inter-arrival times better than sampling noise would.
///
/// # Errors
/// [`ErrorKind::Invalid`] for fewer than 10 inter-arrival times, or one outside 1 to 5e11.
///
/// ```
/// let fit = markov_core::fit::mmbp_auto(&[1, 2].repeat(500))?;
/// assert_eq!(fit.arrivals.dmap(None, 1.0)?.order(), 3);
/// # Ok::<(), markov_core::Error>(())
/// ```
pub fn mmbp_auto(gaps: &[u64]) -> Result<Fit> {
    mmbp_watched(gaps, None, &Watch::default())
}

/// As [`mmbp`], or without `phases` as [`mmbp_auto`], under a `watch` that can cancel it.
///
/// # Errors
/// As [`mmbp`], and [`ErrorKind::Cancelled`].
pub fn mmbp_watched(gaps: &[u64], phases: Option<usize>, watch: &Watch) -> Result<Fit> {
    phases.map(|phases| check::within("phases", phases, 1..=MAX_PHASES)).transpose()?;
    let (mean, sample) = (checked_mean(gaps)?, maximize::sample(gaps));
    let found = match phases {
        Some(phases) => SEARCHES[phases - 1](&sample, mean, watch),
        None => preferred(&sample, mean, watch),
    };
    watch.check()?;
    let Found { transitions, rates, .. } =
        FINISHES[found.rates.len() - 1](&found, &sample, gaps, watch);
    watch.check()?;
    let arrivals = stationary::with_rate(transitions, rates, 1.0 / mean)?;
    let dmap = arrivals.dmap(None, 1.0)?;
    let (statistics, poor_fit) = statistics::compare(gaps, mean, &dmap)?;
    let rate_shift = stationary::rate_shift(&dmap, mean * gaps.len() as f64);
    Ok(Fit { arrivals, statistics, warnings: poor_fit.into_iter().chain(rate_shift).collect() })
}

fn preferred(sample: &Likelihood, mean: f64, watch: &Watch) -> Found {
    // M phases have M² free numbers, and each costs half the logarithm of the sample's size.
    let cost = 0.5 * (sample.len() as f64).ln();
    let score = |found: &Found| found.log_likelihood - cost * found.rates.len().pow(2) as f64;
    let mut best = SEARCHES[0](sample, mean, watch);
    for phases in 2..=MAX_PHASES {
        // A cycle may need two more phases before it gains, so one failure does not end the search.
        if phases > best.rates.len() + 2 {
            break;
        }
        let found = SEARCHES[phases - 1](sample, mean, watch);
        if score(&found) > score(&best) {
            best = found;
        }
    }
    best
}

/// By number of phases, each compiled for its size of matrix.
#[rustfmt::skip]
const SEARCHES: [fn(&Likelihood, f64, &Watch) -> Found; MAX_PHASES] =
    [search::<1>, search::<2>, search::<3>, search::<4>, search::<5>, search::<6>, search::<7>, search::<8>];
#[rustfmt::skip]
const FINISHES: [Finish; MAX_PHASES] =
    [finish::<1>, finish::<2>, finish::<3>, finish::<4>, finish::<5>, finish::<6>, finish::<7>, finish::<8>];
type Finish = fn(&Found, &Likelihood, &[u64], &Watch) -> Found;

fn checked_mean(gaps: &[u64]) -> Result<f64> {
    if gaps.len() < MIN_GAPS {
        let message = format!(
            "a fit needs at least {MIN_GAPS} inter-arrival times, and there are {}",
            gaps.len()
        );
        return Err(Error::new(ErrorKind::Invalid, message));
    }
    if let Some(n) = gaps.iter().position(|gap| !(1..=MAX_GAP).contains(gap)) {
        check::within(&format!("gaps.{n}"), gaps[n], 1..=MAX_GAP)?;
    }
    Ok(gaps.iter().map(|&gap| gap as f64).sum::<f64>() / gaps.len() as f64)
}
