//! From a sheet to a chart: a panel for each kind and unit of metric, and one for ratios.

use markov_core::describe::{Kind, Unit};

use super::axis::Axis;
use super::chart::{Chart, DEFAULT_WIDTH, Panel};
use super::curves::{self, Curve, Sample, Sorter};
use super::words::{axis_title, panel_title};
use super::{Plot, look, ratio};
use crate::base::measure::Measure;
use crate::scenario::Annotation;
use crate::table::LAW_INDEX;
use crate::{Error, Result, Sheet};

/// A distribution is drawn down to here, unless `y_range` says otherwise.
const LEAST_MASS: f64 = 1e-15;

/// Columns that can share a y axis have the same.
#[derive(PartialEq)]
enum Quantity<'a> {
    Comparable(Kind, Unit, Option<Measure>),
    Alone(&'a str),
}

/// The unit in which an axis counts a column in seconds, bytes or metres.
#[derive(Clone, Copy)]
struct Multiple {
    size: f64,
    symbol: Option<&'static str>,
}

/// The metrics of one panel, with their curves.
struct Group {
    metrics: Vec<String>,
    curves: Vec<Curve>,
}

fn samples(curves: &[Curve]) -> impl Iterator<Item = &Sample> + Clone {
    curves.iter().flat_map(|curve| &curve.samples)
}

impl Plot {
    pub(super) fn chart(&self, sheet: &Sheet) -> Result<Chart> {
        let mut groups = self.groups(sheet)?;
        let mut all: Vec<&mut Curve> = groups.iter_mut().flat_map(|g| &mut g.curves).collect();
        let legend = look::assign(&mut all, self.options.colour.as_deref())?;

        let across = groups.iter().flat_map(|group| samples(&group.curves)).map(|sample| sample.x);
        let x_unit = self.multiple(&self.x, across.clone(), self.options.x_label.as_ref());
        let marked = self.annotations().filter_map(|annotation| annotation.x);
        let across: Vec<f64> = across.chain(marked).map(|x| x / x_unit.size).collect();
        let x = Axis::around(&across, self.options.log_x);

        let panel =
            |(n, group)| self.panel(group, n == 0, (x, x_unit), self.is_distribution(sheet));
        let mut panels: Vec<Panel> = groups.into_iter().enumerate().map(panel).collect();
        if let Some(ratios) = self.ratio_panel(&panels[0])? {
            panels.insert(1, ratios);
        }
        let width = self.options.width.unwrap_or(DEFAULT_WIDTH);
        Ok(Chart { title: self.title.clone(), width, panels, legend })
    }

    /// A `label` of the user's own names the column's unit, so no other is chosen.
    fn multiple(
        &self,
        column: &str,
        values: impl Iterator<Item = f64>,
        label: Option<&String>,
    ) -> Multiple {
        let measure = Measure::split(column).1.filter(|_| label.is_none());
        let largest = if self.options.keeps_units { 1.0 } else { values.fold(0.0, f64::max) };
        let readable = measure.map(|measure| measure.readable(largest));
        Multiple { size: readable.map_or(1.0, |unit| unit.0), symbol: readable.map(|unit| unit.1) }
    }

    /// One entry of a distribution is a number like any other, and leaves no column of indices.
    fn is_distribution(&self, sheet: &Sheet) -> bool {
        self.distribution.is_some() && sheet.column(LAW_INDEX).is_some()
    }

    fn annotations(&self) -> impl Iterator<Item = &Annotation> {
        self.options.lines.iter().chain(&self.options.points)
    }

    fn quantity<'a>(&self, column: &'a str) -> Quantity<'a> {
        let (name, measure) =
            (column.split('.').next().unwrap_or(column), Measure::split(column).1);
        match self.about.metric(&Measure::split(name).0) {
            Some(metric) if (metric.kind, metric.unit) != (Kind::Other, Unit::One) => {
                Quantity::Comparable(metric.kind, metric.unit, measure)
            }
            _ => Quantity::Alone(name),
        }
    }

    fn groups(&self, sheet: &Sheet) -> Result<Vec<Group>> {
        let (metrics, mut by_panel) = (self.drawn_columns(sheet), Vec::<Vec<String>>::new());
        for metric in &metrics {
            match by_panel
                .iter_mut()
                .find(|other| self.quantity(&other[0]) == self.quantity(metric))
            {
                Some(others) => others.push(metric.clone()),
                None => by_panel.push(vec![metric.clone()]),
            }
        }
        let x = if self.is_distribution(sheet) { LAW_INDEX } else { &self.x };
        let (interchangeable, flag) = (&self.interchangeable, self.options.flag.as_ref());
        let sorter = Sorter { about: self.about, sheet, x, interchangeable, flag };
        let group = |metrics: Vec<String>| {
            let mut curves = sorter.curves(&metrics);
            if self.is_distribution(sheet) {
                let least = self.options.y_range.map_or(LEAST_MASS, |range| range[0]);
                curves = curves::with_tails(curves, least);
            }
            let has_numbers = samples(&curves).any(|sample| sample.y.is_some());
            has_numbers.then_some(Group { metrics, curves })
        };
        let groups: Vec<Group> = by_panel.into_iter().filter_map(group).collect();
        if groups.is_empty() {
            return Err(Error::input(format!(
                "nothing to plot: no row has numbers for both `{}` and `{}`",
                self.x,
                metrics.join("` or `")
            )));
        }
        Ok(groups)
    }

    /// The scenario's label, scale and range of y are those of the first panel.
    fn panel(
        &self,
        Group { metrics, mut curves }: Group,
        is_first: bool,
        (x, x_unit): (Axis, Multiple),
        is_distribution: bool,
    ) -> Panel {
        let options = &self.options;
        let label = options.y_label.as_ref().filter(|_| is_first);
        let y_unit = self.multiple(&metrics[0], samples(&curves).filter_map(|s| s.y), label);
        curves.iter_mut().for_each(|curve| curve.rescale(x_unit.size, y_unit.size));
        let belongs = |annotation: &&Annotation| match &annotation.metric {
            Some(metric) => metrics.contains(metric),
            None => is_first,
        };
        let rescaled = |annotation: &Annotation| Annotation {
            x: annotation.x.map(|x| x / x_unit.size),
            y: annotation.y.map(|y| y / y_unit.size),
            ..annotation.clone()
        };
        let annotations: Vec<Annotation> =
            self.annotations().filter(belongs).map(rescaled).collect();

        let range = options.y_range.filter(|_| is_first);
        let is_rare =
            matches!(self.quantity(&metrics[0]), Quantity::Comparable(Kind::RareProbability, ..));
        let suits_log = (is_rare || is_distribution) && range.is_none_or(|range| range[0] > 0.0);
        let is_log = options.log_y.filter(|_| is_first).unwrap_or(suits_log);
        let marked = annotations.iter().filter_map(|annotation| annotation.y);
        let heights: Vec<f64> = samples(&curves).flat_map(Sample::extent).chain(marked).collect();
        let y = match range {
            Some([low, high]) => Axis::new(low / y_unit.size, high / y_unit.size, is_log),
            None => Axis::rounded_out(&heights, is_log),
        };

        let (x_title, y_title) = match self.distribution.filter(|_| is_distribution) {
            Some(metric) => (format!("k ({})", metric.unit.name()), metric.meaning.into()),
            None => (
                axis_title(self.about, &self.x, x_unit.symbol),
                panel_title(self.about, &metrics, y_unit.symbol),
            ),
        };
        Panel {
            x,
            x_title: options.x_label.clone().unwrap_or(x_title),
            y,
            y_title: label.cloned().unwrap_or(y_title),
            is_minor: false,
            curves,
            annotations,
        }
    }

    /// Nothing if no two curves can be compared, as when `--set methods` has left only one.
    fn ratio_panel(&self, of: &Panel) -> Result<Option<Panel>> {
        let references = self.options.references()?;
        let curves = ratio::ratios(&of.curves, &references);
        Ok((!curves.is_empty()).then(|| Panel {
            x: of.x,
            x_title: of.x_title.clone(),
            y: ratio::axis(&curves, self.options.ratio_range),
            y_title: format!("Ratio to {}", references.join(" or ")),
            is_minor: true,
            curves,
            annotations: vec![Annotation { y: Some(1.0), ..Annotation::default() }],
        }))
    }
}
