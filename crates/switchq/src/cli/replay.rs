//! `switchq replay`.

use std::path::PathBuf;

use clap::Args;

use super::Input;
use super::interrupt::attended;
use super::output::Output;
use super::trace::{LinkFlags, ReadFlags};
use crate::Result;

const EXAMPLES: &str = "\
Example:
  switchq replay my.toml trace.csv --slot-bytes 16 --line-rate 10M";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Replay {
    #[command(flatten)]
    input: Input,
    /// The packets, in any form that `switchq fit` reads
    trace: PathBuf,
    #[command(flatten)]
    link: LinkFlags,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Replay {
    pub(super) fn execute(self) -> Result<()> {
        self.output.check_files(&self.input.files([&self.trace]))?;
        let (scenario, runner) = self.input.load()?;
        runner.check_replay(&scenario)?;
        self.output.check_plot(&scenario)?;
        let link = self.link.given().beside(Some(&scenario))?;
        let trace = self.reading.read(&self.trace)?;
        let replay = || runner.replay_trace(&scenario, trace, &link);
        self.output.show(&attended(&runner, replay)?)
    }
}
