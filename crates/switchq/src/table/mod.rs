//! Results: one row per point and method.

mod sheet;
mod text;

use std::collections::BTreeMap;

use toml::Value;

use crate::outcome::{Blame, Outcome};
use crate::scenario::Task;
use crate::{Result, Scenario, value};
pub use sheet::{Cell, Sheet};
pub(crate) use text::aligned;

/// The results of a scenario.
#[derive(Clone, Debug)]
pub struct Table {
    /// `series`, the swept keys, `method`, the metrics and `note`: those that some row has.
    columns: Vec<String>,
    rows: Vec<toml::Table>,
    /// The column that `size` filled. It holds parameters, so it is neither rounded nor spread.
    found: Option<String>,
    warnings: Vec<String>,
}

/// Refuses what a note in a row would not do justice to.
pub(crate) fn check_answers<'a>(
    scenario: &Scenario,
    rows: impl Iterator<Item = (Task, &'a Outcome)>,
) -> Result<()> {
    let is_sweep = !scenario.swept_keys().is_empty() || scenario.points().nth(1).is_some();
    let mut never_applied = BTreeMap::new();
    for (task, outcome) in rows {
        let error = |refusal| {
            let mut refusal: crate::outcome::Refusal = Clone::clone(refusal);
            let names_method = refusal.message.contains(&format!("`{}`", task.method.name));
            if refusal.blame != Blame::Point && refusal.key.is_none() && !names_method {
                refusal.message = format!("method `{}`: {}", task.method.name, refusal.message);
            }
            scenario.blame(task.point, &refusal)
        };
        if let Some(refusal) =
            outcome.refusal.as_ref().filter(|refusal| !is_sweep || refusal.blame == Blame::Scenario)
        {
            return Err(error(refusal));
        }
        let unfit = outcome
            .refusal
            .as_ref()
            .filter(|refusal| matches!(refusal.blame, Blame::Method | Blame::Solver));
        let first = never_applied
            .entry((task.point.series, task.method.name))
            .or_insert_with(|| unfit.map(error));
        if unfit.is_none() {
            *first = None;
        }
    }
    never_applied.into_values().flatten().next().map_or(Ok(()), Err)
}

impl Table {
    pub(crate) fn new(
        scenario: &Scenario,
        outcomes: impl Iterator<Item = (Task, Outcome)>,
    ) -> Self {
        let (mut rows, mut warned) = (Vec::new(), Vec::<((&str, String), String, usize)>::new());
        let mut found = None;
        for (task, outcome) in outcomes {
            let mut row = toml::Table::new();
            row.extend(scenario.label(task.point).map(|label| ("series".into(), label.into())));
            row.extend(
                scenario
                    .swept(task.point)
                    .into_iter()
                    .map(|(key, value)| (key.into(), value.clone())),
            );
            row.insert("method".into(), task.method.name.into());
            found = found.or(outcome.found.as_ref().map(|(key, _)| key.clone()));
            row.extend(outcome.found);
            row.extend(selected(outcome.metrics, &scenario.metrics));
            row.extend(outcome.refusal.map(|refusal| ("note".into(), refusal.message.into())));
            rows.push(row);
            for warning in outcome.warnings {
                let kind = (task.method.name, warning.code);
                match warned.iter_mut().find(|known| known.0 == kind) {
                    Some(known) => known.2 += 1,
                    None => {
                        let place =
                            Some(scenario.describe(task.point)).filter(|place| !place.is_empty());
                        let place = place.map_or(String::new(), |place| format!(" at {place}"));
                        warned.push((
                            kind,
                            format!("`{}`{place}: {}", task.method.name, warning.message),
                            0,
                        ));
                    }
                }
            }
        }
        let warnings = warned.into_iter().map(|((_, code), text, more)| match more {
            0 => format!("{text} [{code}]"),
            _ => format!("{text} [{code}, and at {more} more]"),
        });
        let columns = columns(scenario, found.clone(), &rows);
        Self { columns, rows, found, warnings: warnings.collect() }
    }

    pub(crate) fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// One line per method and kind of warning, with the first point that raised it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// An array of flat objects at full precision, one per line.
    pub fn to_json(&self) -> String {
        let lines: Vec<String> =
            self.rows.iter().map(|row| serde_json::json!(row).to_string()).collect();
        format!("[\n{}\n]\n", lines.join(",\n"))
    }
}

/// The metrics that the scenario asks for, with their bounds.
fn selected(metrics: toml::Table, wanted: &[String]) -> toml::Table {
    if wanted.is_empty() {
        return metrics;
    }
    let metrics = Value::Table(metrics);
    let names =
        wanted.iter().flat_map(|name| ["", "_low", "_high"].map(|bound| with_bound(name, bound)));
    names.filter_map(|name| Some((name.clone(), value::get(&metrics, &name)?.clone()))).collect()
}

/// `loss_low` for `loss`, and `port_loss_low.0` for `port_loss.0`.
pub(crate) fn with_bound(column: &str, bound: &str) -> String {
    let (name, index) = column.split_at(column.find('.').unwrap_or(column.len()));
    format!("{name}{bound}{index}")
}

fn columns(scenario: &Scenario, found: Option<String>, rows: &[toml::Table]) -> Vec<String> {
    let keys = scenario.swept_keys().into_iter().map(|(key, _)| key.to_owned());
    let metrics = match scenario.metrics.is_empty() {
        true => scenario.model.manual.metrics().iter().map(|row| row[0].to_owned()).collect(),
        false => scenario.metrics.clone(),
    };
    let metrics =
        metrics.iter().flat_map(|name| ["", "_low", "_high"].map(|bound| with_bound(name, bound)));
    let mut columns = Vec::new();
    for column in ["series".into()]
        .into_iter()
        .chain(keys)
        .chain(["method".into()])
        .chain(found)
        .chain(metrics)
        .chain(["note".into()])
    {
        if !columns.contains(&column) && rows.iter().any(|row| row.contains_key(&column)) {
            columns.push(column);
        }
    }
    columns
}
