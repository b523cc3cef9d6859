//! A figure: a built-in scenario with its results.

use std::sync::OnceLock;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use switchq::{Plot, Run, Runner, Scenario, Sheet, Table};

use crate::progress::with_progress;
use crate::{Usage, git, root, short};

/// Snapshots are read by people, and the digits beyond these vary between machines.
const DIGITS: usize = 6;

/// The code and the settings that made a figure.
#[derive(Clone, Default, PartialEq, Deserialize, Serialize)]
pub struct Provenance {
    version: String,
    commit: Option<String>,
    seed: u64,
    is_full: bool,
}

impl Provenance {
    /// That of this checkout, with long simulations if `is_full`.
    pub fn new(seed: u64, is_full: bool) -> Self {
        Self { version: env!("CARGO_PKG_VERSION").into(), commit: git::head(root()), seed, is_full }
    }

    /// The built-in scenario of this `name`, with these settings.
    pub(crate) fn scenario(&self, name: &str) -> Result<Scenario> {
        let seed = (self.seed != 0).then(|| format!("simulation.seed={}", self.seed));
        Ok(Scenario::load_with(name, seed.into_iter().collect(), self.is_full)?)
    }

    pub(crate) fn words(&self) -> String {
        let commit =
            self.commit.as_ref().map_or(String::new(), |commit| format!(", commit {commit}"));
        let length = if self.is_full { ", long simulations (--full)" } else { "" };
        format!("switchq {}{commit}, seed {}{length}", self.version, self.seed)
    }
}

/// A built-in scenario with its results.
#[derive(Clone)]
pub struct Figure {
    /// What was run.
    pub scenario: Scenario,
    /// By which code, and with which settings.
    pub provenance: Provenance,
    /// The results as they are written and kept.
    pub csv: String,
    /// The same, read back.
    pub sheet: Sheet,
    /// Its plot.
    pub svg: String,
    /// What the methods said of their own results.
    pub warnings: Vec<String>,
}

impl Figure {
    /// Draws the results in `csv`.
    pub fn new(
        scenario: Scenario,
        provenance: Provenance,
        csv: String,
        warnings: Vec<String>,
    ) -> Result<Self> {
        let sheet = Sheet::from_csv(&csv)?;
        let svg = Plot::of(&scenario)?.to_svg(&sheet)?;
        Ok(Self { scenario, provenance, csv, sheet, svg, warnings })
    }

    /// The name of the scenario, and of its files.
    pub fn name(&self) -> &str {
        self.scenario.name()
    }

    /// Whether it is a study of our own, and no figure of a paper.
    pub fn is_study(&self) -> bool {
        self.scenario.citation().is_none()
    }

    /// How long its simulations were, as a sentence; nothing if it has none.
    pub fn simulated(&self) -> Option<String> {
        let each = |(method, run): (&str, &Run)| {
            let length = match (run.relative_error, run.arrivals, run.slots) {
                (Some(error), ..) => format!("to a relative error of {}%", short(100.0 * error, 2)),
                (_, Some(arrivals), _) => format!("for {:e} arrivals", arrivals as f64),
                (_, _, Some(slots)) => format!("for {:e} slots", slots as f64),
                _ => "for its default length".into(),
            };
            format!("`{method}` {length}")
        };
        let runs: Vec<String> = self.scenario.simulations().into_iter().map(each).collect();
        (!runs.is_empty()).then(|| format!("Run here at each point: {}.", runs.join(", and ")))
    }
}

/// The names of the built-in scenarios that contain `filter`.
pub fn names(filter: &str) -> Result<Vec<&'static str>> {
    let mut names = Scenario::built_in();
    names.retain(|name| name.contains(filter));
    let known = Scenario::built_in().join(", ");
    let refusal = Usage(format!("no figure's name contains `{filter}`; the names are {known}"));
    ensure!(!names.is_empty(), refusal);
    Ok(names)
}

/// Runs the built-in scenarios whose names contain `filter`. Each is handed to `finished` as soon as it is.
pub fn generate(
    runner: &Runner,
    filter: &str,
    provenance: &Provenance,
    finished: impl Fn(&Figure) -> Result<()> + Sync,
) -> Result<Vec<Figure>> {
    let load = |name| provenance.scenario(name);
    let all: Vec<Scenario> = names(filter)?.into_iter().map(load).collect::<Result<_>>()?;
    let drawn = |table: Table| {
        let (csv, warnings) = (table.sheet().to_csv(Some(DIGITS)), table.warnings().to_vec());
        let figure = Figure::new(table.scenario().clone(), provenance.clone(), csv, warnings)?;
        finished(&figure).map(|()| figure)
    };
    let figures: Vec<OnceLock<Result<Figure>>> = all.iter().map(|_| OnceLock::new()).collect();
    let keep = |index: usize, table| {
        figures[index].get_or_init(|| drawn(table));
        Ok(())
    };
    eprintln!("regenerating {}", crate::counted(all.len(), "figure"));
    with_progress(runner.watch(), || runner.run_each(&all, keep))?;
    figures.into_iter().filter_map(OnceLock::into_inner).collect()
}
