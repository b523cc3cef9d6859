//! `cargo xtask figures`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use switchq::{Plot, Runner, Scenario, Sheet, write_atomically};

use crate::claims::Paper;
use crate::report::{manual::Manual, page};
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

    fn write(&self, out: &Path) -> Result<()> {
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

/// Checks the claims of each paper whose figures are all there.
pub fn judge(runner: &Runner, figures: &[Figure]) -> Result<Vec<Paper>> {
    let mut papers = Vec::new();
    for own in figures.chunk_by(|a, b| a.scenario.model() == b.scenario.model()) {
        let model = own[0].scenario.model();
        if own.len() == Scenario::built_in().iter().filter(|name| name.starts_with(model)).count() {
            eprintln!("{model}: checking the claims");
            papers.push(Paper::judge(model, own, runner)?);
        }
    }
    Ok(papers)
}

/// Writes the figures and the report, and checks or updates what is on record.
pub fn execute(options: &Options) -> Result<ExitCode> {
    let out = options.out.clone().unwrap_or_else(|| root().join("target/figures"));
    fs::create_dir_all(&out)
        .with_context(|| Usage(format!("cannot create the folder {}", out.display())))?;
    let runner = Runner::new(options.jobs)?;
    let filter = options.filter.as_deref().unwrap_or("");
    let figures = generate(&runner, filter, options.full)?;
    figures.iter().try_for_each(|figure| figure.write(&out))?;
    let (papers, report) = (judge(&runner, &figures)?, out.join("index.html"));
    write_atomically(&report, &page::render(&figures, &papers))?;
    eprintln!("wrote {} figures; the report is {}", figures.len(), report.display());

    let is_complete =
        figures.len() == Scenario::built_in().len() && (options.bless || options.check);
    let manual = is_complete.then(|| Manual::of(&figures, &papers)).transpose()?;
    let (snapshots, surprises) =
        (Snapshots::of_workspace(), papers.iter().flat_map(Paper::surprises));
    if options.bless {
        eprintln!("updated {} snapshots", snapshots.bless(&figures)?);
        manual.iter().try_for_each(Manual::bless)?;
        for figure in &figures {
            let shown = root().join(format!("docs/figures/{}.svg", figure.name()));
            shown.exists().then(|| write_atomically(&shown, &figure.svg)).transpose()?;
        }
    }
    if options.check {
        let mut review = snapshots.review(&figures, &out)?;
        review.faults.extend(surprises.chain(manual.and_then(|manual| manual.staleness())));
        print(&review.to_markdown(filter));
        return Ok(if review.is_clean() { ExitCode::SUCCESS } else { ExitCode::FAILURE });
    }
    surprises.for_each(|surprise| eprintln!("warning: {surprise}"));
    Ok(ExitCode::SUCCESS)
}
