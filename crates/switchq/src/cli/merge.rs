//! `switchq merge`.

use std::path::PathBuf;

use clap::Args;

use super::output::Output;
use crate::{Result, shard};

const EXAMPLES: &str = "\
Example:
  switchq run voq-onoff-fig4 --shard 1/2 --output part1.json
  switchq run voq-onoff-fig4 --shard 2/2 --output part2.json
  switchq merge part1.json part2.json --format csv";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Merge {
    /// Every file that `switchq run --shard` wrote, in any order
    #[arg(required = true)]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    output: Output,
}

impl Merge {
    pub(super) fn execute(mut self) -> Result<()> {
        let (scenario, table, format) = shard::merge(&self.shards)?;
        self.output.format = self.output.format.or(format);
        self.output.check(&scenario)?;
        self.output.show(&scenario, &table)
    }
}
