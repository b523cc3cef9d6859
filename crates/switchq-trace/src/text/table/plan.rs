//! What kind of table a file is. Each reading is held against the data, and if more than one
//! survives, the error names the flag that settles it.

use super::columns::{Column, labels};
use super::evidence::Table;
use super::histogram::HistogramColumns;
use super::names::{is_count, is_cumulative, is_gap, is_size, is_time};
use super::packets::PacketColumns;
use crate::{Error, ErrorKind, Result};

/// The flags for the sizes of any table, for a histogram, for times, and for a choice of packets.
const SIZES: &[&str] = &["--size-column", "--size-unit", "--bits", "--decimal"];
const HISTOGRAM: &[&str] = &["--histogram", "--count-column", "--cumulative"];
const TIMES: &[&str] = &["--time-column", "--time-unit", "--gaps"];
const CHOICES: &[&str] = &["--interface", "--direction", "--source", "--destination"];

pub(super) enum Plan<'a> {
    Packets(PacketColumns<'a>),
    Histogram(HistogramColumns<'a>),
    /// One packet in each row, without its time.
    Sizes(&'a Column<'a>),
}

impl<'a> Table<'a> {
    pub(super) fn plan(&self) -> Result<Plan<'a>> {
        let options = self.options;
        if options.histogram || options.count_column.is_some() || options.cumulative.is_some() {
            options.allow_only(&[SIZES, HISTOGRAM].concat(), "a histogram")?;
            return self.histogram().map(Plan::Histogram);
        }
        options.allow_only(&[SIZES, TIMES, CHOICES].concat(), "a table of text")?;
        let plan = self.survivor()?;
        if !matches!(plan, Plan::Packets(_)) {
            options.allow_only(SIZES, "sizes without times")?;
        }
        Ok(plan)
    }

    fn survivor(&self) -> Result<Plan<'a>> {
        let options = self.options;
        let is_timed =
            |column: &&Column| column.is_clock || is_time(column.name) || is_gap(column.name);
        let wants_times = options.time_column.is_some()
            || options.time_unit.is_some()
            || options.gaps
            || self.wants_no_sizes();
        if wants_times || self.columns.iter().any(is_timed) {
            return self.packets().map(Plan::Packets);
        }
        if let [column] = self.columns[..] {
            return self.single(column);
        }
        // Whole numbers could be anything, so a reading needs a name or a fraction to speak for it.
        let packets = self.packets();
        let has_times = packets.as_ref().is_ok_and(PacketColumns::is_evident);
        let has_fractions = self.columns.iter().any(|column| column.has_marks);
        match self.histogram() {
            Ok(sizes) if sizes.is_ns2_table || (sizes.is_evident && !has_times) => {
                Ok(Plan::Histogram(sizes))
            }
            Ok(sizes) if sizes.is_evident => Err(self.undecided()),
            Err(error) if !has_times && self.names_weights() => Err(error),
            _ if has_times || has_fractions => packets.map(Plan::Packets),
            _ => Err(self.undecided()),
        }
    }

    fn names_weights(&self) -> bool {
        self.columns.iter().any(|column| is_count(column.name) || is_cumulative(column.name))
    }

    fn undecided(&self) -> Error {
        ErrorKind::Ambiguous.because(format!(
            "the columns ({}) could be times and sizes, or sizes and counts: give `--time-unit`, with \
             `--time-column` and `--size-column` if need be, or `--histogram`",
            labels(&self.columns)
        ))
    }

    fn single(&self, column: &'a Column<'a>) -> Result<Plan<'a>> {
        if self.given("--size-column", self.options.size_column.as_deref())?.is_some() {
            return Ok(Plan::Sizes(column));
        }
        if let Some(error) = self.unread("time", |name| is_time(name) || is_gap(name)) {
            return Err(error);
        }
        match column {
            _ if is_size(column.name) && self.layout.numbers_only.is_some() => Ok(Plan::Sizes(column)),
            _ if is_count(column.name) => Err(ErrorKind::Data.because(format!(
                "only column {} holds numbers, and those are counts: a histogram also needs one \
                 plain size in each row, and no range or other text",
                column.label()
            ))),
            _ if column.has_marks && column.rises() => self.packets().map(Plan::Packets),
            _ => Err(ErrorKind::Ambiguous.because(format!(
                "only column {} holds numbers: give `--gaps` if they are gaps, `--time-unit` if they \
                 are times, or `--size-column {}` if they are sizes",
                column.label(),
                column.at + 1
            ))),
        }
    }
}
