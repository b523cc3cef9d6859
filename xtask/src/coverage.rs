//! `cargo xtask coverage`: how often the intervals of `splitting` hold the exact loss.

use std::process::ExitCode;

use anyhow::{Context, Result};
use switchq::{Runner, Scenario, Sheet};

use crate::{print, root, short, table};

/// The least share of 95% intervals that may cover. Honest ones fall short of 88 in 100 once in 700 times.
const LEAST_SHARE: f64 = 0.88;

/// The flags.
#[derive(clap::Args)]
pub struct Options {
    /// Only the models whose names contain this
    filter: Option<String>,
    /// The seeds to try for each case
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u64).range(1..=10_000))]
    seeds: u64,
}

/// One case of `fixtures/coverage`.
pub struct Coverage {
    /// Its model and label.
    pub name: String,
    /// The exact loss.
    pub exact: f64,
    /// The estimate and bounds from each seed.
    pub estimates: Vec<[f64; 3]>,
}

impl Coverage {
    /// How many intervals hold the exact loss.
    pub fn covered(&self) -> usize {
        self.estimates.iter().filter(|[_, low, high]| (low..=high).contains(&&self.exact)).count()
    }

    /// The mean estimate over the exact loss.
    pub fn bias(&self) -> f64 {
        self.estimates.iter().map(|[value, ..]| value / self.exact).sum::<f64>()
            / self.estimates.len() as f64
    }
}

/// Runs the cases of `model` with so many seeds, changed by `settings`.
pub fn measure(model: &str, seeds: u64, settings: &[&str]) -> Result<Vec<Coverage>> {
    let cases = Scenario::load(root().join(format!("fixtures/coverage/{model}.toml")))?;
    let cases = settings.iter().try_fold(cases, |cases, setting| cases.with(setting))?;
    let seeded = |seed| cases.with("methods=splitting")?.with(&format!("simulation.seed={seed}"));
    let scenarios: Vec<Scenario> = [cases.with("methods=exact")]
        .into_iter()
        .chain((0..seeds).map(seeded))
        .collect::<Result<_, _>>()?;
    let tables = Runner::new(None)?.run_all(&scenarios)?;
    tables
        .iter()
        .flat_map(|table| table.warnings())
        .for_each(|warning| eprintln!("warning: {warning}"));
    let sheets: Vec<Sheet> = tables.iter().map(|table| table.sheet()).collect();
    let case = |row: usize| {
        let cell = |sheet: &Sheet, name| sheet.rows[row][sheet.column(name)?].number();
        let estimate = |sheet| {
            Some([cell(sheet, "loss")?, cell(sheet, "loss_low")?, cell(sheet, "loss_high")?])
        };
        Some(Coverage {
            name: format!("{model}: {}", sheets[0].rows[row][0]),
            exact: cell(&sheets[0], "loss")?,
            estimates: sheets[1..].iter().map(estimate).collect::<Option<_>>()?,
        })
    };
    (0..sheets[0].rows.len()).map(|row| case(row).context("a case has no answer")).collect()
}

/// Prints the coverage of each case, and fails if one is too low.
pub fn execute(options: &Options) -> Result<ExitCode> {
    let (mut all, filter) = (Vec::new(), options.filter.as_deref().unwrap_or(""));
    let models = ["fdl-buffer", "voq-onoff", "meanfield-optical", "wdm-photonic"];
    for model in models.into_iter().filter(|model| model.contains(filter)) {
        eprintln!("{model}: splitting with {} seeds", options.seeds);
        let cases = measure(model, options.seeds, &[])?;
        cases.iter().for_each(|case| eprintln!("{}: {} covered", case.name, case.covered()));
        all.extend(cases);
    }
    anyhow::ensure!(
        !all.is_empty(),
        crate::Usage(format!(
            "no model's name contains `{filter}`; they are {}",
            models.join(", ")
        ))
    );
    let row = |case: &Coverage| {
        [
            case.name.clone(),
            format!("{:.1e}", case.exact),
            case.covered().to_string(),
            short(case.bias(), 3),
        ]
    };
    print(&table(
        ["Case", "Exact loss", &format!("Covered, of {}", options.seeds), "Mean over exact"],
        all.iter().map(row),
    ));
    let is_honest = all
        .iter()
        .all(|case| case.covered() as f64 >= (LEAST_SHARE * options.seeds as f64).floor());
    Ok(if is_honest { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
