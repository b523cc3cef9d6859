//! The data and a process side by side, over all time scales.

use serde::Serialize;

use super::checked_mean;
use super::statistics::{MIN_REPEATS, dispersion};
use crate::math::power;
use crate::{Arrivals, Result};

/// Points per decade: enough for a smooth line. Each window of the dispersion is a pass over the data.
const GAP_STEPS: f64 = 8.0;
const WINDOW_STEPS: f64 = 4.0;

/// A value of the data and of the process, at one length of time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// The length of time.
    pub slots: u64,
    /// The value in the data.
    pub measured: f64,
    /// The value in the process.
    pub fitted: f64,
}

/// What [`curves`] finds.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Curves {
    /// The share of the inter-arrival times that are at least so long.
    pub gap_tail: Vec<Point>,
    /// The variance over the mean of the arrivals in so long a window, while the data fills 30.
    pub dispersion: Vec<Point>,
}

/// The distribution of the inter-arrival times and the burstiness, of `gaps` and of the `arrivals`
/// that were fitted to them.
///
/// # Errors
/// [`Invalid`](crate::ErrorKind::Invalid) for fewer than 10 inter-arrival times, one
/// outside 1 to 5e11, or `arrivals` that do not fix a rate above 0.
///
/// ```
/// use markov_core::fit;
/// let gaps = [1, 3].repeat(50);
/// let point = fit::curves(&gaps, &fit::mmbp(&gaps, 1)?.arrivals)?.gap_tail[2];
/// assert_eq!((point.slots, point.measured), (3, 0.5));
/// assert!((point.fitted - 0.25).abs() < 1e-12);
/// # Ok::<(), markov_core::Error>(())
/// ```
pub fn curves(gaps: &[u64], arrivals: &Arrivals) -> Result<Curves> {
    let (mean, dmap) = (checked_mean(gaps)?, arrivals.active_dmap(None, 1.0)?);
    let count = gaps.len() as f64;

    let lengths = ladder(gaps.iter().fold(1, |longest, &gap| gap.max(longest)), GAP_STEPS);
    let mut counts = vec![0.0; lengths.len()];
    gaps.iter().for_each(|&gap| counts[lengths.partition_point(|&slots| slots <= gap) - 1] += 1.0);
    let after_arrival = dmap.stationary().dot(dmap.d1()) / dmap.rate();
    let tail = |(n, &slots): (usize, &u64)| Point {
        slots,
        measured: counts[n..].iter().sum::<f64>() / count,
        fitted: after_arrival.dot(&power(dmap.d0(), slots - 1)).sum(),
    };

    let windows = ladder((mean * count / MIN_REPEATS) as u64, WINDOW_STEPS);
    let index =
        |slots| Point { slots, measured: dispersion(gaps, slots), fitted: dmap.dispersion(slots) };
    Ok(Curves {
        gap_tail: lengths.iter().enumerate().map(tail).collect(),
        dispersion: windows.into_iter().map(index).collect(),
    })
}

/// Whole numbers from 1 up to `end`, evenly spaced in their logarithm.
fn ladder(end: u64, per_decade: f64) -> Vec<u64> {
    let rungs = (0..).map(|step| 10f64.powf(f64::from(step) / per_decade).round() as u64);
    let mut rungs: Vec<u64> = rungs.take_while(|&rung| rung < end).chain([end.max(1)]).collect();
    rungs.dedup();
    rungs
}
