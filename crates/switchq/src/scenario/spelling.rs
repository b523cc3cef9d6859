//! Parameters as people write them: a default by its word, a kind by its name, an amount with its unit.

use markov_core::describe::{About, Parameter, Presence, Role, Unit};
use markov_core::math::{number_text, rounded};
use markov_core::search::place;
use markov_core::{Error, ErrorKind, Result, Warning};
use toml::{Table, Value};

use super::notices::MOST_NOTICES;
use super::{Scenario, Units};
use crate::base::measure::{Measure, percentage};
use crate::base::value::{as_number, join, number};
use crate::warnings::ROUNDED;

/// The digits to which a converted amount counts as whole, so that 0.3 µs in slots of 0.1 µs are 3.
const DIGITS: usize = 12;
/// The default of a buffer, for which people also write infinity.
const UNLIMITED: &str = "unlimited";

/// Whether `value` is what the parameter is when it is left out.
pub(super) fn is_default(parameter: &Parameter, value: &Value) -> bool {
    let only_kind =
        value.as_table().filter(|table| table.len() == 1).and_then(|table| table.get("kind"));
    parameter.default_text().is_some_and(|default| match only_kind.unwrap_or(value) {
        Value::String(word) => word == default,
        other => as_number(other).is_some_and(|x| default.parse() == Ok(x)),
    })
}

impl Scenario {
    /// The same with each swept amount, such as `64kB`, as a number, so that its column can be
    /// drawn and compared. One that cannot be converted is refused later, with its point.
    pub(super) fn with_swept_amounts_in_slots(mut self) -> Self {
        let (about, mut notices) = (self.model.about(), Vec::new());
        let mut speller = Speller { about, units: self.units, notices: &mut notices };
        for axis in self.series.iter_mut().flat_map(|series| &mut series.axes) {
            let Some(parameter) = holder_of(about, &axis.key) else { continue };
            let mut converted = |value: &Value| {
                let amount =
                    value.as_str().and_then(|text| speller.amount(parameter, text).ok()?);
                amount.map_or_else(|| value.clone(), number)
            };
            if axis.values.iter().any(Value::is_str) {
                axis.values = axis.values.iter().map(&mut converted).collect();
            }
        }
        notices.into_iter().take(MOST_NOTICES).for_each(|each| _ = place(&mut self.readings, each));
        self
    }
}

/// The parameter that a dotted `path` is, or is a part of: `sizes` for `sizes.mean`.
fn holder_of<'a>(about: &'a About, path: &str) -> Option<&'a Parameter> {
    let holds = |parameter: &&Parameter| {
        let mut parts = path.split('.');
        parameter
            .key
            .split('.')
            .all(|own| parts.next().is_some_and(|part| own == "*" || own == part))
    };
    about.parameters.iter().filter(holds).max_by_key(|parameter| parameter.key.len())
}

pub(super) struct Speller<'a> {
    pub(super) about: &'a About,
    pub(super) units: Option<Units>,
    pub(super) notices: &'a mut Vec<Warning>,
}

impl Speller<'_> {
    /// Rewrites a `table` of parameters, which stands at `path`, as its model reads them.
    pub(super) fn rewrite(&mut self, table: &mut Table, path: &str) -> Result<()> {
        let about = self.about;
        let described = |key: &str| about.parameter(&join(path, key));
        table.retain(|key, value| {
            !described(key).is_some_and(|parameter| is_a_word_for_absent(parameter, value))
        });
        for (key, value) in table.iter_mut() {
            if let Some(classes) = value
                .as_array_mut()
                .filter(|_| path.is_empty() && about.traffic().classes == Some(key))
            {
                classes
                    .iter_mut()
                    .filter_map(Value::as_table_mut)
                    .try_for_each(|class| self.rewrite(class, &join(key, "*")))?;
            } else if let Some(parameter) = described(key) {
                self.rewrite_value(parameter, value, parameter.has_kinds)?;
            }
        }
        Ok(())
    }

    fn rewrite_value(
        &mut self,
        parameter: &Parameter,
        value: &mut Value,
        is_a_kind: bool,
    ) -> Result<()> {
        let is_an_amount = |text: &str| Measure::parse(text).is_some();
        let is_one_size = is_a_kind
            && parameter.unit == Unit::Slots
            && (value.is_integer() || value.as_str().is_some_and(is_an_amount));
        if is_one_size {
            *value =
                Table::from_iter([("kind".into(), "fixed".into()), ("size".into(), value.clone())])
                    .into();
        }
        match value {
            Value::String(name) if is_a_kind => {
                *value = Table::from_iter([("kind".into(), name.as_str().into())]).into()
            }
            Value::String(text) => {
                *value = self.amount(parameter, text)?.map_or(value.clone(), number)
            }
            Value::Array(entries) => entries
                .iter_mut()
                .try_for_each(|entry| self.rewrite_value(parameter, entry, is_a_kind))?,
            Value::Table(table) => table
                .iter_mut()
                .try_for_each(|(_, entry)| self.rewrite_value(parameter, entry, false))?,
            _ => {}
        }
        Ok(())
    }

    /// The number in a `text` such as `60%` or `2.5us`, if its unit suits the parameter.
    fn amount(&mut self, parameter: &Parameter, text: &str) -> Result<Option<f64>> {
        match parameter.unit {
            Unit::Slots | Unit::Cells => self.in_slots(parameter, text),
            _ => Ok(percentage(text)),
        }
    }

    /// The whole slots or cells in a `text` such as `2.5us`, if it is an amount that suits the parameter.
    fn in_slots(&mut self, parameter: &Parameter, text: &str) -> Result<Option<f64>> {
        let suits = |&(_, measure): &(f64, Measure)| match (parameter.unit, measure) {
            (Unit::Cells | Unit::Slots, Measure::Bytes) | (Unit::Slots, Measure::Seconds) => true,
            (_, measure) => measure == Measure::Metres && parameter.is_fibre,
        };
        let Some((amount, measure)) = Measure::parse(text).filter(suits) else { return Ok(None) };
        let Some(slot) = self.units.and_then(|units| units.slot_in(measure)) else {
            let needed = if measure == Measure::Bytes {
                "`slot_bytes`"
            } else {
                "`line_rate` and `slot_bytes`"
            };
            return Err(Error::about(
                ErrorKind::Invalid,
                parameter.key,
                format!(
                    "is {text:?}, which needs [units] with {needed}; without them, give it in slots or cells"
                ),
            ));
        };
        let exact = rounded(amount / slot, DIGITS);
        let (whole, way) = match (parameter.unit, measure) {
            // A memory cannot hold a part of a cell, and a delay exceeds a bound if it exceeds its whole slots.
            _ if parameter.unit == Unit::Cells || parameter.role == Role::Question => {
                (exact.floor(), "down")
            }
            // A packet takes the whole of its last slot.
            (_, Measure::Bytes) => (exact.ceil(), "up"),
            _ => (exact.round(), "to the nearest"),
        };
        if whole != exact {
            let (unit, exact) = (parameter.unit.name(), number_text(rounded(exact, 6)));
            self.notices.push(ROUNDED.raise(format!(
                "`{}` = {text} is {exact} {unit}, rounded {way}: {whole}",
                parameter.key
            )));
        }
        Ok(Some(whole))
    }
}

/// A default that is said in words, such as "unlimited", is no value that the model could read.
fn is_a_word_for_absent(parameter: &Parameter, value: &Value) -> bool {
    let Presence::Default(words) = parameter.presence else { return false };
    let is_infinite = value.as_float() == Some(f64::INFINITY)
        || matches!(value.as_str(), Some("inf" | "infinite" | "infinity"));
    value.as_str() == Some(words) || (words == UNLIMITED && is_infinite)
}
