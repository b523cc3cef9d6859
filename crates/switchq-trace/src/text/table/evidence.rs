//! All that is known of a table before it is read, and the ways to narrow its columns down.

use super::columns::{Column, ONE, labels};
use super::layout::Layout;
use super::names::{is_tally, normal};
use crate::words::plain;
use crate::{Error, ErrorKind, Options, Result};

/// Where the names in a header come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Vocabulary {
    /// A name that is not known here may mean anything.
    Open,
    /// A field that is not named as a length is none.
    Tshark,
}

/// A file's first rows, and what the user said of them.
pub(super) struct Table<'a> {
    pub(super) layout: &'a Layout<'a>,
    pub(super) columns: Vec<&'a Column<'a>>,
    pub(super) options: &'a Options,
    pub(super) vocabulary: Vocabulary,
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
    pub(super) fn wants_no_sizes(&self) -> bool {
        self.options.size_column.as_deref() == Some("none")
    }

    /// A column beside those `taken` that counts the packets of each row.
    pub(super) fn tally(&self, taken: &[usize]) -> Option<&'a Column<'a>> {
        let counts = |c: &&Column| is_tally(c.name) && c.max() > ONE && !c.climbs();
        self.columns.iter().copied().filter(|column| !taken.contains(&column.at)).find(counts)
    }

    pub(super) fn refusal_of_totals(sign: &str) -> Error {
        ErrorKind::Ambiguous.because(format!(
            "{sign}, so each row seems to be the total of a flow or an interval, and no packet: \
             export the packets. If each row is one packet or burst all the same, give `--size-column`"
        ))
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
}
