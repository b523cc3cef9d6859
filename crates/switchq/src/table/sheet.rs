//! Results with one number or text per cell: the form of CSV files and the input of plots.

use markov_core::describe::Value as Metric;
use markov_core::math::rounded;
use toml::Value;

use super::{Field, Heading};
use crate::base::value::{as_number, inline, number_text};
use crate::{Error, Result, Table};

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

    fn of(field: Option<Field>, index: Option<usize>) -> Self {
        match field {
            None => Self::Empty,
            Some(Field::Given(Value::String(text))) => Self::Text(text),
            Some(Field::Given(value)) => {
                as_number(&value).map_or_else(|| Self::Text(inline(&value)), Self::Number)
            }
            Some(Field::Metric(value, part)) => {
                let entry = value.entries().get(index.unwrap_or(0));
                entry.and_then(|entry| part.of(entry)).map_or(Self::Empty, Self::Number)
            }
        }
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

impl Table {
    /// The results as a grid.
    pub fn sheet(&self) -> Sheet {
        // A heading, and which entry of its lists a column takes.
        let mut sources: Vec<(Heading, Option<usize>)> = Vec::new();
        for heading in self.headings() {
            let length = |row| match heading.field(row)? {
                Field::Metric(Metric::List(entries), _) => Some(entries.len()),
                _ => None,
            };
            match self.rows().filter_map(length).max() {
                Some(length) => sources.extend((0..length).map(|i| (heading, Some(i)))),
                None => sources.push((heading, None)),
            }
        }
        let name = |&(heading, index): &(Heading, Option<usize>)| {
            index.map_or(heading.name(), |i| format!("{}.{i}", heading.name()))
        };
        let cells = |row| {
            sources.iter().map(|&(heading, index)| Cell::of(heading.field(row), index)).collect()
        };
        Sheet {
            columns: sources.iter().map(name).collect(),
            rows: self.rows().map(cells).collect(),
        }
    }
}

impl Sheet {
    /// The place of a column.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column == name)
    }

    /// How many leading columns identify a row: those up to and including `method`.
    pub fn key_columns(&self) -> usize {
        self.column("method").map_or(0, |method| method + 1)
    }

    /// CSV with a header. Metrics have so many significant `digits`, or all of them.
    ///
    /// Text that a spreadsheet would run as a formula gets an apostrophe in front.
    pub fn to_csv(&self, digits: Option<usize>) -> String {
        let keys = self.key_columns();
        let field = |(column, cell): (usize, &Cell)| match (cell, digits) {
            (Cell::Number(x), Some(digits)) if column >= keys && x.abs() < 1e300 => {
                number_text(rounded(*x, digits))
            }
            (Cell::Text(text), _) => inert(text),
            _ => cell.to_string(),
        };
        let header: Vec<String> = self.columns.iter().map(|name| inert(name)).collect();
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
        for record in [header]
            .into_iter()
            .chain(self.rows.iter().map(|row| row.iter().enumerate().map(field).collect()))
        {
            writer.write_record(record).expect("writing to memory does not fail");
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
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

fn inert(text: &str) -> String {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{text}") } else { text.into() }
}
