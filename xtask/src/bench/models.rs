//! The models' methods on the jobs of `fixtures/bench.toml`, each in a process of its own so that
//! its peak memory shows.

use std::process::{Command, ExitCode};

use anyhow::{Context, Result};
use serde::Deserialize;
use switchq::{Runner, Scenario};

use super::{duration, output, seconds, verdict};
use crate::{print, root, short, table};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    model: String,
    params: toml::Table,
    jobs: Vec<Job>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Job {
    method: String,
    /// Changes to the case, as for `--set`.
    #[serde(default)]
    set: Vec<String>,
    /// A target for the time.
    seconds: Option<f64>,
    /// A target for the steps per second, what they are, and how many to run.
    millions: Option<(f64, String, f64)>,
    /// Each makes one size ten times larger, with the power of it that the time should go as.
    #[serde(default)]
    tenfold: Vec<(String, u8)>,
}

fn cases() -> Result<Vec<Case>> {
    let text = std::fs::read_to_string(root().join("fixtures/bench.toml"))?;
    Ok(text.parse::<toml::Table>()?.remove("cases").context("no cases")?.try_into()?)
}

/// Runs the scenario in `text` on one thread, and prints its best time and the peak kilobytes.
pub fn measure_one(text: &str, settings: &[String]) -> Result<ExitCode> {
    let scenario = settings
        .iter()
        .try_fold(Scenario::parse("bench", text)?, |scenario, setting| scenario.with(setting))?;
    let (runner, mut times) = (Runner::new(Some(1))?, Vec::new());
    while times.iter().sum::<f64>() < 1.5 {
        times.push(seconds(|| Ok(runner.run(&scenario).map(drop)?))?);
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    print(&format!("{} {}", times.into_iter().fold(f64::MAX, f64::min), peak.unwrap_or("")));
    Ok(ExitCode::SUCCESS)
}

/// The seconds, and the peak memory where the system tells it.
fn measure(case: &Case, job: &Job, more: &[String]) -> Result<(f64, String)> {
    let text = format!(
        "model = {:?}\nmethods = [{:?}]\nparams = {}",
        case.model,
        job.method,
        toml::Value::from(case.params.clone())
    );
    let printed = output(
        Command::new(std::env::current_exe()?).args(["measure", &text]).args(&job.set).args(more),
    )?;
    let (time, kilobytes) = printed.split_once(' ').context("no measurement")?;
    let memory = kilobytes
        .parse::<f64>()
        .map_or("unknown".into(), |kilobytes| format!("{:.0} MB", kilobytes / 1024.0));
    Ok((time.parse()?, memory))
}

fn name(case: &Case, job: &Job) -> String {
    let changes = job.set.iter().map(|setting| format!(", {}", brief(setting)));
    format!("{} `{}`{}", case.model, job.method, changes.collect::<String>())
}

/// A setting, with a table cut down to its kind.
fn brief(setting: &str) -> &str {
    setting.split('"').nth(1).unwrap_or(setting)
}

pub(super) fn speeds() -> Result<String> {
    let mut rows = Vec::new();
    for case in cases()? {
        for job in &case.jobs {
            if let Some(allowed) = job.seconds {
                let (time, memory) = measure(&case, job, &[])?;
                rows.push([
                    name(&case, job),
                    duration(time),
                    memory,
                    verdict(&duration(allowed), time / allowed),
                ]);
            }
            if let Some((wanted, unit, length)) = &job.millions {
                let settings =
                    [format!("simulation.{unit}={}", 1e6 * length), "simulation.warm_up=0".into()];
                let (time, memory) = measure(&case, job, &settings)?;
                let rate = format!("{} million {unit}/s", short(length / time, 3));
                rows.push([
                    name(&case, job),
                    rate,
                    memory,
                    verdict(&format!("{wanted} million"), wanted * time / length),
                ]);
            }
        }
    }
    Ok(table(["Method, one core", "Measured", "Peak memory", "Target"], rows))
}

pub(super) fn growth() -> Result<String> {
    let mut rows = Vec::new();
    for case in cases()? {
        for job in case.jobs.iter().filter(|job| !job.tenfold.is_empty()) {
            let (base, memory) = measure(&case, job, &[])?;
            rows.push([
                name(&case, job),
                String::new(),
                duration(base),
                memory,
                String::new(),
                String::new(),
            ]);
            for (setting, power) in &job.tenfold {
                let (time, memory) = measure(&case, job, std::slice::from_ref(setting))?;
                rows.push([
                    String::new(),
                    format!("`{setting}`"),
                    duration(time),
                    memory,
                    format!("{:.1}", (time / base).log10().max(0.0)),
                    power.to_string(),
                ]);
            }
        }
    }
    Ok(table(
        ["Method", "Ten times larger", "Time", "Peak memory", "Power", "Power by the cost"],
        rows,
    ))
}
