//! `switchq replay`.

use std::path::PathBuf;

use clap::Args;

use super::output::Output;
use super::trace::{LinkFlags, ReadFlags};
use super::{Input, with_progress_bar};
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
        let (scenario, runner) = self.input.load()?;
        runner.check_replay(&scenario)?;
        self.output.check(&scenario)?;
        let link = self.link.given().beside(Some(&scenario))?;
        let trace = self.reading.read(&self.trace)?;
        let replay = || runner.replay_trace(&scenario, trace, &link);
        self.output.show(&with_progress_bar(runner.watch(), replay)?)
    }
}
