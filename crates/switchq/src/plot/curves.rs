//! The rows of a sheet, sorted into curves.

use std::collections::HashMap;

use markov_core::describe::About;

use super::look::Look;
use super::words::{metric_label, stands_for, value_label};
use crate::scenario::Flag;
use crate::table::{LAW_INDEX, METHOD, NOTE};
use crate::{Cell, Sheet};

/// The name under which a curve's metric is among its [`Curve::keys`].
pub(super) const METRIC: &str = "metric";

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub(super) x: f64,
    /// Absent where the point has no result, which breaks the line.
    pub(super) y: Option<f64>,
    /// An upper bound that does not exist is infinite.
    pub(super) interval: Option<(f64, f64)>,
}

impl Sample {
    pub(super) fn exact(x: f64, y: f64) -> Self {
        Self { x, y: Some(y), interval: None }
    }

    /// The heights that the y axis should cover.
    pub(super) fn extent(&self) -> impl Iterator<Item = f64> + use<> {
        let high = self.interval.map(|(_, high)| high).filter(|high| high.is_finite());
        self.y.into_iter().chain(high)
    }
}

#[derive(Clone, Default)]
pub(super) struct Curve {
    /// What sets it apart, as column and legend text. All curves of a chart have the same columns.
    pub(super) keys: Vec<(String, String)>,
    pub(super) samples: Vec<Sample>,
    pub(super) look: Look,
}

impl Curve {
    /// The legend text of one key; empty if the key does not apply to this curve.
    pub(super) fn key(&self, name: &str) -> &str {
        self.keys.iter().find(|key| key.0 == name).map_or("", |key| &key.1)
    }

    /// Whether it is drawn as separate points: a simulation, or data that no method gave.
    pub(super) fn is_scattered(&self) -> bool {
        let is_foreign = self.keys.iter().any(|(name, text)| name == METHOD && text.is_empty());
        is_foreign || self.samples.iter().any(|sample| sample.interval.is_some())
    }

    /// The same curve with x and y counted in units of these sizes.
    pub(super) fn rescale(&mut self, x_unit: f64, y_unit: f64) {
        for sample in &mut self.samples {
            sample.x /= x_unit;
            sample.y = sample.y.map(|y| y / y_unit);
            sample.interval = sample.interval.map(|(low, high)| (low / y_unit, high / y_unit));
        }
    }
}

/// How the rows of a sheet become curves.
pub(super) struct Sorter<'a> {
    pub(super) about: &'a About,
    pub(super) sheet: &'a Sheet,
    pub(super) x: &'a str,
    /// The analyses that points chose for themselves, which make one curve together.
    pub(super) interchangeable: &'a [&'a str],
    pub(super) flag: Option<&'a Flag>,
}

/// The rows of one curve.
struct Rows {
    keys: Vec<(String, String)>,
    /// Each sample, and whether its row is flagged.
    samples: Vec<(Sample, bool)>,
    /// False if its method does not give the metric at all.
    gives_metric: bool,
}

impl Rows {
    /// A curve for each stretch that is flagged or not. A flagged one reaches to the samples beside
    /// it, so that the line stays whole.
    fn into_curves(mut self, flag: Option<&Flag>) -> Vec<Curve> {
        self.samples.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
        let (mut curves, mut start) = (Vec::new(), 0);
        for stretch in self.samples.chunk_by(|a, b| a.1 == b.1) {
            let (is_flagged, end) = (stretch[0].1, start + stretch.len());
            let reach = usize::from(is_flagged && stretch[0].0.interval.is_none());
            let shown =
                &self.samples[start - reach.min(start)..self.samples.len().min(end + reach)];
            let mut keys = self.keys.clone();
            let label = |flag: &Flag| if is_flagged { flag.label.clone() } else { String::new() };
            keys.extend(flag.map(|flag| ("flag".into(), label(flag))));
            let samples = shown.iter().map(|(sample, _)| *sample).collect();
            curves.push(Curve { keys, samples, ..Curve::default() });
            start = end;
        }
        curves
    }
}

impl Sorter<'_> {
    /// The curves of the `metrics` of one panel. A metric with an entry for each port has a curve for each.
    pub(super) fn curves(&self, metrics: &[String]) -> Vec<Curve> {
        let is_or_lists = |metric: &String, column: &String| {
            column == metric || column.starts_with(&format!("{metric}."))
        };
        let columns_of = |metric| self.sheet.columns.iter().filter(move |c| is_or_lists(metric, c));
        let columns: Vec<&String> = metrics.iter().flat_map(columns_of).collect();
        // The axis names a metric that has the panel to itself.
        let label = |column: &str| match columns.len() {
            1 => String::new(),
            _ => metric_label(self.about, column, metrics),
        };
        columns.iter().flat_map(|column| self.curves_of(column, &label(column))).collect()
    }

    fn curves_of(&self, column: &str, label: &str) -> Vec<Curve> {
        let sheet = self.sheet;
        let (x, note) = (sheet.column(self.x), sheet.column(NOTE));
        let [y, low, high] = Sheet::with_bounds(column).map(|name| sheet.column(&name));
        // Beside a distribution, every other number is repeated for each of its entries.
        let unused_index = sheet.column(LAW_INDEX).filter(|&k| Some(k) != x);
        let is_repeat = |row: &[Cell]| unused_index.is_some_and(|k| row[k].number() > Some(0.0));
        let (keys_of, mut places) = (self.keys(), HashMap::new());
        let mut curves = Vec::<Rows>::new();
        let flagged = self.flag.and_then(|flag| Some((sheet.column(&flag.metric)?, flag.above)));
        for row in sheet.rows.iter().filter(|row| !is_repeat(row)) {
            let number = |column: Option<usize>| row.get(column?)?.number();
            let Some(x) = number(x) else { continue };
            let mut keys = keys_of(row);
            keys.push((METRIC.into(), label.into()));
            let place = *places.entry(keys.clone()).or_insert(curves.len());
            if place == curves.len() {
                curves.push(Rows { keys, samples: Vec::new(), gives_metric: false });
            }
            let interval = number(low).map(|low| (low, number(high).unwrap_or(f64::INFINITY)));
            let is_flagged =
                flagged.is_some_and(|(column, bound)| row[column].number() > Some(bound));
            curves[place].samples.push((Sample { x, y: number(y), interval }, is_flagged));
            // A method that refused every point would have given it.
            let is_refused = note.is_some_and(|note| row[note] != Cell::Empty);
            curves[place].gives_metric |= number(y).is_some() || is_refused;
        }
        curves.retain(|rows| rows.gives_metric);
        curves.into_iter().flat_map(|rows| rows.into_curves(self.flag)).collect()
    }

    /// The keys of a row's curve: all that identify the row, but for the one on the x axis.
    fn keys(&self) -> impl Fn(&[Cell]) -> Vec<(String, String)> {
        let sheet = self.sheet;
        let is_off_x = |&column: &usize| !stands_for(self.about, self.x, &sheet.columns[column]);
        let off_x: Vec<usize> = (0..sheet.key_columns()).filter(is_off_x).collect();
        let is_used = |name: &&str| sheet.rows.iter().any(|row| sheet.method_of(row) == *name);
        let used: Vec<&str> = self.interchangeable.iter().copied().filter(is_used).collect();
        move |row| {
            let key = |column: usize| {
                let name = &sheet.columns[column];
                let text = value_label(name, &row[column]);
                let is_joined = name == METHOD && used.contains(&text.as_str());
                (name.clone(), if is_joined { used.join(" or ") } else { text })
            };
            off_x.iter().copied().map(key).collect()
        }
    }
}

/// Each curve of a distribution and one of its tail, both as far as the tail is above `least`.
pub(super) fn with_tails(distributions: Vec<Curve>, least: f64) -> Vec<Curve> {
    let both = |curve: Curve| {
        let masses: Vec<f64> = curve.samples.iter().map(|sample| sample.y.unwrap_or(0.0)).collect();
        let tails = markov_core::law::tails(&masses);
        let shown = tails.partition_point(|&tail| tail >= least) + 1;
        [("P(X = k)", masses), ("P(X > k)", tails)].map(|(name, heights)| {
            let sample = |(sample, y): (&Sample, f64)| {
                Sample::exact(sample.x, if y >= least { y } else { 0.0 })
            };
            let mut keys = curve.keys.clone();
            keys.push(("function".into(), name.into()));
            let samples = curve.samples.iter().zip(heights).take(shown).map(sample).collect();
            Curve { keys, samples, ..Curve::default() }
        })
    };
    let is_visible = |curve: &Curve| curve.samples.iter().any(|sample| sample.y > Some(0.0));
    distributions.into_iter().flat_map(both).filter(is_visible).collect()
}
