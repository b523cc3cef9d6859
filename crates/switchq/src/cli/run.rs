//! `switchq run`.

use clap::Args;

use super::Input;
use super::output::Output;
use crate::Result;

const EXAMPLES: &str = "\
Examples:
  switchq run fdl-buffer-fig3 --plot fig3.svg
  switchq run fdl-buffer-fig3 --set lines=40 --set methods=exact --format csv
  switchq run voq-onoff-fig4 --set 'sweep.load=[0.5, 0.6]' --set simulation.slots=1e7";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Run {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    output: Output,
}

impl Run {
    pub(super) fn execute(self) -> Result<()> {
        let (scenario, runner) = self.input.load()?;
        self.output.check(&scenario)?;
        self.output.show(&scenario, &runner.run(&scenario)?)
    }
}
