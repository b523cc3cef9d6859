//! All that is known of a table before it is read, and the ways to narrow its columns down.

use super::columns::{Column, ONE, labels};
use super::layout::Layout;
use super::names::{is_end, is_span, is_start, is_tally, normal};
use super::values::is_numeric;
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

    /// How the header shows that each row lasts some time, as a flow does.
    pub(super) fn span(&self) -> Option<String> {
        let names = || self.layout.names.iter();
        let end =
            || names().find(|name| is_end(name)).filter(|_| names().any(|name| is_start(name)));
        let name = names().find(|name| is_span(name)).or_else(end)?;
        Some(format!("the column {:?} gives each row a length of time", plain(name)))
    }

    pub(super) fn refusal_of_totals(sign: &str) -> Error {
        ErrorKind::Ambiguous.because(format!(
            "{sign}, so each row seems to be a total, as of a flow, an interval or a histogram, and \
             no packet: export the packets. If each row is one packet or burst all the same, give \
             `--size-column`"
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
        let fault = match self.layout.cells(at).find(|cell| !is_numeric(cell)) {
            Some(cell) => format!("holds {:?}, which is no {what} that can be read", plain(cell)),
            None => "is empty in most rows".into(),
        };
        Some(ErrorKind::Data.because(format!(
            "column {} {} {fault}: export it as a plain number in every row, or choose another with \
             `--{what}-column`",
            at + 1,
            plain(self.layout.name(at))
        )))
    }
}
