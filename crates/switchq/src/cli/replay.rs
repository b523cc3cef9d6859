//! `switchq replay`.

use std::path::PathBuf;

use clap::Args;

use super::output::Output;
use super::{Input, with_progress_bar};
use crate::Result;
use crate::trace::{Link, Options, Trace};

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
    link: Link,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    options: Options,
}

impl Replay {
    pub(super) fn execute(self) -> Result<()> {
        let (scenario, runner) = self.input.load()?;
        runner.check_replay(&scenario)?;
        self.output.check(&scenario)?;
        let bursts = Trace::read(&self.trace, &self.options)?.into_bursts(&self.link)?;
        let replay = || runner.replay(&scenario, || bursts.iter(), &[]);
        self.output.show(&with_progress_bar(runner.watch(), replay)?)
    }
}
