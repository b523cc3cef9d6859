//! What a fit changes in a scenario, as a list of edits. It knows the models' traffic, and nothing of comments.

use markov_core::describe::{Fit, TrafficKeys};
use markov_core::math::rounded;
use markov_core::warnings::{POOR_FIT, RATE_SHIFT};
use markov_core::{Arrivals, Sizes, Warning};
use toml::Value;

use super::Fitted;
use super::cells::as_cells;
use super::text::{arrivals_text, sizes_text};
use super::warnings::SIZES_UNUSED;
use crate::base::value::{flatten, inline, join, number_text};
use crate::{Error, Result};

/// A load keeps so many digits.
const LOAD_DIGITS: usize = 7;

/// Each entry is a key, with its value in TOML.
pub(super) type Entries = Vec<(&'static str, String)>;

pub(super) struct Plan {
    keys: TrafficKeys,
    /// The fitted traffic, and the keys that it leaves no room for.
    pub(super) traffic: Entries,
    pub(super) replaced: Vec<&'static str>,
    pub(super) units: Entries,
    /// The `[fitted]` table.
    pub(super) provenance: Entries,
    pub(super) warnings: Vec<Warning>,
}

impl Plan {
    /// For a model whose traffic stands in these `keys`.
    pub(super) fn new(fitted: &Fitted, keys: TrafficKeys) -> Result<Self> {
        let (traffic, dropped) = traffic(fitted, keys.fit)?;
        let mut replaced: Vec<&str> = traffic.iter().map(|(key, _)| *key).collect();
        if fitted.arrivals.is_some() {
            replaced.extend(keys.rate_keys());
        }
        // Trains of cells exclude the other ways to say that cells come in bursts, and the reverse.
        if keys.fit == Fit::Trains {
            replaced.extend(
                [TrafficKeys::SIZES, TrafficKeys::ARRIVALS]
                    .iter()
                    .chain(keys.alternatives)
                    .filter(|&&key| Some(key) != keys.matrix),
            );
        }
        let missed =
            fitted.warnings.iter().filter(|doubt| doubt.is(&POOR_FIT) || doubt.is(&RATE_SHIFT));
        let missed =
            missed.filter(|_| traffic.iter().any(|(key, _)| *key == TrafficKeys::ARRIVALS));
        let lacks = dropped.iter().cloned().chain(
            missed.map(|doubt| format!("the fit misses statistics of the trace [{}]", doubt.code)),
        );
        let warnings = dropped
            .iter()
            .filter(|_| keys.fit == Fit::Cells && fitted.arrivals.is_some())
            .map(|what| SIZES_UNUSED.raise(what))
            .collect();
        Ok(Self {
            keys,
            provenance: provenance(fitted, lacks.collect()),
            traffic,
            replaced,
            units: units(fitted),
            warnings,
        })
    }

    /// The list of classes that each get the traffic, if the model has one.
    pub(super) fn classes(&self) -> Option<&'static str> {
        self.keys.classes
    }

    /// Whether a dotted `path` sets what the fit replaces: such as `sizes.mean`, `ports.0.load`, or whole ports.
    pub(super) fn replaces(&self, path: &str) -> bool {
        let parts: Vec<&str> = path.split('.').collect();
        match (self.keys.classes, &parts[..]) {
            (Some(classes), [list, _, key, ..]) if *list == classes => self.replaced.contains(key),
            (Some(classes), _) => parts[0] == classes,
            (None, _) => self.replaced.contains(&parts[0]),
        }
    }

    /// Refuses a `scenario` that sets the traffic outside `[params]` and `[sweep]`. To remove that
    /// would change what the label of a series, or a link, means.
    pub(super) fn check(&self, scenario: &toml::Table) -> Result<()> {
        let mut tables =
            vec![("link".to_owned(), scenario.get("link")), ("full".into(), scenario.get("full"))];
        for (n, series) in
            scenario.get("series").and_then(Value::as_array).into_iter().flatten().enumerate()
        {
            tables.extend(
                ["params", "sweep"].map(|key| (format!("series.{n}.{key}"), series.get(key))),
            );
        }
        let overriding = tables.into_iter().find_map(|(parent, table)| {
            let mut paths = flatten(table?.as_table()?, |table| table.contains_key("kind"))
                .into_iter()
                .map(|(path, _)| path);
            paths
                .find(|path| {
                    self.replaces(path.trim_start_matches("params.").trim_start_matches("sweep."))
                })
                .map(|path| join(&parent, &path))
        });
        overriding.map_or(Ok(()), |place| {
            Err(Error::input(format!("`{place}` would override the fit: remove it first")))
        })
    }
}

/// The parameters of the traffic, for a model that takes a `fit` in this way, and what they drop of the trace.
fn traffic(fitted: &Fitted, fit: Fit) -> Result<(Entries, Option<String>)> {
    let sizes =
        fitted.sizes().filter(|sizes| fit == Fit::Packets || *sizes != Sizes::Fixed { size: 1 });
    let sizes_entry = sizes.as_ref().map(|sizes| (TrafficKeys::SIZES, sizes_text(sizes)));
    let arrivals_entry = |arrivals: &Arrivals| (TrafficKeys::ARRIVALS, arrivals_text(arrivals));
    let (Some(arrivals), mean) =
        (&fitted.arrivals, fitted.size_table.as_ref().map_or(1.0, |table| table.mean_slots))
    else {
        let usable = sizes_entry
            .filter(|_| fit != Fit::Cells)
            .ok_or_else(|| Error::input("its model takes no `sizes`, and the file has no times"))?;
        return Ok((
            vec![usable],
            Some("the file has no times, so the arrivals are the scenario's own".into()),
        ));
    };
    if fit == Fit::Packets || sizes.is_none() {
        return Ok((sizes_entry.into_iter().chain([arrivals_entry(arrivals)]).collect(), None));
    }
    let load = fitted.load().unwrap_or(0.0);
    if load >= 1.0 {
        let load = rounded(load, 3);
        return Err(Error::input(format!(
            "the trace has a load of {load} in cells, but a line brings less than one cell per slot: check the line rate, or lower `--slot-bytes`"
        )));
    }
    Ok(if fit == Fit::Trains {
        let load = (TrafficKeys::LOAD, number_text(rounded(load, LOAD_DIGITS)));
        (
            sizes_entry.into_iter().chain([load]).collect(),
            Some("it keeps the sizes and the load, but packets come independently".into()),
        )
    } else {
        let dropped = format!(
            "this model has no `sizes`, so packets become geometric trains of {} cells on average, which keeps the load of {}",
            rounded(mean, 3),
            rounded(load, 3)
        );
        (vec![arrivals_entry(&as_cells(arrivals, mean)?)], Some(dropped))
    })
}

/// The slot that the fit is counted in. A rate that the fit does not know is left out, and so stays.
fn units(fitted: &Fitted) -> Entries {
    let link = fitted.options.link;
    let rate = link.line_rate.map(|rate| ("line_rate", format!("\"{}\"", rate_text(rate))));
    rate.into_iter().chain([("slot_bytes", link.slot_bytes.to_string())]).collect()
}

fn provenance(fitted: &Fitted, lacks: Vec<String>) -> Entries {
    let list = |words: &[String]| (!words.is_empty()).then(|| inline(&words.to_vec().into()));
    let entries = [
        ("trace", fitted.origin.trace.as_deref().map(|name| inline(&name.into()))),
        ("flags", list(&fitted.origin.flags)),
        ("sizes_only", fitted.arrivals.is_none().then(|| "true".into())),
        ("lacks", list(&lacks)),
    ];
    entries.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
}

/// A rate as people write it: `2.5G`.
fn rate_text(rate: u64) -> String {
    let prefixes = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "K")];
    let (size, prefix) =
        prefixes.into_iter().find(|&(size, _)| rate as f64 >= size).unwrap_or((1.0, ""));
    format!("{}{prefix}", rate as f64 / size)
}
