//! Which columns hold what. Where a file could mean two things, the error names the flag to give.

use super::layout::Layout;
use super::names::{
    is_count, is_cumulative, is_gap, is_in_bits, is_size, is_time, normal, unit_in,
};
use super::numbers::{Notation, day, is_time_of_day, proven_mark};
use super::{Decimal, Options, TimeUnit};

/// How to read a row.
pub(super) struct Columns {
    pub(super) size: usize,
    /// The column of the times or, in a histogram, of the counts.
    pub(super) other: usize,
    /// Absent in a histogram.
    pub(super) time_unit: Option<TimeUnit>,
    pub(super) has_gaps: bool,
    /// Whether the column before the times holds their dates.
    pub(super) has_dates: bool,
    pub(super) is_in_bits: bool,
    pub(super) notation: Notation,
}

impl Layout<'_> {
    fn name(&self, column: usize) -> &str {
        self.names.get(column).map_or("", String::as_str)
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows.iter().filter_map(move |row| row.get(column).copied())
    }

    fn listed(&self, columns: &[usize]) -> String {
        let label =
            |&column: &usize| format!("{} {}", column + 1, self.name(column)).trim().to_owned();
        columns.iter().take(20).map(label).collect::<Vec<_>>().join(", ")
    }

    /// The column that `flag` gives, or else the only one of numbers whose name `fits`.
    fn column(
        &self,
        flag: &str,
        given: &Option<String>,
        fits: fn(&str) -> bool,
    ) -> Result<Option<usize>, String> {
        let is_given = |column: usize, given: &str| {
            given.parse() == Ok(column + 1) || self.name(column) == normal(given)
        };
        let matches = |&column: &usize| {
            given.as_ref().map_or(fits(self.name(column)), |given| is_given(column, given))
        };
        let found: Vec<usize> = self.numeric.iter().copied().filter(matches).collect();
        match (&found[..], given) {
            ([], Some(given)) => Err(format!(
                "`{flag}` is {given:?}, but must be a column of numbers: {}",
                self.listed(&self.numeric)
            )),
            ([] | [_], _) => Ok(found.first().copied()),
            _ => Err(format!(
                "several columns could be meant ({}): choose one with `{flag}`",
                self.listed(&found)
            )),
        }
    }

    fn notation(&self, options: &Options) -> Result<Notation, String> {
        let cells = || self.numeric.iter().flat_map(|&column| self.cells(column));
        let votes = |mark| cells().filter(|cell| proven_mark(cell) == Some(mark)).count();
        let (points, commas) = (votes(Decimal::Point), votes(Decimal::Comma));
        let proven = (points + commas > 0).then_some(if commas > points {
            Decimal::Comma
        } else {
            Decimal::Point
        });
        let doubtful = cells()
            .find(|cell| cell.contains(',') || (self.delimiter == ';' && cell.contains('.')));
        match (options.decimal.or(proven), doubtful) {
            (Some(decimal), _) => Ok(Notation { decimal, groups: true }),
            (None, None) => Ok(Notation { decimal: Decimal::Point, groups: false }),
            (None, Some(cell)) => Err(format!(
                "{cell} may have a decimal mark or a thousands mark: give `--decimal point` or `--decimal comma`"
            )),
        }
    }

    pub(super) fn columns(&self, options: &Options) -> Result<Columns, String> {
        let notation = self.notation(options)?;
        let is_whole = |column| {
            10 * self.cells(column).filter(|cell| notation.whole(cell).is_some()).count()
                > 9 * self.rows.len()
        };
        let has_marks = |column| self.cells(column).any(|cell| cell.contains(['.', ',', ':']));
        let rises = |column| {
            self.cells(column).map(|cell| notation.time(cell, 12)).is_sorted_by(|a, b| a < b)
        };
        let named_size = self.column("--size-column", &options.size_column, is_size)?;
        let wants_counts = options.histogram || options.count_column.is_some();
        let named_time = match self.column(
            "--time-column",
            &options.time_column,
            if options.gaps { is_gap } else { is_time },
        ) {
            _ if wants_counts => None,
            Ok(None) => {
                self.column("--time-column", &None, if options.gaps { is_time } else { is_gap })?
            }
            found => found?,
        };
        let wants_times = named_time.is_some() || options.time_unit.is_some() || options.gaps;
        let has_counts = |size| {
            self.names.iter().any(|name| is_count(name))
                || (rises(size) && !self.numeric.iter().any(|&c| has_marks(c)))
        };
        if wants_counts || (!wants_times && named_size.is_some_and(has_counts)) {
            let size = named_size.unwrap_or(self.numeric[0]);
            let mut others = self.numeric.iter().copied().filter(|&column| column != size);
            let given = self.column("--count-column", &options.count_column, |_| false)?;
            let named = others
                .clone()
                .find(|&column| is_count(self.name(column)) && !is_cumulative(self.name(column)));
            let other = given
                .or(named)
                .or(others.find(|&column| column > size))
                .ok_or("the counts were not found: give `--count-column`")?;
            if is_cumulative(self.name(other)) {
                return Err(format!(
                    "column {} is cumulative, but must hold the count of each size: choose another with `--count-column`",
                    self.listed(&[other])
                ));
            }
            let is_in_bits = is_in_bits(self.name(size));
            return Ok(Columns {
                size,
                other,
                time_unit: None,
                has_gaps: false,
                has_dates: false,
                is_in_bits,
                notation,
            });
        }
        let (time, size) = match (named_time, named_size, &self.numeric[..]) {
            (Some(time), Some(size), _) if time != size => (time, size),
            (Some(time), None, &[a, b]) => (time, a + b - time),
            (None, Some(size), &[a, b]) if wants_times || rises(a + b - size) => {
                (a + b - size, size)
            }
            (None, None, &[a, b]) if is_whole(b) && (wants_times || has_marks(a)) => (a, b),
            (None, None, &[a, b]) if is_whole(a) && !rises(a) && has_marks(b) && rises(b) => (b, a),
            (.., [_, _]) => {
                return Err("the columns could be times and sizes, or sizes and counts: give `--time-column` and `--time-unit`, or `--histogram`".into());
            }
            _ => {
                let columns = self.listed(&self.numeric);
                return Err(format!(
                    "it is unclear which columns ({columns}) hold what: give `--time-column` and `--size-column`, or `--histogram`"
                ));
            }
        };
        let unit = options
            .time_unit
            .or(unit_in(self.name(time)))
            .or(has_marks(time).then_some(TimeUnit::S));
        let time_unit =
            Some(unit.ok_or(
                "the times are whole numbers, which may not be seconds: give `--time-unit`",
            )?);
        Ok(Columns {
            size,
            other: time,
            time_unit,
            has_gaps: options.gaps || is_gap(self.name(time)),
            has_dates: time > 0
                && self.cells(time - 1).any(|cell| day(cell).is_some())
                && self.cells(time).any(is_time_of_day),
            is_in_bits: is_in_bits(self.name(size)),
            notation,
        })
    }
}
