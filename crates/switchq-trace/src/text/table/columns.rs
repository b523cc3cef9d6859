//! What the first rows show of each column of numbers: the evidence that a guess is held against.

use super::layout::Layout;
use super::names::{is_field, is_size};
use super::values::{outer_length, proven_mark};
use crate::distribution::is_total;
use crate::text::dates::{Stamp, day};
use crate::text::numbers::{Notation, PACKET_BYTES};
use crate::trace::SECOND;
use crate::words::{list, plain};
use crate::{Decimal, ErrorKind, Options, Result};

/// Values are kept in units of 1e-12, so that times compare exactly.
pub(super) const ONE: i128 = SECOND;
/// Fewer rows than this rise by chance too often to prove anything.
const MIN_ROWS: usize = 3;
/// Gaps or sizes that have risen so often without one fall are sums.
pub(super) const SURE_RISES: usize = 10;
/// So many rows show a pattern that packets would not follow by chance.
pub(super) const MANY_ROWS: usize = 20;

pub(super) struct Column<'a> {
    /// From 0.
    pub(super) at: usize,
    /// In lower case; empty without a header.
    pub(super) name: &'a str,
    pub(super) notation: Notation,
    /// Whether a cell such as `576,548` holds two lengths.
    pub(super) has_lists: bool,
    /// Whether it holds times of day, and whether their dates are in the column before.
    pub(super) is_clock: bool,
    pub(super) has_dates: bool,
    /// Whether any cell has a decimal mark, if only before zeros.
    pub(super) has_marks: bool,
    pub(super) values: Vec<i128>,
}

/// The decimal mark that most of the cells prove.
fn vote<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Decimal> {
    let (points, commas) = cells.filter_map(proven_mark).fold((0, 0), |(points, commas), mark| {
        if mark == Decimal::Point { (points + 1, commas) } else { (points, commas + 1) }
    });
    (points + commas > 0).then_some(if commas > points { Decimal::Comma } else { Decimal::Point })
}

pub(super) fn columns<'a>(layout: &'a Layout, options: &Options) -> Result<Vec<Column<'a>>> {
    let has_points = |at: usize| {
        vote(layout.cells(at).filter(|cell| cell.contains('.'))) == Some(Decimal::Point)
    };
    let with_points: Vec<usize> =
        layout.numeric.iter().copied().filter(|&at| has_points(at)).collect();
    // A file with decimal points has commas for thousands or for lists, and `1,500` is no list.
    let has_lists = |at: usize| {
        let name = layout.name(at);
        let mut commas = layout.cells(at).filter(|cell| cell.contains(','));
        options.decimal.is_none()
            && ((is_field(name) && is_size(name) && layout.delimiter != ';')
                || with_points.iter().any(|&other| other != at))
            && commas.all(|cell| outer_length(cell).is_some())
    };
    let lists: Vec<bool> = layout.numeric.iter().map(|&at| has_lists(at)).collect();
    let cells = || {
        let plain = layout.numeric.iter().zip(&lists).filter(|(_, has_lists)| !**has_lists);
        plain.flat_map(|(&at, _)| layout.cells(at))
    };
    let is_doubtful = |cell: &&str| {
        (cell.contains(',') || (layout.delimiter == ';' && cell.contains('.')))
            && !cell.contains(':')
    };
    let notation = match (options.decimal.or_else(|| vote(cells())), cells().find(is_doubtful)) {
        (Some(decimal), _) => Notation { decimal, groups: true },
        (None, None) => Notation::PLAIN,
        (None, Some(cell)) => {
            return Err(ErrorKind::Ambiguous.because(format!(
                "{} may have a decimal mark or a thousands mark: give `--decimal point` or `--decimal comma`",
                plain(cell)
            )));
        }
    };
    let column = |(&at, has_lists): (&usize, bool)| {
        let value = |cell: &str| {
            let outer =
                outer_length(cell).filter(|_| has_lists).map(|bytes| i128::from(bytes) * ONE);
            outer
                .or_else(|| notation.scaled(cell, 12))
                .or_else(|| Stamp::parse(cell, notation)?.clock())
                .or_else(|| {
                    notation.amount(cell).map(|share| (share.min(1e20) * ONE as f64) as i128)
                })
        };
        let is_clock = 2 * layout.cells(at).filter(|cell| cell.contains(':')).count()
            > layout.cells(at).count();
        let mark = if notation.decimal == Decimal::Point { '.' } else { ',' };
        Column {
            at,
            name: layout.name(at),
            notation,
            has_lists,
            is_clock,
            has_dates: is_clock && at > 0 && layout.cells(at - 1).any(|cell| day(cell).is_some()),
            has_marks: layout.cells(at).any(|cell| cell.contains(mark)),
            values: layout.cells(at).filter_map(value).collect(),
        }
    };
    Ok(layout.numeric.iter().zip(lists.iter().copied()).map(column).collect())
}

pub(super) fn labels(columns: &[&Column]) -> String {
    list(columns.iter().map(|column| column.label()))
}

impl Column<'_> {
    /// Its number from 1, and its name.
    pub(super) fn label(&self) -> String {
        format!("{} {}", self.at + 1, plain(self.name)).trim_end().into()
    }

    /// Whether nine in ten of the values pass: a few may be damaged.
    pub(super) fn mostly(&self, test: impl Fn(i128) -> bool) -> bool {
        10 * self.values.iter().filter(|&&value| test(value)).count() >= 9 * self.values.len()
    }

    /// How often a value is above the one before, and how often below.
    pub(super) fn steps(&self) -> (usize, usize) {
        let steps = || self.values.array_windows();
        (steps().filter(|[a, b]| a < b).count(), steps().filter(|[a, b]| a > b).count())
    }

    pub(super) fn max(&self) -> i128 {
        self.values.iter().copied().max().unwrap_or(0)
    }

    pub(super) fn is_whole(&self) -> bool {
        !self.is_clock && self.mostly(|value| value % ONE == 0)
    }

    pub(super) fn is_constant(&self) -> bool {
        self.steps() == (0, 0)
    }

    /// As times do, though a few packets may be out of order.
    pub(super) fn rises(&self) -> bool {
        let (rises, falls) = self.steps();
        rises > 4 * falls
    }

    /// It never falls, and rises in most rows: as sums, counters and sorted sizes do.
    pub(super) fn climbs(&self) -> bool {
        let (rises, falls) = self.steps();
        falls == 0 && rises + 1 >= MIN_ROWS && 2 * rises >= self.values.len()
    }

    pub(super) fn is_sum(&self) -> bool {
        matches!(self.steps(), (SURE_RISES.., 0))
    }

    /// Nine in ten of its steps are within 5% of the median one, as those of a polling timer are.
    pub(super) fn is_regular(&self) -> bool {
        let mut steps: Vec<i128> = self.values.array_windows().map(|[a, b]| b - a).collect();
        steps.sort_unstable();
        let usual = steps.get(steps.len() / 2).copied().unwrap_or(0);
        let near = steps.iter().filter(|&&step| (step - usual).abs() <= usual / 20).count();
        usual > 0 && steps.len() >= MIN_ROWS && 10 * near >= 9 * steps.len()
    }

    /// Sizes of packets with both signs. One negative size is damage, and -1 stands for none.
    pub(super) fn is_signed(&self) -> bool {
        let is_size =
            |value: i128| u64::try_from(value / ONE).is_ok_and(|n| PACKET_BYTES.contains(&n));
        let count = |sign: i128| self.values.iter().filter(|&&value| is_size(sign * value)).count();
        count(1) > 0
            && count(-1) > 1
            && self.is_whole()
            && self.mostly(|value| is_size(value.abs()))
    }

    /// Row numbers.
    pub(super) fn is_index(&self) -> bool {
        self.values.len() >= MIN_ROWS
            && self.is_whole()
            && self.values.array_windows().all(|[a, b]| b - a == ONE)
    }

    pub(super) fn has_repeats(&self) -> bool {
        let mut sorted = self.values.clone();
        sorted.sort_unstable();
        sorted.array_windows().any(|[a, b]| a == b)
    }

    pub(super) fn is_positive(&self) -> bool {
        2 * self.values.iter().filter(|&&value| value > 0).count() > self.values.len()
    }

    /// Whether it could hold the bytes of IP packets.
    pub(super) fn is_like_packets(&self) -> bool {
        self.mostly(|value| u64::try_from(value / ONE).is_ok_and(|n| PACKET_BYTES.contains(&n)))
    }

    /// It rises steadily to 1 or 100, or may yet if the head `is_all` not of the file.
    pub(super) fn is_cumulative(&self, is_all: bool) -> bool {
        let (rises, falls) = self.steps();
        let end = self.max() as f64 / ONE as f64;
        !self.is_clock && rises > 0 && falls == 0 && (is_total(end) || (!is_all && end < 100.0))
    }

    /// Fractions that add up to 1 or 100.
    pub(super) fn is_shares(&self) -> bool {
        !self.is_whole() && is_total(self.values.iter().map(|&x| x as f64 / ONE as f64).sum())
    }
}
