//! A row in physical units: its metrics, and the buffers and fibres of its system.

use markov_core::describe::{Parameter, Unit, Value};
use markov_core::math::rounded;
use markov_core::simulation::Estimate;

use super::outcome::{Extra, Kept, Outcome};
use super::parts::to_toml;
use crate::Scenario;
use crate::base::measure::Measure;
use crate::base::value::as_number;
use crate::scenario::{Point, Units};

/// The column, before its unit, of all buffers of a system together.
pub(crate) const MEMORY: &str = "memory";
/// Leaves out the last digits of a product, which are only rounding.
const DIGITS: usize = 14;

/// Adds to `outcome` what the scenario's `[units]` give. `varied` is the key of a search.
pub(super) fn add(scenario: &Scenario, point: Point, varied: Option<&str>, outcome: &mut Outcome) {
    let Some(units) = scenario.units else { return };
    outcome.values.retain(|(column, _)| column.measure.is_none());
    let converted = outcome.values.iter().filter_map(|(column, kept)| {
        let column = column.physical()?;
        Some((column, Kept::Value(scaled(kept.value(), scenario.scale(column)?))))
    });
    outcome.values.extend(converted.collect::<Vec<_>>());
    if let Some(params) = final_params(scenario, point, varied, outcome) {
        let swept = scenario.swept(point);
        let moves = |key: &str| varied == Some(key) || swept.iter().any(|swept| swept.0 == key);
        outcome.extras.splice(..0, dimensions(scenario, units, &params, &moves));
    }
}

/// The parameters with what a search found; nothing if it found nothing.
fn final_params(
    scenario: &Scenario,
    point: Point,
    varied: Option<&str>,
    outcome: &Outcome,
) -> Option<toml::Value> {
    let Some(key) = varied else { return scenario.params(point, None).ok() };
    let mut params = scenario.params(point, Some((key, &to_toml(outcome.found.as_ref()?)))).ok()?;
    let replaced = scenario.model.about().knob(key).map_or(&[][..], |knob| knob.replaces);
    params.as_table_mut()?.retain(|key, _| !replaced.contains(&key));
    Some(params)
}

/// Every buffer and fibre, the memory of the whole system, and the times that move from row to row.
fn dimensions(
    scenario: &Scenario,
    units: Units,
    params: &toml::Value,
    moves: &dyn Fn(&str) -> bool,
) -> Vec<Extra> {
    let converted = |key: &str, slots: &Value, measure: Measure| {
        let value = scaled(slots, units.slot_in(measure)?);
        Some(Extra {
            name: format!("{key}{}", measure.suffix()),
            measure: Some(measure),
            value,
            is_physical: true,
        })
    };
    let of_parameter = |&Parameter { key, unit, is_fibre, .. }: &Parameter| {
        let own = Measure::of(unit).filter(|_| unit == Unit::Cells || moves(key));
        let slots = params.get(key).and_then(numbers);
        let measures = own.into_iter().chain(is_fibre.then_some(Measure::Metres));
        measures.filter_map(move |measure| converted(key, slots.as_ref()?, measure))
    };
    let mut all: Vec<_> = scenario.model.about().parameters.iter().flat_map(of_parameter).collect();
    if let Some(delays) = (scenario.model.delay_lines)(params).filter(|_| units.line_rate.is_some())
    {
        let delays = || delays.iter().map(|&delay| delay as f64);
        let fibres =
            [("longest_line", delays().fold(0.0, f64::max)), ("all_lines", delays().sum())];
        let in_metres = |(key, slots)| converted(key, &Value::Number(slots), Measure::Metres);
        all.extend(fibres.into_iter().filter_map(in_metres));
        all.push(Extra { is_physical: true, ..Extra::new("fibre_index", units.fibre_index) });
    }
    let memory = (scenario.model.memory)(params).map(|cells| Value::Number(cells as f64));
    all.extend(memory.and_then(|cells| converted(MEMORY, &cells, Measure::Bytes)));
    all
}

fn numbers(value: &toml::Value) -> Option<Value> {
    match value.as_array() {
        Some(entries) => entries.iter().map(numbers).collect::<Option<_>>().map(Value::List),
        None => as_number(value).map(Value::Number),
    }
}

fn scaled(value: &Value, factor: f64) -> Value {
    let tidy = |x: f64| if x == f64::MAX { x } else { rounded(x, DIGITS) };
    match value {
        Value::List(entries) => Value::List(entries.iter().map(|x| scaled(x, factor)).collect()),
        Value::Estimate(x) => {
            let Estimate { value, low, high, .. } = x.times(factor);
            Value::Estimate(Estimate::new(tidy(value), tidy(low), tidy(high)))
        }
        _ => value.number().map_or_else(|| value.clone(), |x| Value::Number(tidy(x * factor))),
    }
}
