//! The solvers of `markov-core` beside their peers, on the same inputs.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use super::{duration, output, verdict};
use crate::{root, short, table};

const FROM_PYTHON: &str = "switchq from Python";

/// How many times our own time a peer is to take at least, and our Python package at most.
const TARGETS: [(&str, &str, f64); 10] = [
    // The Python layer may cost a tenth.
    ("stationary-500", FROM_PYTHON, 1.1),
    ("stationary-tail-500", FROM_PYTHON, 1.1),
    ("stationary-500", "QuantEcon GTH", 5.0),
    ("stationary-2000", "QuantEcon GTH", 15.0),
    ("stationary-500", "scipy LU", 0.8),
    ("stationary-2000", "scipy LU", 0.8),
    ("qbd-16", "BuTools", 5.0),
    ("qbd-64", "BuTools", 1.5),
    ("qbd-256", "BuTools", 1.0),
    ("finite-16", "LINE ldqbd", 5.0),
];

struct Timing {
    job: String,
    seconds: f64,
    error: f64,
    solver: String,
}

/// Reads lines of job, seconds, error and, unless it is `solver`, who solved it.
fn timings(text: &str, solver: &str) -> Result<Vec<Timing>> {
    let timing = |line: &str| {
        let mut fields = line.splitn(4, ' ');
        let (job, seconds, error) =
            (fields.next()?.into(), fields.next()?.parse().ok()?, fields.next()?.parse().ok()?);
        Some(Timing { job, seconds, error, solver: fields.next().unwrap_or(solver).into() })
    };
    text.lines()
        .map(|line| timing(line).with_context(|| format!("cannot read the timing {line:?}")))
        .collect()
}

fn ours(features: &str, folder: &Path) -> Result<String> {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    let flags = [
        "bench",
        "--quiet",
        "--package",
        "markov-core",
        "--bench",
        "kernels",
        "--features",
        features,
        "--",
    ];
    output(cargo.current_dir(root()).args(flags).arg(folder))
}

fn peers(folder: &Path) -> Result<String> {
    let (environment, scripts) = (root().join("target/peers"), root().join("xtask/peers"));
    let python = environment.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !python.exists() {
        output(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
    }
    let mut install = Command::new(&python);
    install.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]);
    output(
        install
            .arg(root().join("crates/switchq-py"))
            .arg("--requirement")
            .arg(scripts.join("requirements.txt")),
    )?;
    output(Command::new(&python).arg(scripts.join("peers.py")).arg(folder))
}

pub(super) fn compare(with_peers: bool, with_lapack: bool) -> Result<String> {
    let folder = root().join("target/bench");
    std::fs::create_dir_all(&folder)?;
    let default = timings(&ours("", &folder)?, "switchq")?;
    let mut others = Vec::new();
    if with_lapack {
        others.extend(timings(&ours("lapack", &folder)?, "switchq, `lapack`")?);
    }
    if with_peers {
        others.extend(timings(&peers(&folder)?, "")?);
    }
    let mut rows = Vec::new();
    for own in &default {
        for timing in [own].into_iter().chain(others.iter().filter(|other| other.job == own.job)) {
            let ratio = timing.seconds / own.seconds;
            let target =
                TARGETS.iter().find(|target| (target.0, target.1) == (&timing.job, &timing.solver));
            rows.push([
                if timing.solver == own.solver { own.job.clone() } else { String::new() },
                timing.solver.clone(),
                duration(timing.seconds),
                short(ratio, 3),
                short(timing.error, 1),
                target.map_or(String::new(), |target| {
                    let excess =
                        if target.1 == FROM_PYTHON { ratio / target.2 } else { target.2 / ratio };
                    verdict(&target.2.to_string(), excess)
                }),
            ]);
        }
    }
    Ok(table(["Job", "Solver", "Time", "Over ours", "Worst relative error", "Target"], rows))
}
