//! Runs the rows of scenarios on a pool of threads.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use markov_core::check;
use rayon::prelude::*;

use crate::outcome::{Blame, Outcome, Refusal};
use crate::scenario::Task;
use crate::table::check_answers;
use crate::value::inline;
use crate::{Error, Result, Scenario, Table};

const MAX_JOBS: usize = 1024;

/// A pool of threads that shows a progress bar if standard error is a terminal.
///
/// Results do not depend on the number of threads.
pub struct Runner(rayon::ThreadPool);

impl Runner {
    /// A pool of so many `jobs`; by default one per core.
    ///
    /// # Errors
    /// Unless `jobs` is from 1 to 1024 and the threads can be started.
    pub fn new(jobs: Option<usize>) -> Result<Self> {
        let jobs = jobs.map(|jobs| check::within("--jobs", jobs, 1..=MAX_JOBS)).transpose()?;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.unwrap_or(0)).build();
        pool.map(Self).map_err(|error| Error::failure(format!("cannot start the threads: {error}")))
    }

    /// Runs every method at every point. In a sweep, a point without an answer gets a `note`.
    ///
    /// # Errors
    /// If a parameter is invalid anywhere, if a method covers no point of a series, or if the only
    /// point has no answer.
    pub fn run(&self, scenario: &Scenario) -> Result<Table> {
        Ok(self.run_all(std::slice::from_ref(scenario))?.remove(0))
    }

    /// As [`run`](Self::run) for several scenarios, computing once what they share.
    ///
    /// # Errors
    /// The first of any scenario.
    pub fn run_all(&self, scenarios: &[Scenario]) -> Result<Vec<Table>> {
        let tasks: Vec<Vec<Task>> = scenarios.iter().map(Scenario::tasks).collect();
        let mut known = HashMap::new();
        scenarios.iter().try_for_each(|scenario| self.validate(scenario))?;
        // Analyses come first, so that a refusal does not wait for a long simulation.
        for simulated in [false, true] {
            let mut fresh = Vec::new();
            for (scenario, tasks) in scenarios.iter().zip(&tasks) {
                for &task in tasks.iter().filter(|task| task.method.is_simulated == simulated) {
                    let identity = identity(scenario, task);
                    if known.insert(identity, Outcome::default()).is_none() {
                        fresh.push((identity, scenario, task));
                    }
                }
            }
            let what = if simulated { "simulating" } else { "solving" };
            known.extend(self.map(what, &fresh, |&(identity, scenario, task)| {
                (identity, evaluate(scenario, task))
            }));
            for (scenario, tasks) in scenarios.iter().zip(&tasks) {
                let done = tasks.iter().filter(|task| task.method.is_simulated == simulated);
                check_answers(
                    scenario,
                    done.map(|&task| (task, &known[&identity(scenario, task)])),
                )?;
            }
        }
        let table = |(scenario, tasks): (&Scenario, Vec<Task>)| {
            Table::new(
                scenario,
                tasks.into_iter().map(|task| (task, known[&identity(scenario, task)].clone())),
            )
        };
        Ok(scenarios.iter().zip(tasks).map(table).collect())
    }

    /// Finds the first point whose parameters are invalid.
    pub(crate) fn validate(&self, scenario: &Scenario) -> Result<()> {
        let points: Vec<_> = scenario.points().collect();
        let fault = |&point: &_| {
            let refusal = Refusal::from(
                scenario
                    .params(point, None)
                    .and_then(|params| (scenario.model.validate)(&params))
                    .err()?,
            );
            (refusal.blame == Blame::Scenario).then(|| scenario.blame(point, &refusal))
        };
        self.0.install(|| points.par_iter().find_map_first(fault)).map_or(Ok(()), Err)
    }

    /// `work` on each item, in order. Items are handed out singly, as their costs differ widely.
    pub(crate) fn map<T: Sync, R: Send>(
        &self,
        what: &str,
        items: &[T],
        work: impl Fn(&T) -> R + Sync,
    ) -> Vec<R> {
        if items.is_empty() {
            return Vec::new();
        }
        let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len} {elapsed}");
        let bar = ProgressBar::new(items.len() as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_message(what.to_owned())
            .with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(500));
        }
        let each = |item| {
            let result = work(item);
            bar.inc(1);
            result
        };
        self.0.install(|| items.par_iter().with_max_len(1).map(each).collect())
    }
}

pub(crate) fn evaluate(scenario: &Scenario, task: Task) -> Outcome {
    Outcome::of(
        scenario
            .params(task.point, None)
            .and_then(|params| (task.method.call)(&params, &scenario.run_at(&params))),
    )
}

/// A 128-bit digest of all that a row's result depends on.
fn identity(scenario: &Scenario, task: Task) -> [u64; 2] {
    let params = scenario.params(task.point, None).ok();
    let run = params
        .as_ref()
        .filter(|_| task.method.is_simulated)
        .map(|params| (serde_json::json!(scenario.run_at(params)).to_string(), &scenario.metrics));
    let everything = (scenario.model.name, task.method.name, params.as_ref().map(inline), run);
    [0, 1].map(|half| {
        let mut hasher = DefaultHasher::new();
        (half, &everything).hash(&mut hasher);
        hasher.finish()
    })
}
