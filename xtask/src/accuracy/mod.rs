//! `cargo xtask accuracy`: the error of each approximation over a seeded random design.

mod case;
mod design;
mod references;
mod summary;

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use markov_core::simulation::Stream;
use switchq::Runner;

use crate::{Usage, print, root};
pub use case::Case;
use design::{Design, Family, Point};
use references::References;

/// A family that needs more draws than this for one case is written wrongly.
const MAX_DRAWS: usize = 1000;

/// The seed whose true values are kept in the repository. No region of an approximation is fitted to its cases.
const KEPT_SEED: u64 = 2;

/// The flags.
#[derive(clap::Args)]
pub struct Options {
    /// Only the families whose model or label contains this
    filter: Option<String>,
    /// Draws the cases. Only the default keeps new true values in fixtures/accuracy
    #[arg(long, default_value_t = KEPT_SEED)]
    seed: u64,
    /// Seek no true value for a case that warns `unmeasured-range`
    #[arg(long)]
    inside: bool,
}

/// The cases of one family.
pub struct Sample {
    /// Its model and label.
    pub name: String,
    /// The method that gave the true values.
    pub reference: String,
    /// In the order of drawing.
    pub cases: Vec<Case>,
}

fn folder() -> PathBuf {
    root().join("fixtures/accuracy")
}

fn designs() -> Result<Vec<Design>> {
    let paths = crate::files_in(&folder().join("designs"), "toml");
    let read = |path: &PathBuf| {
        toml::from_str(&fs::read_to_string(path)?).with_context(|| path.display().to_string())
    };
    paths.iter().map(read).collect()
}

fn name(design: &Design, family: &Family) -> String {
    format!("{}: {}", design.model, family.label)
}

/// Draws until the approximation has an answer in the family's range.
fn draw(
    design: &Design,
    family: &Family,
    runner: &Runner,
    stream: &mut Stream,
) -> Result<(Point, Case)> {
    let ([least, most], mut refusal) = (family.between, String::new());
    for _ in 0..MAX_DRAWS {
        let point = family.draw(stream)?;
        match runner.run(&family.scenario(&design.model, &design.method, &point)?) {
            Ok(table) => {
                let case = Case::new(point.params.clone(), &table, &family.metric)?;
                if (least..=most).contains(&case.value) {
                    return Ok((point, case));
                }
            }
            Err(error) => refusal = format!("; the last refusal: {error}"),
        }
    }
    bail!("{}: no case in {MAX_DRAWS} draws{refusal}", name(design, family))
}

fn sample(
    design: &Design,
    family: &Family,
    options: &Options,
    count: usize,
    references: &mut References,
) -> Result<Sample> {
    let (name, runner) = (name(design, family), Runner::new(Some(1))?);
    let case = |number: usize| {
        // A stream of its own, so that a change to the approximation redraws few cases.
        let seed = Stream::derive_seed(options.seed, format!("{name} {number}").as_bytes());
        let (point, mut case) = draw(design, family, &runner, &mut Stream::new(seed))?;
        if case.factor.is_some() || !options.inside {
            let scenario = family.scenario(&design.model, &family.reference, &point)?;
            let find = || case::estimate(&runner.run(&scenario)?, &family.metric);
            case.truth = Some(references.of(&scenario, find).with_context(|| case.params.clone())?);
        }
        Ok(case)
    };
    let cases = (0..count).map(case).collect::<Result<_>>()?;
    Ok(Sample { name, reference: family.reference.clone(), cases })
}

/// The first `count` cases of each family that `exact` judges, with nothing taken from or added to
/// the kept values. Only the cases that state an error get a true value.
pub fn against_exact(seed: u64, count: usize) -> Result<Vec<Sample>> {
    let (options, mut samples) = (Options { filter: None, seed, inside: true }, Vec::new());
    for design in designs()? {
        for family in design.families.iter().filter(|family| family.reference == "exact") {
            let count = count.min(family.cases);
            samples.push(sample(&design, family, &options, count, &mut References::default())?);
        }
    }
    Ok(samples)
}

/// Prints the errors by family, writes every case to `target/accuracy.csv`, and fails if a result
/// is further from the truth than it says.
pub fn execute(options: &Options) -> Result<ExitCode> {
    let (filter, mut samples) = (options.filter.as_deref().unwrap_or(""), Vec::new());
    for design in designs()? {
        let kept_in = match options.seed {
            KEPT_SEED => folder().join("references"),
            _ => root().join("target/accuracy"),
        };
        fs::create_dir_all(&kept_in)?;
        let path = kept_in.join(format!("{}.csv", design.model));
        let mut references = References::kept_in(path)?;
        for family in design.families.iter().filter(|family| name(&design, family).contains(filter))
        {
            eprintln!("{}: {} cases", name(&design, family), family.cases);
            samples.push(sample(&design, family, options, family.cases, &mut references)?);
        }
    }
    ensure!(!samples.is_empty(), Usage(format!("no model or label contains `{filter}`")));
    fs::create_dir_all(root().join("target"))?;
    switchq::write_atomically(&root().join("target/accuracy.csv"), &summary::csv(&samples))?;
    print(&summary::by_family(&samples));
    let misses = summary::misses(&samples);
    misses.iter().for_each(|miss| eprintln!("miss: {miss}"));
    Ok(if misses.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
