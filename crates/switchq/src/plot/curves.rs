//! The rows of a sheet, sorted into curves.

use std::collections::HashMap;

use markov_core::describe::About;

use super::words::{metric_label, value_label};
use crate::base::measure::Measure;
use crate::table::LAW_INDEX;
use crate::{Cell, Sheet};

pub(super) struct Sample {
    pub(super) x: f64,
    /// Absent where the point has no answer, which breaks the line.
    pub(super) y: Option<f64>,
    pub(super) interval: Option<(f64, f64)>,
}

impl Sample {
    /// The heights that the y axis should cover.
    pub(super) fn extent(&self) -> impl Iterator<Item = f64> {
        self.y
            .into_iter()
            .chain(self.interval.map(|(_, high)| high).filter(|&high| high < f64::MAX))
    }
}

pub(super) struct Curve {
    /// What sets it apart, as column and legend text. All curves have the same columns.
    pub(super) traits: Vec<(String, String)>,
    pub(super) samples: Vec<Sample>,
}

impl Curve {
    pub(super) fn is_simulated(&self) -> bool {
        self.samples.iter().any(|sample| sample.interval.is_some())
    }
}

/// Rows of the methods that are `alike` share their curves.
pub(super) fn gather(
    about: &About,
    sheet: &Sheet,
    x: &str,
    metrics: &[String],
    alike: &[&str],
) -> Vec<Curve> {
    let is_used = |name: &&str| {
        sheet
            .column("method")
            .is_some_and(|method| sheet.rows.iter().any(|row| row[method].to_string() == *name))
    };
    let together = alike.iter().copied().filter(is_used).collect::<Vec<_>>().join(" or ");
    let legend = |name: &str, cell: &Cell| match value_label(name, cell) {
        method if name == "method" && alike.contains(&method.as_str()) => together.clone(),
        text => text,
    };
    let swept = sheet.column(x).filter(|&x| x < sheet.key_columns());
    let swept = swept.or_else(|| sheet.column(&Measure::split(x).0));
    let Some(x) = sheet.column(x) else { return Vec::new() };
    // Beside a law, every other number is repeated for each of its entries.
    let unused_index = sheet.column(LAW_INDEX).filter(|&k| k != x);
    let is_or_lists = |metric: &String, column: &String| {
        column == metric || column.starts_with(&format!("{metric}."))
    };
    let columns = metrics
        .iter()
        .flat_map(|metric| sheet.columns.iter().filter(move |column| is_or_lists(metric, column)));
    let (mut curves, mut places) = (Vec::new(), HashMap::new());
    for metric in columns {
        let label = metric_label(about, metric, metrics);
        let [y, low, high] =
            ["", "_low", "_high"].map(|bound| sheet.column(&with_bound(metric, bound)));
        for row in sheet
            .rows
            .iter()
            .filter(|row| unused_index.is_none_or(|k| row[k].number() == Some(0.0)))
        {
            let number = |column: Option<usize>| row.get(column?)?.number();
            let Some(at) = number(Some(x)) else { continue };
            let keys = sheet
                .columns
                .iter()
                .zip(row)
                .take(sheet.key_columns())
                .enumerate()
                .filter(|&(column, _)| Some(column) != swept);
            let mut traits: Vec<_> =
                keys.map(|(_, (name, cell))| (name.clone(), legend(name, cell))).collect();
            traits.push(("metric".into(), label.clone()));
            let place = *places.entry(traits.clone()).or_insert(curves.len());
            if place == curves.len() {
                curves.push(Curve { traits, samples: Vec::new() });
            }
            curves[place].samples.push(Sample {
                x: at,
                y: number(y),
                interval: number(low).map(|low| (low, number(high).unwrap_or(f64::MAX))),
            });
        }
    }
    curves.retain(|curve| curve.samples.iter().any(|sample| sample.y.is_some()));
    curves.iter_mut().for_each(|curve| curve.samples.sort_by(|a, b| a.x.total_cmp(&b.x)));
    curves
}

/// Counts x and y in units of these sizes.
pub(super) fn rescale(curves: &mut [Curve], (x_unit, y_unit): (f64, f64)) {
    for sample in curves.iter_mut().flat_map(|curve| &mut curve.samples) {
        sample.x /= x_unit;
        sample.y = sample.y.map(|y| y / y_unit);
        let in_units = |y: f64| if y == f64::MAX { y } else { y / y_unit };
        sample.interval = sample.interval.map(|(low, high)| (in_units(low), in_units(high)));
    }
}

/// Each curve of a law and one of its tail, both down to the `least` height.
pub(super) fn with_tails(laws: Vec<Curve>, least: f64) -> Vec<Curve> {
    let both = |law: Curve| {
        let masses: Vec<f64> = law.samples.iter().map(|sample| sample.y.unwrap_or(0.0)).collect();
        let tails = markov_core::law::tails(&masses);
        let shown = tails.partition_point(|&tail| tail >= least) + 1;
        [("P(X = k)", masses), ("P(X > k)", tails)].map(|(name, heights)| {
            let sample = |(sample, y): (&Sample, f64)| Sample {
                x: sample.x,
                y: Some(y).filter(|&y| y >= least),
                interval: None,
            };
            Curve {
                traits: [law.traits.clone(), vec![("law".into(), name.into())]].concat(),
                samples: law.samples.iter().zip(heights).take(shown).map(sample).collect(),
            }
        })
    };
    laws.into_iter()
        .flat_map(both)
        .filter(|curve| curve.samples.iter().any(|sample| sample.y.is_some()))
        .collect()
}

/// `loss_low` for `loss`, and `port_loss_low.0` for `port_loss.0`.
fn with_bound(column: &str, bound: &str) -> String {
    let (name, index) = column.split_at(column.find('.').unwrap_or(column.len()));
    format!("{name}{bound}{index}")
}
