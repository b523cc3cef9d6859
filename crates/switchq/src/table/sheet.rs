//! Results with one number or text per cell: the form of CSV files and the input of plots.

use std::io::{self, Write};

use markov_core::math::{number_text, rounded};

use super::{METHOD, in_memory};
use crate::engine::parts::Part;
use crate::{Error, Result};

/// One entry of a [`Sheet`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// The row has no such value.
    Empty,
    /// A finite number.
    Number(f64),
    /// A label, a name or a note.
    Text(String),
}

impl Cell {
    /// The number, if it is one.
    pub fn number(&self) -> Option<f64> {
        if let Self::Number(x) = self { Some(*x) } else { None }
    }
}

impl std::fmt::Display for Cell {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Number(x) => f.write_str(&number_text(*x)),
            Self::Text(text) => f.write_str(text),
        }
    }
}

/// A grid of results. The columns up to `method` identify a row, and a list `x` is spread over the
/// columns `x.0`, `x.1` and so on.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sheet {
    /// The names of the columns.
    pub columns: Vec<String>,
    /// One cell per column in each row.
    pub rows: Vec<Vec<Cell>>,
}

impl Sheet {
    /// The place of a column.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column == name)
    }

    /// How many leading columns identify a row: those up to and including `method`.
    pub fn key_columns(&self) -> usize {
        self.column(METHOD).map_or(0, |method| method + 1)
    }

    /// The method that gave a `row`; empty if there is none.
    pub fn method_of<'a>(&self, row: &'a [Cell]) -> &'a str {
        match self.column(METHOD).and_then(|method| row.get(method)) {
            Some(Cell::Text(method)) => method,
            _ => "",
        }
    }

    /// The name of a `column`, and those of its lower and upper bounds if it is simulated.
    ///
    /// ```
    /// let names = switchq::Sheet::with_bounds("port_loss.0");
    /// assert_eq!(names, ["port_loss.0", "port_loss_low.0", "port_loss_high.0"]);
    /// ```
    pub fn with_bounds(column: &str) -> [String; 3] {
        let (name, indices) = column.split_at(column.find('.').unwrap_or(column.len()));
        Part::ALL.map(|part| format!("{name}{}{indices}", part.suffix()))
    }

    /// CSV with a header. Metrics have so many significant `digits`, or all of them.
    ///
    /// Text that a spreadsheet would run as a formula gets an apostrophe in front.
    pub fn to_csv(&self, digits: Option<usize>) -> String {
        in_memory(|sink| {
            let mut writer = CsvWriter::new(
                sink,
                &self.columns,
                digits.map(|digits| (self.key_columns(), digits)),
            )?;
            self.rows.iter().try_for_each(|row| writer.write(row))?;
            writer.finish()
        })
    }

    /// Reads what [`to_csv`](Self::to_csv) wrote.
    ///
    /// # Errors
    /// If the rows differ in length.
    pub fn from_csv(text: &str) -> Result<Self> {
        let cell = |field: &str| match field.parse::<f64>() {
            Ok(x) if x.is_finite() => Cell::Number(x),
            _ if field.is_empty() => Cell::Empty,
            _ => Cell::Text(field.into()),
        };
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let columns = reader.headers().map_err(Error::input)?.iter().map(Into::into).collect();
        let rows = reader
            .records()
            .map(|record| Ok(record.map_err(Error::input)?.iter().map(cell).collect()));
        Ok(Self { columns, rows: rows.collect::<Result<_>>()? })
    }
}

/// Writes the rows of a sheet one by one.
pub(super) struct CsvWriter<W: Write> {
    writer: csv::Writer<W>,
    /// The first column that is rounded, and its significant digits.
    rounding: Option<(usize, usize)>,
}

impl<W: Write> CsvWriter<W> {
    pub(super) fn new(
        sink: W,
        columns: &[String],
        rounding: Option<(usize, usize)>,
    ) -> io::Result<Self> {
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(sink);
        writer.write_record(columns.iter().map(|name| inert(name))).map_err(as_io)?;
        Ok(Self { writer, rounding })
    }

    pub(super) fn write(&mut self, row: &[Cell]) -> io::Result<()> {
        let field = |(column, cell): (usize, &Cell)| match (cell, self.rounding) {
            (Cell::Number(x), Some((first, digits))) if column >= first && x.abs() < 1e300 => {
                number_text(rounded(*x, digits))
            }
            (Cell::Text(text), _) => inert(text),
            _ => cell.to_string(),
        };
        self.writer.write_record(row.iter().enumerate().map(field)).map_err(as_io)
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// The error of the sink itself, whose kind tells a reader that has gone from a full disk.
fn as_io(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

fn inert(text: &str) -> String {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{text}") } else { text.into() }
}
