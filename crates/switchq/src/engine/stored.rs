//! An outcome as a shard or a journal holds it, in every format so far.
//!
//! Format 1 has no `method`, since every scenario then named its methods, and it keeps all metrics.
//! Format 2 writes a warning as a pair of code and message.

use std::collections::BTreeMap;

use markov_core::design::ReplayedValue;
use markov_core::{Warning, interned};
use serde::{Deserialize, Serialize};

use super::outcome::{Extra, Kept, Outcome};
use super::parts::{Part, packed, unpacked};
use crate::base::packed::Packed;
use crate::registry::Column;
use crate::{Error, ErrorKind, Scenario};

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct Stored {
    method: Option<String>,
    /// As in the JSON of the results.
    metrics: BTreeMap<String, Packed>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    found: Option<Packed>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    extras: Vec<(String, Packed)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    curve: Vec<ReplayedValue>,
    /// Serde reads the fields of a warning from a pair too.
    warnings: Vec<Warning>,
    refusal: Option<Box<Refusal>>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(untagged)]
enum Refusal {
    Typed(Error),
    OfFormat1 { blame: Blame, key: Option<String>, message: String },
}

/// What format 1 kept of the kind of an error.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
enum Blame {
    Scenario,
    Point,
    Method,
    Solver,
    Target,
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        let (blame, key, message) = match refusal {
            Refusal::Typed(error) => return error,
            Refusal::OfFormat1 { blame, key, message } => (blame, key, message),
        };
        let kind = match blame {
            Blame::Scenario => ErrorKind::Invalid,
            Blame::Point => ErrorKind::Infeasible,
            Blame::Method => ErrorKind::NotApplicable,
            Blame::Solver => ErrorKind::Numerical,
            Blame::Target => ErrorKind::Unreachable,
        };
        Self::new(kind, message).with_key(key)
    }
}

impl Stored {
    pub(super) fn of(
        Outcome { method, values, found, extras, curve, warnings, refusal }: &Outcome,
    ) -> Self {
        let computed = values.iter().filter(|(column, _)| column.measure.is_none());
        let parts = computed.flat_map(|(column, kept)| {
            kept.parts().iter().map(|&part| (column.name(part.suffix()), kept.part(part)))
        });
        let evidence = extras.iter().filter(|extra| !extra.is_physical);
        Self {
            method: Some((*method).into()),
            metrics: parts.collect(),
            found: found.as_ref().map(|value| packed(value, Part::Middle)),
            extras: evidence
                .map(|extra| (extra.name.clone(), packed(&extra.value, Part::Middle)))
                .collect(),
            curve: curve.clone(),
            warnings: warnings.clone(),
            refusal: refusal.clone().map(|error| Refusal::Typed(*error).into()),
        }
    }

    /// Why it has no answer.
    pub(super) fn refusal(&self) -> Option<Error> {
        self.refusal.clone().map(|refusal| (*refusal).into())
    }

    /// Nothing if it is damaged. `named` is the method that the scenario names for its row.
    pub(super) fn restored(
        self,
        scenario: &Scenario,
        named: Option<&'static str>,
    ) -> Option<Outcome> {
        let values = scenario.columns().into_iter().filter_map(|column| {
            let [middle, low, high] = Part::ALL.map(|part| self.part(column, part));
            let (middle, bounds) = (middle?, low.zip(high));
            Some(match (column.is_law() && middle.length().is_some(), &bounds) {
                (true, None) => Some((column, Kept::Distributions(middle, Box::default()))),
                _ => unpacked(&middle, bounds).map(|value| (column, Kept::Value(value))),
            })
        });
        let extra = |(name, value): &(String, Packed)| {
            Some(Extra { value: unpacked(value, None)?, ..Extra::new(name, 0.0) })
        };
        Some(Outcome {
            method: self.method.as_deref().map(interned).or(named)?,
            values: values.collect::<Option<_>>()?,
            found: self
                .found
                .as_ref()
                .map_or(Some(None), |found| unpacked(found, None).map(Some))?,
            extras: self.extras.iter().map(extra).collect::<Option<_>>()?,
            refusal: self.refusal().map(Into::into),
            curve: self.curve,
            warnings: self.warnings,
        })
    }

    /// A column under its own name, or else as an entry of its whole metric.
    fn part(&self, column: Column, part: Part) -> Option<Packed> {
        let named = |column: Column| self.metrics.get(&column.name(part.suffix())).cloned();
        let entry = |whole: Packed, &index: &u32| whole.entry(index as usize);
        named(column).or_else(|| {
            column.indices().iter().try_fold(named(Column::whole(column.metric))?, entry)
        })
    }
}
