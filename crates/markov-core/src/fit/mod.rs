//! Fits an arrival process to measured gaps, and tells how well it fits.

mod likelihood;
mod maximize;
mod statistics;

use serde::Serialize;

use crate::{Arrivals, Error, ErrorKind, Result, Warning, check};
pub use statistics::Statistic;

/// The fewest gaps worth fitting.
const MIN_GAPS: usize = 10;
/// The longest gap, which keeps a rate above [`check::MIN_RATE`].
const MAX_GAP: u64 = 500_000_000_000;

/// What [`mmbp`] finds.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// An [`Arrivals::Mmbp`] whose phases are in order of rate.
    pub arrivals: Arrivals,
    /// The rate, variability, correlations and burstiness of the data and of the fit.
    pub statistics: Vec<Statistic>,
    /// `poor-fit`, where the two differ by more than chance.
    pub warnings: Vec<Warning>,
}

/// The Markov-modulated Bernoulli process of so many `phases` that makes `gaps` most likely.
///
/// A gap is the number of slots from one arrival to the next. The method is EM from several
/// starts, so the result is the best of some local maxima, and the same on every run.
///
/// # Errors
/// [`ErrorKind::Invalid`] for `phases` outside 1 to 8, fewer than 10 gaps, or a gap outside 1 to
/// 5e11.
///
/// ```
/// let gaps = [1, 2].repeat(500);
/// assert_eq!(markov_core::fit::mmbp(&gaps, 2)?.warnings[0].code, "poor-fit");
/// assert!(markov_core::fit::mmbp(&gaps, 3)?.warnings.is_empty());
/// # Ok::<(), markov_core::Error>(())
/// ```
pub fn mmbp(gaps: &[u64], phases: usize) -> Result<Fit> {
    check::within("phases", phases, 1..=8)?;
    if gaps.len() < MIN_GAPS {
        let message = format!("a fit needs at least {MIN_GAPS} gaps, and there are {}", gaps.len());
        return Err(Error::new(ErrorKind::Invalid, message));
    }
    if let Some(n) = gaps.iter().position(|gap| !(1..=MAX_GAP).contains(gap)) {
        check::within(&format!("gaps.{n}"), gaps[n], 1..=MAX_GAP)?;
    }
    let mean = gaps.iter().map(|&gap| gap as f64).sum::<f64>() / gaps.len() as f64;
    let arrivals = match phases {
        1 => Arrivals::Mmbp { transitions: vec![vec![1.0]], rates: vec![1.0 / mean] },
        2 => maximize::best::<2>(gaps, mean),
        3 => maximize::best::<3>(gaps, mean),
        4 => maximize::best::<4>(gaps, mean),
        5 => maximize::best::<5>(gaps, mean),
        6 => maximize::best::<6>(gaps, mean),
        7 => maximize::best::<7>(gaps, mean),
        _ => maximize::best::<8>(gaps, mean),
    };
    let (statistics, warning) = statistics::compare(gaps, mean, &arrivals.dmap(None, 1.0)?)?;
    Ok(Fit { arrivals, statistics, warnings: warning.into_iter().collect() })
}
