//! A sweep in parts, for several machines, and the parts joined again.

use std::io::{self, BufReader, Write};
use std::path::Path;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::jobs::{RowJob, grouped};
use super::outcome::check_answers;
use super::stored::Stored;
use super::{Runner, Table};
use crate::base::files;
use crate::scenario::Source;
use crate::{Error, Result, Scenario};

pub(super) const RELEASE: &str = env!("CARGO_PKG_VERSION");
/// The version of the format. Shards without one are of the formats 1 and 2, which [`Stored`] tells apart.
const FORMAT_VERSION: u32 = 3;
const MAX_SHARDS: usize = 100_000;
/// The missing shards that a message lists.
const LISTED: usize = 20;

/// Which part of how many. It is also read from text such as `2/8`.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Share {
    index: usize,
    count: usize,
}

impl Share {
    /// Part `index` of `count`, from 1.
    ///
    /// # Errors
    /// Unless `index` is from 1 to `count`, and that at most 100,000.
    pub fn new(index: usize, count: usize) -> Result<Self> {
        if (1..=count).contains(&index) && count <= MAX_SHARDS {
            return Ok(Self { index, count });
        }
        Err(Error::input(format!(
            "a shard must be I/N with I from 1 to N, and N at most {MAX_SHARDS}"
        )))
    }

    pub(super) fn count(self) -> usize {
        self.count
    }
}

impl std::fmt::Display for Share {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl FromStr for Share {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = text
            .split_once('/')
            .and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let (index, count) = numbers.unwrap_or_default();
        Self::new(index, count)
    }
}

/// The rows of one share. Each method's jobs are dealt out in turn, starting one shard later in
/// every round, so that no shard keeps getting the costly method or the costly value.
fn deal(rows: &[RowJob], Share { index, count }: Share) -> Vec<usize> {
    let mut all = grouped(rows, 0..rows.len());
    all.sort_by_key(|group| rows[group[0]].task.method.map(|method| method.name));
    let own =
        all.into_iter().enumerate().filter(|(turn, _)| (turn + turn / count) % count + 1 == index);
    own.flat_map(|(_, job)| job).collect()
}

/// A part of a run: the scenario itself, and the results of some rows.
///
/// ```
/// use switchq::{Runner, Scenario, Shard, Share};
/// let (runner, scenario) = (Runner::new(None)?, Scenario::load("voq-onoff")?.with("sweep.buffer=[5, 10, 20]")?);
/// let part = |index| Shard::parse("a part", &runner.run_shard(&scenario, Share::new(index, 2)?)?.to_json());
/// assert_eq!(Shard::merge(vec![part(2)?, part(1)?])?.to_json(), runner.run(&scenario)?.to_json());
/// # Ok::<(), switchq::Error>(())
/// ```
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Shard {
    /// The release that wrote it. Another may give other numbers.
    switchq: String,
    format_version: Option<u32>,
    share: Share,
    /// The format that the command was asked for.
    pub(crate) format: Option<String>,
    source: Source,
    rows: Vec<(usize, Stored)>,
    /// What messages call it.
    #[serde(skip)]
    name: String,
}

impl Runner {
    /// Runs one `share` of the rows of `scenario`.
    ///
    /// # Errors
    /// If a parameter is invalid anywhere. Other refusals wait for [`Shard::merge`].
    pub fn run_shard(&self, scenario: &Scenario, share: Share) -> Result<Shard> {
        self.validate(scenario)?;
        let rows: Vec<RowJob> = RowJob::all_of(scenario).collect();
        let own = deal(&rows, share);
        let outcomes = self.fill(
            &own.iter().map(|&row| rows[row]).collect::<Vec<_>>(),
            |_| Ok(()),
            |_, _| Ok(()),
        )?;
        Ok(Shard {
            switchq: RELEASE.into(),
            format_version: Some(FORMAT_VERSION),
            share,
            format: None,
            source: scenario.source.clone(),
            rows: own.into_iter().zip(outcomes.iter().map(Stored::of)).collect(),
            name: format!("shard {share}"),
        })
    }
}

impl Shard {
    /// The text to store.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a shard has only text keys") + "\n"
    }

    /// Writes the same text to a `sink`, without holding it in memory.
    ///
    /// # Errors
    /// Those of the `sink`.
    pub fn write_json(&self, mut sink: impl Write) -> io::Result<()> {
        serde_json::to_writer(&mut sink, self)?;
        sink.write_all(b"\n")
    }

    /// The number of its rows, and why each of those without an answer has none.
    pub fn refusals(&self) -> (usize, Vec<Error>) {
        (self.rows.len(), self.rows.iter().filter_map(|(_, row)| row.refusal()).collect())
    }

    /// Reads the file at `path`.
    ///
    /// # Errors
    /// As [`parse`](Self::parse).
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = switchq_trace::decoded(files::open(path)?)
            .map_err(|error| files::unreadable(path, error))?;
        Self::checked(
            &path.display().to_string(),
            serde_json::from_reader(BufReader::with_capacity(1 << 16, text)),
        )
    }

    /// Reads what [`to_json`](Self::to_json) wrote, in this release or an earlier one. Errors call it `name`.
    ///
    /// # Errors
    /// If it is no whole shard, or one of a later format.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::checked(name, serde_json::from_str(text))
    }

    fn checked(name: &str, read: serde_json::Result<Self>) -> Result<Self> {
        let damaged = |why: &dyn std::fmt::Display| {
            Error::input(format!("{name} is no whole shard from `switchq run --shard`: {why}"))
        };
        let shard = read.map_err(|error| damaged(&error))?;
        if let Some(version) = shard.format_version.filter(|&version| version > FORMAT_VERSION) {
            return Err(Error::input(format!(
                "{name} has format {version}, from switchq {}, but switchq {RELEASE} reads formats up to {FORMAT_VERSION}: merge it with the newer release",
                shard.switchq
            )));
        }
        Share::new(shard.share.index, shard.share.count).map_err(|error| damaged(&error))?;
        Ok(Self { name: name.into(), ..shard })
    }

    /// The table that the whole run would give, from every shard of it in any order. Nothing is computed again.
    ///
    /// # Errors
    /// If one is missing, repeated, damaged or of another run; and as [`Runner::run`].
    pub fn merge(mut shards: Vec<Self>) -> Result<Table> {
        shards.sort_by_key(|shard| shard.share.index);
        let scenario = Scenario::resolve(Self::one_run(&shards)?.source.clone())?;
        let mut stored: Vec<(usize, Stored)> =
            shards.into_iter().flat_map(|shard| shard.rows).collect();
        stored.sort_by_key(|&(row, _)| row);
        let damaged = || Error::input("the shards are damaged: they do not hold each row once");
        if !stored.iter().map(|&(row, _)| row).eq(0..scenario.tasks().count()) {
            return Err(damaged());
        }
        let rows = scenario.tasks().zip(stored).map(|(task, (_, row))| {
            Some((task.point, row.restored(&scenario, task.method.map(|method| method.name))?))
        });
        let rows: Vec<_> = rows.collect::<Option<_>>().ok_or_else(damaged)?;
        check_answers(&scenario, rows.iter().map(|(point, outcome)| (*point, outcome)))?;
        Ok(Table::of_run(&scenario, rows))
    }

    /// The first of sorted `shards`, if they are those of one run, each once.
    fn one_run(shards: &[Self]) -> Result<&Self> {
        let first = shards.first().ok_or(Error::input("there are no shards"))?;
        let count = first.share.count;
        for (earlier, shard) in shards.iter().zip(&shards[1..]) {
            let (name, index) = (&shard.name, shard.share.index);
            if let Some(how) = shard.difference(first) {
                return Err(Error::input(format!(
                    "{name} is foreign: it has {how} than {}",
                    first.name
                )));
            }
            if index == earlier.share.index {
                return Err(Error::input(format!(
                    "shard {index}/{count} is repeated, in {} and {name}",
                    earlier.name
                )));
            }
        }
        let is_missing =
            |index: &usize| shards.binary_search_by_key(index, |shard| shard.share.index).is_err();
        let missing: Vec<String> = (1..=count)
            .filter(is_missing)
            .take(LISTED)
            .map(|index| format!("{index}/{count}"))
            .collect();
        if !missing.is_empty() {
            let absent = count - shards.len();
            return Err(Error::input(format!(
                "{absent} of {count} shards are missing: {}",
                missing.join(", ")
            )));
        }
        Ok(first)
    }

    /// How it differs from `other`, if it is of another run. The scenario's path may differ.
    fn difference(&self, other: &Self) -> Option<String> {
        if self.switchq != other.switchq {
            return Some(format!("another release ({}, not {})", self.switchq, other.switchq));
        }
        let count = (self.share.count != other.share.count).then_some("another number of shards");
        self.source.difference(&other.source).or(count).map(Into::into)
    }
}
