//! Notices rows whose cells have slipped into other columns, where a word is missing or a delimiter
//! is too many. The cell that is read is then often a number all the same, but the wrong one.

use super::columns::MANY_ROWS;
use super::fields::Fields;
use super::layout::Layout;
use super::names::is_missing;
use super::values::is_numeric;
use crate::Warning;
use crate::warnings::SHIFTED_COLUMNS;

pub(super) struct Shifts<'a> {
    layout: &'a Layout<'a>,
    /// The last column that is read.
    last: usize,
    /// The rows that seem shifted, and the line of the first.
    count: usize,
    first: usize,
}

impl<'a> Shifts<'a> {
    pub(super) fn new(layout: &'a Layout<'a>, last: usize) -> Self {
        Self { layout, last, count: 0, first: 0 }
    }

    /// A row of another width is shifted if it has words for numbers, or numbers for words, before
    /// the last column that is read.
    pub(super) fn see(&mut self, line: usize, fields: &Fields) {
        let is_unlike = |at: usize| {
            let cell = fields.get(at);
            !(cell.is_empty() || cell == "-" || is_missing(cell))
                && is_numeric(cell) != self.layout.numeric.contains(&at)
        };
        if fields.len() != self.layout.width && (0..self.last).any(is_unlike) {
            self.first = if self.count == 0 { line } else { self.first };
            self.count += 1;
        }
    }

    /// Whether single spaces part the cells and some cells are empty, which reads as alignment.
    /// Every row then has as many spaces, but not in the same places.
    fn has_empty_words(&self) -> bool {
        let empties = |text: &str| text.split(' ').map(str::is_empty).collect::<Vec<bool>>();
        let rows: Vec<_> = self.layout.rows.iter().map(|row| empties(row.text)).collect();
        let words_before = |row: &[bool], at: usize| row[..at].iter().filter(|&&is| !is).count();
        let differs_early = |row: &Vec<bool>| {
            let at = row.iter().zip(&rows[0]).position(|(a, b)| a != b);
            at.is_some_and(|at| words_before(row, at) <= self.last)
        };
        rows.len() >= MANY_ROWS
            && rows.iter().all(|row| row.len() == rows[0].len())
            && rows.iter().any(differs_early)
    }

    pub(super) fn doubt(&self) -> Option<Warning> {
        let Layout { delimiter, width, ref names, ref rows, .. } = *self.layout;
        let sign = if self.count > 0 {
            format!(
                "{} rows, from line {}, have more or fewer cells than the others",
                self.count, self.first
            )
        } else if delimiter != ' ' {
            return None;
        } else if names.len() > width && rows.iter().all(|row| row.cells.len() == width) {
            format!("the header has {} words, but the rows have {width}", names.len())
        } else if self.has_empty_words() {
            "some cells seem to be empty, which spaces cannot show".into()
        } else {
            return None;
        };
        Some(SHIFTED_COLUMNS.raise(format!(
            "{sign}, so a number may have been read from the wrong column: part the cells with tabs, \
             or with commas and quotes"
        )))
    }
}
