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
