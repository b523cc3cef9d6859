//! What the models say of themselves.

use pyo3::prelude::*;
use serde_json::{Map, Value, json};
use switchq::describe::Presence;
use switchq::{Model, Scenario};

/// A JSON array with an object for each model.
#[pyfunction]
pub(crate) fn models() -> String {
    Model::all().iter().map(described).collect::<Value>().to_string()
}

fn by_name(entries: impl Iterator<Item = (&'static str, Value)>) -> Map<String, Value> {
    entries.map(|(name, value)| (name.into(), value)).collect()
}

fn described(model: &Model) -> Value {
    let about = model.about();
    let parameters = about.parameters.iter().map(|each| {
        let default = if let Presence::Default(value) = each.presence { Some(value) } else { None };
        (each.key, json!({ "meaning": each.meaning, "unit": each.unit.name(), "range": each.range, "default": default }))
    });
    let methods = model
        .methods()
        .into_iter()
        .map(|each| (each.name, json!({ "covers": each.covers, "metrics": each.metrics })));
    let metrics = about
        .metrics
        .iter()
        .map(|each| (each.name, json!({ "meaning": each.meaning, "unit": each.unit.name() })));
    let scenarios = Scenario::built_in().into_iter().filter(|name| name.starts_with(about.name));
    json!({
        "name": about.name,
        "summary": about.summary,
        "citation": about.citation,
        "parameters": by_name(parameters),
        "methods": by_name(methods),
        "metrics": by_name(metrics),
        "knobs": by_name(about.knobs.iter().map(|knob| (knob.key, knob.search.into()))),
        "scenarios": scenarios.collect::<Vec<_>>(),
        "starter": about.starter,
    })
}
