//! A simulated metric `x` is written as three: `x`, `x_low` and `x_high`.

use markov_core::describe::Value;
use serde_json::Value as Json;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Part {
    Middle,
    Low,
    High,
}

impl Part {
    pub(crate) const ALL: [Self; 3] = [Self::Middle, Self::Low, Self::High];

    /// The parts that `value` has.
    pub(crate) fn all_of(value: &Value) -> &'static [Self] {
        let is_simulated = matches!(value.entries().first(), Some(Value::Estimate(_)));
        if is_simulated { &Self::ALL } else { &[Self::Middle] }
    }

    pub(crate) fn suffix(self) -> &'static str {
        match self {
            Self::Middle => "",
            Self::Low => "_low",
            Self::High => "_high",
        }
    }

    /// This part of a single number. An estimate that nothing bounds has no upper part.
    pub(crate) fn of(self, value: &Value) -> Option<f64> {
        match (self, value) {
            (Self::Middle, _) => value.number(),
            (Self::Low, Value::Estimate(estimate)) => Some(estimate.low),
            (Self::High, Value::Estimate(estimate)) => {
                Some(estimate.high).filter(|&high| high < f64::MAX)
            }
            _ => None,
        }
    }
}

pub(crate) fn to_json(value: &Value, part: Part) -> Json {
    match value {
        Value::List(entries) => entries.iter().map(|entry| to_json(entry, part)).collect(),
        Value::Count(count) => (*count).into(),
        _ => part.of(value).into(),
    }
}

/// A value that a search found, as a parameter.
pub(crate) fn to_toml(value: &Value) -> toml::Value {
    match value.number() {
        Some(x) => crate::base::value::number(x),
        None => toml::Value::Array(value.entries().iter().map(to_toml).collect()),
    }
}
