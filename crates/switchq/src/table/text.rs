//! Results as aligned text for a terminal.

use markov_core::describe::Value;
use markov_core::math::rounded;
use markov_core::simulation::Estimate;

use super::{Field, Heading};
use crate::Table;
use crate::base::text::aligned;
use crate::base::value::{inline, number_text};
use crate::engine::parts::Part;

/// The entries of a list that are shown.
const LISTED: usize = 4;

impl Table {
    /// Aligned columns, with five digits and the intervals beside their estimates. The results of
    /// a single point run down the page instead.
    pub fn to_text(&self) -> String {
        let mut headings = self.headings();
        headings.retain(|heading| !matches!(heading, Heading::Metric(_, Part::Low | Part::High)));
        let column = |heading: &Heading| {
            let cell = |row| match heading.field(row) {
                None => String::new(),
                Some(Field::Given(toml::Value::String(text))) => {
                    text.replace(char::is_control, " ")
                }
                Some(Field::Given(value)) => inline(&value),
                Some(Field::Metric(value, _)) => metric(value),
            };
            [heading.name()].into_iter().chain(self.rows().map(cell)).collect::<Vec<_>>()
        };
        let columns: Vec<Vec<String>> = headings.iter().map(column).collect();
        if headings.first() == Some(&Heading::Method) {
            return aligned(&columns);
        }
        aligned(
            &(0..=self.rows().len())
                .map(|row| columns.iter().map(|column| column[row].clone()).collect())
                .collect::<Vec<Vec<_>>>(),
        )
    }
}

fn metric(value: &Value) -> String {
    match value {
        Value::List(entries) => {
            let entry = |entry: &Value| {
                if entry.number().is_some() {
                    metric(entry)
                } else {
                    format!("[{}]", metric(entry))
                }
            };
            list(entries.iter().map(entry).collect())
        }
        Value::Count(count) => count.to_string(),
        Value::Estimate(estimate) => interval(*estimate),
        _ => value.number().map_or(String::new(), |x| short(x, 5)),
    }
}

fn list(mut entries: Vec<String>) -> String {
    let count = entries.len();
    if count > 1 && entries.iter().all(|entry| *entry == entries[0]) {
        return format!("{} (all {count})", entries[0]);
    }
    entries.splice(LISTED.min(count).., (count > LISTED).then(|| format!("... ({count} in all)")));
    entries.join(", ")
}

fn interval(Estimate { value, low, high, .. }: Estimate) -> String {
    let is_symmetric = ((high - value) - (value - low)).abs() <= 0.1 * (high - low);
    match high {
        f64::MAX if value == 0.0 => "unseen".into(),
        f64::MAX => format!("{} [{}, no bound]", short(value, 3), short(low, 3)),
        0.0 => "0".into(),
        _ if value == 0.0 => format!("< {}", short(high, 2)),
        _ if is_symmetric => format!("{} ± {}", short(value, 5), short(0.5 * (high - low), 2)),
        _ => format!("{} [{}, {}]", short(value, 3), short(low, 3), short(high, 3)),
    }
}

fn short(x: f64, digits: usize) -> String {
    number_text(rounded(x, digits))
}
