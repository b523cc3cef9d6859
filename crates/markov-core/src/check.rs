//! Range checks whose errors name the input, its value and what is allowed.

use std::fmt::{Debug, Display};
use std::ops::RangeInclusive;

use crate::{Error, ErrorKind, Result};

/// How far from 1 a sum of probabilities may be.
pub(crate) const SUM_TOLERANCE: f64 = 1e-9;

/// What a sum of some thousands of probabilities can be off by, in `f64`.
const ROUNDING: f64 = 1e-13;

/// The least load or rate accepted, which keeps squares and reciprocals well inside `f64`.
pub const MIN_RATE: f64 = 1e-12;

/// Returns `value` if it lies in `range`.
///
/// # Errors
/// [`ErrorKind::Invalid`] otherwise, also for NaN.
pub fn within<T: PartialOrd + Debug + Display>(
    key: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<T> {
    if range.contains(&value) {
        return Ok(value);
    }
    let brief =
        |bound: &T| std::cmp::min_by_key(format!("{bound}"), format!("{bound:?}"), String::len);
    Err(Error::invalid(
        key,
        value,
        format!("from {} to {}", brief(range.start()), brief(range.end())),
    ))
}

/// Returns `value` if it is a probability, moved onto 0 or 1 if only rounding puts it beyond.
///
/// # Errors
/// [`ErrorKind::Invalid`] otherwise.
///
/// ```
/// assert_eq!(markov_core::check::probability("rate", 1.0 - 0.9 - 0.1)?, 0.0);
/// # Ok::<(), markov_core::Error>(())
/// ```
pub fn probability(key: &str, value: f64) -> Result<f64> {
    within(key, unrounded(value), 0.0..=1.0)
}

/// 0 or 1 for a number that rounding has put just below or above it, and otherwise the number.
pub fn unrounded(value: f64) -> f64 {
    if (-ROUNDING..=1.0 + ROUNDING).contains(&value) { value.clamp(0.0, 1.0) } else { value }
}

/// Returns `value` if it can serve as a target probability: at least 1e-300, and below 1.
///
/// # Errors
/// [`ErrorKind::Invalid`] otherwise.
pub fn target(key: &str, value: f64) -> Result<f64> {
    if (1e-300..1.0).contains(&value) {
        return Ok(value);
    }
    Err(Error::invalid(key, value, "at least 1e-300 and below 1"))
}

/// Returns the parameter `tail_probability` if it is absent, or can serve as a [`target`].
///
/// # Errors
/// [`ErrorKind::Invalid`] otherwise.
pub fn tail_probability(value: Option<f64>) -> Result<Option<f64>> {
    value.map(|epsilon| target("tail_probability", epsilon)).transpose()
}

/// Checks that a list has `expected` entries, one per `what`.
///
/// # Errors
/// [`ErrorKind::Invalid`] otherwise.
pub fn length(key: &str, found: usize, expected: usize, what: &str) -> Result<()> {
    if found == expected {
        return Ok(());
    }
    let message = format!("has {found} entries, but must have {expected}, one per {what}");
    Err(Error::about(ErrorKind::Invalid, key, message))
}

/// Scales non-negative weights to sum 1.
///
/// # Errors
/// [`ErrorKind::Invalid`] if one is negative or not finite, or if none is positive.
pub fn weights(key: &str, weights: &[f64]) -> Result<Vec<f64>> {
    // Weights have no scale of their own, so rounding is judged by the greatest.
    let noise = ROUNDING * weights.iter().copied().fold(0.0, f64::max).min(1e300);
    let checked = |(i, &weight): (usize, &f64)| match (-noise..0.0).contains(&weight) {
        true => Ok(0.0),
        false => within(&format!("{key}.{i}"), weight, 0.0..=1e300),
    };
    let weights: Vec<f64> = weights.iter().enumerate().map(checked).collect::<Result<_>>()?;
    let total: f64 = weights.iter().sum();
    if total <= 0.0 {
        return Err(Error::about(ErrorKind::Invalid, key, "must hold a positive weight"));
    }
    Ok(weights.iter().map(|weight| weight / total).collect())
}

/// Checks that `distribution` holds probabilities that sum to 1 within 1e-9, and scales it to sum 1.
///
/// # Errors
/// [`ErrorKind::Invalid`] otherwise.
pub fn law(key: &str, distribution: &[f64]) -> Result<Vec<f64>> {
    let scaled = weights(key, distribution)?;
    let total: f64 = distribution.iter().sum();
    if (total - 1.0).abs() > SUM_TOLERANCE {
        let message = format!("sums to {}, but must sum to 1", crate::math::rounded(total, 12));
        return Err(Error::about(ErrorKind::Invalid, key, message));
    }
    Ok(scaled)
}

/// Checks an estimate of work or memory before it is spent. `what` names the unit.
///
/// # Errors
/// [`ErrorKind::TooLarge`], ending in `advice`, if `needed` exceeds `limit`.
pub fn affordable(needed: f64, limit: f64, what: &str, advice: &str) -> Result<()> {
    if needed <= limit {
        return Ok(());
    }
    let count = |x: f64| if x < 1e7 { format!("{x:.0}") } else { format!("{x:.1e}") };
    let message =
        format!("this needs {} {what}, and the limit is {}: {advice}", count(needed), count(limit));
    Err(Error::new(ErrorKind::TooLarge, message))
}

/// Checks that a method covers the system.
///
/// # Errors
/// [`ErrorKind::NotApplicable`] with `message` unless `applies`.
pub fn applicable(applies: bool, message: impl Display) -> Result<()> {
    if applies { Ok(()) } else { Err(Error::new(ErrorKind::NotApplicable, message)) }
}
