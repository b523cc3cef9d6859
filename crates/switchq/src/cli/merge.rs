//! `switchq merge`.

use std::path::PathBuf;

use clap::Args;

use super::output::{Format, Output};
use crate::{Result, Shard};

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
        self.output.check_files(&self.shards.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
        let shards: Vec<Shard> = self.shards.iter().map(Shard::load).collect::<Result<_>>()?;
        let asked = shards.first().and_then(|shard| Format::named(shard.format.as_ref()?));
        self.output.format = self.output.format().or(asked);
        let table = Shard::merge(shards)?;
        self.output.check_plot(table.scenario())?;
        self.output.show(&table)
    }
}
