//! Reads a text file as a stream of rows, in the layout that its first lines show.

use std::io::{BufRead, BufReader};

use super::Sink;
use super::columns::Columns;
use super::fields::{comment, is_blank, split};
use super::layout::Layout;
use super::lines::Lines;
use super::numbers::{day, is_numeric, is_time_of_day};
use crate::files;

/// The layout is taken from at most so many lines, and bytes.
const HEAD_LINES: usize = 1000;
const HEAD_BYTES: usize = 1 << 20;
/// In picoseconds.
const DAY: i128 = 86_400_000_000_000_000;

pub(super) fn read(source: impl BufRead, sink: &mut Sink) -> Result<(), String> {
    let decoded = files::decoded(source).map_err(|error| error.to_string())?;
    let mut lines = Lines::new(BufReader::with_capacity(1 << 16, decoded));
    let (mut head, mut line, mut bytes) = (Vec::new(), Vec::new(), 0);
    while head.len() < HEAD_LINES
        && bytes < HEAD_BYTES
        && let Some(number) = lines.next_into(&mut line)?
    {
        let text = String::from_utf8_lossy(&line);
        if !is_blank(&text) {
            bytes += text.len();
            head.push((number, text.into_owned()));
        }
    }
    let layout = Layout::of(&head)?;
    let mut rows = Rows {
        columns: layout.columns(sink.options)?,
        layout: &layout,
        sink,
        elapsed: 0,
        midnights: 0,
    };
    head[layout.start..].iter().try_for_each(|(number, line)| rows.take(*number, line))?;
    while let Some(number) = lines.next_into(&mut line)? {
        match str::from_utf8(&line) {
            Ok(text) => rows.take(number, text)?,
            Err(_) => rows.take(number, &String::from_utf8_lossy(&line))?,
        }
    }
    Ok(())
}

struct Rows<'a, 'b> {
    layout: &'a Layout<'a>,
    columns: Columns,
    sink: &'a mut Sink<'b>,
    /// The sum of the gaps so far, or the latest time of day.
    elapsed: i128,
    midnights: i128,
}

enum Row {
    Packet(i128, u64),
    /// A packet whose time is that of an unnamed day.
    Daily(i128, u64),
    Weight(u64, f64),
}

impl Rows<'_, '_> {
    fn take(&mut self, number: usize, line: &str) -> Result<(), String> {
        if is_blank(line) || comment(line, self.layout.delimiter).is_some() {
            return Ok(());
        }
        let place = || format!("line {number}");
        match self.parse(line) {
            Ok(Row::Packet(gap, bytes)) if self.columns.has_gaps => {
                self.elapsed = (self.elapsed + gap).min(1 << 121);
                self.sink.packet(place, self.elapsed, bytes)
            }
            Ok(Row::Packet(time, bytes)) => self.sink.packet(place, time, bytes),
            Ok(Row::Daily(time, bytes)) => {
                self.midnights += i128::from(time < self.elapsed - DAY / 2);
                self.elapsed = time;
                self.sink.packet(place, self.midnights * DAY + time, bytes)
            }
            Ok(Row::Weight(bytes, weight)) => self.sink.weight(place, bytes, weight),
            Err(why) => self.sink.bad_row(&place(), &why),
        }
    }

    fn parse(&self, line: &str) -> Result<Row, String> {
        let Columns { size, other, time_unit, has_gaps, has_dates, is_in_bits, notation } =
            self.columns;
        let (mut size_cell, mut other_cell, mut date_cell, mut count) = ("", "", "", 0);
        let needed = self.layout.width.map_or(size.max(other) + 1, |width| width + 1);
        for (column, cell) in split(line, self.layout.delimiter).take(needed).enumerate() {
            size_cell = if column == size { cell } else { size_cell };
            other_cell = if column == other { cell } else { other_cell };
            date_cell = if column + 1 == other { cell } else { date_cell };
            count += usize::from(Some(column) != self.layout.width || is_numeric(cell));
        }
        // A number too many or too few would shift the columns.
        if let Some(width) = self
            .layout
            .width
            .filter(|&width| count > width || (count < width && self.layout.delimiter == ' '))
        {
            return Err(format!(
                "the row is {:.60?}, but must have {width} numbers like the others",
                line.trim()
            ));
        }
        let wrong = |what: &str, cell: &str, allowed: &str| {
            format!(
                "the {what} is {:?}, but must be {allowed}",
                cell.chars().take(40).collect::<String>()
            )
        };
        let bytes = || {
            notation
                .whole(size_cell)
                .map(|size| if is_in_bits { size.div_ceil(8) } else { size })
                .ok_or_else(|| wrong("size", size_cell, "a whole number of bytes"))
        };
        let Some(unit) = time_unit else {
            let weight = notation
                .weight(other_cell)
                .ok_or_else(|| wrong("count", other_cell, "a number, not negative"));
            return Ok(Row::Weight(bytes()?, weight?));
        };
        let time = notation.time(other_cell, unit as i32).filter(|&time| time >= 0 || !has_gaps);
        let allowed = if has_gaps { "a number, not negative" } else { "a number like the others" };
        let time = time.ok_or_else(|| wrong("time", other_cell, allowed))?;
        if has_dates {
            let day = day(date_cell).ok_or_else(|| wrong("date", date_cell, "YYYY-MM-DD"))?;
            return Ok(Row::Packet(day * DAY + time, bytes()?));
        }
        Ok(if !has_gaps && is_time_of_day(other_cell) { Row::Daily } else { Row::Packet }(
            time,
            bytes()?,
        ))
    }
}
