//! A fit as the lines of a scenario.

use markov_core::describe::TrafficKeys;
use markov_core::math::rounded;
use markov_core::{Arrivals, Sizes};
use toml::Value;

use super::plan::{Entries, Plan};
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
        serde_json::json!(table(self.values())).to_string()
    }

    /// What [`edit_for`](Self::edit_for) would change in a scenario whose model has these traffic
    /// `keys`, as the settings that [`Scenario::load_with_json`](crate::Scenario::load_with_json) takes.
    ///
    /// # Errors
    /// If the model has no use for the fit, or cannot carry its load.
    pub fn settings_for(&self, keys: TrafficKeys) -> crate::Result<String> {
        let plan = Plan::new(self, keys)?;
        let parameter = |key: &str| match plan.classes() {
            Some(list) => format!("params.{list}.*.{key}"),
            None => format!("params.{key}"),
        };
        let mut settings: Vec<(String, Option<Value>)> =
            plan.replaced.iter().map(|key| (parameter(key), None)).collect();
        let traffic = table(plan.traffic.clone()).into_iter();
        settings.extend(traffic.map(|(key, value)| (parameter(&key), Some(value))));
        let units = table(plan.units).into_iter();
        settings.extend(units.map(|(key, value)| (format!("units.{key}"), Some(value))));
        settings.push(("fitted".into(), Some(table(plan.provenance).into())));
        Ok(serde_json::json!(settings).to_string())
    }

    fn values(&self) -> Entries {
        let sizes = self.sizes().map(|sizes| (TrafficKeys::SIZES, sizes_text(&sizes)));
        sizes
            .into_iter()
            .chain(
                self.arrivals
                    .as_ref()
                    .map(|arrivals| (TrafficKeys::ARRIVALS, arrivals_text(arrivals))),
            )
            .collect()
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

fn table(entries: Entries) -> toml::Table {
    entries
        .into_iter()
        .filter_map(|(key, text)| Some((key.into(), text.parse::<Value>().ok()?)))
        .collect()
}

pub(super) fn sizes_text(sizes: &Sizes) -> String {
    match sizes {
        Sizes::Table { sizes, weights } => format!(
            "{{ kind = \"table\", sizes = {sizes:?}, weights = {} }}",
            inline(&list(weights, COUNT_DIGITS))
        ),
        other => Value::try_from(other).map_or(String::new(), |value| inline(&value)),
    }
}

pub(super) fn arrivals_text(arrivals: &Arrivals) -> String {
    let Arrivals::Mmbp { transitions, rates } = arrivals else {
        return Value::try_from(arrivals).map_or(String::new(), |value| inline(&value));
    };
    let rows = Value::Array(transitions.iter().map(|row| list(row, PROBABILITY_DIGITS)).collect());
    format!(
        "{{ kind = \"mmbp\", transitions = {}, rates = {} }}",
        inline(&rows),
        inline(&list(rates, PROBABILITY_DIGITS))
    )
}

fn list(numbers: &[f64], digits: usize) -> Value {
    Value::Array(numbers.iter().map(|&x| number(rounded(x, digits))).collect())
}
