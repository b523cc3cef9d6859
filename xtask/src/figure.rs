//! A figure: a built-in scenario with its results.

use std::path::Path;

use anyhow::Result;
use switchq::{Plot, Runner, Scenario, Sheet, write_atomically};

use crate::Usage;
use crate::progress::with_progress;

/// Snapshots are read by people, and the digits beyond these vary between machines.
const DIGITS: usize = 6;

/// A built-in scenario with its results.
pub struct Figure {
    /// What was run.
    pub scenario: Scenario,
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
    /// The name of the scenario, and of its files.
    pub fn name(&self) -> &str {
        self.scenario.name()
    }

    pub(crate) fn write(&self, out: &Path) -> Result<()> {
        write_atomically(&out.join(format!("{}.csv", self.name())), &self.csv)?;

        Ok(write_atomically(&out.join(format!("{}.svg", self.name())), &self.svg)?)
    }
}

/// Runs the built-in scenarios whose names contain `filter`.
pub fn generate(runner: &Runner, filter: &str, full: bool) -> Result<Vec<Figure>> {
    let load = |name| {
        Scenario::load(name)
            .and_then(|scenario| if full { scenario.in_full() } else { Ok(scenario) })
    };
    let names: Vec<&str> =
        Scenario::built_in().into_iter().filter(|name| name.contains(filter)).collect();
    if names.is_empty() {
        let known = Scenario::built_in().join(", ");
        return Err(
            Usage(format!("no figure's name contains `{filter}`; the names are {known}")).into()
        );
    }
    let mut figures = Vec::new();
    // A model at a time: its figures share points.
    for scenarios in names
        .into_iter()
        .map(load)
        .collect::<Result<Vec<_>, _>>()?
        .chunk_by(|a, b| a.model() == b.model())
    {
        eprintln!("{}: {} to regenerate", scenarios[0].model(), scenarios.len());
        for (scenario, table) in
            scenarios.iter().zip(with_progress(runner.watch(), || runner.run_all(scenarios))?)
        {
            let csv = table.sheet().to_csv(Some(DIGITS));
            let sheet = Sheet::from_csv(&csv)?;
            figures.push(Figure {
                scenario: scenario.clone(),
                svg: Plot::of(scenario)?.to_svg(&sheet)?,
                sheet,
                csv,
                warnings: table.warnings().to_vec(),
            });
        }
    }
    Ok(figures)
}
