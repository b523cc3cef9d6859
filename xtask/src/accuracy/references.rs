//! The true values of cases. They are slow to find, so `fixtures/accuracy/references` keeps them.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use markov_core::math::rounded;
use markov_core::simulation::Stream;
use switchq::Scenario;

/// Far more than a ratio is stated to.
const DIGITS: usize = 6;
const HEADER: &str = "scenario,value,low,high\n";

/// A value with its lower and upper 95% bounds, by a digest of the scenario that gives it.
#[derive(Default)]
pub(super) struct References {
    known: BTreeMap<u64, [f64; 3]>,
    path: Option<PathBuf>,
}

impl References {
    /// Those in the file, if it exists. New ones are added to it.
    pub(super) fn kept_in(path: PathBuf) -> Result<Self> {
        let text = if path.exists() { fs::read_to_string(&path)? } else { String::new() };
        let entry = |line: &str| {
            let (digest, numbers) = line.split_once(',')?;
            let numbers: Option<Vec<f64>> = numbers.split(',').map(|x| x.parse().ok()).collect();
            Some((u64::from_str_radix(digest, 16).ok()?, numbers?.try_into().ok()?))
        };
        let known = text.lines().skip(1).map(entry).collect::<Option<_>>();
        let known = known.with_context(|| format!("{} is damaged: delete it", path.display()))?;
        Ok(Self { known, path: Some(path) })
    }

    /// The kept value of `scenario`, or else what `find` gives.
    pub(super) fn of(
        &mut self,
        scenario: &Scenario,
        find: impl FnOnce() -> Result<[f64; 3]>,
    ) -> Result<[f64; 3]> {
        let digest = Stream::derive_seed(0, scenario.text().as_bytes());
        if let Some(&known) = self.known.get(&digest) {
            return Ok(known);
        }
        let found = find()?.map(|x| rounded(x, DIGITS));
        self.known.insert(digest, found);
        // At once, so that an interrupted run loses nothing.
        if let Some(path) = &self.path {
            let line = |(digest, [value, low, high]): (&u64, &[f64; 3])| {
                format!("{digest:016x},{value:e},{low:e},{high:e}\n")
            };
            let lines: String = self.known.iter().map(line).collect();
            switchq::write_atomically(path, &format!("{HEADER}{lines}"))?;
        }
        Ok(found)
    }
}
