use std::fmt;
use std::marker::PhantomData;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use crate::{Arrivals, Result, check};

/// One value for all ports, or a list with an entry for each. The setters of a model's
/// parameters take a plain value or a `Vec` in its place.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum OneOrEach<T, Entry = T> {
    /// The same everywhere.
    One(T),
    /// By port.
    Each(Vec<Entry>),
}

macro_rules! from_one {
    ($($value:ty),*) => {$(
        impl<Entry> From<$value> for OneOrEach<$value, Entry> {
            fn from(value: $value) -> Self {
                Self::One(value)
            }
        }
    )*};
}
from_one!(f64, usize, Arrivals);

impl<T, Entry> From<Vec<Entry>> for OneOrEach<T, Entry> {
    fn from(entries: Vec<Entry>) -> Self {
        Self::Each(entries)
    }
}

impl<T, Entry> OneOrEach<T, Entry> {
    /// The value for all ports, unless each has its own.
    pub fn one(&self) -> Option<&T> {
        if let Self::One(value) = self { Some(value) } else { None }
    }

    /// The entries of the list; none if there is one value for all.
    pub fn each(&self) -> &[Entry] {
        if let Self::Each(entries) = self { entries } else { &[] }
    }
}

impl<T> OneOrEach<T> {
    /// The value of each port, with the key that states it.
    ///
    /// # Errors
    /// [`Invalid`](crate::ErrorKind::Invalid) for a list of another length.
    #[doc(hidden)]
    pub fn by_port(&self, key: &str, ports: usize) -> Result<Vec<(String, &T)>> {
        match self {
            Self::One(value) => Ok(vec![(key.into(), value); ports]),
            Self::Each(values) => {
                check::length(key, values.len(), ports, "port")?;
                Ok(values
                    .iter()
                    .enumerate()
                    .map(|(i, value)| (format!("{key}.{i}"), value))
                    .collect())
            }
        }
    }
}

// Not `untagged`, whose errors would not say what is wrong inside the value.
impl<'de, T: Deserialize<'de>, Entry: Deserialize<'de>> Deserialize<'de> for OneOrEach<T, Entry> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ListOrNot(PhantomData))
    }
}

struct ListOrNot<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>, Entry: Deserialize<'de>> Visitor<'de>
    for ListOrNot<OneOrEach<T, Entry>>
{
    type Value = OneOrEach<T, Entry>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("one value, or a list with an entry per port")
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Self::Value, E> {
        T::deserialize(value.into_deserializer()).map(OneOrEach::One)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Self::Value, E> {
        T::deserialize(value.into_deserializer()).map(OneOrEach::One)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Self::Value, E> {
        T::deserialize(value.into_deserializer()).map(OneOrEach::One)
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Self::Value, E> {
        T::deserialize(value.into_deserializer()).map(OneOrEach::One)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        T::deserialize(MapAccessDeserializer::new(map)).map(OneOrEach::One)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(list)).map(OneOrEach::Each)
    }
}
