//! Dimensioning: one search per point and method of a scenario.

mod analytic;
mod problem;
mod question;
mod simulated;

use markov_core::describe::{Answer, MethodInfo, Nature, Value};
use markov_core::design::{Design, Goal};
use markov_core::math::rounded;
use markov_core::warnings::VALUES_SKIPPED;
use markov_core::{Warning, Watch};

use super::outcome::Outcome;
use super::parts::to_toml;
use super::{Runner, Table};
use crate::base::value::{brief, number_text};
use crate::scenario::{Point, Task};
use crate::warnings::{APPROXIMATE_DESIGN, SIMULATION_LEFT_OUT};
use crate::{Error, ErrorKind, Result, Scenario};
use problem::Problem;
pub use question::Question;

type Found = markov_core::Result<Design<Value, Answer>>;

impl Question {
    /// The scenario of the table that [`Runner::size`] would give, to check a plot against beforehand.
    ///
    /// # Errors
    /// If the model has no such parameter or metric.
    pub fn applied_to(&self, scenario: &Scenario) -> Result<Scenario> {
        Ok(Problem::new(scenario, self, &Watch::default())?.scenario)
    }
}

impl Runner {
    /// Answers `question` at every point. A target that is out of reach keeps its row, with an
    /// error of kind [`ErrorKind::Unreachable`].
    ///
    /// Without `methods` a design is exact, or else holds on the simulator. A scenario that names
    /// analyses beside simulations is sized by the analyses alone.
    ///
    /// # Errors
    /// If the question or a parameter is invalid, or if no row has an answer.
    pub fn size(&self, scenario: &Scenario, question: &Question) -> Result<Table> {
        let problem = Problem::new(scenario, question, self.watch())?;
        let scenario = &problem.scenario;
        let is_named_analysis = |task: Task| task.method.is_some() && !task.is_simulated();
        let has_analysis = scenario.tasks().any(is_named_analysis);
        let (left_out, tasks): (Vec<Task>, Vec<Task>) =
            scenario.tasks().partition(|task| has_analysis && task.is_simulated());
        let rows =
            self.map("sizing", &tasks, |_| 1, |&task| (task.point, problem.outcome(task)))?;
        let refusals = || {
            let all = rows
                .iter()
                .filter_map(|(point, outcome)| Some((*point, outcome.refusal.as_deref()?)));
            all.filter(|(_, refusal)| refusal.kind() != ErrorKind::Unreachable)
        };
        let has_no_answer = refusals().count() == rows.len();
        if let Some((point, refusal)) =
            refusals().find(|(_, refusal)| has_no_answer || refusal.kind() == ErrorKind::Invalid)
        {
            return Err(scenario.blame(point, refusal));
        }
        let notice = left_out.first().and_then(|task| task.method).map(|MethodInfo { name, .. }| {
            SIMULATION_LEFT_OUT.raise(format!("`{name}` is left out beside an analysis: to size by it, add --set methods={name}"))
        });
        Ok(Table::new(scenario, rows, Some(question.key.clone())).with_notices(notice))
    }
}

impl Problem<'_> {
    fn outcome(&self, task: Task) -> Outcome {
        let (method, found) = match task.method {
            Some(method) if method.is_simulated() => {
                (method, self.by_simulation(task.point, method))
            }
            Some(method) => (method, self.by_analysis(task.point, method)),
            None => match self.by_default(task.point) {
                Ok(chosen) => chosen,
                Err(error) => return Outcome::refused("", error.into()),
            },
        };
        let design = match found {
            Ok(design) => design,
            Err(error) => return Outcome::refused(method.name, error.into()),
        };
        let best = self.worst(&design.metrics).map_or(f64::NAN, |worst| worst.value * self.scale);
        let mut outcome = Outcome::of(&self.scenario, method.name, &Ok(design.metrics));
        outcome.warnings.extend(design.warnings);
        if design.is_met {
            outcome.warnings.extend(self.doubt(method));
            return Outcome { found: Some(design.value), ..outcome };
        }
        let message = format!(
            "the target is unreachable: the best is {} = {} at {} = {}",
            self.question.metric,
            number_text(rounded(best, 5)),
            self.question.key,
            brief(&to_toml(&design.value))
        );
        Outcome {
            warnings: outcome.warnings,
            ..Outcome::refused(method.name, Error::new(ErrorKind::Unreachable, message))
        }
    }

    /// `exact` if it covers every value that matters, or else the simulator.
    fn by_default(&self, point: Point) -> markov_core::Result<(&'static MethodInfo, Found)> {
        let exact = self
            .scenario
            .model
            .method("exact")
            .map(|method| (method, self.by_analysis(point, method)));
        let is_settled = |found: &Found| match found {
            Ok(design) => !design.warnings.iter().any(|warning| warning.is(&VALUES_SKIPPED)),
            Err(error) => !Error::from(error.clone()).is_the_methods(),
        };
        match (exact, self.simulator()) {
            (Some(exact), simulator) if is_settled(&exact.1) || simulator.is_none() => Ok(exact),
            (_, Some(simulator)) => Ok((simulator, self.by_simulation(point, simulator))),
            _ => {
                let advice = format!(
                    "no exact method or simulation gives `{}`, so name one",
                    self.question.metric
                );
                Err(markov_core::Error::missing("methods", advice))
            }
        }
    }

    /// The simulation that suits the metric: `splitting` if it gives it.
    fn simulator(&self) -> Option<&'static MethodInfo> {
        let known = ["splitting", "simulation"]
            .into_iter()
            .filter_map(|name| self.scenario.model.method(name));
        known.into_iter().find(|method| method.metrics.contains(&self.column.metric.name))
    }

    /// For a bound met by an approximation: the warning, with the command that confirms it.
    fn doubt(&self, method: &MethodInfo) -> Option<Warning> {
        if method.nature != Nature::Approximate || self.question.goal == Goal::Minimum {
            return None;
        }
        let advice =
            self.simulator().map_or("no simulation gives this metric".into(), |simulator| {
                let mut source = self.asked.clone();
                source.settings.retain(|setting| !setting.starts_with("methods="));
                source.settings.push(format!("methods={}", simulator.name));
                let words = [source.arguments(), self.question.flags()].concat();
                let command = words
                    .iter()
                    .fold("switchq size".to_owned(), |line, word| line + " " + &quoted(word));
                format!("confirm it with: {command}")
            });
        Some(APPROXIMATE_DESIGN.raise(format!("the real system may miss the target; {advice}")))
    }
}

/// A word as a shell must be given it.
fn quoted(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_alphanumeric() || "=_-./,".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
