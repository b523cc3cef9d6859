//! The rows to be filled, gathered so that what they have in common is computed once.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use markov_core::describe::Metric;

use crate::Scenario;
use crate::base::value::inline;
use crate::scenario::Task;

/// A row to be filled.
#[derive(Clone, Copy)]
pub(super) struct RowJob<'a> {
    pub(super) scenario: &'a Scenario,
    pub(super) task: Task,
}

impl<'a> RowJob<'a> {
    pub(super) fn all_of(scenario: &'a Scenario) -> impl Iterator<Item = Self> {
        scenario.tasks().map(move |task| Self { scenario, task })
    }

    pub(super) fn params(self) -> markov_core::Result<toml::Value> {
        self.scenario.params(self.task.point, None)
    }

    /// The metrics that its scenario names.
    pub(super) fn metrics(self) -> Vec<&'static Metric> {
        self.scenario.metrics.iter().map(|column| column.metric).collect()
    }

    /// A 128-bit digest of all that the work for this row depends on. A plain simulation answers
    /// all questions from one run, and if its length is fixed the metrics do not change it either.
    fn identity(self) -> [u64; 2] {
        let Self { scenario, task } = self;
        let (run, is_plain_run) = (
            scenario.simulation(task.point),
            task.method.is_some_and(|method| method.is_simulated() && !method.is_for_rare_events),
        );
        let params = self
            .params()
            .map(|all| inline(&if is_plain_run { scenario.model.system(&all) } else { all }));
        let is_analysis = task.method.is_some() && !task.is_simulated();
        let has_fixed_work = is_analysis || (is_plain_run && run.relative_error.is_none());
        let metrics: Vec<String> = scenario
            .metrics
            .iter()
            .filter(|_| !has_fixed_work)
            .map(|column| column.name(""))
            .collect();
        let run = (!is_analysis).then(|| serde_json::json!(run).to_string());
        let everything = (
            scenario.model.name(),
            task.method.map(|method| method.name),
            params.map_err(|error| error.to_string()),
            run,
            metrics,
        );
        [0, 1].map(|half| {
            let mut hasher = DefaultHasher::new();
            (half, &everything).hash(&mut hasher);
            hasher.finish()
        })
    }
}

/// The `due` rows, in groups that one piece of work serves.
pub(super) fn grouped(rows: &[RowJob], due: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
    let (mut places, mut groups) = (HashMap::new(), Vec::<Vec<usize>>::new());
    for n in due {
        match *places.entry(rows[n].identity()).or_insert(groups.len()) {
            place if place < groups.len() => groups[place].push(n),
            _ => groups.push(vec![n]),
        }
    }
    groups
}
