//! An outcome as a shard holds it.

use markov_core::describe::Value;
use markov_core::simulation::Estimate;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json};

use super::outcome::Outcome;
use super::parts::{Part, to_json};
use crate::{Error, Scenario};

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct Stored {
    method: String,
    /// As in the JSON of the results.
    metrics: Map<String, Json>,
    /// Codes and messages.
    warnings: Vec<(String, String)>,
    refusal: Option<Box<Error>>,
}

impl Stored {
    pub(super) fn of(Outcome { method, values, warnings, refusal, .. }: Outcome) -> Self {
        let parts = values.iter().flat_map(|(column, value)| {
            Part::all_of(value)
                .iter()
                .map(|&part| (column.name(part.suffix()), to_json(value, part)))
        });
        let warnings = warnings.into_iter().map(|warning| (warning.code.into(), warning.message));
        Self {
            method: method.into(),
            metrics: parts.collect(),
            warnings: warnings.collect(),
            refusal,
        }
    }

    /// Nothing if it names what the model does not know.
    pub(super) fn restored(self, scenario: &Scenario) -> Option<Outcome> {
        let model = scenario.model;
        let values = scenario.columns().into_iter().filter_map(|column| {
            let [middle, low, high] =
                Part::ALL.map(|part| self.metrics.get(&column.name(part.suffix())));
            Some(value(middle?, low.zip(high)).map(|value| (column, value)))
        });
        let warnings = self.warnings.iter().map(|(code, message)| {
            Some(model.warning_kinds().find(|kind| kind.code == code)?.raise(message))
        });
        Some(Outcome {
            method: model.method(&self.method)?.name,
            values: values.collect::<Option<_>>()?,
            found: None,
            dimensions: Vec::new(),
            warnings: warnings.collect::<Option<_>>()?,
            refusal: self.refusal,
        })
    }
}

fn value(middle: &Json, bounds: Option<(&Json, &Json)>) -> Option<Value> {
    if let Some(entries) = middle.as_array() {
        let entry = |(i, entry)| value(entry, bounds.map(|(low, high)| (&low[i], &high[i])));
        return entries.iter().enumerate().map(entry).collect::<Option<_>>().map(Value::List);
    }
    Some(match (bounds, middle.as_u64()) {
        (Some((low, high)), _) => Value::Estimate(Estimate::new(
            middle.as_f64()?,
            low.as_f64()?,
            high.as_f64().unwrap_or(f64::MAX),
        )),
        (None, Some(count)) => Value::Count(count),
        (None, None) => Value::Number(middle.as_f64()?),
    })
}
