//! `switchq fit`.

use std::path::PathBuf;

use clap::Args;

use super::paths::check_distinct;
use super::trace::{LinkFlags, ReadFlags};
use super::{print, warn, with_progress_bar};
use crate::fit::Origin;
use crate::{FitRequest, Picture, Result, Runner};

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
        request.origin = Origin::new(&self.trace, &self.reading.options(), self.link.overhead);
        self.check_files()?;

        let runner = Runner::new(Some(1))?;
        let fit = || runner.fit(&request, || self.reading.read(&self.trace));
        let (fitted, edits) = with_progress_bar(runner.watch(), fit)?;
        print(&fitted.to_toml())?;
        fitted.warnings.iter().chain(&edits).for_each(warn);
        self.plot.iter().try_for_each(|path| Picture::save(&fitted.to_svg()?, path))
    }

    fn check_files(&self) -> Result<()> {
        self.plot.iter().try_for_each(|path| Picture::check(path))?;
        let outputs = [("--into", &self.into), ("--plot", &self.plot)]
            .into_iter()
            .filter_map(|(flag, path)| Some((flag, path.as_deref()?)));
        check_distinct(&outputs.collect::<Vec<_>>(), &[&self.trace])
    }
}
