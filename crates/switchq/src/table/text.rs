//! Results as aligned text for a terminal.

use markov_core::describe::Value;
use markov_core::math::rounded;
use markov_core::simulation::Estimate;

use super::{Field, Heading};
use crate::base::measure::Measure;
use crate::base::packed::Packed;
use crate::base::text::aligned;
use crate::base::value::{inline, number_text};
use crate::engine::outcome::Kept;
use crate::engine::parts::Part;
use crate::{Row, Table};

/// The entries of a list that are shown.
const LISTED: usize = 4;

impl Table {
    /// Aligned columns, with five digits and the intervals beside their estimates. The results of
    /// a single point run down the page instead. A physical size that all rows share stands below them.
    pub fn to_text(&self) -> String {
        let columns = self.text_columns();
        if columns.first().is_some_and(|column| column.0 == Heading::Method) {
            return self.down_the_page(columns);
        }
        let is_constant = |(heading, cells): &(Heading, Vec<String>)| {
            matches!(heading, Heading::Extra(name) if self.rows().any(|row| row.extra(name).is_some_and(|extra| extra.is_physical)))
                && cells[1..].iter().all(|cell| *cell == cells[1])
        };
        let (constants, columns): (Vec<_>, Vec<_>) = columns.into_iter().partition(is_constant);
        let line = |row: usize| columns.iter().map(|column| column.1[row].clone()).collect();
        let footer = constants.iter().map(|(_, cells)| format!("{} = {}\n", cells[0], cells[1]));
        aligned(&(0..=self.rows().len()).map(line).collect::<Vec<Vec<_>>>())
            + &footer.collect::<String>()
    }

    /// A column for each method. A long note would push the next method off the screen, so it stands below.
    fn down_the_page(&self, columns: Vec<(Heading, Vec<String>)>) -> String {
        let is_below = |column: &(Heading, _)| column.0 == Heading::Note && self.rows().len() > 1;
        let (notes, lines): (Vec<_>, Vec<_>) = columns.into_iter().partition(is_below);
        let notes = notes.iter().flat_map(|(_, cells)| self.rows().zip(&cells[1..]));
        let footer = notes
            .filter(|(_, note)| !note.is_empty())
            .map(|(row, note)| format!("note on {}: {note}\n", row.method()));
        aligned(&lines.into_iter().map(|line| line.1).collect::<Vec<_>>())
            + &footer.collect::<String>()
    }

    /// The cells of [`to_text`](Self::to_text) by column, each with its heading first.
    pub fn to_text_columns(&self) -> Vec<Vec<String>> {
        self.text_columns().into_iter().map(|column| column.1).collect()
    }

    fn text_columns(&self) -> Vec<(Heading<'_>, Vec<String>)> {
        let mut headings = self.headings();
        headings.retain(|heading| !matches!(heading, Heading::Metric(_, Part::Low | Part::High)));
        let cells = |heading: Heading| {
            let cells = self.rows().map(|row| cell(heading, row).unwrap_or_default());
            [heading.name()].into_iter().chain(cells).collect()
        };
        headings.into_iter().map(|heading| (heading, cells(heading))).collect()
    }
}

fn cell(heading: Heading, row: Row) -> Option<String> {
    Some(match (heading, heading.field(row)?) {
        (Heading::Extra(name), _) => {
            let extra = row.extra(name)?;
            metric(&extra.value, extra.measure)
        }
        (_, Field::Metric(Kept::Distributions(numbers, _), _)) => distributions(numbers),
        (Heading::Metric(column, _), Field::Metric(Kept::Value(value), _)) => {
            metric(value, column.measure)
        }
        (_, Field::Given(toml::Value::String(text))) => text.replace(char::is_control, " "),
        (_, Field::Given(value)) => inline(&value),
        (_, Field::Metric(..)) => return None,
    })
}

fn metric(value: &Value, measure: Option<Measure>) -> String {
    let Some(estimate @ Estimate { value: x, high, .. }) = value.estimate() else {
        let entry = |entry: &Value| match entry.number() {
            Some(_) => metric(entry, measure),
            None => format!("[{}]", metric(entry, measure)),
        };
        return list(value.entries().iter().map(entry).collect());
    };
    let is_unbounded = high == f64::MAX;
    let shown = if x == 0.0 && !is_unbounded { high } else { x };
    let (unit, symbol) = measure.map_or((1.0, ""), |measure| measure.readable(shown));
    let number = match value {
        Value::Count(count) => count.to_string(),
        Value::Estimate(_) if is_unbounded && x == 0.0 => return estimate.to_string(),
        Value::Estimate(_) => estimate.times(unit.recip()).to_string(),
        _ => short(x / unit, 5),
    };
    format!("{number} {symbol}").trim_end().into()
}

fn list(mut entries: Vec<String>) -> String {
    let count = entries.len();
    if count > 1 && entries.iter().all(|entry| *entry == entries[0]) {
        return format!("{} (all {count})", entries[0]);
    }
    entries.splice(LISTED.min(count).., (count > LISTED).then(|| format!("... ({count} in all)")));
    entries.join(", ")
}

fn distributions(numbers: &Packed) -> String {
    let Packed::Numbers(entries) = numbers else {
        let each = (0..numbers.length().unwrap_or(0)).filter_map(|n| numbers.entry(n));
        return list(
            each.map(|entry| {
                entry
                    .number()
                    .map_or_else(|| format!("[{}]", distributions(&entry)), |x| short(x, 5))
            })
            .collect(),
        );
    };
    let more = (entries.len() > LISTED).then(|| format!("... ({} in all)", entries.len()));
    entries.iter().take(LISTED).map(|&x| short(x, 5)).chain(more).collect::<Vec<_>>().join(", ")
}

fn short(x: f64, digits: usize) -> String {
    number_text(rounded(x, digits))
}
