//! The keys of a scenario file.

use markov_core::describe::MethodInfo;
use markov_core::simulation::{Recording, Run};
use markov_core::{Error, ErrorKind, Result, Warning};
use serde::Deserialize;
use toml::{Table, Value};

use super::Percentile;
use super::sweep::{self, Axis, MAX_ROWS};
use super::units::{self, Units};
use crate::Model;
use crate::base::decode::decode;
use crate::base::value::{assign, flatten, join};
use crate::registry::Column;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Document {
    pub(super) model: String,
    methods: Option<Vec<String>>,
    pub(super) title: Option<String>,
    pub(super) citation: Option<String>,
    #[serde(default)]
    metrics: Vec<String>,
    #[serde(default)]
    params: Table,
    #[serde(default)]
    sweep: Table,
    #[serde(default)]
    link: Table,
    #[serde(default)]
    series: Vec<SeriesEntry>,
    #[serde(default)]
    pub(super) simulation: Run,
    #[serde(default)]
    pub(super) plot: super::PlotOptions,
    pub(super) units: Option<units::Written>,
    #[serde(default)]
    pub(super) replay: Replay,
    pub(super) fitted: Option<super::fitted::Provenance>,
    /// Read before decoding, as settings.
    #[serde(default, rename = "full")]
    _full: Table,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Replay {
    turns: Option<usize>,
}

impl Replay {
    pub(super) fn turns(&self) -> Result<usize> {
        markov_core::check::within(
            "replay.turns",
            self.turns.unwrap_or(Recording::TURNS),
            1..=10_000,
        )
    }
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct SeriesEntry {
    label: Option<String>,
    methods: Option<Vec<String>>,
    #[serde(default)]
    params: Table,
    #[serde(default)]
    sweep: Table,
    simulation: Option<Run>,
}

/// A grid of points. A scenario without `[[series]]` has one, without a label.
#[derive(Clone)]
pub(super) struct Series {
    pub(super) label: Option<String>,
    /// One `None` if the method is to be chosen at each point.
    pub(super) methods: Vec<Option<&'static MethodInfo>>,
    pub(super) overrides: Vec<(String, Value)>,
    pub(super) axes: Vec<Axis>,
    /// Its own length or error, if it states one, with the scenario's seed.
    pub(super) simulation: Run,
}

/// A parameter that is a weighted sum of other values.
#[derive(Clone)]
pub(super) struct Link {
    pub(super) key: String,
    pub(super) terms: Vec<(String, f64)>,
}

/// Overrides by path. A table with a `kind` replaces a value whole, and any other changes parts of it.
pub(super) fn overrides(params: &Table) -> Vec<(String, Value)> {
    flatten(params, |table| table.contains_key("kind"))
}

/// The entries of a `[link]` by dotted path.
pub(super) fn link_entries(link: &Table) -> Vec<(String, Value)> {
    flatten(link, |table| !table.values().any(Value::is_table))
}

impl Document {
    pub(super) fn params(&self) -> Result<Value> {
        let mut params = Value::Table(Table::new());
        for (key, value) in overrides(&self.params) {
            assign(&mut params, &key, Some(&value)).map_err(|error| error.within("params"))?;
        }
        Ok(params)
    }

    /// Those among its metrics, each with the notice of how it is understood.
    pub(super) fn percentiles(&self, model: Model) -> Vec<(Percentile, Warning)> {
        let named = |name: &String| {
            Percentile::named(name, model.about())
                .map(|percentile| (percentile, percentile.notice(name)))
        };
        self.metrics.iter().filter_map(named).collect()
    }

    pub(super) fn metrics(&self, model: Model, units: Option<Units>) -> Result<Vec<Column>> {
        let mut columns = Vec::new();
        for (i, name) in self.metrics.iter().enumerate() {
            let name =
                Percentile::named(name, model.about()).map_or(name.clone(), Percentile::column);
            let column = units::column(model, units, &format!("metrics.{i}"), &name)?;
            markov_core::search::place(&mut columns, column.plain());
        }
        Ok(columns)
    }

    pub(super) fn links(&self) -> Result<Vec<Link>> {
        let link = |(key, terms): (String, Value)| {
            let place = join("link", &key);
            let Some(terms) = terms.as_table() else {
                return Err(Error::about(
                    ErrorKind::Invalid,
                    &place,
                    "must be a table of weights, such as { mean = 1, spread = -1 }",
                ));
            };
            let weighed = |(name, weight): (&String, &Value)| {
                Ok((name.clone(), decode(weight).map_err(|error| error.within(&place))?))
            };
            Ok(Link { key, terms: terms.iter().map(weighed).collect::<Result<_>>()? })
        };
        link_entries(&self.link).into_iter().map(link).collect()
    }

    fn run_of(&self, entry: &SeriesEntry) -> Result<Run> {
        let Some(own) = &entry.simulation else { return Ok(self.simulation.clone()) };
        own.validate()?;
        if own.seed != 0 {
            let allowed = "left out: a scenario has one seed, in its own [simulation]";
            return Err(Error::invalid("seed", own.seed, allowed));
        }
        Ok(own.clone().with_seed(self.simulation.seed))
    }

    pub(super) fn series(&self, model: Model) -> Result<Vec<Series>> {
        let common = sweep::axes(&self.sweep, model).map_err(|error| error.within("sweep"))?;
        let only = [SeriesEntry::default()];
        let entries = if self.series.is_empty() { &only[..] } else { &self.series };
        let (mut all, mut rows) = (Vec::<Series>::new(), 0.0);
        for (i, entry) in entries.iter().enumerate() {
            let place = |key: &str| format!("series.{i}.{key}");
            let own =
                sweep::axes(&entry.sweep, model).map_err(|error| error.within(place("sweep")))?;
            let methods = match (&entry.methods, &self.methods) {
                (Some(names), _) => methods(model, &place("methods"), names)?,
                (None, Some(names)) => methods(model, "methods", names)?,
                (None, None) => vec![None],
            };
            let label = entry.label.clone();
            let overrides = overrides(&entry.params);
            let axes = sweep::merged(&common, own, &overrides);
            let simulation = self.run_of(entry).map_err(|e| e.within(place("simulation")))?;
            let series = Series { label, methods, axes, overrides, simulation };
            rows += series.axes.iter().map(|axis| axis.values.len() as f64).product::<f64>()
                * series.methods.len() as f64;
            if rows > MAX_ROWS {
                let message = format!(
                    "gives {rows:.0} rows or more, and the limit is {MAX_ROWS}: take larger steps"
                );
                return Err(Error::about(ErrorKind::Invalid, "sweep", message));
            }
            all.push(series);
        }
        Ok(all)
    }
}

fn methods(model: Model, key: &str, names: &[String]) -> Result<Vec<Option<&'static MethodInfo>>> {
    if names.is_empty() {
        let allowed = format!("left out, or list at least {}", model.method_choices(""));
        return Err(Error::invalid(key, names, allowed));
    }
    let method = |(i, name): (usize, &String)| {
        let unknown = || Error::invalid(&format!("{key}.{i}"), name, model.method_choices(name));
        model.method(name).map(Some).ok_or_else(unknown)
    };
    names.iter().enumerate().map(method).collect()
}
