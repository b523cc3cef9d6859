//! The names of columns, as the words of an axis or a legend.

use markov_core::describe::{About, Kind, Metric, Shape, Unit};

use crate::Cell;
use crate::base::measure::Measure;
use crate::engine::MEMORY;

/// The meaning of a parameter or metric, with its own unit or else with `symbol`.
pub(super) fn axis_title(about: &About, column: &str, symbol: Option<&str>) -> String {
    let (meaning, unit) =
        meaning(about, &Measure::split(column).0).unwrap_or_else(|| (spaced(column), Unit::One));
    with_unit(&meaning, symbol.unwrap_or(unit.name()))
}

/// The title of a y axis that these `columns` share. The first one names it, if the others are
/// its parts or it is the overall loss.
pub(super) fn panel_title(about: &About, columns: &[String], symbol: Option<&str>) -> String {
    let name = |column: &String| Measure::split(column.split('.').next().unwrap_or("")).0;
    let first = name(&columns[0]);
    let is_another = |column: &String| {
        name(column) != first
            && about.metric(&name(column)).is_none_or(|other| other.shape == Shape::Number)
    };
    let metric = about
        .metric(&first)
        .filter(|metric| !metric.is_overall_loss && columns.iter().any(is_another));
    let Some(metric) = metric else { return axis_title(about, &columns[0], symbol) };
    let kind = match metric.kind {
        Kind::RareProbability => "Probability",
        Kind::Mean => "Mean",
        Kind::Quantile => "Quantile",
        _ => "Value",
    };
    with_unit(kind, symbol.unwrap_or(metric.unit.name()))
}

fn is_like(a: &Metric, b: &Metric) -> bool {
    (a.kind, a.unit) == (b.kind, b.unit)
}

fn with_unit(meaning: &str, unit: &str) -> String {
    if unit.is_empty() { meaning.into() } else { format!("{meaning} ({unit})") }
}

fn meaning(about: &About, column: &str) -> Option<(String, Unit)> {
    let starred = |part| if is_index(part) { "*" } else { part };
    let key = column.split('.').map(starred).collect::<Vec<_>>().join(".");
    let (whole, part) = key.rsplit_once('.').unwrap_or((&key, ""));
    let of_parameter = |key: &str| {
        about
            .parameter(key)
            .or_else(|| about.in_each_class(key))
            .map(|found| (found.meaning.replace('`', ""), found.unit))
    };
    let metric = about.metric(key.split('.').next()?);
    let of_part = || {
        let (meaning, unit) = of_parameter(whole)?;
        Some((if part == "*" { meaning } else { format!("{meaning}: {}", spaced(part)) }, unit))
    };
    metric
        .map(|metric| (metric.meaning.replace('`', ""), metric.unit))
        .or_else(|| of_parameter(&key))
        .or_else(of_part)
        .or_else(|| (key == MEMORY).then(|| ("Memory of the whole switch".into(), Unit::Cells)))
}

/// What tells the curve of one metric's `column` from the others among `metrics`.
pub(super) fn metric_label(about: &About, column: &str, metrics: &[String]) -> String {
    let column = Measure::split(column).0;
    let (name, indices) = column.split_once('.').unwrap_or((&column, ""));
    let Some(metric) = about.metric(name) else { return spaced(&column) };
    let meaning = metric.meaning.replace('`', "");
    if indices.is_empty() {
        let is_by_part = |other: &String| {
            about
                .metric(other)
                .is_some_and(|other| is_like(other, metric) && matches!(other.shape, Shape::Per(_)))
        };
        return if metrics.iter().any(is_by_part) { "overall".into() } else { meaning };
    }
    let things: Vec<&str> = match metric.shape {
        Shape::Per(things) => things.split(" and ").collect(),
        _ => metric.indexed_by.into(),
    };
    let things = things.into_iter().chain(std::iter::repeat("entry"));
    let places: Vec<_> =
        things.zip(indices.split('.')).map(|(thing, i)| format!("{thing} {i}")).collect();
    let is_other_list = |other: &String| {
        let other = Measure::split(other).0;
        let other = about.metric(other.split('.').next().unwrap_or(""));
        other.is_some_and(|other| other.name != name && other.shape != Shape::Number)
    };
    match metrics.iter().any(is_other_list) {
        true => format!("{meaning}: {}", places.join(", ")),
        false => places.join(", "),
    }
}

/// A swept value: `load = 0.4`, or a label as it is.
pub(super) fn value_label(column: &str, cell: &Cell) -> String {
    match cell {
        Cell::Number(_) => {
            format!(
                "{} = {cell}",
                spaced(column.rsplit_once("*.").map_or(column, |(_, name)| name))
            )
        }
        _ => cell.to_string(),
    }
}

fn is_index(part: &str) -> bool {
    part.parse::<usize>().is_ok()
}

fn spaced(key: &str) -> String {
    key.replace(['_', '.'], " ")
}

/// Whether the column `x` shows the swept `key`, which then does not tell curves apart. With `[units]`,
/// `buffer_bytes` stands for `buffer`, and the memory of the whole system for each of its buffers.
pub(super) fn stands_for(about: &About, x: &str, key: &str) -> bool {
    let whole = Measure::split(x).0;
    let is_buffer = about.parameter(key).is_some_and(|known| known.unit == Unit::Cells);
    key == x || key == whole || (whole == MEMORY && is_buffer)
}
