//! The threads that do the work, and the watch on it.

use markov_core::{Watch, check};
use rayon::prelude::*;

use super::journal::Journal;
use super::outcome::Outcome;
use crate::scenario::Point;
use crate::{Error, ErrorKind, Result, Scenario};

/// More threads than any one machine has cores.
const MAX_JOBS: usize = 1024;

/// A pool of threads that runs, sizes and replays scenarios. Results do not depend on their number.
///
/// Another thread can follow the work, or cancel it:
///
/// ```
/// use switchq::{ErrorKind, Runner, Scenario, Watch};
/// let watch = Watch::default();
/// let runner = Runner::new(None)?.with_watch(watch.clone());
/// let endless = Scenario::load("pim-switch")?.with("methods=simulation")?.with("simulation.slots=1e11")?;
/// let result = std::thread::scope(|scope| {
///     let work = scope.spawn(|| runner.run(&endless));
///     while watch.progress().steps == 0 {
///         std::thread::yield_now();
///     }
///     watch.cancel();
///     work.join().unwrap()
/// });
/// assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), switchq::Error>(())
/// ```
pub struct Runner {
    pool: rayon::ThreadPool,
    watch: Watch,
    /// Where finished rows are saved. It serves one call.
    pub(crate) journal: Option<Journal>,
}

impl Runner {
    /// A pool of so many `jobs`; by default one per core.
    ///
    /// # Errors
    /// Unless `jobs` is from 1 to 1024 and the threads can be started.
    pub fn new(jobs: Option<usize>) -> Result<Self> {
        let jobs = jobs.map(|jobs| check::within("--jobs", jobs, 1..=MAX_JOBS)).transpose()?;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.unwrap_or(0)).build();
        let pool =
            pool.map_err(|error| Error::failure(format!("cannot start the threads: {error}")))?;
        Ok(Self { pool, watch: Watch::default(), journal: None })
    }

    /// The same pool, reporting to `watch`. Once that is cancelled, all work ends in an error of
    /// kind [`ErrorKind::Cancelled`].
    #[must_use]
    pub fn with_watch(self, watch: Watch) -> Self {
        Self { watch, ..self }
    }

    /// Its watch.
    pub fn watch(&self) -> &Watch {
        &self.watch
    }

    pub(super) fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// Finds the first point whose parameters are invalid.
    pub(super) fn validate(&self, scenario: &Scenario) -> Result<()> {
        self.validate_with(scenario, |point| scenario.params(point, None))
    }

    pub(super) fn validate_with(
        &self,
        scenario: &Scenario,
        params: impl Fn(Point) -> markov_core::Result<toml::Value> + Sync,
    ) -> Result<()> {
        let points: Vec<Point> = scenario.points().collect();
        let fault = |&point: &Point| {
            let checked = self.watch.check().and_then(|()| params(point));
            let error =
                Error::from(checked.and_then(|params| (scenario.model.validate)(&params)).err()?);
            let is_fatal = matches!(error.kind(), ErrorKind::Invalid | ErrorKind::Cancelled);
            is_fatal.then(|| scenario.blame(point, &error))
        };
        self.pool.install(|| points.par_iter().find_map_first(fault)).map_or(Ok(()), Err)
    }

    /// Starts the count of some rows, of which each has one of these `scenarios`. Returns those that
    /// an earlier run has finished.
    pub(super) fn saved<'a>(
        &self,
        scenarios: impl Iterator<Item = &'a Scenario>,
    ) -> Result<Vec<Option<Outcome>>> {
        let scenarios: Vec<&Scenario> = scenarios.collect();
        let saved = self
            .journal
            .as_ref()
            .map_or(Ok(vec![None; scenarios.len()]), |journal| journal.earlier_rows(&scenarios))?;
        self.watch.add_rows(saved.len());
        self.watch.finish_rows(saved.iter().flatten().count());
        Ok(saved)
    }

    /// Saves and counts the `outcomes` of some `rows`, unless the work on them was cancelled.
    pub(super) fn finished(&self, rows: &[usize], outcomes: Vec<Outcome>) -> Result<Vec<Outcome>> {
        self.watch.check()?;
        self.journal.iter().try_for_each(|journal| journal.save(rows, &outcomes))?;
        self.watch.finish_rows(rows.len());
        Ok(outcomes)
    }

    /// `work` on each item, in order. Items are handed out singly, as their costs differ widely.
    pub(super) fn map<T: Sync, R: Send>(
        &self,
        stage: &str,
        items: &[T],
        work: impl Fn(&T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        self.watch.set_stage(stage);
        let each = |item| self.watch.check().map_err(Error::from).and_then(|()| work(item));
        let results = self.pool.install(|| items.par_iter().with_max_len(1).map(each).collect());
        self.watch.check()?;
        results
    }
}
