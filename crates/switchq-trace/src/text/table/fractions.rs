//! Tells times that were printed as `%d.%d` from decimal numbers. In those, 5 s and 43 µs is `5.43`.

use crate::{ErrorKind, Result};

/// The digits of milliseconds, microseconds and nanoseconds.
const WIDTHS: [usize; 3] = [3, 6, 9];
/// Fewer times may be out of order, or typed, in just this way by chance.
const MIN_TIMES: usize = 10;

/// What the times so far show of their fractions.
#[derive(Default)]
pub(super) struct Fractions {
    /// Whether a time was no such pair of whole numbers, as `5.043` is not.
    is_ruled_out: bool,
    times: usize,
    /// The time before: its seconds, its fraction as a whole number, and that in nanoseconds.
    last: (u64, u64, u64),
    widest: usize,
    /// The digits of the shortest fraction that ends in 0, which no shortened decimal does.
    shortest_round: Option<usize>,
    /// How often a time is below the one before, read as a decimal and read as a pair.
    decimal_falls: usize,
    pair_falls: usize,
}

impl Fractions {
    pub(super) fn see(&mut self, cell: &str) {
        self.is_ruled_out = self.is_ruled_out || self.count(cell).is_none();
    }

    fn count(&mut self, cell: &str) -> Option<()> {
        let (seconds, digits) = cell.split_once('.')?;
        if digits.len() > 1 && digits.starts_with('0') {
            return None;
        }
        let (seconds, fraction): (u64, u64) = (seconds.parse().ok()?, digits.parse().ok()?);
        let nanoseconds = fraction * 10u64.pow(9usize.checked_sub(digits.len())? as u32);
        if seconds == self.last.0 {
            self.pair_falls += usize::from(fraction < self.last.1);
            self.decimal_falls += usize::from(nanoseconds < self.last.2);
        }
        if fraction > 0
            && fraction % 10 == 0
            && self.shortest_round.is_none_or(|n| digits.len() < n)
        {
            self.shortest_round = Some(digits.len());
        }
        (self.last, self.times) = ((seconds, fraction, nanoseconds), self.times + 1);
        self.widest = self.widest.max(digits.len());
        Some(())
    }

    /// Refuses such times, even if they are to be sorted: that would hide the fault.
    pub(super) fn check(&self, column: &str) -> Result<()> {
        let has_short_zeros = self.shortest_round.is_some_and(|digits| digits < self.widest);
        let is_unpadded = !self.is_ruled_out
            && self.times >= MIN_TIMES
            && WIDTHS.contains(&self.widest)
            && (self.pair_falls < self.decimal_falls
                || (self.pair_falls == 0 && has_short_zeros && self.widest > WIDTHS[0]));
        if !is_unpadded {
            return Ok(());
        }
        Err(ErrorKind::Data.because(format!(
            "the times in column {column} have lost the leading zeros of their fraction, as when \
             seconds and their fraction are printed with %d.%d: pad the fraction to {} digits",
            self.widest
        )))
    }
}
