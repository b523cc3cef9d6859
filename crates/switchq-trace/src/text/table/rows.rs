//! Reads a table row by row, by the plan that its first rows gave.

use super::cells::{Sizes, Times, wrong};
use super::columns::{Column, ONE};
use super::fields::{Fields, comment};
use super::histogram::HistogramColumns;
use super::layout::Layout;
use super::names::{ENDS, INTERFACES, is_cumulative, is_frame_length, is_tally};
use super::packets::{PacketColumns, Source};
use super::plan::Plan;
use super::shifts::Shifts;
use super::values::is_numeric;
use crate::distribution::{self, Named};
use crate::select::Selector;
use crate::sink::{Sink, check_sizes};
use crate::text::lines::{Line, Role, Text};
use crate::warnings::{GUESSED_COLUMNS, NO_SIZES, SEVERAL_LENGTHS, UNIT_ASSUMED};
use crate::wire::Layer;
use crate::words::some_packets;
use crate::{Direction, Result};

pub(super) fn read(plan: &Plan, layout: &Layout, text: Text, sink: &mut Sink) -> Result<()> {
    let rows = Rows { layout, first_line: layout.first_line, text };
    match plan {
        Plan::Packets(plan) => read_packets(rows, plan, sink),
        Plan::Histogram(plan) => read_histogram(rows, plan, sink),
        Plan::Sizes(column) => read_sizes(rows, column, sink),
    }
}

struct Rows<'a, 'b> {
    layout: &'a Layout<'a>,
    first_line: usize,
    text: Text<'b>,
}

impl Rows<'_, '_> {
    /// Gives `take` the first line of each row, and its cells up to the `last` column.
    fn each(
        self,
        last: usize,
        sink: &mut Sink,
        mut take: impl FnMut(&Line, &Fields, &mut Sink) -> Result<Role>,
    ) -> Result<()> {
        let Layout { delimiter, width, numbers_only, .. } = *self.layout;
        let mut fields = Fields::new(delimiter, last.max(numbers_only.unwrap_or(0)) + 1);
        let mut shifts = Shifts::new(self.layout, last);
        self.text.each_with_rest(sink, |line, rest, sink| {
            // Files that were joined repeat their header.
            let is_header = || self.layout.header.iter().any(|header| header.text == line.text);
            if comment(&line.text, delimiter).is_some() {
                return Ok(if is_header() { Role::Header } else { Role::Comment });
            }
            let further = fields.read(&line.text, |n| Ok(rest.peek(n)?.map(Into::into)))?;
            rest.absorb(further);
            if is_header() {
                return Ok(Role::Header);
            }
            if line.number < self.first_line {
                return Ok(Role::Title);
            }
            // A number too many or too few would shift the columns.
            let is_shifted = |&columns: &usize| {
                (fields.len() > width && is_numeric(fields.get(columns)))
                    || (fields.len() < columns && delimiter == ' ')
            };
            let Some(columns) = numbers_only.filter(is_shifted) else {
                shifts.see(line.number, &fields);
                return take(line, &fields, sink);
            };
            let why = wrong("row", line.text.trim(), &format!("{columns} numbers like the others"));
            sink.bad_row(&line.place(), &why).map(|()| Role::Data)
        })?;
        sink.trace.warnings.extend(shifts.doubt());
        Ok(())
    }
}

fn sizes_of<'a>(column: &'a Column<'a>, sink: &mut Sink) -> Result<Sizes<'a>> {
    if is_frame_length(column.name) {
        sink.trace.layer = Layer::Frames;
    }
    Sizes::new(column, sink.options)
}

fn read_sizes(rows: Rows, column: &Column, sink: &mut Sink) -> Result<()> {
    let mut sizes = sizes_of(column, sink)?;
    sink.trace.reading.columns = Some(sizes.description());
    rows.each(column.at, sink, |line, fields, sink| {
        match sizes.whole(fields.get(column.at)) {
            Ok(bytes) => sink.weight(|| line.place(), bytes as f64, 1.0)?,
            Err(why) => sink.bad_row(&line.place(), &why)?,
        }
        Ok(Role::Data)
    })
}

fn read_histogram(mut rows: Rows, plan: &HistogramColumns, sink: &mut Sink) -> Result<()> {
    let HistogramColumns { size, weight, is_ns2_table, is_guess, .. } = *plan;
    // The workloads of Homa have their mean alone on the first line.
    let is_mean = |mean: f64| size.values.first() < Some(&((mean * ONE as f64) as i128));
    if weight.is_cumulative(false)
        && rows
            .text
            .find(rows.first_line)
            .is_some_and(|first| first.trim().parse().is_ok_and(is_mean))
    {
        rows.first_line += 1;
    }
    let (sizes, mut found) = (sizes_of(size, sink)?, Vec::new());
    rows.each(size.at.max(weight.at), sink, |line, fields, sink| {
        let cell = fields.get(weight.at);
        let amount = weight.notation.amount(cell);
        let amount = amount.ok_or_else(|| wrong("count", cell, "a number, not negative"));
        match (sizes.any(fields.get(size.at)), amount) {
            (Err(why), _) | (_, Err(why)) => sink.bad_row(&line.place(), &why)?,
            (Ok(bytes), Ok(weight)) => {
                found.push(distribution::Row { line: line.number, bytes, weight })
            }
        }
        check_sizes(found.len()).map(|()| Role::Data)
    })?;
    let named = match weight.name {
        name if is_cumulative(name) => Named::Cumulative,
        name if is_tally(name) => Named::Counts,
        _ => Named::Neither,
    };
    let kind = distribution::take(found, named, &weight.label(), sink)?;
    let columns = format!("{}, {kind} from column {}", sizes.description(), weight.label());
    if is_guess {
        let cure = "confirm or change that with `--size-column`";
        sink.warn(
            &GUESSED_COLUMNS,
            format!("read {columns}, though either could be sizes: {cure}"),
        );
    }
    sink.trace.reading.columns = Some(columns);
    if is_ns2_table && sink.options.size_unit.is_none() && !sink.options.bits {
        let message = "the sizes were taken as bytes, but cumulative tables for ns-2 often count \
                       packets: give `--size-unit`, such as 1460, or 1 for bytes";
        sink.warn(&UNIT_ASSUMED, message);
    }
    Ok(())
}

/// The columns that say where a packet passed, if the header names any.
struct Route {
    interface: Option<usize>,
    ends: Option<[usize; 2]>,
}

impl Route {
    fn of(layout: &Layout) -> Self {
        let find = |name: &str| layout.names.iter().position(|found| found == name);
        // A simulator numbers its ports, and two of those are no stations on one line.
        let address = |name| find(name).filter(|at| !layout.numeric.contains(at));
        Self {
            interface: INTERFACES.into_iter().find_map(find),
            ends: ENDS.into_iter().find_map(|[from, to]| Some([address(from)?, address(to)?])),
        }
    }

    fn columns(&self) -> impl Iterator<Item = usize> {
        self.ends.into_iter().flatten().chain(self.interface)
    }
}

fn read_packets(rows: Rows, plan: &PacketColumns, sink: &mut Sink) -> Result<()> {
    let mut sizes = plan.size.map(|column| sizes_of(column, sink)).transpose()?;
    describe(plan, sizes.as_ref(), rows.layout, sink);
    let (mut times, mut selector) = (Times::new(plan), Selector::new(sink.options));
    let (route, is_signed) = (Route::of(rows.layout), plan.size.is_some_and(Column::is_signed));
    let time_at = plan.time.at;
    let beside_at = plan.fraction.map_or(time_at.saturating_sub(1), |column| column.at);
    let size_at = plan.size.map_or(time_at, |column| column.at);
    let last = route.columns().chain([beside_at, size_at]).fold(time_at, usize::max);
    rows.each(last, sink, |line, fields, sink| {
        // The times come first, since an unselected packet has an inter-arrival time too.
        let time = times.next(fields.get(time_at), || fields.get(beside_at));
        let cell = fields.get(size_at);
        let (size, direction) = match cell.strip_prefix('-') {
            _ if !is_signed => (cell, None),
            Some(size) => (size, Some(Direction::In)),
            None => (cell, Some(Direction::Out)),
        };
        let place = selector.place(None, route.interface.map_or("", |at| fields.get(at)));
        let ends = route.ends.map(|ends| ends.map(|at| fields.get(at)));
        if time.is_ok() && !selector.keeps(place, direction, ends) {
            return Ok(Role::Unselected);
        }
        match (time, sizes.as_mut().map(|sizes| sizes.whole(size)).transpose()) {
            (Ok(time), Ok(bytes)) => sink.packet(|| line.place(), time, bytes)?,
            (Err(why), _) | (_, Err(why)) => sink.bad_row(&line.place(), &why)?,
        }
        Ok(Role::Data)
    })?;
    times.finish()?;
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
    selector.finish(sink)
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
