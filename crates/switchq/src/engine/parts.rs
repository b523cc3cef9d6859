//! A simulated metric `x` is written as three: `x`, `x_low` and `x_high`.

use markov_core::Estimate;
use markov_core::describe::Value;

use crate::base::packed::Packed;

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
        match value {
            Value::Estimate(_) => &Self::ALL,
            Value::List(entries) => entries.first().map_or(&[Self::Middle], Self::all_of),
            _ => &[Self::Middle],
        }
    }

    pub(crate) fn suffix(self) -> &'static str {
        match self {
            Self::Middle => "",
            Self::Low => "_low",
            Self::High => "_high",
        }
    }

    /// This part of a single number. An estimate that nothing bounds has no upper part.
    fn of(self, value: &Value) -> Option<f64> {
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

/// One `part` of every number in a `value`.
pub(crate) fn packed(value: &Value, part: Part) -> Packed {
    Packed::of(value, &|leaf| match leaf {
        Value::Count(count) => Packed::Count(*count),
        _ => part.of(leaf).map_or(Packed::Absent, Packed::Number),
    })
}

/// The value with this `middle` and these `bounds`, unless their shapes differ.
pub(super) fn unpacked(middle: &Packed, bounds: Option<(Packed, Packed)>) -> Option<Value> {
    if let Some(length) = middle.length() {
        let of_entry = |i| {
            bounds
                .as_ref()
                .map_or(Some(None), |(low, high)| low.entry(i).zip(high.entry(i)).map(Some))
        };
        return (0..length)
            .map(|i| unpacked(&middle.entry(i)?, of_entry(i)?))
            .collect::<Option<_>>()
            .map(Value::List);
    }
    Some(match (middle, bounds) {
        (_, Some((low, high))) => Value::Estimate(Estimate::new(
            middle.number()?,
            low.number()?,
            high.number().unwrap_or(f64::MAX),
        )),
        (Packed::Count(count), None) => Value::Count(*count),
        (_, None) => Value::Number(middle.number()?),
    })
}

/// A value that a search found, as a parameter.
pub(crate) fn to_toml(value: &Value) -> toml::Value {
    match value.number() {
        Some(x) => crate::base::value::number(x),
        None => toml::Value::Array(value.entries().iter().map(to_toml).collect()),
    }
}
