//! `cargo xtask figures`.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use switchq::{Runner, Scenario, write_atomically};

use crate::claims::Paper;
use crate::figure::{self, Figure, Provenance};
use crate::git::Revision;
use crate::kept::Folder;
use crate::report::{manual::Manual, page};
use crate::review::{self, Baseline, Review};
use crate::snapshots::Snapshots;
use crate::{counted, print, root};

/// The flags.
#[derive(clap::Args)]
pub struct Options {
    /// Only the figures whose names contain this; the report keeps the others from earlier runs
    filter: Option<String>,
    /// Report what differs from the figures and verdicts committed at a git revision
    #[arg(long, value_name = "REF", conflicts_with = "check")]
    against: Option<String>,
    /// Report what differs from the snapshots in this checkout, and exit 1 if anything does
    #[arg(long, conflicts_with_all = ["bless", "full", "seed"])]
    check: bool,
    /// Accept the results as the new snapshots
    #[arg(long, conflicts_with_all = ["full", "seed"])]
    bless: bool,
    /// Simulate as long as the papers did
    #[arg(long)]
    full: bool,
    /// The seed of the figures' simulations; the snapshots have 0
    #[arg(long, value_name = "N")]
    seed: Option<u32>,
    /// Where to write; target/figures by default
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Threads to use; by default one per core
    #[arg(long, short, value_name = "N")]
    jobs: Option<usize>,
}

/// The figures of each model that has all of its own among them.
fn complete_models(figures: &[Figure]) -> impl Iterator<Item = (&'static str, &[Figure])> {
    let by_model = figures.chunk_by(|a, b| a.scenario.model() == b.scenario.model());
    by_model.map(|own| (own[0].scenario.model(), own)).filter(|(model, own)| {
        own.len() == Scenario::built_in().iter().filter(|name| name.starts_with(model)).count()
    })
}

/// Checks the claims of each paper whose figures are all there.
pub fn judge(runner: &Runner, figures: &[Figure]) -> Result<Vec<Paper>> {
    let judged = |(model, own)| {
        eprintln!("{model}: checking the claims");
        Paper::judge(model, own, runner)
    };
    complete_models(figures).map(judged).collect()
}

/// Writes the figures and the report, and compares with or updates what is on record.
pub fn execute(options: &Options) -> Result<ExitCode> {
    let (filter, snapshots) = (options.filter.as_deref().unwrap_or(""), Snapshots::of_workspace());
    // A mistake in the revision is found before the work.
    let baseline = match &options.against {
        Some(name) => Some(Baseline::at(&Revision::find(root(), name)?)?),
        None => options.check.then(|| snapshots.baseline()).transpose()?,
    };
    let folder = Folder::at(options.out.clone().unwrap_or_else(|| root().join("target/figures")))?;
    for file in review::FILES {
        // One left by an earlier comparison would mislead.
        let _ = fs::remove_file(folder.path(file));
    }
    let runner = Runner::new(options.jobs)?;
    let provenance = Provenance::new(options.seed.unwrap_or(0).into(), options.full);
    let figures = figure::generate(&runner, filter, &provenance, |done| folder.keep_figure(done))?;
    let papers = judge(&runner, &figures)?;
    papers.iter().try_for_each(|paper| folder.keep_paper(paper))?;

    let is_complete = figures.len() == Scenario::built_in().len();
    let manual = is_complete.then(|| Manual::of(&figures, &papers)).transpose()?;
    let mut review = baseline.map(|baseline| Review::of(&baseline, filter, &figures, &papers));
    if let Some(review) = &mut review {
        review.faults.extend(manual.iter().filter(|_| options.check).flat_map(Manual::staleness));
        review.write(&folder)?;
        print(&review.to_markdown());
    }
    write_report(&folder, &runner, &figures, review.as_ref())?;
    if options.bless {
        bless(&snapshots, &figures, manual.as_ref())?;
    }
    papers.iter().flat_map(Paper::surprises).for_each(|surprise| eprintln!("warning: {surprise}"));
    if options.check && review.is_some_and(|review| !review.is_clean()) {
        let command = ["cargo xtask figures", filter, "--bless"].join(" ").replace("  ", " ");
        print(&format!("\nTo accept: `{command}`\n"));
        return Ok(ExitCode::FAILURE);
    }
    Ok(ExitCode::SUCCESS)
}

/// The report of the `fresh` figures, and of the others as earlier runs left them in the `folder`.
fn write_report(
    folder: &Folder,
    runner: &Runner,
    fresh: &[Figure],
    review: Option<&Review>,
) -> Result<()> {
    let latest =
        |name| fresh.iter().find(|f| f.name() == name).cloned().or_else(|| folder.figure(name));
    let figures: Vec<Figure> = Scenario::built_in().into_iter().filter_map(latest).collect();
    let mut papers = Vec::new();
    for (model, own) in complete_models(&figures) {
        let renewed = fresh.iter().filter(|figure| figure.scenario.model() == model).count();
        // The record is of these very figures, unless only some of them are new.
        let kept = folder.paper(model).filter(|_| renewed == 0 || renewed == own.len());
        let paper = kept.map_or_else(|| Paper::judge(model, own, runner), Ok)?;
        folder.keep_paper(&paper)?;
        papers.push(paper);
    }
    folder.write("index.html", &page::render(&figures, &papers, review))?;
    let (count, report) = (counted(fresh.len(), "figure"), folder.path("index.html"));
    eprintln!("wrote {count}; the report is {}", report.display());
    Ok(())
}

fn bless(snapshots: &Snapshots, figures: &[Figure], manual: Option<&Manual>) -> Result<()> {
    eprintln!("updated {}", counted(snapshots.bless(figures)?, "snapshot"));
    manual.map(Manual::bless).transpose()?;
    for figure in figures {
        let shown = root().join(format!("docs/figures/{}.svg", figure.name()));
        shown.exists().then(|| write_atomically(&shown, &figure.svg)).transpose()?;
    }
    Ok(())
}
