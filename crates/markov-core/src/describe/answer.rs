//! A method's results by name, for programs that serve every model alike.

use crate::Warning;
use crate::simulation::Estimate;

/// The value of a metric.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A computed number.
    Number(f64),
    /// A whole number.
    Count(u64),
    /// A simulated number, with its 95% interval.
    Estimate(Estimate),
    /// One value for each port, or for each entry of a distribution.
    List(Vec<Value>),
}

impl Value {
    /// The number, or the point estimate; nothing for a list.
    pub fn number(&self) -> Option<f64> {
        self.estimate().map(|estimate| estimate.value)
    }

    /// The same with its bounds, which for a computed number are the number itself.
    pub fn estimate(&self) -> Option<Estimate> {
        match *self {
            Self::Number(x) => Some(Estimate::new(x, x, x)),
            Self::Count(n) => Self::Number(n as f64).estimate(),
            Self::Estimate(estimate) => Some(estimate),
            Self::List(_) => None,
        }
    }

    /// The entries of a list, or else the value alone.
    pub fn entries(&self) -> &[Self] {
        if let Self::List(entries) = self { entries } else { std::slice::from_ref(self) }
    }

    /// The number, or the worst that the entries of a list could be: the least for a metric that
    /// must reach a floor, and otherwise the greatest.
    pub fn worst(&self, is_floor: bool) -> Option<Estimate> {
        let Self::List(entries) = self else { return self.estimate() };
        let pick = if is_floor { f64::min } else { f64::max };
        let worse = |a: Estimate, b: Estimate| {
            Estimate::new(pick(a.value, b.value), pick(a.low, b.low), pick(a.high, b.high))
        };
        entries.iter().filter_map(|entry| entry.worst(is_floor)).reduce(worse)
    }

    /// The entry that these `indices` lead to, through lists of lists.
    pub fn at(&self, indices: impl IntoIterator<Item = usize>) -> Option<&Self> {
        indices.into_iter().try_fold(self, |value, index| match value {
            Self::List(entries) => entries.get(index),
            _ => None,
        })
    }
}

/// A field of a method's results.
pub trait IntoValue {
    /// Its value, unless it is absent.
    fn into_value(self) -> Option<Value>;
}

impl IntoValue for f64 {
    fn into_value(self) -> Option<Value> {
        Some(Value::Number(self))
    }
}

impl IntoValue for u64 {
    fn into_value(self) -> Option<Value> {
        Some(Value::Count(self))
    }
}

impl IntoValue for usize {
    fn into_value(self) -> Option<Value> {
        Some(Value::Count(self as u64))
    }
}

/// An infinite estimate, as of the delay in an unstable queue, counts as absent.
impl IntoValue for Estimate {
    fn into_value(self) -> Option<Value> {
        (self.value != f64::INFINITY).then_some(Value::Estimate(self))
    }
}

impl<T: IntoValue> IntoValue for Option<T> {
    fn into_value(self) -> Option<Value> {
        self?.into_value()
    }
}

impl<T: IntoValue> IntoValue for Vec<T> {
    fn into_value(self) -> Option<Value> {
        self.into_iter().map(T::into_value).collect::<Option<_>>().map(Value::List)
    }
}

/// What a method gave for one system.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// Each metric that it gave, by name.
    pub metrics: Vec<(&'static str, Value)>,
    /// Reasons to distrust them.
    pub warnings: Vec<Warning>,
}

impl Answer {
    /// An answer of those `metrics` that are present.
    pub fn new(
        metrics: impl IntoIterator<Item = (&'static str, Option<Value>)>,
        warnings: Vec<Warning>,
    ) -> Self {
        let present = metrics.into_iter().filter_map(|(name, value)| Some((name, value?)));
        Self { metrics: present.collect(), warnings }
    }

    /// The metric of this `name`.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.metrics.iter().find(|metric| metric.0 == name).map(|metric| &metric.1)
    }
}

/// The [`Answer`] of some fields of a typed result, which also has `warnings`.
#[macro_export]
macro_rules! answer {
    ($result:expr, [$($metric:ident),+ $(,)?]) => {{
        let result = $result;
        $crate::describe::Answer::new(
            [$((stringify!($metric), $crate::describe::IntoValue::into_value(result.$metric))),+],
            result.warnings,
        )
    }};
}

/// A typed result whose metrics can also be read by name. [`measured!`](crate::measured) implements it.
pub trait Measured {
    /// Its metrics by name, with its warnings.
    fn answer(&self) -> Answer;
}

impl Measured for Answer {
    fn answer(&self) -> Answer {
        self.clone()
    }
}

/// Implements [`Measured`] for a type, from the fields that are its metrics.
#[macro_export]
macro_rules! measured {
    ($result:ty, $metrics:tt) => {
        impl $crate::describe::Measured for $result {
            fn answer(&self) -> $crate::describe::Answer {
                $crate::answer!(self.clone(), $metrics)
            }
        }
    };
}
