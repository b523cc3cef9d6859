//! Dimensioning: one search per point and method of a scenario.

mod on_trace;
mod problem;
mod question;
mod row;
mod search;

use markov_core::Watch;
use markov_core::describe::MethodInfo;

use super::outcome::Outcome;
use super::{Runner, Table};
use crate::scenario::{Point, Task};
use crate::warnings::SIMULATION_LEFT_OUT;
use crate::{ErrorKind, Result, Scenario};
#[cfg(feature = "plot")]
pub(crate) use on_trace::LEAST_TARGET;
use problem::Problem;
pub use question::Question;

impl Question {
    /// The scenario of the table that [`Runner::size`] would give, to check a plot against beforehand.
    ///
    /// # Errors
    /// If the model has no such parameter or metric.
    pub fn applied_to(&self, scenario: &Scenario) -> Result<Scenario> {
        Ok(Problem::new(scenario, self, &Watch::default())?.scenario)
    }

    /// The column that it judges.
    pub(super) fn column_in(&self, scenario: &Scenario) -> Result<crate::registry::Column> {
        Ok(Problem::new(scenario, self, &Watch::default())?.column)
    }
}

impl Runner {
    /// Answers `question` at every point. A target that no value was found to meet keeps its row,
    /// with an error of kind [`ErrorKind::Unreachable`] that says what is known.
    ///
    /// Without `methods` a design is exact, or else holds on the simulator. A scenario that names
    /// analyses beside simulations is sized by the analyses alone.
    ///
    /// # Errors
    /// If the question or a parameter is invalid, or if no row has an answer.
    pub fn size(&self, scenario: &Scenario, question: &Question) -> Result<Table> {
        let problem = Problem::new(scenario, question, self.watch())?;
        let is_named_analysis = |task: Task| task.method.is_some() && !task.is_simulated();
        let has_analysis = problem.scenario.tasks().any(is_named_analysis);
        let (left_out, tasks): (Vec<Task>, Vec<Task>) =
            problem.scenario.tasks().partition(|task| has_analysis && task.is_simulated());
        let saved = self.saved(tasks.iter().map(|_| &problem.scenario))?;
        let rows = self.size_rows(&problem, &tasks, (0, saved), |task| {
            problem.outcome(task, problem.question.goal)
        })?;
        let notice = left_out.first().and_then(|task| task.method).map(|MethodInfo { name, .. }| {
            SIMULATION_LEFT_OUT.raise(format!("`{name}` is left out beside an analysis: to size by it, add --set methods={name}"))
        });
        let doubt_about_fit = scenario.doubt_about_fit(problem.flags_on_a_trace());
        Ok(problem.table(rows).with_notices(notice.into_iter().chain(doubt_about_fit)))
    }

    /// The `outcome` of the tasks from the `first` on, of which some are `saved`. It is an error if a
    /// fault of the whole scenario shows, or if none has an answer.
    fn size_rows(
        &self,
        problem: &Problem,
        tasks: &[Task],
        (first, mut saved): (usize, Vec<Option<Outcome>>),
        outcome: impl Fn(Task) -> Outcome + Sync,
    ) -> Result<Vec<(Point, Outcome)>> {
        let due: Vec<usize> =
            (0..saved.len()).filter(|&n| saved[n].is_none()).map(|n| first + n).collect();
        let done = self.map("sizing", &due, |&n| self.finished(&[n], vec![outcome(tasks[n])]))?;
        due.into_iter()
            .zip(done.into_iter().flatten())
            .for_each(|(n, outcome)| saved[n - first] = Some(outcome));
        let rows: Vec<_> =
            tasks[first..].iter().map(|task| task.point).zip(saved.into_iter().flatten()).collect();

        let refusals =
            rows.iter().filter_map(|(point, outcome)| Some((*point, outcome.refusal.as_deref()?)));
        let mut refusals = refusals.filter(|(_, refusal)| refusal.kind() != ErrorKind::Unreachable);
        let has_no_answer = refusals.clone().count() == rows.len();
        match refusals.find(|(_, refusal)| has_no_answer || refusal.kind() == ErrorKind::Invalid) {
            Some((point, refusal)) => Err(problem.scenario.blame(point, refusal)),
            None => Ok(rows),
        }
    }
}
