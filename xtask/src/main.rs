//! `cargo xtask`: parses the flags and dispatches.

use std::process::ExitCode;

use clap::Parser;
use xtask::figures;

/// Tasks of the switchq workspace.
#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
enum Task {
    /// Regenerate the papers' figures
    Figures(figures::Options),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Figures(options) => figures::execute(&options),
    };
    result.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        let is_bad_input = error.is::<xtask::Usage>()
            || error.downcast_ref().is_some_and(switchq::Error::is_bad_input);
        ExitCode::from(if is_bad_input { 2 } else { 1 })
    })
}
