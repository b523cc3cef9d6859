//! Plots of results: analyses as lines, simulations as points with their intervals.
//!
//! A [`Plot`] sorts the rows of a sheet into the curves and panels of a chart. `page` lays that
//! chart out as SVG, and [`Picture`] turns the SVG into a file.

mod axis;
mod chart;
mod curves;
mod evidence;
mod export;
mod fit;
mod look;
mod page;
mod panels;
mod picture;
mod ratio;
mod rehearsal;
mod stored;
mod words;

use std::path::Path;

use markov_core::describe::{About, Metric};

use crate::base::decode::choices;
use crate::base::measure::Measure;
use crate::scenario::PlotOptions as Options;
use crate::table::{LAW_INDEX, METHOD, SERIES};
use crate::{Error, Result, Scenario, Sheet, Table};
pub use picture::Picture;
#[cfg(feature = "cli")]
pub(crate) use stored::Stored;

/// How a scenario's results are drawn.
#[derive(Clone)]
pub struct Plot {
    about: &'static About,
    title: Option<String>,
    x: String,
    /// The first metric of the results if empty.
    y: Vec<String>,
    options: Options,
    /// The distribution that is drawn against its entries, if it is one.
    distribution: Option<&'static Metric>,
    /// The analyses that points chose for themselves, which make one curve together.
    interchangeable: Vec<&'static str>,
}

impl Plot {
    /// The plot that `[plot]` describes. By default the first metric is drawn against the swept
    /// key with the most values. A distribution is drawn against its entries, with its tail.
    ///
    /// # Errors
    /// If nothing is swept and no distribution is drawn; if `plot.x` or `plot.colour` names no swept
    /// key, or `plot.ratio_to` no method or series.
    pub fn of(scenario: &Scenario) -> Result<Self> {
        Self::over(scenario, scenario.swept_keys())
    }

    /// The same for results that sweep these `keys`, each over so many values.
    fn over<'a>(scenario: &'a Scenario, mut keys: Vec<(&'a str, usize)>) -> Result<Self> {
        let options = scenario.plot.clone();
        let named = options.metrics()?.first().map(|name| scenario.column("plot.y", name).ok());
        let drawn = named
            .unwrap_or_else(|| scenario.metrics.iter().copied().find(|column| column.is_law()));
        let distribution = drawn.filter(|column| {
            column.is_law() && options.x.as_deref().is_none_or(|x| x == LAW_INDEX)
        });
        keys.extend(distribution.map(|_| (LAW_INDEX, 0)));
        let Some(&(longest, _)) = keys.iter().max_by_key(|(_, values)| values) else {
            return Err(Error::input(format!(
                "{}: a plot needs a [sweep] for its x axis",
                scenario.name()
            )));
        };
        let x = options.x.clone().unwrap_or(longest.into());
        check_names(scenario, &x, keys.iter().map(|&(key, _)| key).collect())?;
        let chooses = scenario.tasks().all(|task| task.method.is_none());
        let analyses =
            scenario.model.methods().into_iter().filter(|method| chooses && !method.is_simulated());
        Ok(Self {
            about: scenario.model.about(),
            title: scenario.title().map(Into::into),
            x,
            y: distribution
                .filter(|_| options.y.is_none())
                .map_or(options.metrics()?, |column| vec![column.name("")]),
            distribution: distribution.map(|column| column.metric),
            interchangeable: analyses.map(|method| method.name).collect(),
            options,
        })
    }

    /// The same x axis with another `column` of the results on the y axis, scaled to fit.
    #[must_use]
    pub fn with_y(self, column: &str) -> Self {
        let Options { x, colour, x_label, log_x, width, .. } = self.options;
        let options = Options { x, colour, x_label, log_x, width, ..Options::default() };
        Self { y: vec![column.into()], options, ..self }
    }

    /// The same above a panel of ratios to the method or series of this `name`.
    #[must_use]
    pub fn with_ratio_to(self, name: &str) -> Self {
        Self { options: Options { ratio_to: Some(name.into()), ..self.options }, ..self }
    }

    /// The same under another `title`, or none.
    #[must_use]
    pub fn with_title(self, title: Option<&str>) -> Self {
        Self { title: title.map(Into::into), ..self }
    }

    /// The swept key on the x axis.
    pub fn x(&self) -> &str {
        &self.x
    }

    /// Whether the x axis shows the swept `key`, itself or in physical units.
    pub fn shows_on_x(&self, key: &str) -> bool {
        words::stands_for(self.about, &self.x, key)
    }

    /// The columns that `plot.y` names, or else the first metric: in seconds or bytes if there are
    /// such, unless the scenario's label or range is in slots.
    fn drawn_columns(&self, sheet: &Sheet) -> Vec<String> {
        if !self.y.is_empty() {
            return self.y.clone();
        }
        let mut results = sheet.columns.iter().skip(sheet.key_columns());
        let is_metric = |column: &&String| {
            column.split('.').next().is_some_and(|name| self.about.metric(name).is_some())
        };
        let Some(first) = results.clone().find(is_metric).or(results.clone().next()) else {
            return Vec::new();
        };
        let Options { y_label, y_range, lines, points, .. } = &self.options;
        let is_free = y_label.is_none() && y_range.is_none() && lines.len() + points.len() == 0;
        let physical = results
            .find(|column| is_free && *column != first && Measure::split(column).0 == *first);
        vec![physical.unwrap_or(first).clone()]
    }

    /// Draws `sheet`.
    ///
    /// # Errors
    /// If it has no numbers for the axes, or more curves than can be told apart.
    pub fn to_svg(&self, sheet: &Sheet) -> Result<String> {
        Ok(page::svg(&self.chart(sheet)?))
    }
}

/// Refuses options that name what the results will not have.
fn check_names(scenario: &Scenario, x: &str, swept: Vec<&str>) -> Result<()> {
    let options = &scenario.plot;
    let is_shown = |key: &&&str| words::stands_for(scenario.model.about(), x, key);
    let shown = swept.iter().find(is_shown).filter(|_| scenario.units.is_some());
    let x = shown.map_or(x, |key| key).to_owned();
    let colourable = [&swept[..], &[SERIES, METHOD, curves::METRIC]].concat();
    let methods = scenario.model.methods().into_iter().map(|method| method.name);
    let divisors: Vec<&str> = methods.chain(scenario.labels()).collect();
    let references = options.references()?;
    let mut named = vec![("plot.x", &x, &swept)];
    named.extend(options.colour.iter().map(|key| ("plot.colour", key, &colourable)));
    named.extend(references.iter().map(|name| ("plot.ratio_to", name, &divisors)));
    match named.into_iter().find(|(_, name, known)| !known.contains(&name.as_str())) {
        None => Ok(()),
        Some((key, name, known)) => {
            let error = markov_core::Error::invalid(key, name, choices(name, known.clone()));
            Err(scenario.source.blame(&error.into(), &[String::new()]))
        }
    }
}

impl Table {
    /// Its [`Plot`], and the points to draw. For designs from a trace, those are the loss against the
    /// varied key. Otherwise they are the scenario's plot of the [`sheet`](Self::sheet).
    ///
    /// # Errors
    /// As [`Plot::of`].
    pub fn drawing(&self) -> Result<(Plot, Sheet)> {
        evidence::of(self).map_or_else(|| Ok((Plot::of(self.scenario())?, self.sheet())), Ok)
    }

    /// Draws that plot into an `.svg`, `.png` or `.pdf` file.
    ///
    /// # Errors
    /// As [`Plot::of`], [`Plot::to_svg`] and [`Picture::save`].
    pub fn plot(&self, path: impl AsRef<Path>) -> Result<()> {
        let (plot, sheet) = self.drawing()?;
        Picture::save(&plot.to_svg(&sheet)?, path.as_ref())
    }
}
