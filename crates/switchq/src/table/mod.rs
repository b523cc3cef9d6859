//! A table as text, JSON or a grid of cells.

mod grid;
mod sheet;
#[cfg(feature = "plot")]
pub(crate) mod spreadsheet;
mod text;

use std::io::{self, Write};

use markov_core::search::place;

use crate::engine::outcome::Kept;
use crate::engine::parts::{Part, to_toml};
use crate::registry::Column;
use crate::{Row, Table};
pub use sheet::{Cell, Sheet};

/// The column of a series' label.
pub(crate) const SERIES: &str = "series";
/// The column that counts the entries of distributions.
pub(crate) const LAW_INDEX: &str = "k";
/// The last of the columns that identify a row.
pub(crate) const METHOD: &str = "method";
/// The column that says why a row has no result.
pub(crate) const NOTE: &str = "note";

/// A column of the output.
#[derive(Clone, Copy, PartialEq)]
enum Heading<'a> {
    Series,
    Swept(&'a str),
    Method,
    Found(&'a str),
    Extra(&'a str),
    Metric(Column, Part),
    Note,
}

/// What a row has under a heading.
enum Field<'a> {
    /// A label, a note or a parameter, which is neither rounded nor spread.
    Given(toml::Value),
    Metric(&'a Kept, Part),
}

impl Heading<'_> {
    fn name(self) -> String {
        match self {
            Self::Series => SERIES.into(),
            Self::Swept(key) | Self::Found(key) | Self::Extra(key) => key.into(),
            Self::Method => METHOD.into(),
            Self::Metric(column, part) => column.name(part.suffix()),
            Self::Note => NOTE.into(),
        }
    }

    fn field(self, row: Row<'_>) -> Option<Field<'_>> {
        Some(Field::Given(match self {
            Self::Series => row.label()?.into(),
            Self::Swept(key) => row.setting(key)?.clone(),
            Self::Method => row.method().into(),
            Self::Found(_) => to_toml(row.found()?),
            Self::Extra(name) => to_toml(&row.extra(name)?.value),
            Self::Note => row.refusal()?.to_string().into(),
            Self::Metric(column, part) => {
                return Some(Field::Metric(
                    row.outcome.get(column).filter(|kept| kept.parts().contains(&part))?,
                    part,
                ));
            }
        }))
    }
}

impl Table {
    /// The headings under which some row has something.
    fn headings(&self) -> Vec<Heading<'_>> {
        let swept = self.scenario.swept_keys().into_iter().map(|(key, _)| Heading::Swept(key));
        let metrics = self
            .scenario
            .columns()
            .into_iter()
            .flat_map(|column| [column].into_iter().chain(column.physical()))
            .flat_map(|column| Part::ALL.map(|part| Heading::Metric(column, part)));
        let mut extras = Vec::new();
        for extra in self.rows().flat_map(|row| &row.outcome.extras) {
            place(&mut extras, Heading::Extra(&extra.name));
        }
        let all = [Heading::Series].into_iter().chain(swept).chain([Heading::Method]);
        let all = all
            .chain(self.question.as_ref().map(|question| Heading::Found(&question.key)))
            .chain(extras)
            .chain(metrics)
            .chain([Heading::Note]);
        all.filter(|heading| self.rows().any(|row| heading.field(row).is_some())).collect()
    }

    /// The keys of [`to_json`](Self::to_json) in their order, and for each whether it holds distributions.
    pub fn columns(&self) -> Vec<(String, bool)> {
        let is_law = |heading| matches!(heading, Heading::Metric(column, _) if column.is_law());
        self.headings().into_iter().map(|heading| (heading.name(), is_law(heading))).collect()
    }

    /// An array of flat objects at full precision, one per line. An upper bound that does not exist is `null`.
    pub fn to_json(&self) -> String {
        in_memory(|sink| self.write_json(sink))
    }

    /// Writes [`to_json`](Self::to_json) to a `sink`, without holding it in memory.
    ///
    /// # Errors
    /// Those of the `sink`.
    pub fn write_json(&self, mut sink: impl Write) -> io::Result<()> {
        let headings: Vec<_> = self
            .headings()
            .into_iter()
            .map(|heading| (serde_json::json!(heading.name()).to_string(), heading))
            .collect();
        sink.write_all(b"[")?;
        for (n, row) in self.rows().enumerate() {
            sink.write_all(if n == 0 { b"\n{" } else { b",\n{" })?;
            let fields =
                headings.iter().filter_map(|(name, heading)| Some((name, heading.field(row)?)));
            for (k, (name, field)) in fields.enumerate() {
                write!(sink, "{}{name}:", if k == 0 { "" } else { "," })?;
                match field {
                    Field::Given(value) => serde_json::to_writer(&mut sink, &value)?,
                    Field::Metric(kept, part) => {
                        serde_json::to_writer(&mut sink, &kept.part(part))?
                    }
                }
            }
            sink.write_all(b"}")?;
        }
        sink.write_all(b"\n]\n")
    }
}

/// The text that `write` gives.
fn in_memory(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("writing to memory does not fail");
    String::from_utf8(bytes).unwrap_or_default()
}
