//! `switchq run`.

use clap::Args;

use super::output::{Format, Output};
use super::{Input, with_progress_bar};
use crate::{Result, Share};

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
        let Some(share) = self.shard else {
            return self.output.show(&with_progress_bar(runner.watch(), || runner.run(&scenario))?);
        };
        let mut shard = with_progress_bar(runner.watch(), || runner.run_shard(&scenario, share))?;
        shard.format = self.output.format.and_then(Format::name);
        self.output.write_shard(&shard)
    }
}
