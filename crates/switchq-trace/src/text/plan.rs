//! What kind of table a file is. Each reading is held against the data, and if more than one
//! survives, the error names the flag that settles it.

use super::columns::{Column, labels};
use super::laws::LawColumns;
use super::layout::Layout;
use super::names::{is_count, is_cumulative, is_gap, is_size, is_time, normal};
use super::packets::PacketColumns;
use crate::words::plain;
use crate::{Error, ErrorKind, Options, Result};

/// The first cell of a row in the traces of ns-2, ns-3 and their kin.
const EVENTS: [&str; 9] = ["+", "-", "r", "d", "s", "f", "h", "t", "D"];

pub(super) enum Plan<'a> {
    Packets(PacketColumns<'a>),
    Law(LawColumns<'a>),
    /// One packet in each row, without its time.
    Sizes(&'a Column<'a>),
}

/// A file's first rows, and what the user said of them.
pub(super) struct Table<'a> {
    pub(super) layout: &'a Layout<'a>,
    pub(super) columns: Vec<&'a Column<'a>>,
    pub(super) options: &'a Options,
    /// Whether these are all of its rows.
    pub(super) is_all: bool,
}

/// Columns that are still in the running.
pub(super) type Pool<'a> = Vec<&'a Column<'a>>;

pub(super) fn only<'a>(pool: &[&'a Column<'a>], test: impl Fn(&Column<'a>) -> bool) -> Pool<'a> {
    pool.iter().copied().filter(|column| test(column)).collect()
}

/// Those that pass, or all if none does.
pub(super) fn preferring<'a>(pool: Pool<'a>, test: impl Fn(&Column<'a>) -> bool) -> Pool<'a> {
    Some(only(&pool, test)).filter(|passed| !passed.is_empty()).unwrap_or(pool)
}

pub(super) fn several(pool: &[&Column], what: &str, flag: &str) -> Error {
    ErrorKind::Ambiguous.because(format!(
        "several columns could hold the {what} ({}): choose one with `{flag}`",
        labels(pool)
    ))
}

impl<'a> Table<'a> {
    pub(super) fn plan(&self) -> Result<Plan<'a>> {
        let options = self.options;
        let sizes = ["--size-column", "--size-unit", "--decimal"];
        if options.histogram || options.count_column.is_some() || options.cumulative.is_some() {
            let allowed = ["--histogram", "--count-column", "--cumulative"];
            options.allow_only(&[&sizes[..], &allowed].concat(), "a histogram")?;
            return self.law().map(Plan::Law);
        }
        let allowed = ["--time-column", "--time-unit", "--gaps"];
        options.allow_only(&[&sizes[..], &allowed].concat(), "a table of text")?;
        self.refuse_events()?;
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
        match self.law() {
            Ok(law) if law.is_ns2_table || (law.is_evident && !has_times) => Ok(Plan::Law(law)),
            Ok(law) if law.is_evident => Err(self.undecided()),
            Err(error) if !has_times && self.names_weights() => Err(error),
            _ if has_times || has_fractions => packets.map(Plan::Packets),
            _ => Err(self.undecided()),
        }
    }

    pub(super) fn wants_no_sizes(&self) -> bool {
        self.options.size_column.as_deref() == Some("none")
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
            _ if is_size(column.name) && self.layout.width.is_some() => Ok(Plan::Sizes(column)),
            _ if column.has_marks && column.rises() => self.packets().map(Plan::Packets),
            _ => Err(ErrorKind::Ambiguous.because(format!(
                "only column {} holds numbers: give `--gaps` if they are gaps, `--time-unit` if they \
                 are times, or `--size-column {}` if they are sizes",
                column.label(),
                column.at + 1
            ))),
        }
    }

    /// The column that `flag` names, by number from 1 or by name.
    pub(super) fn given(&self, flag: &str, given: Option<&str>) -> Result<Option<&'a Column<'a>>> {
        let Some(given) = given else { return Ok(None) };
        let by_number = only(&self.columns, |column| given.parse() == Ok(column.at + 1));
        let by_name =
            only(&self.columns, |column| !given.is_empty() && column.name == normal(given));
        match (&by_number[..], &by_name[..]) {
            ([column], _) | ([], [column]) => Ok(Some(column)),
            ([], []) => Err(ErrorKind::Invalid.because(format!(
                "`{flag}` is {given:?}, but must be a column of numbers: {}",
                labels(&self.columns)
            ))),
            _ => Err(ErrorKind::Ambiguous.because(format!(
                "several columns have that name ({}): give `{flag}` a number",
                labels(&by_name)
            ))),
        }
    }

    /// The error for a column whose name `fits`, but whose cells are no numbers.
    pub(super) fn unread(&self, what: &str, fits: fn(&str) -> bool) -> Option<Error> {
        let is_unread =
            |at: &usize| fits(self.layout.name(*at)) && !self.layout.numeric.contains(at);
        let at = (0..self.layout.names.len()).find(is_unread)?;
        Some(ErrorKind::Data.because(format!(
            "column {} {} holds {:?}, which is no {what} that can be read: export it as a plain \
             number, or choose another with `--{what}-column`",
            at + 1,
            plain(self.layout.name(at)),
            plain(self.layout.cells(at).next().unwrap_or(""))
        )))
    }

    /// A simulator logs each packet several times: as it is queued, sent and received.
    fn refuse_events(&self) -> Result<()> {
        let first = self.layout.rows[0][0];
        let is_log = self.layout.cells(0).all(|cell| EVENTS.contains(&cell));
        match self.layout.cells(0).find(|&cell| cell != first).filter(|_| is_log) {
            Some(other) => Err(ErrorKind::Ambiguous.because(format!(
                "the rows are events of several kinds ({first}, {other}), and a packet has more than \
                 one: keep one kind at one place, as with `grep '^{first}'`"
            ))),
            None => Ok(()),
        }
    }
}
