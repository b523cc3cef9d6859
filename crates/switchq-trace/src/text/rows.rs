//! Reads a table row by row, by the plan that its first rows gave.

use super::cells::{Sizes, Times, wrong};
use super::columns::{ONE, columns};
use super::fields::{comment, delimiter_name, split};
use super::laws::LawColumns;
use super::layout::Layout;
use super::lines::{Head, Line, Lines};
use super::names::{is_cumulative, is_tally};
use super::numbers::is_numeric;
use super::packets::{PacketColumns, Source};
use super::plan::{Plan, Table};
use crate::Result;
use crate::law::{self, Named};
use crate::sink::{Sink, check_sizes};
use crate::warnings::{GUESSED_COLUMNS, NO_SIZES, SEVERAL_LENGTHS, UNIT_ASSUMED};
use crate::words::some_packets;

pub(super) fn read(head: &Head, rest: Lines, sink: &mut Sink) -> Result<()> {
    let options = sink.options;
    let layout = Layout::of(&head.lines, options.decimal)?;
    let columns = columns(&layout, options)?;
    let table =
        Table { layout: &layout, columns: columns.iter().collect(), options, is_all: head.is_all };
    let plan = table.plan()?;
    sink.trace.reading.format = match layout.width {
        Some(1) => "text in one column".into(),
        _ => format!("text with {}", delimiter_name(layout.delimiter)),
    };
    let rows = Rows { layout: &layout, head: &head.lines[layout.start..], rest };
    match plan {
        Plan::Packets(plan) => read_packets(rows, &plan, sink),
        Plan::Law(plan) => read_law(rows, &plan, sink),
        Plan::Sizes(column) => {
            let mut sizes = Sizes::new(column, sink)?;
            sink.trace.reading.columns = Some(sizes.description());
            rows.each([column.at], sink, |line, [cell], sink| match sizes.whole(cell) {
                Ok(bytes) => sink.weight(|| format!("line {line}"), bytes as f64, 1.0),
                Err(why) => sink.bad_row(&format!("line {line}"), &why),
            })
        }
    }
}

struct Rows<'a> {
    layout: &'a Layout<'a>,
    head: &'a [Line],
    rest: Lines<'a>,
}

impl Rows<'_> {
    /// Gives `take` each row's line, and its cells in the `wanted` columns.
    fn each<const N: usize>(
        self,
        wanted: [usize; N],
        sink: &mut Sink,
        mut take: impl FnMut(usize, [&str; N], &mut Sink) -> Result<()>,
    ) -> Result<()> {
        let Layout { delimiter, width, .. } = *self.layout;
        let needed = width.or(wanted.into_iter().max()).unwrap_or(0) + 1;
        self.rest.each(self.head, |number, line| {
            if comment(line, delimiter).is_some() {
                return Ok(());
            }
            let (mut cells, mut count) = ([""; N], 0);
            for (column, cell) in split(line, delimiter).take(needed).enumerate() {
                (0..N).filter(|&n| wanted[n] == column).for_each(|n| cells[n] = cell);
                count += usize::from(Some(column) != width || is_numeric(cell));
            }
            // A number too many or too few would shift the columns.
            match width.filter(|&width| count > width || (count < width && delimiter == ' ')) {
                None => take(number, cells, sink),
                Some(width) => {
                    let why =
                        wrong("row", line.trim(), &format!("{width} numbers like the others"));
                    sink.bad_row(&format!("line {number}"), &why)
                }
            }
        })
    }
}

fn read_law(mut rows: Rows, plan: &LawColumns, sink: &mut Sink) -> Result<()> {
    let LawColumns { size, weight, is_ns2_table, is_guess, .. } = *plan;
    // The workloads of Homa have their mean alone on the first line.
    if let [(_, first), rest @ ..] = rows.head
        && weight.is_cumulative(false)
        && first
            .trim()
            .parse()
            .is_ok_and(|mean: f64| size.values.first() < Some(&((mean * ONE as f64) as i128)))
    {
        rows.head = rest;
    }
    let (sizes, mut found) = (Sizes::new(size, sink)?, Vec::new());
    rows.each([size.at, weight.at], sink, |line, [size, cell], sink| {
        let amount = weight.notation.amount(cell);
        match (
            sizes.any(size),
            amount.ok_or_else(|| wrong("count", cell, "a number, not negative")),
        ) {
            (Err(why), _) | (_, Err(why)) => return sink.bad_row(&format!("line {line}"), &why),
            (Ok(bytes), Ok(weight)) => found.push(law::Row { line, bytes, weight }),
        }
        check_sizes(found.len())
    })?;
    let named = match weight.name {
        name if is_cumulative(name) => Named::Cumulative,
        name if is_tally(name) => Named::Counts,
        _ => Named::Neither,
    };
    let kind = law::take(found, named, &weight.label(), sink)?;
    let columns = format!("{}, {kind} from column {}", sizes.description(), weight.label());
    if is_guess {
        let cure = "confirm or change that with `--size-column`";
        sink.warn(
            &GUESSED_COLUMNS,
            format!("read {columns}, though either could be sizes: {cure}"),
        );
    }
    sink.trace.reading.columns = Some(columns);
    if is_ns2_table && sink.options.size_unit.is_none() {
        let message = "the sizes were taken as bytes, but cumulative tables for ns-2 often count \
                       packets: give `--size-unit`, such as 1460, or 1 for bytes";
        sink.warn(&UNIT_ASSUMED, message);
    }
    Ok(())
}

fn read_packets(rows: Rows, plan: &PacketColumns, sink: &mut Sink) -> Result<()> {
    let mut sizes = plan.size.map(|column| Sizes::new(column, sink)).transpose()?;
    describe(plan, sizes.as_ref(), rows.layout, sink);
    let mut times = Times::new(plan);
    let at = plan.time.at;
    let beside = plan.fraction.map_or(at.saturating_sub(1), |column| column.at);
    let wanted = [at, beside, plan.size.map_or(at, |column| column.at)];
    rows.each(wanted, sink, |line, [time, beside, size], sink| {
        let place = || format!("line {line}");
        match (times.next(time, beside), sizes.as_mut().map(|sizes| sizes.whole(size)).transpose())
        {
            (Ok(time), Ok(bytes)) => sink.packet(place, time, bytes),
            (Err(why), _) | (_, Err(why)) => sink.bad_row(&place(), &why),
        }
    })?;
    // Where each gap stands alone, the first is a gap too, unless it is the 0 of a first packet.
    if plan.has_gaps && sizes.is_none() {
        sink.start_at(0);
    }
    if let Some(lists) = sizes.map(|sizes| sizes.lists).filter(|&lists| lists > 0) {
        let message = format!(
            "{} have several lengths in one cell, as tshark writes for a packet within a packet. The \
             first, outer one was taken: if the commas mark thousands, give `--decimal point`",
            some_packets(lists, sink.trace.packets().max(lists))
        );
        sink.warn(&SEVERAL_LENGTHS, message);
    }
    Ok(())
}

fn describe(plan: &PacketColumns, sizes: Option<&Sizes>, layout: &Layout, sink: &mut Sink) {
    let what = if plan.has_gaps { "gaps" } else { "times" };
    let fraction = plan.fraction.map_or(String::new(), |part| format!(" and {}", part.label()));
    let size = sizes.map_or("no sizes".into(), Sizes::description);
    let columns = format!("{what} from column {}{fraction}, {size}", plan.time.label());
    if let Some(doubt) = &plan.doubt {
        let cure = "confirm or change that with `--time-column` and `--size-column`";
        sink.warn(&GUESSED_COLUMNS, format!("read {columns}, though {doubt}: {cure}"));
    }
    let has_more = layout.used.iter().filter(|&&is_used| is_used).count() > 1;
    if sizes.is_none() && has_more && sink.options.size_column.is_none() {
        let message = "no column holds sizes, so only the times were read: choose one with \
                       `--size-column`, or give `--size-column none`";
        sink.warn(&NO_SIZES, message);
    }
    let unit = match plan.fraction {
        _ if plan.time.is_clock => "hours, minutes and seconds".into(),
        Some(_) => format!("seconds and {}", plan.unit.word()),
        None => plan.unit.word().into(),
    };
    let source = match plan.source {
        Source::Flag => "as given",
        Source::Header => "by the header",
        Source::Values => "by the values",
        Source::Assumed => "assumed; `--time-unit` changes it",
    };
    sink.trace.reading.columns = Some(columns);
    sink.trace.reading.time_unit = Some(format!("{unit} ({source})"));
    sink.trace.is_unit_assumed = plan.source == Source::Assumed;
    sink.other_cure = ", or `--gaps` if the times are gaps";
}
