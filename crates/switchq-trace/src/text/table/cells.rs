//! From the cells of a row to bytes and picoseconds. A fault is returned in words, for its line.

use super::columns::Column;
use super::fractions::Fractions;
use super::names::{is_in_bits, is_in_larger_units};
use super::packets::PacketColumns;
use super::values::outer_length;
use crate::text::dates::{Calendar, Stamp, day};
use crate::trace::SECOND;
use crate::words::plain;
use crate::{ErrorKind, Options, Result};

/// In bytes.
const BIT: f64 = 0.125;

pub(super) fn wrong(what: &str, cell: &str, allowed: &str) -> String {
    match cell {
        "" => format!("the {what} is empty, but must be {allowed}"),
        _ => format!("the {what} is {:?}, but must be {allowed}", plain(cell)),
    }
}

/// Turns the cells of a column into bytes.
pub(super) struct Sizes<'a> {
    column: &'a Column<'a>,
    /// The bytes of one unit.
    unit: f64,
    /// The cells that held several lengths.
    pub(super) lists: usize,
}

impl<'a> Sizes<'a> {
    pub(super) fn new(column: &'a Column<'a>, options: &Options) -> Result<Self> {
        let unit = match options.size_unit {
            Some(bytes) => bytes.into(),
            None if options.bits => BIT,
            None if is_in_larger_units(column.name) => {
                return Err(ErrorKind::Ambiguous.because(format!(
                    "column {} is not in bytes: give the bytes of its unit with `--size-unit`",
                    column.label()
                )));
            }
            None if is_in_bits(column.name) => BIT,
            None => 1.0,
        };
        Ok(Self { column, unit, lists: 0 })
    }

    pub(super) fn description(&self) -> String {
        let unit = match self.unit {
            1.0 => "bytes".into(),
            BIT => "bits".into(),
            bytes => format!("units of {bytes} bytes"),
        };
        format!("sizes in {unit} from column {}", self.column.label())
    }

    /// The size of one packet.
    pub(super) fn whole(&mut self, cell: &str) -> Result<u64, String> {
        let Column { notation, has_lists, .. } = *self.column;
        if has_lists && let Some(outer) = outer_length(cell) {
            self.lists += 1;
            return Ok((outer as f64 * self.unit).ceil() as u64);
        }
        let bytes = match self.unit {
            1.0 => notation.whole(cell),
            BIT => notation.whole(cell).map(|bits| bits.div_ceil(8)),
            _ => self.any(cell).ok().map(|bytes| bytes.round() as u64),
        };
        bytes.ok_or_else(|| wrong("size", cell, "a whole number of bytes"))
    }

    /// A size of a distribution, which may be the middle of a bin.
    pub(super) fn any(&self, cell: &str) -> Result<f64, String> {
        let amount = self.column.notation.amount(cell).filter(|_| !cell.ends_with('%'));
        amount.map(|size| size * self.unit).ok_or_else(|| wrong("size", cell, "a number of bytes"))
    }
}

/// Turns the cells of a row into its time.
pub(super) struct Times<'a> {
    plan: &'a PacketColumns<'a>,
    calendar: Calendar,
    /// The sum of the gaps so far.
    elapsed: i128,
    fractions: Fractions,
}

impl<'a> Times<'a> {
    pub(super) fn new(plan: &'a PacketColumns<'a>) -> Self {
        Self { plan, calendar: Calendar::default(), elapsed: 0, fractions: Fractions::default() }
    }

    /// Refuses what only all the times together show.
    pub(super) fn finish(self) -> Result<()> {
        self.fractions.check(&self.plan.time.label())
    }

    /// `beside` gives the cell with the date, or with the fraction of the second.
    pub(super) fn next<'b>(
        &mut self,
        cell: &str,
        beside: impl Fn() -> &'b str,
    ) -> Result<i128, String> {
        let PacketColumns { time: column, fraction, has_gaps, unit, .. } = *self.plan;
        let notation = column.notation;
        let beside = if column.has_dates || fraction.is_some() { beside() } else { "" };
        let unlike = || wrong("time", cell, "a number or time like the others");
        let time = if column.is_clock {
            let mut stamp = Stamp::parse(cell, notation).ok_or_else(unlike)?;
            if column.has_dates {
                stamp.day =
                    Some(day(beside).ok_or_else(|| wrong("date", beside, "like the others"))?);
            }
            let date = if column.has_dates { beside } else { "" };
            let shown = |why| {
                format!("the time is {:?}, but {why}", plain(format!("{date} {cell}").trim()))
            };
            match has_gaps {
                true => stamp.clock().filter(|_| stamp.day.is_none()).ok_or_else(unlike)?,
                false => self.calendar.time(&stamp).map_err(shown)?,
            }
        } else if fraction.is_some() {
            let part =
                notation.scaled(beside, unit.power()).filter(|part| (0..=SECOND).contains(part));
            let allowed = || format!("a number of {} within one second", unit.word());
            notation.scaled(cell, 12).ok_or_else(unlike)?
                + part.ok_or_else(|| wrong("fraction", beside, &allowed()))?
        } else {
            notation.scaled(cell, unit.power()).ok_or_else(unlike)?
        };
        if !has_gaps {
            self.fractions.see(cell);
            return Ok(time);
        }
        if time < 0 {
            return Err(wrong("gap", cell, "a number, not negative"));
        }
        self.elapsed = self.elapsed.saturating_add(time);
        Ok(self.elapsed)
    }
}
