//! From a scenario to its points, and from a point to the parameters that a model is given.

use markov_core::describe::MethodInfo;
use markov_core::math::rounded;
use markov_core::search::place;
use markov_core::simulation::{Run, Stream};
use markov_core::{Error, ErrorKind, Result, Warning};
use toml::Value;

use super::spelling::{Speller, is_default};
use super::{Scenario, load};
use crate::base::value::{as_number, assign, brief, get, inline, join, number};

/// A place in the grid of a series, whose first axis moves slowest.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize, serde::Serialize,
)]
pub(crate) struct Point {
    pub(crate) series: usize,
    index: usize,
}

/// One row of the results.
#[derive(Clone, Copy)]
pub(crate) struct Task {
    pub(crate) point: Point,
    /// Absent if the scenario names none.
    pub(crate) method: Option<&'static MethodInfo>,
}

impl Task {
    pub(crate) fn is_simulated(self) -> bool {
        self.method.is_some_and(MethodInfo::is_simulated)
    }
}

impl Scenario {
    pub(crate) fn points(&self) -> impl Iterator<Item = Point> {
        self.series.iter().enumerate().flat_map(|(series, grid)| {
            (0..grid.axes.iter().map(|axis| axis.values.len()).product())
                .map(move |index| Point { series, index })
        })
    }

    pub(crate) fn tasks(&self) -> impl Iterator<Item = Task> {
        let at = |point: Point| {
            self.series[point.series].methods.iter().map(move |&method| Task { point, method })
        };
        self.points().flat_map(at)
    }

    /// Each swept key with its greatest number of values, in order of appearance.
    pub(crate) fn swept_keys(&self) -> Vec<(&str, usize)> {
        let mut keys: Vec<(&str, usize)> = Vec::new();
        for axis in self.series.iter().flat_map(|series| &series.axes) {
            match keys.iter_mut().find(|known| known.0 == axis.key) {
                Some(known) => known.1 = known.1.max(axis.values.len()),
                None => keys.push((&axis.key, axis.values.len())),
            }
        }
        keys
    }

    /// The least and greatest number that `key` is swept over, if they differ.
    pub(crate) fn swept_range(&self, key: &str) -> Option<(f64, f64)> {
        let axes =
            self.series.iter().flat_map(|series| &series.axes).filter(|axis| axis.key == key);
        let values = axes.flat_map(|axis| axis.values.iter().filter_map(as_number));
        let range = values.map(|x| (x, x)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        range.filter(|(low, high)| low < high)
    }

    pub(crate) fn is_link_term(&self, key: &str) -> bool {
        self.links.iter().flat_map(|link| &link.terms).any(|(name, _)| name == key)
    }

    pub(crate) fn label(&self, point: Point) -> Option<&str> {
        self.series[point.series].label.as_deref()
    }

    /// The labels of the series that have one.
    #[cfg(feature = "plot")]
    pub(crate) fn labels(&self) -> impl Iterator<Item = &str> {
        self.series.iter().filter_map(|series| series.label.as_deref())
    }

    pub(crate) fn swept(&self, point: Point) -> Vec<(&str, &Value)> {
        let mut index = point.index;
        let mut values = Vec::new();
        for axis in self.series[point.series].axes.iter().rev() {
            values.insert(0, (axis.key.as_str(), &axis.values[index % axis.values.len()]));
            index /= axis.values.len();
        }
        values
    }

    /// The point in words; empty if there is only one.
    pub(crate) fn describe(&self, point: Point) -> String {
        let values =
            self.swept(point).into_iter().map(|(key, value)| format!("{key} = {}", brief(value)));
        self.label(point)
            .map(|label| format!("{label:?}"))
            .into_iter()
            .chain(values)
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The parameters that the model is given at a `point`. `varied` is the key of a search, with its value.
    pub(crate) fn params(&self, point: Point, varied: Option<(&str, &Value)>) -> Result<Value> {
        self.params_with_notices(point, varied, &mut Vec::new())
    }

    pub(super) fn params_with_notices(
        &self,
        point: Point,
        varied: Option<(&str, &Value)>,
        notices: &mut Vec<Warning>,
    ) -> Result<Value> {
        let mut params = self.unscaled_params(point, varied, notices)?;
        notices.extend(load::scale_arrivals(&mut params, self.model.about().traffic()));
        Ok(params)
    }

    /// `[params]` changed by the series, the sweep, the `varied` key and the links, in that order.
    pub(super) fn unscaled_params(
        &self,
        point: Point,
        varied: Option<(&str, &Value)>,
        notices: &mut Vec<Warning>,
    ) -> Result<Value> {
        let (mut params, about) = (self.params.clone(), self.model.about());
        let overrides =
            self.series[point.series].overrides.iter().map(|(key, value)| (key.as_str(), value));
        for (key, value) in overrides.chain(self.swept(point)) {
            assign(&mut params, key, Some(value))?;
        }
        if let Some((key, value)) = varied {
            let load = as_number(value).filter(|_| about.traffic().is_load(key));
            if !load.is_some_and(|load| load::scale_pattern(&mut params, about.traffic(), load)) {
                assign(&mut params, key, Some(value))?;
            }
        }
        if let Some(table) = params.as_table_mut() {
            Speller { about, units: self.units, notices }.rewrite(table, "")?;
        }
        self.linked(params)
    }

    fn linked(&self, mut params: Value) -> Result<Value> {
        for link in &self.links {
            let term = |(name, weight): &(String, f64)| {
                let missing = || {
                    Error::about(
                        ErrorKind::Invalid,
                        &link.key,
                        format!(
                            "is linked to `{name}`, which must be a number in [params] or [sweep]"
                        ),
                    )
                };
                Ok(weight * get(&params, name).and_then(as_number).ok_or_else(missing)?)
            };
            let sum = link.terms.iter().map(term).sum::<Result<f64>>()?;
            assign(&mut params, &link.key, Some(&number(rounded(sum, 14))))?;
        }
        for (name, _) in self.links.iter().flat_map(|link| &link.terms) {
            if !name.contains('.') && self.model.about().parameter(name).is_none() {
                assign(&mut params, name, None)?;
            }
        }
        Ok(params)
    }

    /// How long a `point` is simulated, and the scenario's seed.
    pub(crate) fn simulation(&self, point: Point) -> &Run {
        &self.series[point.series].simulation
    }

    /// Each simulated method that the scenario names, with how long it is run.
    pub fn simulations(&self) -> Vec<(&'static str, &Run)> {
        let mut all = Vec::new();
        for series in &self.series {
            for method in series.methods.iter().flatten().filter(|method| method.is_simulated()) {
                place(&mut all, (method.name, &series.simulation));
            }
        }
        all
    }

    /// The run at a point. Its seed follows from the values that shape the traffic and differ from
    /// their defaults. So it depends neither on the questions, nor on the place in a sweep, nor on what is compared.
    pub(crate) fn run_at(&self, point: Point, params: &Value) -> Run {
        let (run, about, mut traffic) =
            (self.simulation(point), self.model.about(), self.model.system(params));
        let keep_those_that_matter = |table: &mut toml::Table, path: &str| {
            table.retain(|key, value| {
                !about
                    .parameter(&join(path, key))
                    .is_some_and(|known| known.is_paired || is_default(known, value))
            });
        };
        if let Some(classes) = about.traffic().classes {
            load::traffic_tables(&mut traffic, about.traffic())
                .into_iter()
                .for_each(|class| keep_those_that_matter(class, &join(classes, "*")));
        }
        traffic.as_table_mut().into_iter().for_each(|table| keep_those_that_matter(table, ""));
        let metrics = self.metrics.iter().map(|column| column.metric.name);
        run.clone()
            .with_metrics(metrics)
            .with_seed(Stream::derive_seed(run.seed, inline(&traffic).as_bytes()))
    }
}
