//! `cargo xtask figures`.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use switchq::{Runner, Scenario, write_atomically};

use crate::claims::Paper;
use crate::figure::{Figure, generate};
use crate::report::{manual::Manual, page};
use crate::snapshots::Snapshots;
use crate::{Usage, print, root};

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
