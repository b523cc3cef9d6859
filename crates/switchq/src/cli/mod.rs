//! The command line: its flags, and one module per command.

mod fit;
mod interrupt;
mod list;
mod merge;
mod output;
mod paths;
mod plot;
mod progress;
mod replay;
mod run;
mod size;
mod trace;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser};

use crate::base::files::{Content, write_buffered};
use crate::scenario::Source;
use crate::{Error, Result, Runner, Scenario};
pub use progress::with_progress_bar;

const EXAMPLES: &str = "\
Examples:
  switchq list                             models and built-in scenarios
  switchq list fdl-buffer                  a model's parameters, methods and metrics
  switchq run pim-switch --set ports=8     a model's starter, with one change
  switchq run fdl-buffer-fig3 --plot fig3.svg
  switchq show voq-onoff > my.toml         a scenario to edit
  switchq run my.toml --set service=0.9 --format csv
  switchq size my.toml --vary buffer --target 'loss<=1e-9'
  switchq size my.toml --trace capture.pcap --vary buffer --target 'loss<=1e-3'
  switchq fit capture.pcap --slot-bytes 64 --line-rate 10G

Exit codes: 0 on success, 2 on bad input, 1 otherwise.";

/// Loss, delay and dimensioning of packet switches and optical buffers.
#[derive(Parser)]
#[command(name = "switchq", version, after_help = EXAMPLES)]
enum Command {
    /// List the models and built-in scenarios, or describe one model
    List {
        /// The model whose parameters, methods and metrics to show
        model: Option<String>,
    },
    /// Print a model's starter or a built-in scenario, to copy and edit
    Show {
        /// A name from `switchq list`
        name: PathBuf,
    },
    /// Run a scenario
    Run(run::Run),
    /// Join the shards of a run into its whole output
    Merge(merge::Merge),
    /// Find the value of a parameter that meets a target, or that is best
    Size(size::Size),
    /// Fit sizes and arrivals to a packet trace or a size histogram, as TOML for a scenario
    Fit(fit::Fit),
    /// Run a scenario's system on a packet trace, beside any methods that the scenario names
    Replay(replay::Replay),
    /// Draw stored results again without a run, and lay your own points over them
    Plot(plot::Plot),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// The flags that choose and change a scenario.
#[derive(Args)]
struct Input {
    /// A name from `switchq list`, a TOML file, or - for standard input
    scenario: PathBuf,
    /// Change a parameter, or a key such as methods, sweep.load or simulation.slots; no VALUE removes it
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    /// Apply the scenario's `full` table, which holds the long simulation lengths
    #[arg(long)]
    full: bool,
    /// Threads to use; by default one per core
    #[arg(long, short, value_name = "N")]
    jobs: Option<usize>,
}

impl Input {
    /// The files that are read: the scenario, and these `others`.
    fn files<'a>(&'a self, others: impl IntoIterator<Item = &'a PathBuf>) -> Vec<&'a Path> {
        [&self.scenario].into_iter().chain(others).map(PathBuf::as_path).collect()
    }

    fn load(&self) -> Result<(Scenario, Runner)> {
        Ok((
            Scenario::load_with(&self.scenario, self.settings.clone(), self.full)?,
            Runner::new(self.jobs)?,
        ))
    }
}

/// Runs the `switchq` command on the arguments of this process.
pub fn main() -> ExitCode {
    ExitCode::from(main_with(std::env::args_os()))
}

/// Runs it on these `arguments`, of which the first is its name, and returns its exit code.
pub fn main_with(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let command = match Command::try_parse_from(arguments) {
        Ok(command) => command,
        Err(help_or_fault) => {
            let _ = help_or_fault.print();
            return help_or_fault.exit_code() as u8;
        }
    };
    let result = match command {
        Command::List { model } => list::describe(model.as_deref()).and_then(|text| print(&text)),
        Command::Show { name } => Source::find(&name).and_then(|source| print(&source.text)),
        Command::Run(command) => command.execute(),
        Command::Merge(command) => command.execute(),
        Command::Size(command) => command.execute(),
        Command::Fit(command) => command.execute(),
        Command::Replay(command) => command.execute(),
        Command::Plot(command) => command.execute(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "switchq", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    };
    result.map_or_else(
        |error| {
            report("error", &error.to_string());
            if error.is_bad_input() { 2 } else { 1 }
        },
        |()| 0,
    )
}

fn print(text: &str) -> Result<()> {
    print_streamed(&|sink| sink.write_all(text.as_bytes()))
}

/// Writes to standard output. A reader that has gone, such as `head`, is no error.
fn print_streamed(content: Content) -> Result<()> {
    match write_buffered(io::stdout().lock(), content) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::failure(format!("cannot write the results: {error}")))
        }
        _ => Ok(()),
    }
}

fn warn(warning: &markov_core::Warning) {
    report("warning", &warning.with_code());
}

fn report(level: &str, message: &str) {
    // If standard error is closed, there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{level}: {message}");
}
