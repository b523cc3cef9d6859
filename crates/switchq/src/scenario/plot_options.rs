//! The `[plot]` table of a scenario.

use markov_core::{Error, ErrorKind, Result, check};
use serde::Deserialize;
use toml::Value;

use super::units::{self, Units};
use crate::Model;
use crate::base::decode::decode;
use crate::base::measure::Measure;

/// In inches. Below this the labels of the axes leave no room for the curves; above, it is a poster.
const WIDTHS: std::ops::RangeInclusive<f64> = 2.0..=40.0;
/// Coordinates stay so far from the ends of `f64` that their differences are finite.
const COORDINATES: std::ops::RangeInclusive<f64> = -1e300..=1e300;

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PlotOptions {
    pub(crate) x: Option<String>,
    /// A column, or a list of them.
    pub(crate) y: Option<Value>,
    pub(crate) colour: Option<String>,
    pub(crate) x_label: Option<String>,
    pub(crate) y_label: Option<String>,
    pub(crate) log_x: bool,
    pub(crate) log_y: Option<bool>,
    pub(crate) y_range: Option<[f64; 2]>,
    /// In inches.
    pub(crate) width: Option<f64>,
    /// A method or a series, or a list of them.
    pub(crate) ratio_to: Option<Value>,
    pub(crate) ratio_range: Option<[f64; 2]>,
    pub(crate) lines: Vec<Annotation>,
    pub(crate) points: Vec<Annotation>,
    pub(crate) flag: Option<Flag>,
    /// Whether seconds, bytes and metres stay so, rather than become a multiple that is easier to read.
    #[serde(skip)]
    #[cfg_attr(not(feature = "plot"), allow(dead_code, reason = "only plots read it"))]
    pub(crate) keeps_units: bool,
}

/// The rows whose `metric` is `above` a bound, which get a style and a legend entry of their own.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(not(feature = "plot"), allow(dead_code, reason = "a scenario opens without plots too"))]
pub(crate) struct Flag {
    pub(crate) metric: String,
    pub(crate) above: f64,
    pub(crate) label: String,
}

/// A reference line, which has one coordinate, or a labelled point, which has both.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Annotation {
    pub(crate) x: Option<f64>,
    pub(crate) y: Option<f64>,
    pub(crate) label: String,
    /// The column whose panel it is drawn in; by default the first.
    pub(crate) metric: Option<String>,
}

impl PlotOptions {
    /// The columns on the y axes.
    pub(crate) fn metrics(&self) -> Result<Vec<String>> {
        names("y", self.y.as_ref())
    }

    /// What the panel of ratios divides by.
    pub(crate) fn references(&self) -> Result<Vec<String>> {
        names("ratio_to", self.ratio_to.as_ref())
    }

    pub(super) fn check(&self, model: Model, units: Option<Units>) -> Result<()> {
        // The results of `size` have a column for the parameter that was varied.
        let is_parameter = |name: &str| model.about().parameter(&Measure::split(name).0).is_some();
        for name in self.metrics()?.iter().filter(|name| !is_parameter(name)) {
            units::column(model, units, "y", name)?;
        }
        self.references()?;
        self.flag.iter().try_for_each(|flag| {
            units::column(model, units, "flag.metric", &flag.metric).map(drop)
        })?;
        let is_log = self.log_y == Some(true);
        self.y_range.map(|range| check_range("y_range", range, is_log)).transpose()?;
        self.ratio_range.map(|range| check_range("ratio_range", range, false)).transpose()?;
        self.width.map(|inches| check::within("width", inches, WIDTHS)).transpose()?;
        check_annotations("lines", &self.lines, 1, "must have either `x` or `y`")?;
        check_annotations("points", &self.points, 2, "must have both `x` and `y`")
    }
}

/// One name, or a list of them.
fn names(key: &str, value: Option<&Value>) -> Result<Vec<String>> {
    match value {
        None => Ok(Vec::new()),
        Some(Value::String(name)) => Ok(vec![name.clone()]),
        Some(names) => decode(names).map_err(|error| error.within(key)),
    }
}

fn check_range(key: &str, [low, high]: [f64; 2], is_log: bool) -> Result<()> {
    let least = if is_log { 1e-300 } else { 0.0 };
    check::within(&format!("{key}.0"), low, least..=1e300)?;
    // Ticks need bounds that differ within their printed digits.
    if high > low * (1.0 + 1e-6) && (1e-290..=1e300).contains(&high) {
        return Ok(());
    }
    Err(Error::invalid(key, [low, high], "a low and a higher bound"))
}

fn check_annotations(key: &str, all: &[Annotation], coordinates: usize, rule: &str) -> Result<()> {
    for (i, annotation) in all.iter().enumerate() {
        let place = format!("{key}.{i}");
        let given = [("x", annotation.x), ("y", annotation.y)];
        if given.iter().filter(|(_, value)| value.is_some()).count() != coordinates {
            return Err(Error::about(ErrorKind::Invalid, &place, rule));
        }
        for (name, value) in given {
            value
                .map(|at| check::within(&format!("{place}.{name}"), at, COORDINATES))
                .transpose()?;
        }
    }
    Ok(())
}
