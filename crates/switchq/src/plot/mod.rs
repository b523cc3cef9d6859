//! Plots of results: analyses as lines, simulations as points with their intervals.

mod axis;
mod curves;
mod draw;
mod fit;
mod look;
mod marks;
mod overlap;
mod picture;
mod words;

use std::path::Path;

use markov_core::describe::{About, Metric};

use crate::base::decode::choices;
use crate::base::measure::Measure;
use crate::scenario::PlotOptions as Options;
use crate::table::LAW_INDEX;
use crate::{Error, Result, Scenario, Sheet, Table};
use axis::Axis;
pub use picture::Picture;
use words::axis_title;

/// A law is drawn down to here, unless `y_range` says otherwise.
const LEAST_MASS: f64 = 1e-15;

/// How a scenario's results are drawn.
#[derive(Clone)]
pub struct Plot {
    about: &'static About,
    title: Option<String>,
    x: String,
    /// The first metric of the results if empty.
    y: Vec<String>,
    options: Options,
    /// The law that is drawn against its entries, if it is one.
    law: Option<&'static Metric>,
    /// The analyses that points chose for themselves, which make one curve together.
    alike: Vec<&'static str>,
}

impl Plot {
    /// The plot that `[plot]` describes. By default the first metric is drawn against the swept
    /// key with the most values. A law is drawn against its entries, with its tail.
    ///
    /// # Errors
    /// If nothing is swept and no law is drawn, or `plot.x` or `plot.colour` names no swept key.
    pub fn of(scenario: &Scenario) -> Result<Self> {
        let (mut keys, options) = (scenario.swept_keys(), scenario.plot.clone());
        let named = options.metrics()?.first().map(|name| scenario.column("plot.y", name).ok());
        let drawn = named
            .unwrap_or_else(|| scenario.metrics.iter().copied().find(|column| column.is_law()));
        let law = drawn.filter(|column| {
            column.is_law() && options.x.as_deref().is_none_or(|x| x == LAW_INDEX)
        });
        keys.extend(law.map(|_| (LAW_INDEX, 0)));
        let Some(&(longest, _)) = keys.iter().max_by_key(|(_, values)| values) else {
            return Err(Error::input(format!(
                "{}: a plot needs a [sweep] for its x axis",
                scenario.name()
            )));
        };
        let x = options.x.clone().unwrap_or(longest.into());
        let swept: Vec<&str> = keys.iter().map(|&(key, _)| key).collect();
        let coloured = [&swept[..], &["series", "method", "metric"]].concat();
        // With [units], `buffer_bytes` can stand for `buffer`.
        let swept_x = if scenario.units.is_some() { Measure::split(&x).0 } else { x.clone() };
        for (key, name, known) in
            [("plot.x", Some(&swept_x), swept), ("plot.colour", options.colour.as_ref(), coloured)]
        {
            if let Some(name) = name.filter(|name| !known.contains(&name.as_str())) {
                let error = markov_core::Error::invalid(key, name, choices(name, known));
                return Err(scenario.source.blame(&error.into(), &[String::new()]));
            }
        }
        let chooses = scenario.tasks().all(|task| task.method.is_none());
        let analyses =
            scenario.model.methods().into_iter().filter(|method| chooses && !method.is_simulated());
        Ok(Self {
            about: scenario.model.about(),
            title: scenario.title().map(Into::into),
            x,
            y: law
                .filter(|_| options.y.is_none())
                .map_or(options.metrics()?, |column| vec![column.name("")]),
            law: law.map(|column| column.metric),
            alike: analyses.map(|method| method.name).collect(),
            options,
        })
    }

    /// The same x axis with another `column` of the results on the y axis, scaled to fit.
    #[must_use]
    pub fn with_y(self, column: &str) -> Self {
        let options = Options { y_label: None, log_y: None, y_range: None, ..self.options };
        Self { y: vec![column.into()], options, ..self }
    }

    /// The swept key on the x axis.
    pub fn x(&self) -> &str {
        &self.x
    }

    /// In seconds or bytes if there are such, unless the scenario's label or range is in slots.
    fn first_metric(&self, sheet: &Sheet) -> Vec<String> {
        let mut results = sheet.columns.iter().skip(sheet.key_columns());
        let is_metric = |column: &&String| {
            column.split('.').next().is_some_and(|name| self.about.metric(name).is_some())
        };
        let Some(first) = results.clone().find(is_metric).or(results.clone().next()) else {
            return Vec::new();
        };
        let is_free = self.options.y_label.is_none() && self.options.y_range.is_none();
        let physical = results
            .find(|column| is_free && *column != first && Measure::split(column).0 == *first);
        vec![physical.unwrap_or(first).clone()]
    }

    /// Draws `sheet`.
    ///
    /// # Errors
    /// If it has no numbers for the axes, or more curves than can be told apart.
    pub fn to_svg(&self, sheet: &Sheet) -> Result<String> {
        let metrics = if self.y.is_empty() { self.first_metric(sheet) } else { self.y.clone() };
        // One entry of a law is a number like any other, and leaves no such column.
        let law = self.law.filter(|_| sheet.column(LAW_INDEX).is_some());
        let mut curves = curves::gather(
            self.about,
            sheet,
            law.map_or(&self.x, |_| LAW_INDEX),
            &metrics,
            &self.alike,
        );
        if law.is_some() {
            curves = curves::with_tails(
                curves,
                self.options.y_range.map_or(LEAST_MASS, |range| range[0]),
            );
        }
        if curves.is_empty() {
            return Err(Error::input(format!(
                "nothing to plot: no row has numbers for both `{}` and `{}`",
                self.x,
                metrics.join("` or `")
            )));
        }
        let options = &self.options;
        let samples = || curves.iter().flat_map(|curve| &curve.samples);
        let (x_unit, x_symbol) = readable(&self.x, samples().map(|sample| sample.x));
        let (y_unit, y_symbol) = readable(&metrics[0], samples().filter_map(|sample| sample.y));
        // A label of the user's own names the column's unit, not one that is chosen here.
        let x_unit = if options.x_label.is_some() { 1.0 } else { x_unit };
        let y_unit = if options.y_label.is_some() { 1.0 } else { y_unit };
        curves::rescale(&mut curves, (x_unit, y_unit));
        let samples = || curves.iter().flat_map(|curve| &curve.samples);
        let is_small = law.is_some() || metrics[0].contains("loss") || metrics[0].contains("tail");
        let heights: Vec<f64> = samples().flat_map(curves::Sample::extent).collect();
        let log_y =
            options.log_y.unwrap_or(is_small && options.y_range.is_none_or(|range| range[0] > 0.0));
        let (x_title, y_title) = match law {
            Some(law) => (format!("k ({})", law.unit.name()), law.meaning.into()),
            None => (
                axis_title(self.about, &self.x, x_symbol),
                axis_title(self.about, &metrics[0], y_symbol),
            ),
        };
        let frame = draw::Frame {
            title: self.title.clone(),
            x_title: options.x_label.clone().unwrap_or(x_title),
            y_title: options.y_label.clone().unwrap_or(y_title),
            x: Axis::around(&samples().map(|sample| sample.x).collect::<Vec<_>>(), options.log_x),
            y: options.y_range.map_or_else(
                || Axis::rounded_out(&heights, log_y),
                |[low, high]| Axis::new(low / y_unit, high / y_unit, log_y),
            ),
        };
        let (looks, legend) = look::assign(&curves, options.colour.as_deref())?;
        draw::svg(&frame, &curves, &looks, legend).map_err(picture::undrawable)
    }
}

impl Table {
    /// Draws the scenario's [`Plot`] into an `.svg`, `.png` or `.pdf` file.
    ///
    /// # Errors
    /// As [`Plot::of`], [`Plot::to_svg`] and [`Picture::save`].
    pub fn plot(&self, path: impl AsRef<Path>) -> Result<()> {
        Picture::save(&Plot::of(self.scenario())?.to_svg(&self.sheet())?, path.as_ref())
    }
}

/// The size and the symbol of the unit for a physical `column` with these `values`.
fn readable(column: &str, values: impl Iterator<Item = f64>) -> (f64, Option<&'static str>) {
    let unit = Measure::split(column).1.map(|measure| measure.readable(values.fold(0.0, f64::max)));
    unit.map_or((1.0, None), |(size, symbol)| (size, Some(symbol)))
}
