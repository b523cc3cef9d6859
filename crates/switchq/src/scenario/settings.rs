//! `--set KEY=VALUE` and `[full]`, as edits of the document.

use markov_core::{Error, ErrorKind, Result};
use toml::{Table, Value};

use super::format::{link_entries, overrides};
use super::{Source, sweep};
use crate::base::value::{assign, flatten, join};

/// The keys that are no parameters.
const OWN_KEYS: &[&str] = &[
    "simulation",
    "plot",
    "metrics",
    "title",
    "citation",
    "model",
    "methods",
    "sweep",
    "units",
    "series",
    "link",
    "replay",
    "fitted",
];
/// Those of `[simulation]` that no model has.
pub(super) const SIMULATION_KEYS: &[&str] = &["slots", "relative_error", "warm_up", "seed"];

pub(super) fn is_parameter(key: &str) -> bool {
    !OWN_KEYS.contains(&key.split('.').next().unwrap_or(""))
}

/// The settings under `[full]`, by dotted key.
pub(super) fn full_entries(document: &Value) -> Vec<(String, Value)> {
    let is_value = |table: &Table| table.contains_key("kind") || table.contains_key("from");
    document
        .get("full")
        .and_then(Value::as_table)
        .map_or(Vec::new(), |full| flatten(full, is_value))
}

pub(super) fn apply_all(document: &mut Value, source: &Source) -> Result<()> {
    for (key, value) in full_entries(document).into_iter().filter(|_| source.full) {
        apply(document, &key, Some(value))?;
    }
    for setting in &source.settings {
        if let Some(text) = setting.malformed() {
            return Err(Error::new(
                ErrorKind::Invalid,
                format!("`--set {text}` must have the form KEY=VALUE"),
            ));
        }
        apply(document, &setting.key, setting.value.clone())?;
    }
    Ok(())
}

pub(super) fn apply(document: &mut Value, key: &str, value: Option<Value>) -> Result<()> {
    match key.split_once('.').unwrap_or((key, "")) {
        ("params", key) => set_parameter(document, key, value),
        ("sweep", key) => {
            for holder in series_mut(document) {
                remove(holder, "sweep", key, sweep::entries);
                remove(holder, "params", key, overrides);
            }
            remove(document, "link", key, link_entries);
            remove(document, "sweep", key, sweep::entries);
            value.into_iter().for_each(|values| insert(document, "sweep", key, values));
            Ok(())
        }
        ("link", key) if !key.is_empty() => {
            set_parameter(document, key, None)?;
            value.into_iter().for_each(|terms| insert(document, "link", key, terms));
            Ok(())
        }
        ("methods", "") => {
            keep_methods(document, value.as_ref());
            assign(document, key, value.as_ref())
        }
        ("simulation", "slots" | "arrivals") => {
            assign(document, "simulation.slots", None)?;
            assign(document, "simulation.arrivals", None)?;
            assign(document, key, value.as_ref())
        }
        _ if !is_parameter(key) => assign(document, key, value.as_ref()),
        _ => set_parameter(document, key, value),
    }
}

/// Fixes a parameter in every series. A swept one keeps its column.
fn set_parameter(document: &mut Value, key: &str, value: Option<Value>) -> Result<()> {
    // A sweep is applied last, so a part of a swept value can be fixed only from within the sweep.
    let overlaps = |(swept, _): &(String, Value)| {
        swept.split('.').zip(key.split('.')).all(|(a, b)| a == b || a == "*")
            && swept.split('.').count() <= key.split('.').count()
    };
    let pin = |holder: &mut Value| match &value {
        Some(value) if listed(holder, "sweep", sweep::entries).iter().any(overlaps) => {
            insert(holder, "sweep", key, vec![value.clone()].into());
        }
        _ => remove(holder, "sweep", key, sweep::entries),
    };
    pin(document);
    remove(document, "link", key, link_entries);
    let mut is_set_everywhere = true;
    for series in series_mut(document) {
        pin(series);
        remove(series, "params", key, overrides);
        // A series that replaces all of `sizes` would undo a change to `sizes.mean`.
        if let Some(value) = value.as_ref().filter(|_| key.contains('.')) {
            insert(series, "params", key, value.clone());
            is_set_everywhere = false;
        }
    }
    if is_set_everywhere {
        remove(document, "params", key, overrides);
        match value {
            Some(value) => insert(document, "params", key, value),
            None => assign(document, &join("params", key), None)?,
        }
    }
    Ok(())
}

/// A series that lists its own methods keeps those asked for, and is left out if that is none. If
/// that would leave no series, or none are asked for, all drop their own.
fn keep_methods(document: &mut Value, wanted: Option<&Value>) {
    let Some(Value::Array(series)) = document.get_mut("series") else { return };
    let wanted = wanted.and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
    let is_kept = |series: &Value| {
        let own = series.get("methods").and_then(Value::as_array);
        own.is_none_or(|own| own.iter().any(|method| wanted.contains(method)))
    };
    if wanted.is_empty() || !series.iter().any(is_kept) {
        return series
            .iter_mut()
            .filter_map(Value::as_table_mut)
            .for_each(|series| drop(series.remove("methods")));
    }
    series.retain_mut(|series| match series.get_mut("methods") {
        Some(Value::Array(own)) => {
            own.retain(|method| wanted.contains(method));
            !own.is_empty()
        }
        _ => true,
    });
}

fn series_mut(document: &mut Value) -> impl Iterator<Item = &mut Value> {
    document.get_mut("series").and_then(Value::as_array_mut).into_iter().flatten()
}

/// Lists a table's entries by dotted path.
type Lister = fn(&Table) -> Vec<(String, Value)>;

fn listed(holder: &Value, table: &str, list: Lister) -> Vec<(String, Value)> {
    holder.get(table).and_then(Value::as_table).map_or(Vec::new(), list)
}

/// Removes `key`, and all below it, from one of `holder`'s tables.
fn remove(holder: &mut Value, table: &str, key: &str, list: Lister) {
    if let Some(Value::Table(table)) = holder.get_mut(table) {
        let is_kept =
            |(path, _): &(String, Value)| path != key && !path.starts_with(&format!("{key}."));
        *table = list(table).into_iter().filter(is_kept).collect();
    }
}

fn insert(holder: &mut Value, name: &str, key: &str, value: Value) {
    let entry = holder
        .as_table_mut()
        .map(|holder| holder.entry(name).or_insert(Value::Table(Table::new())));
    if let Some(Value::Table(table)) = entry {
        let list: Lister = match name {
            "sweep" => sweep::entries,
            "link" => link_entries,
            _ => overrides,
        };
        *table = list(table).into_iter().chain([(key.into(), value)]).collect();
    }
}
