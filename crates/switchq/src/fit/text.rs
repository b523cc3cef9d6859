//! A fit as the lines of a scenario.

use markov_core::math::rounded;
use markov_core::{Arrivals, Sizes};
use toml::Value;

use super::{Fitted, Phases};
use crate::base::text::aligned;
use crate::base::value::{inline, number, number_text};

/// Counts keep every digit. With ten, rows still sum to 1 as nearly as a scenario needs.
const COUNT_DIGITS: usize = 13;
const PROBABILITY_DIGITS: usize = 10;

impl Fitted {
    /// `sizes` and `arrivals` as TOML for a scenario's `[params]`. Comments say what was read, and
    /// set the data beside the fit.
    pub fn to_toml(&self) -> String {
        let comments = |lines: Vec<String>| lines.into_iter().map(|line| format!("# {line}"));
        let values = self.values().into_iter().map(|(key, value)| format!("{key} = {value}"));
        let lines = comments(self.preamble()).chain(values).chain(comments(self.comparison()));
        lines.map(|line| line + "\n").collect()
    }

    /// The fitted `sizes` and `arrivals` as a JSON object, with the digits of [`to_toml`](Self::to_toml).
    pub fn to_json(&self) -> String {
        let parsed = |(key, text): (&str, String)| Some((key.into(), text.parse::<Value>().ok()?));
        let table: toml::Table = self.values().into_iter().filter_map(parsed).collect();
        serde_json::json!(table).to_string()
    }

    /// Each key with its value in TOML.
    pub(super) fn values(&self) -> Vec<(&'static str, String)> {
        let sizes = self.sizes().and_then(|sizes| match sizes {
            Sizes::Fixed { size } => Some(format!("{{ kind = \"fixed\", size = {size} }}")),
            Sizes::Table { sizes, weights } => Some(format!(
                "{{ kind = \"table\", sizes = {sizes:?}, weights = {} }}",
                inline(&list(&weights, COUNT_DIGITS))
            )),
            _ => None,
        });
        let arrivals = self.arrivals.as_ref().and_then(|arrivals| {
            let Arrivals::Mmbp { transitions, rates } = arrivals else { return None };
            let rows = transitions.iter().map(|row| list(row, PROBABILITY_DIGITS)).collect();
            Some(format!(
                "{{ kind = \"mmbp\", transitions = {}, rates = {} }}",
                inline(&Value::Array(rows)),
                inline(&list(rates, PROBABILITY_DIGITS))
            ))
        });
        let values = [("sizes", sizes), ("arrivals", arrivals)];
        values.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
    }

    /// What was read.
    pub(super) fn preamble(&self) -> Vec<String> {
        let sizes = self.size_table.iter().map(|table| {
            format!(
                "{} packets of mean size {} bytes, or {} slots of {} bytes.",
                if table.are_counts {
                    number_text(rounded(table.total, COUNT_DIGITS))
                } else {
                    "A law of".into()
                },
                rounded(table.mean_bytes, 6),
                rounded(table.mean_slots, 6),
                self.options.link.slot_bytes
            )
        });
        let mut rows: Vec<_> =
            self.summary.iter().map(|(label, text)| [format!("{label}:"), text.clone()]).collect();
        if let (Phases::Auto, Some(Arrivals::Mmbp { rates, .. })) =
            (self.options.phases, &self.arrivals)
        {
            let choice = format!("{}, by the Bayesian information criterion", rates.len());
            rows.push(["phases:".into(), choice]);
        }
        sizes.chain(aligned(&rows).lines().map(Into::into)).collect()
    }

    /// The statistics of the data and of the fit.
    pub(super) fn comparison(&self) -> Vec<String> {
        let Some(rate) = self.statistics.first() else { return Vec::new() };
        let row = |name: &str, values: [f64; 2]| {
            let [measured, fitted] = values.map(|x| number_text(rounded(x, 4)));
            [name.to_owned(), measured, fitted]
        };
        let mut rows = vec![["", "measured", "fitted"].map(String::from)];
        if let Some(table) = &self.size_table {
            rows.push(row("load", [rate.measured, rate.fitted].map(|x| x * table.mean_slots)));
        }
        rows.extend(
            self.statistics.iter().map(|each| row(&each.name, [each.measured, each.fitted])),
        );
        aligned(&rows).lines().map(Into::into).collect()
    }
}

fn list(numbers: &[f64], digits: usize) -> Value {
    Value::Array(numbers.iter().map(|&x| number(rounded(x, digits))).collect())
}
