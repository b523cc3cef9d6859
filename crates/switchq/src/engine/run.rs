//! Every method at every point, with what rows have in common computed once.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use markov_core::Watch;
use markov_core::describe::Answer;
use markov_core::simulation::Run;

use super::Runner;
use super::outcome::{Outcome, check_answers};
use super::results::Table;
use crate::base::value::inline;
use crate::scenario::Task;
use crate::{Result, Scenario};

/// Without `methods`, a point takes the first of these that covers it and gives its metrics.
const DEFAULT_ANALYSES: [&str; 2] = ["exact", "refined"];
const DEFAULT_SIMULATION: &str = "simulation";

/// A row to be filled.
#[derive(Clone, Copy)]
pub(super) struct Order<'a> {
    pub(super) scenario: &'a Scenario,
    pub(super) task: Task,
}

impl Runner {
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
        scenarios.iter().try_for_each(|scenario| self.validate(scenario))?;
        let orders: Vec<Order> = scenarios.iter().flat_map(Order::all_of).collect();
        let counts = || scenarios.iter().map(|scenario| (scenario, scenario.tasks().count()));
        let check = |outcomes: &[Option<Outcome>]| {
            let mut rows = orders.iter().zip(outcomes);
            counts().try_for_each(|(scenario, count)| {
                let own = rows.by_ref().take(count);
                check_answers(
                    scenario,
                    own.filter_map(|(order, done)| Some((order.task.point, done.as_ref()?))),
                )
            })
        };
        let mut rows = orders.iter().map(|order| order.task.point).zip(self.fill(&orders, check)?);
        let table =
            |(scenario, count)| Table::new(scenario, rows.by_ref().take(count).collect(), None);
        Ok(counts().map(table).collect())
    }

    /// The outcome of each order. Analyses come first, and are shown to `check`, so that a refusal
    /// does not wait for a long simulation.
    pub(super) fn fill(
        &self,
        orders: &[Order],
        check: impl Fn(&[Option<Outcome>]) -> Result<()>,
    ) -> Result<Vec<Outcome>> {
        let mut outcomes: Vec<Option<Outcome>> = vec![None; orders.len()];
        for (stage, simulates) in [("solving", false), ("simulating", true)] {
            let is_due =
                |&n: &usize| outcomes[n].is_none() && (simulates || !orders[n].task.is_simulated());
            let jobs = jobs(orders, (0..orders.len()).filter(is_due), simulates);
            let work = |job: &Vec<usize>| {
                let orders: Vec<Order> = job.iter().map(|&n| orders[n]).collect();
                if simulates {
                    simulate(&orders, self.watch())
                } else {
                    solve(&orders, self.watch())
                }
            };
            let done = self.map(stage, &jobs, Vec::len, work)?.into_iter().flatten();
            jobs.into_iter().flatten().zip(done).for_each(|(n, outcome)| outcomes[n] = outcome);
            check(&outcomes)?;
        }
        Ok(outcomes.into_iter().flatten().collect())
    }
}

impl<'a> Order<'a> {
    pub(super) fn all_of(scenario: &'a Scenario) -> impl Iterator<Item = Self> {
        scenario.tasks().map(move |task| Self { scenario, task })
    }

    /// A 128-bit digest of all that the work for this row depends on. A simulation does not depend
    /// on the questions, and one of a fixed length not on the metrics either.
    fn identity(self, simulates: bool) -> [u64; 2] {
        let Self { scenario, task } = self;
        let params = scenario.params(task.point, None).map_err(|error| error.to_string());
        let params =
            params.map(|all| inline(&if simulates { scenario.model.system(&all) } else { all }));
        let run = simulates.then(|| serde_json::json!(scenario.simulation(task.point)).to_string());
        let has_fixed_work =
            task.method.is_some_and(|method| method.name == DEFAULT_SIMULATION || !simulates)
                && scenario.simulation(task.point).relative_error.is_none();
        let metrics: Vec<String> =
            scenario.metrics.iter().filter(|_| !has_fixed_work).map(|c| c.name("")).collect();
        let everything =
            (scenario.model.name(), task.method.map(|method| method.name), params, run, metrics);
        [0, 1].map(|half| {
            let mut hasher = DefaultHasher::new();
            (half, &everything).hash(&mut hasher);
            hasher.finish()
        })
    }
}

/// The `due` orders, gathered into groups that one piece of work serves.
pub(super) fn jobs(
    orders: &[Order],
    due: impl Iterator<Item = usize>,
    simulates: bool,
) -> Vec<Vec<usize>> {
    let (mut places, mut jobs) = (HashMap::new(), Vec::<Vec<usize>>::new());
    for n in due {
        match *places.entry(orders[n].identity(simulates)).or_insert(jobs.len()) {
            place if place < jobs.len() => jobs[place].push(n),
            _ => jobs.push(vec![n]),
        }
    }
    jobs
}

/// One analysis for equal orders. An order without a method is left open if it needs the simulation.
fn solve(orders: &[Order], watch: &Watch) -> Vec<Option<Outcome>> {
    let Order { scenario, task } = orders[0];
    let named =
        orders.iter().flat_map(|order| &order.scenario.metrics).map(|column| column.metric.name);
    let run = Run::default().with_metrics(named).with_watch(watch.clone());
    let answer = |method: &str| {
        (scenario.model.answer_each)(method, &[scenario.params(task.point, None)?], &run).remove(0)
    };
    let solved = match task.method {
        Some(method) => Some((method.name, answer(method.name))),
        None => by_default(scenario, answer),
    };
    let outcome = |order: &Order| {
        solved.as_ref().map(|(method, answer)| Outcome::of(order.scenario, method, answer))
    };
    orders.iter().map(outcome).collect()
}

/// The first default analysis that gives every metric. If the simulation would give no more, the
/// analysis that gave most.
fn by_default(
    scenario: &Scenario,
    answer: impl Fn(&str) -> markov_core::Result<Answer>,
) -> Option<(&'static str, markov_core::Result<Answer>)> {
    let (model, wanted) = (scenario.model, &scenario.metrics);
    let given =
        |answer: &Answer| wanted.iter().filter(|column| column.of(answer).is_some()).count();
    let mut tried = Vec::new();
    for name in DEFAULT_ANALYSES.into_iter().filter(|name| model.method(name).is_some()) {
        match answer(name) {
            Ok(answer) if given(&answer) == wanted.len() => return Some((name, Ok(answer))),
            Err(error) if !crate::Error::from(error.clone()).is_the_methods() => {
                return Some((name, Err(error)));
            }
            partial => tried.push((name, partial)),
        }
    }
    let best = tried.into_iter().rev().max_by_key(|(_, answer)| answer.as_ref().ok().map(given));
    let Some(simulation) = model.method(DEFAULT_SIMULATION) else {
        let missing =
            markov_core::Error::missing("methods", format!("list {}", model.method_choices("")));
        return best.or(Some(("", Err(missing))));
    };
    let simulated =
        wanted.iter().filter(|column| simulation.metrics.contains(&column.metric.name)).count();
    let is_best = |answer: &markov_core::Result<Answer>| {
        answer
            .as_ref()
            .map_or(simulated == 0 && !wanted.is_empty(), |answer| given(answer) >= simulated)
    };
    best.filter(|(_, answer)| is_best(answer))
}

/// One run for orders that differ only in their questions and metrics.
fn simulate(orders: &[Order], watch: &Watch) -> Vec<Option<Outcome>> {
    let Order { scenario, task } = orders[0];
    let method = task.method.map_or(DEFAULT_SIMULATION, |method| method.name);
    let params = orders.iter().map(|order| order.scenario.params(order.task.point, None));
    let answers = match params.collect::<markov_core::Result<Vec<_>>>() {
        Ok(params) => {
            let mut run = scenario.run_at(task.point, &params[0]).with_watch(watch.clone());
            if orders.iter().any(|order| order.scenario.metrics != scenario.metrics) {
                let columns = orders.iter().flat_map(|order| order.scenario.columns());
                run = run.with_metrics(columns.map(|column| column.metric.name));
            }
            (scenario.model.answer_each)(method, &params, &run)
        }
        Err(error) => vec![Err(error); orders.len()],
    };
    orders
        .iter()
        .zip(&answers)
        .map(|(order, answer)| Some(Outcome::of(order.scenario, method, answer)))
        .collect()
}
