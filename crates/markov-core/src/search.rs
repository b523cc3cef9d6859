//! Searches that go from a target back to a parameter.

use std::ops::RangeInclusive;

use crate::Result;

/// The least integer in `range` at which `holds`, which must then hold from there on.
///
/// Steps double from the start and the last one is bisected, so large values, which are often the
/// costly ones, are tried only when they are needed.
///
/// # Errors
/// Those of `holds`.
///
/// ```
/// let least = markov_core::search::first(0..=1000, |n| Ok(n * n >= 50))?;
/// assert_eq!(least, Some(8));
/// # Ok::<(), markov_core::Error>(())
/// ```
pub fn first(
    range: RangeInclusive<u64>,
    mut holds: impl FnMut(u64) -> Result<bool>,
) -> Result<Option<u64>> {
    if range.is_empty() {
        return Ok(None);
    }
    let (start, end) = range.into_inner();
    let (mut low, mut high) = (start, start);
    while !holds(high)? {
        if high == end {
            return Ok(None);
        }
        (low, high) = (high + 1, high.saturating_add(high - start + 1).min(end));
    }
    bisect(low, high, holds).map(Some)
}

/// The least integer from `low` at which `holds`, given that it holds from there up to `high`.
///
/// # Errors
/// Those of `holds`.
pub fn bisect(
    mut low: u64,
    mut high: u64,
    mut holds: impl FnMut(u64) -> Result<bool>,
) -> Result<u64> {
    while low < high {
        let middle = low + (high - low) / 2;
        if holds(middle)? { high = middle } else { low = middle + 1 }
    }
    Ok(high)
}

/// The index of `item` in `known`, to which it is added if it is new.
pub fn place<T: PartialEq>(known: &mut Vec<T>, item: T) -> usize {
    known.iter().position(|other| *other == item).unwrap_or_else(|| {
        known.push(item);
        known.len() - 1
    })
}

/// The least integer in `range` at which a falling, positive `value` is at most `bound`.
///
/// Each guess follows the secant of ln `value` over ln n. For a smooth value, that takes a handful
/// of tries where [`first`] takes dozens.
///
/// # Errors
/// Those of `value`.
///
/// ```
/// let least = markov_core::search::first_at_most(1..=1_000_000, 1e-5, |n| Ok(3.0 / (n as f64 + 0.5)))?;
/// assert_eq!(least, Some(300_000));
/// # Ok::<(), markov_core::Error>(())
/// ```
pub fn first_at_most(
    range: RangeInclusive<u64>,
    bound: f64,
    mut value: impl FnMut(u64) -> Result<f64>,
) -> Result<Option<u64>> {
    /// Beyond so many secants the value is not smooth, and bisection is surer.
    const SECANTS: usize = 16;
    /// The most that a try may exceed the last miss, since larger values cost more.
    const GROWTH: u64 = 8;
    let ((mut low, end), mut meeting) = (range.into_inner(), None);
    let mut tries: Vec<(f64, f64)> = Vec::new();
    loop {
        let high =
            meeting.map_or(end.min(low.saturating_mul(GROWTH)), |n: u64| n.saturating_sub(1));
        if low > high || meeting == Some(low) {
            return Ok(meeting);
        }
        let secant = tries.last_chunk().filter(|_| tries.len() < SECANTS);
        let guess =
            secant.map(|&[(x0, y0), (x1, y1)]| (x1 - y1 * (x1 - x0) / (y1 - y0)).exp().ceil());
        let n = match guess
            .filter(|guess| !guess.is_nan() && tries.iter().rev().take(2).all(|t| t.1.is_finite()))
        {
            Some(guess) => (guess as u64).clamp(low, high),
            None if meeting.is_some() || tries.is_empty() => low.midpoint(high),
            None => high,
        };
        let at_n = value(n)?;
        tries.push(((n as f64).ln(), (at_n / bound).ln()));
        if at_n <= bound { meeting = Some(n) } else { low = n + 1 }
    }
}
