//! A sheet as curves: the values of one metric, by one method, along the x axis.

use std::collections::{HashMap, HashSet};

use switchq::{Cell, Plot, Sheet};

/// What one row has for one metric.
#[derive(Clone, PartialEq)]
pub(super) struct Reading {
    /// Empty where the point has no result.
    pub(super) value: Cell,
    /// The 95% bounds of a simulated value. An upper bound that does not exist is infinite.
    pub(super) interval: Option<(f64, f64)>,
}

/// What tells a curve from the others of its figure.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct CurveName {
    /// The series and the swept keys, but for the one on the x axis; empty if there are none.
    pub curve: String,
    /// The method.
    pub method: String,
    /// The column.
    pub metric: String,
}

pub(super) struct Curve {
    pub(super) name: CurveName,
    /// Each reading with its x.
    pub(super) points: Vec<(Cell, Reading)>,
}

impl Curve {
    pub(super) fn is_simulated(&self) -> bool {
        self.points.iter().any(|(_, reading)| reading.interval.is_some())
    }
}

/// The column on the x axis, and the swept keys that it shows.
#[derive(Default)]
pub(super) struct Axis {
    column: String,
    keys: Vec<String>,
}

impl Axis {
    pub(super) fn of(plot: &Plot, sheet: &Sheet) -> Self {
        let keys = sheet.columns[..sheet.key_columns()].iter().filter(|key| plot.shows_on_x(key));
        Self { column: plot.x().into(), keys: keys.cloned().collect() }
    }

    /// The key with the most values, for a sheet whose plot is not known.
    pub(super) fn likely(sheet: &Sheet) -> Self {
        let values = |&column: &usize| {
            sheet.rows.iter().map(|row| row[column].to_string()).collect::<HashSet<_>>().len()
        };
        let column = (0..sheet.key_columns().saturating_sub(1)).max_by_key(values);
        let column = column.map_or(String::new(), |column| sheet.columns[column].clone());
        Self { keys: vec![column.clone()], column }
    }
}

/// Every curve that has a value somewhere.
pub(super) fn curves(sheet: &Sheet, x: &Axis) -> Vec<Curve> {
    let results = &sheet.columns[sheet.key_columns()..];
    let bounds: Vec<String> =
        results.iter().flat_map(|name| Sheet::with_bounds(name).into_iter().skip(1)).collect();
    let (mut all, mut places) = (Vec::<Curve>::new(), HashMap::new());
    for metric in results.iter().filter(|name| !bounds.contains(name)) {
        let [value, low, high] = Sheet::with_bounds(metric).map(|name| sheet.column(&name));
        for row in &sheet.rows {
            let cell = |column: Option<usize>| column.map_or(Cell::Empty, |i| row[i].clone());
            let high = cell(high).number().unwrap_or(f64::INFINITY);
            let reading =
                Reading { value: cell(value), interval: cell(low).number().map(|low| (low, high)) };
            let name = CurveName {
                curve: keys_in_words(sheet, row, &x.keys),
                method: sheet.method_of(row).into(),
                metric: metric.clone(),
            };
            let place = *places.entry(name.clone()).or_insert(all.len());
            if place == all.len() {
                all.push(Curve { name, points: Vec::new() });
            }
            all[place].points.push((cell(sheet.column(&x.column)), reading));
        }
    }
    all.retain(|curve| curve.points.iter().any(|(_, reading)| reading.value != Cell::Empty));
    all
}

/// The keys of a `row`, `except` some.
pub(crate) fn keys_in_words(sheet: &Sheet, row: &[Cell], except: &[String]) -> String {
    let keys = sheet.columns.iter().zip(row).take(sheet.key_columns().saturating_sub(1));
    let words = |(name, cell): (&String, &Cell)| match cell {
        _ if except.contains(name) => None,
        Cell::Empty => None,
        Cell::Text(label) if name == "series" => Some(label.clone()),
        _ => Some(format!("{name} = {cell}")),
    };
    keys.filter_map(words).collect::<Vec<_>>().join(", ")
}
