//! `cargo xtask coverage`: how often the intervals of a simulation hold the exact value.

use std::process::ExitCode;

use anyhow::{Context, Result};
use switchq::{Runner, Scenario, Sheet};

use crate::progress::with_progress;
use crate::{files_in, print, root, short, stem, table};

/// The least share of 95% intervals that may cover. Honest ones fall short of 88 in 100 once in 700 times.
const LEAST_SHARE: f64 = 0.88;

/// An interval that always holds is no use, so the median one must be narrower than so many times the
/// exact value. A run to a relative error of 0.1 has 0.2.
const GREATEST_WIDTH: f64 = 1.0;
/// A file whose runs are too short on purpose states another limit, in a line that starts like this.
const OWN_LIMIT: &str = "# Greatest width: ";

/// The flags.
#[derive(clap::Args)]
pub struct Options {
    /// Only the files of fixtures/coverage whose names contain this
    filter: Option<String>,
    /// The seeds to try for each case
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u64).range(1..=10_000))]
    seeds: u64,
}

/// One metric of one case of `fixtures/coverage`.
pub struct Coverage {
    /// Its label and metric.
    pub name: String,
    /// The exact value.
    pub exact: f64,
    /// The estimate and bounds from each seed that gave them.
    pub estimates: Vec<[f64; 3]>,
}

impl Coverage {
    /// How many intervals hold the exact value. A metric that is left out counts as a miss.
    pub fn covered(&self) -> usize {
        self.estimates.iter().filter(|[_, low, high]| (low..=high).contains(&&self.exact)).count()
    }

    /// The median width of the intervals, over the exact value. A run that saw nothing has only a bound, which does not count.
    pub fn width(&self) -> f64 {
        let mut widths: Vec<f64> = self
            .estimates
            .iter()
            .filter(|[value, ..]| *value > 0.0)
            .map(|[_, low, high]| high - low)
            .collect();
        widths.sort_by(f64::total_cmp);
        widths.get(widths.len() / 2).map_or(0.0, |width| width / self.exact)
    }

    /// The mean estimate over the exact value.
    pub fn bias(&self) -> f64 {
        self.estimates.iter().map(|[value, ..]| value / self.exact).sum::<f64>()
            / self.estimates.len() as f64
    }
}

/// Runs the cases of the file `name` with so many seeds, changed by `settings`. The file's methods
/// are `exact` and then one simulation. Without `exact`, each series is labelled with the name of a
/// case in `fixtures/reference`, which has its value.
pub fn measure(name: &str, seeds: u64, settings: &[&str]) -> Result<Vec<Coverage>> {
    let cases = Scenario::load(root().join(format!("fixtures/coverage/{name}.toml")))?;
    let cases = settings.iter().try_fold(cases, |cases, setting| cases.with(setting))?;
    let seeded = |seed| cases.with(&format!("simulation.seed={seed}"));
    let scenarios: Vec<Scenario> = (0..seeds).map(seeded).collect::<Result<_, _>>()?;
    let runner = Runner::new(None)?;
    let tables = with_progress(runner.watch(), || runner.run_all(&scenarios))?;
    let sheets: Vec<Sheet> = tables.iter().map(|table| table.sheet()).collect();
    let cell =
        |sheet: &Sheet, row: usize, name: &str| sheet.rows[row][sheet.column(name)?].number();
    let first = &sheets[0];
    let is_simulated =
        |row: usize| tables[0].rows().nth(row).is_some_and(|row| row.method() != "exact");
    let case = |row: usize, metric: &str| {
        let estimate = |sheet| {
            let part = |bound| cell(sheet, row, &format!("{metric}{bound}"));
            Some([part("")?, part("_low")?, part("_high").unwrap_or(f64::INFINITY)])
        };
        let label = first.rows[row][0].to_string();
        let name = format!("{label}: `{metric}`");
        let exact = match row.checked_sub(1).filter(|&before| !is_simulated(before)) {
            Some(before) => cell(first, before, metric),
            None => reference_value(&label, metric),
        };
        Ok(Coverage {
            exact: exact.with_context(|| format!("{name} has no exact value"))?,
            estimates: sheets.iter().filter_map(estimate).collect(),
            name,
        })
    };
    let metrics = || first.columns.iter().filter_map(|column| column.strip_suffix("_low"));
    let rows = (0..first.rows.len()).filter(|&row| is_simulated(row));
    rows.flat_map(|row| metrics().map(move |metric| case(row, metric))).collect()
}

fn reference_value(name: &str, metric: &str) -> Option<f64> {
    let files = files_in(&root().join("fixtures/reference"), "jsonl");
    let text: String = files.iter().filter_map(|path| std::fs::read_to_string(path).ok()).collect();
    let mut cases =
        text.lines().filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok());
    cases.find(|case| case["name"] == name)?["expect"][metric].as_f64()
}

fn greatest_width(file: &str) -> f64 {
    let text = std::fs::read_to_string(root().join(format!("fixtures/coverage/{file}.toml")))
        .unwrap_or_default();
    text.lines()
        .find_map(|line| line.strip_prefix(OWN_LIMIT)?.parse().ok())
        .unwrap_or(GREATEST_WIDTH)
}

fn files() -> Vec<String> {
    files_in(&root().join("fixtures/coverage"), "toml").iter().map(|path| stem(path)).collect()
}

/// Prints the coverage of each case, and fails if one is too low or its intervals are too wide.
pub fn execute(options: &Options) -> Result<ExitCode> {
    let (files, filter) = (files(), options.filter.as_deref().unwrap_or(""));
    let mut all = Vec::new();
    for file in files.iter().filter(|file| file.contains(filter)) {
        eprintln!("{file}: {} seeds", options.seeds);
        for case in measure(file, options.seeds, &[])? {
            eprintln!("  {}: {} covered, width {:.2}", case.name, case.covered(), case.width());
            all.push((file, case));
        }
    }
    anyhow::ensure!(
        !all.is_empty(),
        crate::Usage(format!("no file's name contains `{filter}`; they are {}", files.join(", ")))
    );
    let row = |(file, case): &(&String, Coverage)| {
        let (exact, covered) = (short(case.exact, 2), case.covered().to_string());
        [
            file.to_string(),
            case.name.clone(),
            exact,
            covered,
            short(case.bias(), 3),
            short(case.width(), 2),
        ]
    };
    print(&table(
        [
            "File",
            "Case",
            "Exact",
            &format!("Covered, of {}", options.seeds),
            "Mean over exact",
            "Width over exact",
        ],
        all.iter().map(row),
    ));
    let least = (LEAST_SHARE * options.seeds as f64).floor();
    let is_honest = all.iter().all(|(_, case)| case.covered() as f64 >= least);
    let is_useful = all.iter().all(|(file, case)| case.width() <= greatest_width(file));
    Ok(if is_honest && is_useful { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
