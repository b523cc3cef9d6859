//! `cargo xtask figures`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use switchq::{Plot, Runner, Scenario, Sheet, write_atomically};

use crate::snapshots::Snapshots;
use crate::{Usage, print, root};

/// Snapshots are read by people, and the digits beyond these vary between machines.
const DIGITS: usize = 6;

/// The flags.
#[derive(clap::Args)]
pub struct Options {
    /// Only the figures whose names contain this
    filter: Option<String>,
    /// Compare with the snapshots: print a Markdown summary, and exit 1 if anything moved
    #[arg(long, conflicts_with_all = ["bless", "full"])]
    check: bool,
    /// Accept the results as the new snapshots
    #[arg(long, conflicts_with = "full")]
    bless: bool,
    /// Simulate as long as the papers did
    #[arg(long)]
    full: bool,
    /// Where to write; target/figures by default
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Threads to use; by default one per core
    #[arg(long, short, value_name = "N")]
    jobs: Option<usize>,
}

/// A built-in scenario with its results.
pub struct Figure {
    /// What was run.
    pub scenario: Scenario,
    /// The results as they are written and kept.
    pub csv: String,
    /// The same, read back.
    pub sheet: Sheet,
    /// What the methods said of their own results.
    pub warnings: Vec<String>,
}

impl Figure {
    /// The name of the scenario, and of its files.
    pub fn name(&self) -> &str {
        self.scenario.name()
    }

    fn write(&self, out: &Path) -> Result<()> {
        write_atomically(&out.join(format!("{}.csv", self.name())), &self.csv)?;
        let svg = Plot::of(&self.scenario)?.to_svg(&self.sheet)?;
        Ok(write_atomically(&out.join(format!("{}.svg", self.name())), &svg)?)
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
    // A model at a time: its figures share points, and a log shows the progress too.
    for scenarios in names
        .into_iter()
        .map(load)
        .collect::<Result<Vec<_>, _>>()?
        .chunk_by(|a, b| a.model() == b.model())
    {
        eprintln!("{}: {} to regenerate", scenarios[0].model(), scenarios.len());
        for (scenario, table) in scenarios.iter().zip(runner.run_all(scenarios)?) {
            let csv = table.sheet().to_csv(Some(DIGITS));
            figures.push(Figure {
                scenario: scenario.clone(),
                sheet: Sheet::from_csv(&csv)?,
                csv,
                warnings: table.warnings().to_vec(),
            });
        }
    }
    Ok(figures)
}

/// Writes the figures, and checks or updates their snapshots.
pub fn execute(options: &Options) -> Result<ExitCode> {
    let out = options.out.clone().unwrap_or_else(|| root().join("target/figures"));
    fs::create_dir_all(&out)
        .with_context(|| Usage(format!("cannot create the folder {}", out.display())))?;
    let runner = Runner::new(options.jobs)?;
    let filter = options.filter.as_deref().unwrap_or("");
    let figures = generate(&runner, filter, options.full)?;
    figures.iter().try_for_each(|figure| figure.write(&out))?;
    eprintln!("wrote {} figures to {}", figures.len(), out.display());
    let snapshots = Snapshots::of_workspace();
    if options.bless {
        eprintln!("updated {} snapshots", snapshots.bless(&figures)?);
    }
    if options.check {
        let review = snapshots.review(&figures, &out)?;
        print(&review.to_markdown(filter));
        return Ok(if review.is_clean() { ExitCode::SUCCESS } else { ExitCode::FAILURE });
    }
    Ok(ExitCode::SUCCESS)
}
