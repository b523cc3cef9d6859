//! Which columns of a histogram or a cumulative distribution hold the sizes and their weights.

use super::columns::{Column, ONE};
use super::evidence::{Pool, Table, only, preferring, several};
use super::fields::Record;
use super::names::{is_count, is_cumulative, is_size};
use crate::text::numbers::PACKET_BYTES;
use crate::{ErrorKind, Result};

pub(super) struct HistogramColumns<'a> {
    pub(super) size: &'a Column<'a>,
    pub(super) weight: &'a Column<'a>,
    /// Whether the header or the numbers show that this is a distribution, and no trace.
    pub(super) is_evident: bool,
    /// Whether it is an empirical table of ns-2, `size 1 share`, whose sizes are often packets.
    pub(super) is_ns2_table: bool,
    /// Whether only their order speaks against taking the two columns the other way round.
    pub(super) is_guess: bool,
}

impl<'a> Table<'a> {
    pub(super) fn histogram(&self) -> Result<HistogramColumns<'a>> {
        let size = self.given("--size-column", self.options.size_column.as_deref())?;
        let given = self.given("--count-column", self.options.count_column.as_deref())?;
        if let Some(both) = size.filter(|size| given.is_some_and(|given| given.at == size.at)) {
            let message = format!("column {} cannot hold both sizes and counts", both.label());
            return Err(ErrorKind::Invalid.because(message));
        }
        if self.columns.len() < 2 {
            return Err(ErrorKind::Data.because(format!(
                "only column {} holds numbers, but a histogram needs sizes and counts. For a list of \
                 sizes, give `--size-column` alone",
                self.columns[0].label()
            )));
        }
        let rest = only(&self.columns, |column| size.is_none_or(|size| size.at != column.at));
        let named = |fits: fn(&str) -> bool| rest.iter().copied().find(|column| fits(column.name));
        let named = given.or_else(|| named(is_count)).or_else(|| named(is_cumulative));
        let is_open = size.is_none() && named.is_none();
        let size = size.map_or_else(|| self.histogram_sizes(named), Ok)?;
        let weight = named.unwrap_or_else(|| self.weights_of(size));
        let has_fractions = self.columns.iter().any(|column| column.has_marks);
        let is_sorted = size.steps().1 == 0 && !size.is_constant();
        let is_cumulative = is_sorted && weight.is_cumulative(self.is_all);
        Ok(HistogramColumns {
            size,
            weight,
            is_evident: named.is_some()
                || (is_cumulative && (self.is_all || size.climbs()) && !self.is_numbering(size))
                || (weight.is_shares() && !size.has_repeats())
                || (is_size(size.name) && is_sorted && !size.has_repeats() && !has_fractions),
            is_guess: is_open
                && !(is_cumulative || is_size(size.name) || self.is_from_uniq())
                && weight.is_whole()
                && weight.climbs()
                && weight.is_like_packets(),
            is_ns2_table: is_cumulative
                && matches!(self.columns[..], [_, ones, _] if ones.is_constant() && ones.max() == ONE),
        })
    }

    fn histogram_sizes(&self, weight: Option<&Column>) -> Result<&'a Column<'a>> {
        let pool = only(&self.columns, |column| weight.is_none_or(|weight| weight.at != column.at));
        let pool = preferring(pool, |column| !self.is_product(column));
        match only(&pool, |column| is_size(column.name))[..] {
            [] => {}
            [named] => return Ok(named),
            ref named => return Err(several(named, "sizes", "--size-column")),
        }
        let pool = preferring(pool, |column| !is_count(column.name) && !is_cumulative(column.name));
        let pool = preferring(pool, |column| column.max() > ONE && !column.is_shares());
        let is_numbering = |column: &Column| self.is_numbering(column);
        let rises = |column: &Column| column.steps().1 == 0 && !column.is_constant();
        let pool = match only(&pool, |column| !is_numbering(column) && rises(column)) {
            rising if rising.iter().any(|column| !column.is_cumulative(self.is_all)) => {
                preferring(pool, |column| !is_numbering(column))
            }
            _ => pool,
        };
        let is_summed = |size: &Column| {
            let sums = |other: &&Column| other.at != size.at && other.is_cumulative(self.is_all);
            rises(size) && self.columns.iter().any(sums)
        };
        let pool = preferring(pool, is_summed);
        if let [_, second] = pool[..]
            && self.is_from_uniq()
        {
            return Ok(second);
        }
        let pool = preferring(preferring(pool, Column::is_whole), |column| !column.has_repeats());
        Self::likeliest_sizes(&pool).ok_or_else(|| {
            ErrorKind::Ambiguous.because(
                "the sizes and the counts cannot be told apart: give `--size-column` or `--count-column`",
            )
        })
    }

    /// Sizes may count up by one, but rows are numbered from 0 or 1, before two more columns.
    fn is_numbering(&self, column: &Column) -> bool {
        self.columns.len() > 2 && column.is_index() && column.values[0] <= ONE
    }

    /// `uniq -c` sets each count to the right in 7 places, and its line after one space.
    fn is_from_uniq(&self) -> bool {
        let is_counted = |row: &&Record| match &row.cells[..] {
            [count, size] => {
                count.len() <= 7 && row.text.trim_end() == format!("{count:>7} {size}")
            }
            _ => false,
        };
        let rows = || self.layout.rows.iter();
        self.layout.names.is_empty()
            && rows().all(is_counted)
            && rows().any(|row| row.text.starts_with(' '))
    }

    /// Sizes are sorted, and look like packets. Where the two signs disagree, nothing is chosen.
    fn likeliest_sizes(pool: &Pool<'a>) -> Option<&'a Column<'a>> {
        let sorted = only(pool, |column| column.steps().1 == 0);
        let plausible = only(pool, Column::is_like_packets);
        match (&pool[..], &sorted[..], &plausible[..]) {
            ([one], ..) | (_, [], [one]) => Some(one),
            (_, [first, ..], _) if first.is_index() || plausible.is_empty() => Some(first),
            // Sizes too large for packets are those of flows.
            (_, [one], _)
                if one.values.first() >= Some(&(i128::from(*PACKET_BYTES.start()) * ONE))
                    && one.at == pool[0].at =>
            {
                Some(one)
            }
            _ => sorted.into_iter().find(|column| column.is_like_packets()),
        }
    }

    /// The column after the sizes, or else the one before. One that only stands between the sizes
    /// and their cumulative shares is passed over.
    fn weights_of(&self, size: &Column) -> &'a Column<'a> {
        let others = only(&self.columns, |column| column.at != size.at);
        let others = preferring(others, |column| !self.is_product(column));
        let has_sums = others.iter().any(|column| column.is_cumulative(self.is_all));
        let others = preferring(others, |column| !has_sums || !column.is_constant());
        others.iter().find(|column| column.at > size.at).unwrap_or(&others[others.len() - 1])
    }

    /// Whether it is one column times another, as the bytes of all packets of a size are.
    fn is_product(&self, column: &Column) -> bool {
        // Tables with such a column are narrow, and the pairs of a wide one are many.
        let factors = only(&self.columns, |other| other.at != column.at && !other.is_constant());
        let factors = &factors[..factors.len().min(8)];
        let multiply = |a: &Column, b: &Column| {
            let rows = a.values.iter().zip(&b.values).zip(&column.values);
            { rows }.all(|((a, b), c)| (a / ONE).checked_mul(*b) == Some(*c))
        };
        column.max() > 0
            && factors.iter().any(|a| factors.iter().any(|b| a.at != b.at && multiply(a, b)))
    }
}
