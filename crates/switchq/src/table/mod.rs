//! A table as text, JSON or a grid of cells.

mod sheet;
#[cfg(feature = "plot")]
pub(crate) mod spreadsheet;
mod text;

use markov_core::search::place;
use serde_json::{Map, Value as Json};

use crate::engine::parts::{Part, to_json, to_toml};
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
    Dimension(&'a str),
    Metric(Column, Part),
    Note,
}

/// What a row has under a heading.
enum Field<'a> {
    /// A label, a note or a parameter, which is neither rounded nor spread.
    Given(toml::Value),
    Metric(&'a markov_core::describe::Value, Part),
}

impl Heading<'_> {
    fn name(self) -> String {
        match self {
            Self::Series => SERIES.into(),
            Self::Swept(key) | Self::Found(key) | Self::Dimension(key) => key.into(),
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
            Self::Dimension(name) => to_toml(&row.dimension(name)?.value),
            Self::Note => row.refusal()?.to_string().into(),
            Self::Metric(column, part) => {
                let value =
                    row.outcome.get(column).filter(|value| Part::all_of(value).contains(&part))?;
                return Some(Field::Metric(value, part));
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
        let mut dimensions = Vec::new();
        for dimension in self.rows().flat_map(|row| &row.outcome.dimensions) {
            place(&mut dimensions, Heading::Dimension(&dimension.name));
        }
        let all = [Heading::Series].into_iter().chain(swept).chain([Heading::Method]);
        let all = all
            .chain(self.varied.as_deref().map(Heading::Found))
            .chain(dimensions)
            .chain(metrics)
            .chain([Heading::Note]);
        all.filter(|heading| self.rows().any(|row| heading.field(row).is_some())).collect()
    }

    /// The keys of [`to_json`](Self::to_json) in their order, and for each whether it holds laws.
    pub fn columns(&self) -> Vec<(String, bool)> {
        let is_law = |heading| matches!(heading, Heading::Metric(column, _) if column.is_law());
        self.headings().into_iter().map(|heading| (heading.name(), is_law(heading))).collect()
    }

    /// An array of flat objects at full precision, one per line. An upper bound that does not exist is `null`.
    pub fn to_json(&self) -> String {
        let headings: Vec<_> =
            self.headings().into_iter().map(|heading| (heading.name(), heading)).collect();
        let mut text = String::from("[");
        for (n, row) in self.rows().enumerate() {
            let entry = |(name, heading): &(String, Heading)| {
                let json = match heading.field(row)? {
                    Field::Given(value) => serde_json::json!(value),
                    Field::Metric(value, part) => to_json(value, part),
                };
                Some((name.clone(), json))
            };
            text += if n == 0 { "\n" } else { ",\n" };
            text +=
                &Json::Object(headings.iter().filter_map(entry).collect::<Map<_, _>>()).to_string();
        }
        text + "\n]\n"
    }
}
