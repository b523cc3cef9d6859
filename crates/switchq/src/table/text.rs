//! Results as aligned text for a terminal.

use markov_core::math::rounded;
use toml::Value;

use super::{Table, with_bound};
use crate::value::{as_number, inline, number_text};

/// The entries of a list that are shown.
const LISTED: usize = 4;

impl Table {
    /// Aligned columns, with five digits and the intervals beside their estimates. The results of
    /// a single point run down the page instead.
    pub fn to_text(&self) -> String {
        let is_bound = |name: &String| {
            self.columns.iter().any(|other| {
                ["_low", "_high"].iter().any(|bound| with_bound(other, bound) == *name)
            })
        };
        let keys = self.columns.iter().position(|name| name == "method").unwrap_or(0);
        let column = |(place, name): (usize, &String)| {
            let cell = |row: &toml::Table| match row.get(name) {
                None => String::new(),
                Some(Value::String(text)) => text.replace(char::is_control, " "),
                Some(value) if place < keys || Some(name) == self.found.as_ref() => inline(value),
                Some(value) => metric(
                    value,
                    row.get(&with_bound(name, "_low")),
                    row.get(&with_bound(name, "_high")),
                ),
            };
            [name.clone()].into_iter().chain(self.rows.iter().map(cell)).collect::<Vec<_>>()
        };
        let columns: Vec<Vec<String>> = self
            .columns
            .iter()
            .enumerate()
            .filter(|(_, name)| !is_bound(name))
            .map(column)
            .collect();
        if keys == 0 {
            return aligned(&columns);
        }
        aligned(
            &(0..=self.rows.len())
                .map(|row| columns.iter().map(|column| column[row].clone()).collect())
                .collect::<Vec<_>>(),
        )
    }
}

fn metric(value: &Value, low: Option<&Value>, high: Option<&Value>) -> String {
    if let Some(items) = value.as_array() {
        let entry = |i: usize| {
            metric(&items[i], low.and_then(|low| low.get(i)), high.and_then(|high| high.get(i)))
        };
        let mut entries: Vec<String> = (0..items.len()).map(entry).collect();
        if entries.len() > 1 && entries.iter().all(|entry| *entry == entries[0]) {
            return format!("{} (all {})", entries[0], entries.len());
        }
        entries.splice(
            LISTED.min(items.len())..,
            (items.len() > LISTED).then(|| format!("... ({} in all)", items.len())),
        );
        return entries.join(", ");
    }
    let Value::Float(x) = *value else { return inline(value) };
    let short = |x: f64, digits| number_text(rounded(x, digits));
    match low.and_then(as_number).zip(high.and_then(as_number)) {
        None => short(x, 5),
        Some((_, f64::MAX)) => "unseen".into(),
        Some((_, 0.0)) => "0".into(),
        Some((_, high)) if x == 0.0 => format!("< {}", short(high, 2)),
        Some((low, high)) if ((high - x) - (x - low)).abs() <= 0.1 * (high - low) => {
            format!("{} ± {}", short(x, 5), short(0.5 * (high - low), 2))
        }
        Some((low, high)) => format!("{} [{}, {}]", short(x, 3), short(low, 3), short(high, 3)),
    }
}

pub(crate) fn aligned(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(200)
    };
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: Vec<String> =
            row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
        format!("{}\n", cells.join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}
