//! The values that a swept key takes.

use std::sync::Arc;

use markov_core::math::rounded;
use markov_core::{Error, ErrorKind, Result, check};
use serde::Deserialize;
use toml::{Table, Value};

use crate::Model;
use crate::base::decode::decode;
use crate::base::measure::Measure;
use crate::base::value::{as_number, brief, flatten, number};

pub(super) const MAX_ROWS: f64 = 250_000.0;

#[derive(Clone)]
pub(super) struct Axis {
    pub(super) key: String,
    pub(super) values: Arc<[Value]>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Range {
    from: f64,
    to: f64,
    step: f64,
}

fn is_range(table: &Table) -> bool {
    ["from", "to", "step"].iter().any(|&key| table.contains_key(key))
}

/// The entries of a `[sweep]` by dotted path.
pub(super) fn entries(sweep: &Table) -> Vec<(String, Value)> {
    flatten(sweep, is_range)
}

pub(super) fn axes(sweep: &Table, model: Model) -> Result<Vec<Axis>> {
    let mut points = 1.0;
    let axis = |(key, listed): (String, Value)| {
        if ["series", "method", "note"].contains(&key.as_str()) || model.column("", &key).is_ok() {
            return Err(Error::about(
                ErrorKind::Invalid,
                &key,
                "is a column of the results, but must be a parameter",
            ));
        }
        let values = values(&listed, MAX_ROWS / points).map_err(|error| error.within(&key))?;
        points *= values.len() as f64;
        Ok(Axis { key, values: values.into() })
    };
    entries(sweep).into_iter().map(axis).collect()
}

/// The common axes, less those that a series fixes, and with its own in their place or after them.
pub(super) fn merged(common: &[Axis], own: Vec<Axis>, fixed: &[(String, Value)]) -> Vec<Axis> {
    let mut axes = common.to_vec();
    let fixed = fixed.iter().filter(|(key, _)| common.iter().any(|axis| axis.key == *key));
    let fixed = fixed.map(|(key, value)| Axis { key: key.clone(), values: [value.clone()].into() });
    for axis in fixed.chain(own) {
        match axes.iter_mut().find(|known| known.key == axis.key) {
            Some(known) => *known = axis,
            None => axes.push(axis),
        }
    }
    axes
}

/// A range, or a list of values and ranges, that fits in `room` points.
fn values(listed: &Value, room: f64) -> Result<Vec<Value>> {
    let items = match listed {
        Value::Array(items) if !items.is_empty() => &items[..],
        Value::Table(table) if is_range(table) => std::slice::from_ref(listed),
        _ => {
            let message = format!(
                "is {}, but must be a list of values or {{ from, to, step }}",
                brief(listed)
            );
            return Err(Error::new(ErrorKind::Invalid, message));
        }
    };
    let mut values = Vec::new();
    for item in items {
        match item.as_table().is_some_and(is_range) {
            true => values.extend(range(item, room - values.len() as f64)?),
            false => values.push(item.clone()),
        }
    }
    Ok(values)
}

/// The values of a range. If its ends and its step all have a unit, as in `1kB`, so do they.
fn range(written: &Value, room: f64) -> Result<Vec<Value>> {
    let amount = |key| Measure::parse(written.get(key)?.as_str()?);
    match ["from", "to", "step"].map(amount) {
        [Some((from, measure)), Some((to, second)), Some((step, third))]
            if [second, third] == [measure; 2] && written.as_table().map(Table::len) == Some(3) =>
        {
            let with_unit = |value: Value| {
                let amount = as_number(&value).unwrap_or(0.0);
                let (size, symbol) = measure.readable(amount);
                format!("{}{symbol}", rounded(amount / size, 14)).into()
            };
            Ok(Range { from, to, step }.values(room)?.map(with_unit).collect())
        }
        _ => Ok(decode::<Range>(written)?.values(room)?.collect()),
    }
}

impl Range {
    fn values(self, room: f64) -> Result<impl Iterator<Item = Value>> {
        let Self { from, to, step } = self;
        for (key, bound) in [("from", from), ("to", to), ("step", step)] {
            check::within(key, bound, -1e18..=1e18)?;
        }
        if step == 0.0 || (to - from) / step < 0.0 {
            let sign = if to < from { "negative" } else { "positive" };
            return Err(Error::invalid(
                "step",
                step,
                format!("{sign} to lead from {from} to {to}"),
            ));
        }
        // The slack keeps an end that rounding has put just out of reach.
        let count = ((to - from) / step + 1e-9).floor() + 1.0;
        if count > room {
            let message = format!(
                "has {count:.1e} values, which takes the sweep over its limit of {MAX_ROWS} rows"
            );
            return Err(Error::new(ErrorKind::Invalid, message));
        }
        Ok((0..count as usize).map(move |i| number(rounded(from + i as f64 * step, 14))))
    }
}
