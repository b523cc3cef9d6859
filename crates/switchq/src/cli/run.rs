//! `switchq run`.

use clap::Args;

use super::Input;
use super::output::Output;
use crate::Result;
use crate::shard::{Shard, Share};

const EXAMPLES: &str = "\
Examples:
  switchq run fdl-buffer-fig3 --plot fig3.svg
  switchq run fdl-buffer-fig3 --set lines=40 --set methods=exact --format csv
  switchq run voq-onoff-fig4 --set 'sweep.load=[0.5, 0.6]' --set simulation.slots=1e6";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Run {
    #[command(flatten)]
    input: Input,
    /// Run only part I of N, from 1, and write it for `switchq merge`
    #[arg(long, value_name = "I/N", conflicts_with = "plot")]
    shard: Option<Share>,
    #[command(flatten)]
    output: Output,
}

impl Run {
    pub(super) fn execute(self) -> Result<()> {
        let (scenario, runner) = self.input.load()?;
        self.output.check(&scenario)?;
        match self.shard {
            Some(share) => self
                .output
                .write(&Shard::run(&scenario, share, self.output.format, &runner)?.to_json()),
            None => self.output.show(&scenario, &runner.run(&scenario)?),
        }
    }
}
