//! Every method at every point.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use markov_core::describe::MethodInfo;
use markov_core::{Run, Warning, Watch, check};

use super::Runner;
use super::choice::{Choice, Request, passed_over};
use super::jobs::{RowJob, grouped};
use super::outcome::{Outcome, check_answers};
use super::results::Table;
use crate::{Error, Result, Scenario};

/// The most entries of distributions in one run: 800 MB as numbers, and some gigabytes as text.
const MAX_ENTRIES: f64 = 1e8;
/// A single row has at most two million, so only a sweep of more rows than this can have too many.
const ROWS_THAT_ALWAYS_FIT: usize = 50;

/// How far the analyses have got with a group of rows.
enum Solved {
    Done(Vec<Outcome>),
    /// It is left to this simulation.
    Deferred(Choice),
}

impl Runner {
    /// Runs every method at every point. In a sweep, a point without an answer gets a `note`.
    ///
    /// # Errors
    /// If a parameter is invalid anywhere, if a method covers no point of a series, if the only
    /// point has no answer, or if the distributions would have over 1e8 entries in all.
    pub fn run(&self, scenario: &Scenario) -> Result<Table> {
        Ok(self.run_all(std::slice::from_ref(scenario))?.remove(0))
    }

    /// As [`run`](Self::run) for several scenarios, computing once what they share.
    ///
    /// # Errors
    /// The first of any scenario.
    pub fn run_all(&self, scenarios: &[Scenario]) -> Result<Vec<Table>> {
        scenarios.iter().try_for_each(|scenario| self.validate(scenario))?;
        let rows: Vec<RowJob> = scenarios.iter().flat_map(RowJob::all_of).collect();
        let counts = || scenarios.iter().map(|scenario| (scenario, scenario.tasks().count()));
        let check = |outcomes: &[Option<Outcome>]| {
            let mut all = rows.iter().zip(outcomes);
            counts().try_for_each(|(scenario, count)| {
                let own = all.by_ref().take(count);
                check_answers(
                    scenario,
                    own.filter_map(|(row, done)| Some((row.task.point, done.as_ref()?))),
                )
            })
        };
        let mut filled =
            rows.iter().map(|row| row.task.point).zip(self.fill(&rows, check, |_, _| Ok(()))?);
        Ok(counts()
            .map(|(scenario, count)| Table::of_run(scenario, filled.by_ref().take(count).collect()))
            .collect())
    }

    /// As [`run_all`](Self::run_all), but each table is handed to `finished` as soon as its last row
    /// is computed, with the index of its scenario. That happens on any thread, and in any order.
    ///
    /// # Errors
    /// The first of any scenario, or of `finished`.
    pub fn run_each(
        &self,
        scenarios: &[Scenario],
        finished: impl Fn(usize, Table) -> Result<()> + Sync,
    ) -> Result<()> {
        scenarios.iter().try_for_each(|scenario| self.validate(scenario))?;
        let of_scenario = |(index, scenario)| RowJob::all_of(scenario).map(move |row| (index, row));
        let (owners, rows): (Vec<usize>, Vec<RowJob>) =
            scenarios.iter().enumerate().flat_map(of_scenario).unzip();
        let gathered: Vec<Mutex<BTreeMap<usize, Outcome>>> =
            scenarios.iter().map(|_| Mutex::default()).collect();
        let gather = |n: usize, outcome: &Outcome| {
            let mut own = gathered[owners[n]].lock().unwrap_or_else(PoisonError::into_inner);
            own.insert(n, outcome.clone());
            let scenario = rows[n].scenario;
            if own.len() < scenario.tasks().count() {
                return Ok(());
            }
            let filled: Vec<_> = std::mem::take(&mut *own)
                .into_iter()
                .map(|(n, outcome)| (rows[n].task.point, outcome))
                .collect();
            check_answers(scenario, filled.iter().map(|(point, outcome)| (*point, outcome)))?;
            finished(owners[n], Table::of_run(scenario, filled))
        };
        self.fill(&rows, |_| Ok(()), gather).map(drop)
    }

    /// The outcome of each row. Analyses come first, and are shown to `check`, so that a refusal
    /// does not wait for a long simulation. `finished` is shown each row as soon as it is computed.
    pub(super) fn fill(
        &self,
        rows: &[RowJob],
        check: impl Fn(&[Option<Outcome>]) -> Result<()>,
        finished: impl Fn(usize, &Outcome) -> Result<()> + Sync,
    ) -> Result<Vec<Outcome>> {
        let finish = |group: &[usize], done| {
            let done = self.finished(group, done)?;
            group
                .iter()
                .zip(&done)
                .try_for_each(|(&n, outcome)| finished(n, outcome))
                .map(|()| done)
        };
        check_entries(rows, self.watch())?;
        let mut outcomes = self.saved(rows.iter().map(|row| row.scenario))?;
        let (mut rows, mut notices) = (rows.to_vec(), vec![None; rows.len()]);

        let groups = grouped(
            &rows,
            (0..rows.len()).filter(|&n| outcomes[n].is_none() && !rows[n].task.is_simulated()),
        );
        let analyse = |group: &Vec<usize>| match solve(
            &group.iter().map(|&n| rows[n]).collect::<Vec<_>>(),
            self.watch(),
        ) {
            Solved::Done(done) => finish(group, done).map(Solved::Done),
            deferred => Ok(deferred),
        };
        for (group, solved) in groups.iter().zip(self.map("solving", &groups, analyse)?) {
            match solved {
                Solved::Done(done) => {
                    group.iter().zip(done).for_each(|(&n, outcome)| outcomes[n] = Some(outcome))
                }
                Solved::Deferred(choice) => group.iter().for_each(|&n| {
                    (rows[n].task.method, notices[n]) = (Some(choice.method), choice.notice.clone())
                }),
            }
        }
        check(&outcomes)?;

        let groups = grouped(&rows, (0..rows.len()).filter(|&n| outcomes[n].is_none()));
        let run = |group: &Vec<usize>| {
            let done = simulate(&group.iter().map(|&n| rows[n]).collect::<Vec<_>>(), self.watch());
            finish(
                group,
                done.into_iter()
                    .zip(group)
                    .map(|(outcome, &n)| outcome.noting(notices[n].clone()))
                    .collect(),
            )
        };
        let done = self.map("simulating", &groups, run)?.into_iter().flatten();
        groups.into_iter().flatten().zip(done).for_each(|(n, outcome)| outcomes[n] = Some(outcome));
        check(&outcomes)?;
        Ok(outcomes.into_iter().flatten().collect())
    }
}

/// Refuses distributions that would not fit in memory, as the first, the middle and the last of the `rows` foretell.
fn check_entries(rows: &[RowJob], watch: &Watch) -> Result<()> {
    let has_distribution = |row: &&RowJob| {
        !row.task.is_simulated() && row.scenario.metrics.iter().any(|column| column.is_law())
    };
    let long: Vec<RowJob> = rows.iter().filter(has_distribution).copied().collect();
    if long.len() <= ROWS_THAT_ALWAYS_FIT {
        return Ok(());
    }
    let entries = |n: usize| match solve(&long[n..=n], watch) {
        Solved::Done(done) => done[0].entries() as f64,
        Solved::Deferred(_) => 0.0,
    };
    let mean = [0, long.len() / 2, long.len() - 1].map(entries).iter().sum::<f64>() / 3.0;
    let advice = "take fewer points, name single entries as in `queue_law.0`, or split the sweep with `--shard`";
    Ok(check::affordable(
        mean * long.len() as f64,
        MAX_ENTRIES,
        "entries of distributions",
        advice,
    )?)
}

/// One analysis for equal `rows`. Where they name no method, one that fails gives way to the next.
fn solve(rows: &[RowJob], watch: &Watch) -> Solved {
    let (first @ RowJob { scenario, task }, model) = (rows[0], rows[0].scenario.model);
    let done = |method: &'static str, answer, notice: Option<Warning>| {
        Solved::Done(
            rows.iter()
                .map(|row| Outcome::of(row.scenario, method, &answer).noting(notice.clone()))
                .collect(),
        )
    };
    let params = match first.params() {
        Ok(params) => params,
        Err(error) => return done(task.method.map_or("", |method| method.name), Err(error), None),
    };
    let named = rows.iter().flat_map(|row| row.metrics()).map(|metric| metric.name);
    let run = Run::default().with_metrics(named).with_watch(watch.clone());
    if let Some(method) = task.method {
        return done(method.name, model.answer(method, params, &run), None);
    }
    let request = Request {
        model,
        params: &params,
        run: &scenario.run_at(task.point, &params),
        metrics: &first.metrics(),
    };
    let (mut failed, mut failure) =
        (Vec::<&MethodInfo>::new(), None::<(&'static MethodInfo, markov_core::Error)>);
    loop {
        let Choice { method, notice } = match (request.choose(&failed), &failure) {
            (Ok(choice), _) => choice,
            (Err(_), Some((method, error))) => return done(method.name, Err(error.clone()), None),
            (Err(error), None) => return done("", Err(error), None),
        };
        let notice = notice.or(failure
            .as_ref()
            .map(|(better, error)| passed_over(better, format!("gave up ({error})"), method)));
        if method.is_simulated() {
            return Solved::Deferred(Choice { method, notice });
        }
        match model.answer(method, params.clone(), &run) {
            Err(error) if Error::from(error.clone()).is_the_methods() => {
                failure = Some((method, error))
            }
            answer => return done(method.name, answer, notice),
        }
        failed.push(method);
    }
}

/// One run for `rows` that differ only in their questions and metrics.
fn simulate(rows: &[RowJob], watch: &Watch) -> Vec<Outcome> {
    let RowJob { scenario, task } = rows[0];
    let method = task.method.map_or("", |method| method.name);
    // Equal rows of several scenarios are one question.
    let (mut questions, mut places) = (Vec::new(), Vec::new());
    for row in rows {
        let is_same = |params: &_| questions.last() == Some(params);
        match row.params() {
            Ok(params) if is_same(&params) => {}
            Ok(params) => questions.push(params),
            Err(error) => {
                return rows
                    .iter()
                    .map(|_| Outcome::refused(method, error.clone().into()))
                    .collect();
            }
        }
        places.push(questions.len() - 1);
    }
    let mut run = scenario.run_at(task.point, &questions[0]).with_watch(watch.clone());
    if rows.iter().any(|row| row.scenario.metrics != scenario.metrics) {
        run = run.with_metrics(
            rows.iter().flat_map(|row| row.scenario.columns()).map(|column| column.metric.name),
        );
    }
    let answers = (scenario.model.answer_each)(method, &questions, &run);
    rows.iter()
        .zip(places)
        .map(|(row, place)| Outcome::of(row.scenario, method, &answers[place]))
        .collect()
}
