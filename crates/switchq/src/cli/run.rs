//! `switchq run`.

use clap::Args;

use super::interrupt::attended;
use super::output::{Format, Output, close_journal};
use super::{Input, warn};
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
    /// Go on from the rows that an interrupted run has saved beside --output, if there are any
    #[arg(long)]
    resume: bool,
}

impl Run {
    pub(super) fn execute(self) -> Result<()> {
        self.output.check_files(&self.input.files([]))?;
        let (scenario, mut runner) = self.input.load()?;
        self.output.check_plot(&scenario)?;
        let work = self.shard.map_or("run".into(), |share| format!("run --shard {share}"));
        self.output.keep_journal(&mut runner, work, &scenario, self.resume)?;
        runner.forecast(&scenario, self.shard).iter().for_each(warn);
        let ending = match self.shard {
            None => attended(&runner, || runner.run(&scenario))
                .and_then(|table| self.output.show(&table)),
            Some(share) => {
                attended(&runner, || runner.run_shard(&scenario, share)).and_then(|mut shard| {
                    shard.format = self.output.format.and_then(Format::name);
                    self.output.write_shard(&shard)
                })
            }
        };
        close_journal(&runner, ending)
    }
}
