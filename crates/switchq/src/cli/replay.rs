//! `switchq replay`.

use std::path::PathBuf;

use clap::Args;

use super::Input;
use super::output::Output;
use super::trace::{LinkFlags, ReadFlags, with_code};
use crate::models::REPLAY;
use crate::outcome::Outcome;
use crate::scenario::{Point, Task};
use crate::table::check_answers;
use crate::{Result, Table};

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
        let replay = scenario.model.replay()?;
        self.output.check(&scenario)?;
        runner.validate(&scenario)?;
        let link = self.link.link()?;
        let bursts = self.reading.read(&self.trace)?.into_bursts(&link)?;
        let own = scenario.tasks();
        let with_replay =
            |tasks: &[Task]| [tasks, &[Task { point: tasks[0].point, method: &REPLAY }]].concat();
        let tasks: Vec<Task> =
            own.chunk_by(|a, b| a.point == b.point).flat_map(with_replay).collect();
        let replayed = |point: Point| replay(&scenario.params(point, None)?, &mut bursts.iter());
        let outcomes = runner.map("replaying", &tasks, |&task| match task.method.name {
            "replay" => Outcome::of(replayed(task.point)),
            _ => crate::runner::evaluate(&scenario, task),
        });
        check_answers(&scenario, tasks.iter().copied().zip(&outcomes))?;
        let mut table = Table::new(&scenario, tasks.into_iter().zip(outcomes));
        bursts.warnings.iter().for_each(|warning| table.warn(with_code(warning)));
        self.output.show(&scenario, &table)
    }
}
