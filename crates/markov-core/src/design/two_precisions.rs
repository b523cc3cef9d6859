//! A simulated search for a caller whose runs have a fixed precision, and cannot be continued.

use super::guess::Guess;
use super::precision::Standard;
use super::{Design, Goal, Span, aim, simulated};
use crate::simulation::Estimate;
use crate::simulation::stopping::{Bound, ErrorTargets, Verdict};
use crate::{Error, ErrorKind, Result};

/// How well a reading is to be made.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Precision {
    /// Well enough to tell where to look next.
    Rough,
    /// Well enough to be the answer. The factor is 1, unless the metric moves so slowly that the
    /// answer would be far too cautious: an interval so many times narrower is then wanted.
    Fine(f64),
}

/// The least value of `span` (or its greatest, if it says so) at which the whole 95% interval of a
/// simulated metric meets `goal`. `measure` gives the metric at a value, with all else of that run.
/// [`Aim::simulated`](super::Aim::simulated) does the same with less work.
///
/// # Errors
/// As [`Aim::search`](super::Aim::search); [`ErrorKind::NotApplicable`] for a minimum.
///
/// ```
/// use markov_core::design::{Goal, Span, search_simulated};
/// use markov_core::simulation::Estimate;
/// let measure = |buffer: f64, _| {
///     let loss = 0.5f64.powf(buffer);
///     Ok((Estimate::new(loss, 0.9 * loss, 1.1 * loss), ()))
/// };
/// // The loss at 30 is 9.3e-10, but its upper bound misses.
/// let found = search_simulated(Span::whole(1, 1000).monotone(), Goal::AtMost(1e-9), None, measure)?;
/// assert_eq!((found.value, found.warnings[0].code), (31.0, "neighbour-undecided"));
/// # Ok::<(), markov_core::Error>(())
/// ```
pub fn search_simulated<M>(
    span: Span,
    goal: Goal,
    guess: Option<Guess>,
    measure: impl Fn(f64, Precision) -> Result<(Estimate, M)>,
) -> Result<Design<f64, M>> {
    if goal == Goal::Minimum {
        return Err(Error::new(ErrorKind::NotApplicable, "a minimum needs an analysis"));
    }
    let standard = Standard::PROBABILITY;
    let read = |value, bound: Bound, errors: ErrorTargets| {
        let mut reading = measure(value, Precision::Rough)?;
        if bound.verdict(reading.0) != Verdict::Misses {
            reading =
                measure(value, Precision::Fine((standard.usual / errors.acceptable).max(1.0)))?;
        }
        aim::check_seen(value, reading.0, bound).map(|()| reading)
    };
    Ok(simulated::search(span, goal, guess, standard, read)?.0)
}
