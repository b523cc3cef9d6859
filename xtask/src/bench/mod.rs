//! `cargo xtask bench`: prints Markdown tables of speed, accuracy and growth.

mod kernels;
mod models;

use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use switchq::{Runner, Scenario};

use crate::{figures, print, short, table};
pub use models::measure_one;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    Kernels,
    Models,
    Growth,
    Whole,
}

/// The flags.
#[derive(clap::Args)]
pub struct Options {
    /// The parts to run; all by default
    parts: Vec<Part>,
    /// Also time the peers. Needs Python 3.11 or later, and installs them under target/peers
    #[arg(long)]
    peers: bool,
    /// Also time the kernels of the `lapack` build. Needs the system's OpenBLAS
    #[arg(long)]
    lapack: bool,
}

/// Runs the benchmarks. A missed target is shown, and is no failure.
pub fn execute(options: &Options) -> Result<ExitCode> {
    for &part in Part::value_variants()
        .iter()
        .filter(|part| options.parts.is_empty() || options.parts.contains(part))
    {
        let text = match part {
            Part::Kernels => kernels::compare(options.peers, options.lapack)?,
            Part::Models => models::speeds()?,
            Part::Growth => models::growth()?,
            Part::Whole => whole()?,
        };
        print(&format!("{text}\n"));
    }
    Ok(ExitCode::SUCCESS)
}

/// A sweep on one and on two cores, and all figures.
fn whole() -> Result<String> {
    let sweep = Scenario::load("pim-switch-fig12")?;
    let on = |jobs| seconds(|| Ok(Runner::new(Some(jobs))?.run(&sweep).map(drop)?));
    let speed_up = on(1)? / on(2)?;
    let runner = Runner::new(Some(2))?;
    let all = seconds(|| {
        let all = crate::figure::generate(&runner, "", &Default::default(), |_| Ok(()))?;
        figures::judge(&runner, &all).map(drop)
    })?;
    let rows = [
        [
            "The sweep `pim-switch-fig12`, two cores against one".into(),
            format!("{}×", short(speed_up, 3)),
            verdict("1.8×", 1.8 / speed_up),
        ],
        ["All figures and claims, two cores".into(), duration(all), verdict("10 s", all / 10.0)],
    ];
    Ok(table(["Job", "Measured", "Target"], rows))
}

fn seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work().map(|()| start.elapsed().as_secs_f64())
}

fn duration(seconds: f64) -> String {
    if seconds < 1.0 {
        format!("{} ms", short(1e3 * seconds, 3))
    } else {
        format!("{} s", short(seconds, 3))
    }
}

/// The target, and whether it is met, given the time taken over the time allowed.
fn verdict(target: &str, excess: f64) -> String {
    if excess <= 1.0 {
        format!("{target}: met")
    } else {
        format!("{target}: **missed by {:.0}%**", 100.0 * (excess - 1.0))
    }
}

/// What `command` prints when held to one thread.
fn output(command: &mut Command) -> Result<String> {
    let limits =
        ["OPENBLAS", "OMP", "MKL", "NUMBA"].map(|library| (format!("{library}_NUM_THREADS"), "1"));
    let name = command.get_program().display().to_string();
    let done = command
        .envs(limits)
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot run {name}"))?;
    ensure!(done.status.success(), "{name} failed with {}", done.status);
    Ok(String::from_utf8(done.stdout)?)
}
