//! Results with one number or text per cell: the form of CSV files and the input of plots.

use std::collections::BTreeSet;

use markov_core::describe::Value as Metric;
use markov_core::math::rounded;
use toml::Value;

use super::{Field, Heading, LAW_INDEX, METHOD};
use crate::base::value::{as_number, inline, number_text};
use crate::engine::parts::Part;
use crate::{Error, Result, Row, Table};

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

/// Where the cells of a column come from.
struct Source<'a> {
    heading: Heading<'a>,
    /// The way into a metric's lists.
    indices: Vec<usize>,
    /// Whether that leads to a law, which runs down the rows.
    is_law: bool,
}

impl Source<'_> {
    fn law<'a>(&self, row: Row<'a>) -> &'a [Metric] {
        match self.heading.field(row).filter(|_| self.is_law) {
            Some(Field::Metric(value, _)) => {
                value.at(self.indices.iter().copied()).map_or(&[], Metric::entries)
            }
            _ => &[],
        }
    }

    fn cell(&self, row: Row, k: usize) -> Cell {
        match self.heading.field(row) {
            None => Cell::Empty,
            Some(Field::Given(Value::String(text))) => Cell::Text(text),
            Some(Field::Given(value)) => {
                as_number(&value).map_or_else(|| Cell::Text(inline(&value)), Cell::Number)
            }
            Some(Field::Metric(value, part)) => {
                let entry = value.at(self.indices.iter().copied().chain(self.is_law.then_some(k)));
                entry.and_then(|entry| part.of(entry)).map_or(Cell::Empty, Cell::Number)
            }
        }
    }
}

/// Adds the way to each number of `value`, or to each of its laws, and whether it is a law.
fn collect_paths(
    value: &Metric,
    holds_laws: bool,
    path: &mut Vec<usize>,
    all: &mut BTreeSet<(Vec<usize>, bool)>,
) {
    match value {
        Metric::List(entries)
            if !holds_laws || entries.iter().all(|entry| entry.number().is_none()) =>
        {
            for (index, entry) in entries.iter().enumerate() {
                path.push(index);
                collect_paths(entry, holds_laws, path, all);
                path.pop();
            }
        }
        _ => drop(all.insert((path.clone(), value.number().is_none()))),
    }
}

impl Table {
    /// The results as a grid. With a law, each row becomes one for each of its entries, which the
    /// column `k` counts.
    pub fn sheet(&self) -> Sheet {
        let sources = self.sources();
        let name = |source: &Source| {
            source.indices.iter().fold(source.heading.name(), |name, i| format!("{name}.{i}"))
        };
        let mut columns: Vec<String> = sources.iter().map(name).collect();
        let has_law = sources.iter().any(|source| source.is_law);
        let place_of_k =
            sources.iter().position(|source| source.heading == Heading::Method).filter(|_| has_law);
        place_of_k.into_iter().for_each(|place| columns.insert(place, LAW_INDEX.into()));
        let mut rows = Vec::with_capacity(self.rows().len());
        for row in self.rows() {
            for k in 0..sources.iter().map(|source| source.law(row).len()).fold(1, usize::max) {
                let mut cells: Vec<Cell> =
                    sources.iter().map(|source| source.cell(row, k)).collect();
                place_of_k
                    .into_iter()
                    .for_each(|place| cells.insert(place, Cell::Number(k as f64)));
                rows.push(cells);
            }
        }
        Sheet { columns, rows }
    }

    fn sources(&self) -> Vec<Source<'_>> {
        let of_heading = |heading| {
            let Heading::Metric(column, _) = heading else {
                return vec![Source { heading, indices: Vec::new(), is_law: false }];
            };
            let mut paths = BTreeSet::new();
            for value in self.rows().filter_map(|row| row.outcome.get(column)) {
                collect_paths(value, column.is_law(), &mut Vec::new(), &mut paths);
            }
            paths.into_iter().map(|(indices, is_law)| Source { heading, indices, is_law }).collect()
        };
        self.headings().into_iter().flat_map(of_heading).collect()
    }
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
