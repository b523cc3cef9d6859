//! A sweep in parts, for several machines, and the parts joined again.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::cli::Format;
use crate::outcome::Outcome;
use crate::runner::evaluate;
use crate::scenario::{Source, Task};
use crate::table::check_answers;
use crate::{Error, Result, Runner, Scenario, Table, files};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const MAX_SHARDS: usize = 100_000;
const MAX_MEGABYTES: u64 = 500;

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub(crate) struct Share {
    index: usize,
    count: usize,
}

impl FromStr for Share {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text
            .split_once('/')
            .and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let share = numbers.map(|(index, count)| Self { index, count }).filter(Self::is_valid);
        share.ok_or(format!("it must be I/N with I from 1 to N, and N at most {MAX_SHARDS}"))
    }
}

impl Share {
    fn is_valid(&self) -> bool {
        (1..=self.count).contains(&self.index) && self.count <= MAX_SHARDS
    }
}

/// The shard, from 1, of each row. Each method's rows are dealt out in turn, starting one shard
/// later in every round, so that no shard keeps getting the costly method or the costly value.
fn deal(tasks: &[Task], count: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..tasks.len()).collect();
    order.sort_by_key(|&row| tasks[row].method.name);
    let mut shards = vec![0; tasks.len()];
    order
        .into_iter()
        .enumerate()
        .for_each(|(turn, row)| shards[row] = (turn + turn / count) % count + 1);
    shards
}

/// What `run --shard` writes: the scenario itself, and the results of some rows.
#[derive(Deserialize, Serialize)]
pub(crate) struct Shard {
    /// The release that wrote it. Another may give other numbers.
    switchq: String,
    share: Share,
    pub(crate) format: Option<Format>,
    source: Source,
    rows: Vec<(usize, Outcome)>,
}

impl Shard {
    pub(crate) fn run(
        scenario: &Scenario,
        share: Share,
        format: Option<Format>,
        runner: &Runner,
    ) -> Result<Self> {
        runner.validate(scenario)?;
        let tasks = scenario.tasks();
        let shards = deal(&tasks, share.count);
        let own: Vec<usize> = (0..tasks.len()).filter(|&row| shards[row] == share.index).collect();
        let rows = runner.map("running", &own, |&row| (row, evaluate(scenario, tasks[row])));
        Ok(Self { switchq: VERSION.into(), share, format, source: scenario.source.clone(), rows })
    }

    pub(crate) fn to_json(&self) -> String {
        serde_json::json!(self).to_string() + "\n"
    }

    fn read(path: &Path) -> Result<Self> {
        let refuse = |why: String| Error::input(format!("{} {why}", path.display()));
        let shard: Self =
            serde_json::from_str(&files::read_text(path, MAX_MEGABYTES)?).map_err(|error| {
                refuse(format!("is no whole shard from `switchq run --shard`: {error}"))
            })?;
        if shard.switchq != VERSION || !shard.share.is_valid() {
            return Err(refuse(format!(
                "is no shard of switchq {VERSION}: it says {}",
                shard.switchq
            )));
        }
        Ok(shard)
    }

    /// How it differs from `other`, if it is of another run. The scenario's path may differ.
    fn difference(&self, other: &Self) -> Option<&'static str> {
        let (own, theirs) = (&self.source, &other.source);
        let differences = [
            (own.text != theirs.text, "another scenario"),
            (
                own.settings != theirs.settings || own.full != theirs.full,
                "other `--set` or `--full` flags",
            ),
            (self.share.count != other.share.count, "another number of shards"),
        ];
        differences.into_iter().find_map(|(differs, how)| differs.then_some(how))
    }
}

/// The scenario of the shards at `paths`, its whole table, and the format that the run asked for.
pub(crate) fn merge(paths: &[PathBuf]) -> Result<(Scenario, Table, Option<Format>)> {
    let mut shards: Vec<(&PathBuf, Shard)> =
        paths.iter().map(|path| Ok((path, Shard::read(path)?))).collect::<Result<_>>()?;
    shards.sort_by_key(|(_, shard)| shard.share.index);
    let (first_path, first) = shards.first().ok_or(Error::input("there are no shards"))?;
    let count = first.share.count;
    for ((earlier_path, earlier), (path, shard)) in shards.iter().zip(&shards[1..]) {
        if let Some(how) = shard.difference(first) {
            return Err(Error::input(format!(
                "{} is foreign: it has {how} than {}",
                path.display(),
                first_path.display()
            )));
        }
        if shard.share.index == earlier.share.index {
            let (index, both) =
                (shard.share.index, [earlier_path, path].map(|path| path.display().to_string()));
            return Err(Error::input(format!(
                "shard {index}/{count} is repeated, in {}",
                both.join(" and ")
            )));
        }
    }
    let is_missing =
        |index: &usize| shards.binary_search_by_key(index, |(_, shard)| shard.share.index).is_err();
    let missing: Vec<String> =
        (1..=count).filter(is_missing).take(20).map(|index| format!("{index}/{count}")).collect();
    if !missing.is_empty() {
        return Err(Error::input(format!(
            "{} of {count} shards are missing: {}",
            count - shards.len(),
            missing.join(", ")
        )));
    }
    let (scenario, format) = (Scenario::resolve(first.source.clone())?, first.format);
    let tasks = scenario.tasks();
    let mut rows: Vec<(usize, Outcome)> =
        shards.into_iter().flat_map(|(_, shard)| shard.rows).collect();
    rows.sort_by_key(|&(row, _)| row);
    if !rows.iter().map(|&(row, _)| row).eq(0..tasks.len()) {
        return Err(Error::input("the shards are damaged: they do not hold each row once"));
    }
    check_answers(&scenario, rows.iter().map(|(row, outcome)| (tasks[*row], outcome)))?;
    let table = Table::new(&scenario, rows.into_iter().map(|(row, outcome)| (tasks[row], outcome)));
    Ok((scenario, table, format))
}
