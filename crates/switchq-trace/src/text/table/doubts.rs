//! Holds a reading against what is often mistaken for packets. A flag that overrules a refusal
//! here leaves a warning, so that following advice never ends in a silent misreading.

use super::columns::{Column, ONE};
use super::evidence::Table;
use super::fields::Record;
use super::fractions::Fractions;
use super::names::{is_captured, is_count, is_edge, is_other, is_payload, is_rate, is_size};
use super::packets::PacketColumns;
use super::plan::Plan;
use super::values::is_numeric;
use crate::text::numbers::PACKET_BYTES;
use crate::warnings::{GUESSED_COLUMNS, PARTIAL_LENGTH, SIZE_RANGES, TITLE_LINES, TOTALS};
use crate::words::plain;
use crate::{ErrorKind, Result, Warning};

/// An Ethernet frame with a few tags and labels is no longer, unless it is a jumbo frame.
pub(super) const USUAL_FRAME: i128 = 1600 * ONE;
/// A capture whose longest packets have so many bytes was not cut to speak of.
const FULL_PACKET: i128 = 1500 * ONE;

pub(super) fn of(table: &Table, plan: &Plan) -> Result<Vec<Warning>> {
    let (mut doubts, size, first) = match plan {
        Plan::Packets(plan) => (of_packets(table, plan)?, plan.size, plan.time),
        Plan::Histogram(plan) => (Vec::from_iter(ranges(plan.size)), Some(plan.size), plan.size),
        Plan::Sizes(size) => (Vec::new(), Some(*size), *size),
    };
    doubts.extend(size.and_then(partial_length));
    doubts.extend(size.filter(|_| table.options.size_column.is_some()).and_then(misnamed));
    doubts.extend(titles(table, first));
    Ok(doubts)
}

fn of_packets(table: &Table, plan: &PacketColumns) -> Result<Vec<Warning>> {
    let mut doubts = Vec::new();
    if !plan.has_gaps {
        let mut fractions = Fractions::default();
        table.layout.cells(plan.time.at).for_each(|cell| fractions.see(cell));
        fractions.check(&plan.time.label())?;
    } else if plan.time.is_sum() {
        let fact = format!(
            "column {} only ever rises, as times do, or the values of a histogram whose counts \
             stand beside them. A histogram of inter-arrival times has lost their order, and \
             cannot be fitted",
            plan.time.label()
        );
        if !(table.options.gaps && table.options.time_column.is_some()) {
            return Err(ErrorKind::Ambiguous.because(format!(
                "{fact}. If each row is one packet and its inter-arrival time all the same, give \
                 both `--gaps` and `--time-column`; if these are times, name the column `time` \
                 and give neither"
            )));
        }
        doubts.push(GUESSED_COLUMNS.raise(format!("each row was read as one packet, but {fact}")));
    }
    let Some(size) = plan.size else { return Ok(doubts) };
    if size.is_signed() && table.options.direction.is_none() {
        return Err(ErrorKind::Ambiguous.because(format!(
            "column {} has negative and positive sizes. If the sign is the direction, give \
             `--direction in` for the negative ones or `--direction out` for the positive ones",
            size.label()
        )));
    }
    doubts.extend(totals(table, plan, size)?);
    Ok(doubts)
}

/// Rows that are flows or intervals. Bursts and video frames look like them, and are rightly read.
fn totals(table: &Table, plan: &PacketColumns, size: &Column) -> Result<Option<Warning>> {
    let is_bytes = table.options.size_unit.is_none() && !plan.is_in_bits;
    let is_polled = !plan.has_gaps && plan.time.is_regular() && !size.is_constant();
    let sign = if let Some(tally) = table.tally(&[plan.time.at, size.at]) {
        format!("column {} counts packets", tally.label())
    } else if let Some(sign) = table.span() {
        sign
    } else if is_polled && size.values.iter().filter(|&&bytes| bytes == 0).count() > 1 {
        let sign = "the times are evenly spaced, and some rows have 0 bytes";
        if table.options.size_column.is_none() {
            return Err(Table::refusal_of_totals(sign));
        }
        sign.into()
    } else if is_rate(size.name) {
        format!("column {} is named as a rate or a sum", size.label())
    } else if is_polled && is_bytes && size.max() > USUAL_FRAME {
        format!("the times are evenly spaced, and sizes reach {} bytes", size.max() / ONE)
    } else if is_bytes && !size.mostly(|value| value / ONE <= i128::from(*PACKET_BYTES.end())) {
        format!("many sizes are too large for a packet, with up to {} bytes", size.max() / ONE)
    } else {
        return Ok(None);
    };
    Ok(Some(TOTALS.raise(format!(
        "each row was read as one packet, but {sign}. If the rows are totals of flows or \
         intervals, the fit does not describe packets: export those from the capture"
    ))))
}

fn partial_length(size: &Column) -> Option<Warning> {
    let what = if is_payload(size.name) {
        "the length of a payload, without its headers".into()
    } else if is_captured(size.name) && size.max() < FULL_PACKET {
        format!(
            "the captured length, which a snap length may have cut at {} bytes",
            size.max() / ONE
        )
    } else {
        return None;
    };
    Some(PARTIAL_LENGTH.raise(format!(
        "column {} is {what}, so the load is too low: export the length on the wire, which is \
         tshark's frame.len",
        size.label()
    )))
}

/// A column that a flag chose against its name.
fn misnamed(size: &Column) -> Option<Warning> {
    (!is_size(size.name) && (is_count(size.name) || is_other(size.name))).then(|| {
        let label = size.label();
        GUESSED_COLUMNS
            .raise(format!("column {label} was read as sizes, but its name says otherwise"))
    })
}

fn ranges(size: &Column) -> Option<Warning> {
    is_edge(size.name).then(|| {
        SIZE_RANGES.raise(format!(
            "column {} is named as the edge of a range, but all packets of a row were given that \
             size: write the mean size of each range in its place",
            size.label()
        ))
    })
}

/// Lines above a table without a header, which have a number like those of its `first` column.
fn titles(table: &Table, first: &Column) -> Option<Warning> {
    let layout = table.layout;
    let is_like_row = |record: &&Record| {
        let is_alike = |cell: &String| {
            is_numeric(cell)
                && cell.contains(['.', ',', ':']) == (first.has_marks || first.is_clock)
        };
        record.cells.len() > 1 && record.cells.get(first.at).is_some_and(is_alike)
    };
    // What stands above a true header is a title, but the last of such lines may pass for a header.
    let below_header = layout.header.last().filter(|r| !is_like_row(r)).map_or(0, |r| r.line);
    let mut suspects = layout.preamble.iter().filter(|r| r.line > below_header).filter(is_like_row);
    let example = suspects.next()?;
    Some(TITLE_LINES.raise(format!(
        "the lines before line {} were passed over as a title, though {} of them begin like rows, \
         as line {} does: {:?}. If they are packets, give all rows the same columns",
        layout.first_line,
        1 + suspects.count(),
        example.line,
        plain(example.text.trim())
    )))
}
