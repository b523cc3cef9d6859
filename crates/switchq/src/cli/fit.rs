//! `switchq fit`.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use markov_core::Warning;

use super::trace::{LinkFlags, ReadFlags, with_code};
use super::{print, report};
use crate::files::check_writable;
use crate::fit::{self, Fitted, Options, ScenarioFile};
use crate::{Error, Result, Runner, Scenario, write_atomically};

const EXAMPLES: &str = "\
Examples:
  switchq fit capture.pcap --slot-bytes 64 --line-rate 10G --overhead 24
  switchq fit trace.csv --slot-bytes 16 --line-rate 10M --phases auto --into my.toml --plot fit.svg
  switchq fit sizes.txt --slot-bytes 64 --histogram";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Fit {
    /// A text file of times and sizes or of sizes and counts, a pcap or pcapng file, any of them gzipped, or - for standard input
    trace: PathBuf,
    #[command(flatten)]
    link: LinkFlags,
    /// The phases of the fitted MMBP, from 1 (Bernoulli) to 8, or auto
    #[arg(long, value_name = "N", default_value = "2", allow_negative_numbers = true)]
    phases: String,
    /// Also put the fit into this scenario file; what it replaces stays as comments
    #[arg(long, value_name = "SCENARIO")]
    into: Option<PathBuf>,
    /// Also draw the data against the fit
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Fit {
    pub(super) fn execute(self) -> Result<()> {
        let options = Options::new(self.link.link()?)
            .with_phases(self.phases.parse()?)
            .with_curves(self.plot.is_some());
        // What would go wrong at the end is found before the work.
        self.into.iter().try_for_each(|path| open(path).map(drop))?;
        self.plot.iter().try_for_each(|path| self.check_plot(path))?;

        let fitted = fit::run(self.reading.read(&self.trace)?, &options)?;
        let edits = self.into.map_or(Ok(Vec::new()), |path| put_into(&path, &fitted))?;
        print(&fitted.to_toml())?;
        fitted
            .warnings
            .iter()
            .chain(&edits)
            .for_each(|warning| report("warning", &with_code(warning)));
        self.plot.iter().try_for_each(|path| write_atomically(path, &fitted.to_svg()?))
    }

    fn check_plot(&self, path: &Path) -> Result<()> {
        let refuse = |allowed: &str| {
            Err(Error::input(format!("`--plot` is {}, but must name {allowed}", path.display())))
        };
        if path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("svg")) {
            return refuse("an .svg file");
        }
        let real = |path: &Path| fs::canonicalize(path).ok();
        let mut inputs = self.into.iter().chain([&self.trace]);
        if real(path).is_some() && inputs.any(|input| real(input) == real(path)) {
            return refuse("another file than the trace and the scenario");
        }
        check_writable(path)
    }
}

fn open(path: &Path) -> Result<(ScenarioFile, Scenario)> {
    let file = ScenarioFile::open(path)?;
    let scenario = Scenario::parse(&path.to_string_lossy(), file.text())?;
    Ok((file, scenario))
}

/// Edits the file, unless that would break a scenario that ran before.
fn put_into(path: &Path, fitted: &Fitted) -> Result<Vec<Warning>> {
    let (file, before) = open(path)?;
    let untouched =
        |why: Error| Error::input(format!("{} was left as it is: {why}", path.display()));
    let has_parameter = |key: &str| before.model.manual.has_parameter(key);
    let mut edited = fitted.edit(file.text(), has_parameter).map_err(untouched)?;
    let after = Scenario::parse(before.name(), &edited.text).map_err(untouched)?;
    let runner = Runner::new(None)?;
    if let Err(error) = runner.validate(&after) {
        if runner.validate(&before).is_ok() {
            return Err(untouched(error));
        }
        let message = format!("the fit is in place, but the scenario does not run yet: {error}");
        edited.warnings.push(Warning::new("incomplete-scenario", message));
    }
    file.save(&edited.text)?;
    Ok(edited.warnings)
}
