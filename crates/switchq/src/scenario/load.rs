//! What a `load` does to traffic that has a rate of its own.

use markov_core::describe::TrafficKeys;
use markov_core::{Arrivals, Warning};
use toml::{Table, Value};

use crate::base::decode::decode;
use crate::base::value::as_number;
use crate::warnings::ARRIVALS_SCALED;

/// The tables in `params` that state traffic: each class, or else `params` itself.
pub(crate) fn traffic_tables(params: &mut Value, keys: TrafficKeys) -> Vec<&mut Table> {
    match keys.classes {
        Some(classes) => params
            .get_mut(classes)
            .and_then(Value::as_array_mut)
            .into_iter()
            .flatten()
            .filter_map(Value::as_table_mut)
            .collect(),
        None => params.as_table_mut().into_iter().collect(),
    }
}

/// Scales arrivals that fix their own rate to the `load` beside them. Where only some ports have
/// such arrivals, the load is that of the others.
pub(super) fn scale_arrivals(params: &mut Value, keys: TrafficKeys) -> Option<Warning> {
    let has_own_rate = |arrivals: &Value| {
        decode::<Arrivals>(arrivals).is_ok_and(|arrivals| !arrivals.takes_load())
    };
    let mut has_scaled = false;
    for table in traffic_tables(params, keys)
        .into_iter()
        .filter(|table| table.contains_key(TrafficKeys::LOAD))
    {
        let each = match table.get_mut(TrafficKeys::ARRIVALS) {
            Some(Value::Array(by_port)) => &mut by_port[..],
            other => other.map_or(&mut [][..], std::slice::from_mut),
        };
        if !each.is_empty() && each.iter().all(has_own_rate) {
            each.iter_mut().for_each(|own| {
                *own =
                    Table::from_iter([("kind".into(), "scaled".into()), ("of".into(), own.clone())])
                        .into()
            });
            has_scaled = true;
        }
    }
    has_scaled.then(|| ARRIVALS_SCALED.raise("the `arrivals` have a rate of their own, and are scaled to the `load`: their phases stay, and every probability of an arrival is multiplied alike"))
}

/// Scales a matrix of rates, or a list of loads, so that the busiest input has this `load`. Tells whether there was one.
pub(super) fn scale_pattern(params: &mut Value, keys: TrafficKeys, load: f64) -> bool {
    fn total(value: &Value) -> f64 {
        value.as_array().map_or_else(
            || as_number(value).unwrap_or(0.0),
            |entries| entries.iter().map(total).sum(),
        )
    }
    fn scale(value: &mut Value, factor: f64) {
        match value {
            Value::Array(entries) => entries.iter_mut().for_each(|entry| scale(entry, factor)),
            _ => *value = as_number(value).map_or(value.clone(), |x| Value::Float(x * factor)),
        }
    }
    let Some(matrix) = keys.matrix else { return false };
    let key = if params.get(matrix).is_some() { matrix } else { TrafficKeys::LOAD };
    let Some(Value::Array(inputs)) = params.get_mut(key) else { return false };
    let factor = markov_core::math::share(load, inputs.iter().map(total).fold(0.0, f64::max));
    inputs.iter_mut().for_each(|input| scale(input, factor));
    true
}
