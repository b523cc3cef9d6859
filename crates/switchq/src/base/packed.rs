//! Nested lists of numbers, at eight bytes for each. A sweep of distributions has tens of millions.

use std::fmt;
use std::sync::Arc;

use markov_core::describe::Value;
use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

/// It is written as plain JSON. Clones share their numbers.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum Packed {
    /// An upper bound that does not exist.
    Absent,
    Count(u64),
    Number(f64),
    Numbers(#[serde(serialize_with = "as_list")] Arc<[f64]>),
    List(Vec<Packed>),
}

fn as_list<S: serde::Serializer>(numbers: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(numbers)
}

impl Packed {
    /// A `value`, with each number or estimate in it turned into a `leaf`.
    pub(crate) fn of(value: &Value, leaf: &impl Fn(&Value) -> Self) -> Self {
        match value {
            Value::List(entries) => entries.iter().map(|entry| Self::of(entry, leaf)).collect(),
            _ => leaf(value),
        }
    }

    pub(crate) fn number(&self) -> Option<f64> {
        match *self {
            Self::Count(count) => Some(count as f64),
            Self::Number(x) => Some(x),
            _ => None,
        }
    }

    /// The number of entries, if it is a list.
    pub(crate) fn length(&self) -> Option<usize> {
        match self {
            Self::Numbers(numbers) => Some(numbers.len()),
            Self::List(entries) => Some(entries.len()),
            _ => None,
        }
    }

    pub(crate) fn entry(&self, index: usize) -> Option<Self> {
        match self {
            Self::Numbers(numbers) => numbers.get(index).copied().map(Self::Number),
            Self::List(entries) => entries.get(index).cloned(),
            _ => None,
        }
    }

    /// All numbers in it.
    pub(crate) fn count(&self) -> usize {
        match self {
            Self::List(entries) => entries.iter().map(Self::count).sum(),
            _ => self.length().unwrap_or(1),
        }
    }

    /// Each innermost list, with the indices that lead to it.
    pub(crate) fn innermost(&self) -> Vec<(Vec<usize>, &Self)> {
        let Self::List(entries) = self else { return vec![(Vec::new(), self)] };
        if entries.iter().all(|entry| entry.length().is_none()) {
            return vec![(Vec::new(), self)];
        }
        let below = entries.iter().enumerate().flat_map(|(index, entry)| {
            entry
                .innermost()
                .into_iter()
                .map(move |(path, list)| ([vec![index], path].concat(), list))
        });
        below.collect()
    }
}

impl FromIterator<Self> for Packed {
    fn from_iter<I: IntoIterator<Item = Self>>(entries: I) -> Self {
        let (mut entries, mut numbers) = (entries.into_iter(), Vec::new());
        for entry in entries.by_ref() {
            let Self::Number(x) = entry else {
                return Self::List(
                    numbers.into_iter().map(Self::Number).chain([entry]).chain(entries).collect(),
                );
            };
            numbers.push(x);
        }
        Self::Numbers(numbers.into())
    }
}

// Not `untagged`, which would first hold every number in a form four times as large.
impl<'de> Deserialize<'de> for Packed {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Unpacker)
    }
}

struct Unpacker;

impl<'de> Visitor<'de> for Unpacker {
    type Value = Packed;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number, or a list of them")
    }

    fn visit_unit<E>(self) -> Result<Packed, E> {
        Ok(Packed::Absent)
    }

    fn visit_u64<E>(self, count: u64) -> Result<Packed, E> {
        Ok(Packed::Count(count))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Packed, E> {
        Ok(Packed::Number(number as f64))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Packed, E> {
        Ok(Packed::Number(number))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Packed, A::Error> {
        std::iter::from_fn(|| list.next_element::<Packed>().transpose()).collect()
    }
}
