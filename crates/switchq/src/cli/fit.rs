//! `switchq fit`.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

use super::trace::{LinkFlags, ReadFlags};
use super::{print, warn, with_progress_bar};
use crate::{Error, FitRequest, Picture, Result, Runner};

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
    /// Also draw the data against the fit, as .svg, .png or .pdf
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Fit {
    pub(super) fn execute(self) -> Result<()> {
        // What would go wrong at the end is found before the work.
        let mut request = FitRequest::new(self.link.given(), self.phases.parse()?);
        (request.curves, request.into) = (self.plot.is_some(), self.into.clone());
        self.plot.iter().try_for_each(|path| self.check_plot(path))?;

        let runner = Runner::new(Some(1))?;
        let fit = || runner.fit(&request, || self.reading.read(&self.trace));
        let (fitted, edits) = with_progress_bar(runner.watch(), fit)?;
        print(&fitted.to_toml())?;
        fitted.warnings.iter().chain(&edits).for_each(warn);
        self.plot.iter().try_for_each(|path| Picture::save(&fitted.to_svg()?, path))
    }

    fn check_plot(&self, path: &Path) -> Result<()> {
        let real = |path: &Path| fs::canonicalize(path).ok();
        let mut inputs = self.into.iter().chain([&self.trace]);
        if real(path).is_some() && inputs.any(|input| real(input) == real(path)) {
            return Err(Error::input(format!(
                "`--plot` is {}, but must name another file than the trace and the scenario",
                path.display()
            )));
        }
        Picture::check(path)
    }
}
