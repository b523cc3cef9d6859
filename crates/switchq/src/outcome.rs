//! What one method gave at one point.

use markov_core::{Error, ErrorKind, Result};
use serde::{Deserialize, Serialize};
use toml::{Table, Value};

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(crate) struct Outcome {
    /// Numbers and lists of numbers. A simulated `x` comes with `x_low` and `x_high`.
    pub(crate) metrics: Table,
    /// The key that `size` varied, and the value found.
    pub(crate) found: Option<(String, Value)>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) refusal: Option<Refusal>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Warning {
    pub(crate) code: String,
    pub(crate) message: String,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Refusal {
    pub(crate) blame: Blame,
    pub(crate) key: Option<String>,
    pub(crate) message: String,
}

/// What a refusal says about the rest of a sweep.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub(crate) enum Blame {
    /// The scenario is wrong as a whole.
    Scenario,
    /// This system has no answer, as when it is unstable.
    Point,
    /// Another method may answer.
    Method,
    /// The solver failed on good input.
    Solver,
    /// No value meets the target.
    Target,
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let blame = match error.kind() {
            ErrorKind::Invalid => Blame::Scenario,
            ErrorKind::NotApplicable | ErrorKind::TooLarge => Blame::Method,
            ErrorKind::Numerical => Blame::Solver,
            _ => Blame::Point,
        };
        Self { blame, key: error.key().map(Into::into), message: error.to_string() }
    }
}

impl Outcome {
    pub(crate) fn of(result: Result<Value>) -> Self {
        let refused = |error: Error| Self { refusal: Some(error.into()), ..Self::default() };
        result.and_then(Self::of_metrics).unwrap_or_else(refused)
    }

    pub(crate) fn of_metrics(metrics: Value) -> Result<Self> {
        let mut this = Self::default();
        for (name, value) in metrics.as_table().into_iter().flatten() {
            if !is_finite(value) {
                return Err(Error::about(
                    ErrorKind::Numerical,
                    name,
                    "came out as no finite number",
                ));
            }
            if name == "warnings" {
                this.warnings = crate::decode::decode(value)?;
            } else if part(value, "value").is_none() {
                this.metrics.insert(name.clone(), value.clone());
            } else {
                for (field, suffix) in [("value", ""), ("low", "_low"), ("high", "_high")] {
                    this.metrics.extend(part(value, field).map(|x| (format!("{name}{suffix}"), x)));
                }
            }
        }
        Ok(this)
    }
}

/// One field of an estimate, or of each in a list.
fn part(value: &Value, field: &str) -> Option<Value> {
    match value {
        Value::Array(items) => {
            items.iter().map(|item| part(item, field)).collect::<Option<_>>().map(Value::Array)
        }
        _ => value.get(field).cloned(),
    }
}

fn is_finite(value: &Value) -> bool {
    match value {
        Value::Float(x) => x.is_finite(),
        Value::Array(items) => items.iter().all(is_finite),
        Value::Table(table) => table.values().all(is_finite),
        _ => true,
    }
}
