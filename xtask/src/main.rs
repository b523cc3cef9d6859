//! `cargo xtask`: parses the flags and dispatches.

use std::process::ExitCode;

use clap::Parser;
use xtask::{bench, coverage, docs, figures};

/// Tasks of the switchq workspace.
#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
enum Task {
    /// Regenerate the papers' figures
    Figures(figures::Options),
    /// Time the solvers, the models and, if asked, their peers
    Bench(bench::Options),
    /// Count how often the intervals of the simulations hold the exact value
    Coverage(coverage::Options),
    /// Rewrite the tables that the docs take from the models
    Docs(docs::Options),
    /// One measurement for `bench`
    #[command(hide = true)]
    Measure { scenario: String, settings: Vec<String> },
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Figures(options) => figures::execute(&options),
        Task::Bench(options) => bench::execute(&options),
        Task::Coverage(options) => coverage::execute(&options),
        Task::Docs(options) => docs::execute(&options),
        Task::Measure { scenario, settings } => bench::measure_one(&scenario, &settings),
    };
    result.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        let is_bad_input = error.is::<xtask::Usage>()
            || error.downcast_ref().is_some_and(switchq::Error::is_bad_input);
        ExitCode::from(if is_bad_input { 2 } else { 1 })
    })
}
