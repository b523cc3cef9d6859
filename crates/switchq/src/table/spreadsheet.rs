//! A CSV file as people and spreadsheets save it: with semicolons and decimal commas, a title above
//! the header, or blank rows.

use std::path::Path;

use crate::base::files::read_text;
use crate::base::value::shortened;
use crate::{Cell, Error, Result};

/// A plot of more could not be opened.
const MEGABYTES: u64 = 256;
/// A title and some remarks may stand above the header. The delimiter shows within so many lines.
const FIRST_LINES: usize = 30;
/// In order of preference, since a file with semicolons or tabs may have commas in its numbers.
const DELIMITERS: [u8; 4] = [b'\t', b';', b'|', b','];
/// What spreadsheets, R and pandas write for a missing value.
const MISSING: [&str; 8] = ["", "-", "na", "n/a", "#n/a", "nan", "null", "none"];

/// The rows of a file, each with the number of its line. Blank rows and comments are left out.
pub(crate) struct Grid {
    pub(crate) name: String,
    pub(crate) rows: Vec<(u64, Vec<String>)>,
    delimiter: u8,
}

impl Grid {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let (name, text) = (path.display().to_string(), read_text(path, MEGABYTES)?);
        let delimiter = delimiter(&text);
        let mut rows = Vec::new();
        for record in reader(&text, delimiter).records() {
            let record = record.map_err(|error| Error::input(format!("{name}: {error}")))?;
            let line = record.position().map_or(0, csv::Position::line);
            let cells: Vec<String> = match delimiter {
                b' ' => record.iter().filter(|cell| !cell.is_empty()).map(Into::into).collect(),
                _ => record.iter().map(|cell| cell.trim().to_owned()).collect(),
            };
            let first = cells.iter().find(|cell| !cell.is_empty());
            if first.is_some_and(|cell| !cell.starts_with('#') || is_missing(cell)) {
                rows.push((line, cells));
            }
        }
        Ok(Self { name, rows, delimiter })
    }

    /// The number in a cell, or else its text.
    pub(crate) fn cell(&self, text: &str) -> Cell {
        match self.number(text) {
            Some(x) => Cell::Number(x),
            None if is_missing(text) => Cell::Empty,
            // That apostrophe keeps a spreadsheet from running a label as a formula.
            None => Cell::Text(text.strip_prefix('\'').unwrap_or(text).into()),
        }
    }

    /// A cell that must be a number or missing.
    pub(crate) fn numeric_cell(&self, text: &str, line: u64, column: &str) -> Result<Cell> {
        match self.cell(text) {
            Cell::Text(_) => Err(Error::input(format!(
                "{}, line {line}: `{column}` is {:?}, but must be a number such as 0.5 or 1e-9, or empty",
                self.name,
                shortened(text)
            ))),
            cell => Ok(cell),
        }
    }

    fn number(&self, text: &str) -> Option<f64> {
        let plain =
            text.trim_start_matches('\'').replace('−', "-").replace(char::is_whitespace, "");
        let (digits, scale) = plain.strip_suffix('%').map_or((&*plain, 1.0), |rest| (rest, 100.0));
        // Between commas, "1,234" is more likely a thousand and more, so it is refused.
        let may_group_thousands = self.delimiter == b','
            && digits.split_once(',').is_some_and(|(whole, rest)| whole != "0" && rest.len() == 3);
        let x: f64 = digits.replace(',', ".").parse().ok().filter(|_| !may_group_thousands)?;
        x.is_finite().then_some(x / scale)
    }
}

fn is_missing(text: &str) -> bool {
    MISSING.iter().any(|word| text.eq_ignore_ascii_case(word))
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// The delimiter that splits most of the first lines; without any, spaces.
fn delimiter(text: &str) -> u8 {
    let split_lines = |delimiter: &u8| {
        let mut reader = reader(text, *delimiter);
        reader.records().take(FIRST_LINES).flatten().filter(|record| record.len() > 1).count()
    };
    let best = DELIMITERS.into_iter().rev().max_by_key(split_lines);
    best.filter(|best| split_lines(best) > 0).unwrap_or(b' ')
}
