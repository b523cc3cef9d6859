//! `switchq plot`.

use std::path::PathBuf;

use clap::Args;

use super::paths::check_distinct;
use super::warn;
use crate::plot::Stored;
use crate::{Picture, Result, Scenario};

const EXAMPLES: &str = "\
Examples:
  switchq run fdl-buffer-fig3 --output fig3.csv
  switchq plot fig3.csv --like fdl-buffer-fig3 --set plot.width=3.5 --plot fig3.pdf";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Plot {
    /// CSV files: results of switchq, or your own points under the names of the plot's x and y
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The scenario whose title and [plot] to use: a name from `switchq list`, or a TOML file
    #[arg(long, value_name = "SCENARIO")]
    like: PathBuf,
    /// Change a key of that scenario, such as plot.width or title
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    /// The picture to write, as .svg, .png or .pdf
    #[arg(long, value_name = "FILE")]
    plot: PathBuf,
}

impl Plot {
    pub(super) fn execute(self) -> Result<()> {
        let scenario = Scenario::load_with(&self.like, self.settings, false)?;
        Picture::check(&self.plot)?;
        let inputs: Vec<_> = self.files.iter().chain([&self.like]).map(PathBuf::as_path).collect();
        check_distinct(&[("--plot", &self.plot)], &inputs)?;
        let stored = Stored::read(&self.files, &scenario)?;
        stored.warnings.iter().for_each(warn);
        Picture::save(&stored.plot.to_svg(&stored.sheet)?, &self.plot)
    }
}
