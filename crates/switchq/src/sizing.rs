//! Dimensioning: one search per point and method of a scenario.

use markov_core::design::{Aim, Span};
use markov_core::math::rounded;
use markov_core::{Error, ErrorKind};
use toml::Value;

use crate::decode::choices;
use crate::models::Found;
use crate::outcome::{Blame, Outcome, Refusal, Warning};
use crate::scenario::Task;
use crate::value::{as_number, brief, get, number, number_text};
use crate::{Result, Runner, Scenario, Table};

/// Keys that cannot be given together: varying the first drops the second.
const EXCLUSIONS: [(&str, &str); 4] = [
    ("converters", "conversion_ratio"),
    ("conversion_ratio", "converters"),
    ("delays", "granularity"),
    ("demands", "schedule"),
];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    AtMost(f64),
    AtLeast(f64),
    Minimum,
}

/// What `switchq size` is asked.
#[derive(Clone)]
pub(crate) struct Question {
    pub(crate) key: String,
    pub(crate) metric: String,
    pub(crate) goal: Goal,
    pub(crate) range: Option<(f64, f64)>,
    /// Whether a key without a span of its own takes whole numbers.
    pub(crate) is_whole: bool,
    pub(crate) wants_greatest: bool,
}

impl Question {
    /// The metric in a method's results; of a list, its worst entry.
    fn read(&self, metrics: &Value) -> Option<f64> {
        let worst = if matches!(self.goal, Goal::AtLeast(_)) { f64::min } else { f64::max };
        match get(metrics, &self.metric)? {
            Value::Array(items) => items.iter().filter_map(as_number).reduce(worst),
            one => as_number(one),
        }
    }

    pub(crate) fn aim<'a, Model>(
        &'a self,
        solve: impl Fn(&Model) -> markov_core::Result<Value> + 'a,
    ) -> Aim<'a, Model, Value> {
        let absent = || {
            Error::new(
                ErrorKind::NotApplicable,
                format!("this method gives no `{}` here", self.metric),
            )
        };
        let solve = move |model: &Model| {
            Some(solve(model)?).filter(|m| self.read(m).is_some()).ok_or_else(absent)
        };
        let metric = |metrics: &Value| self.read(metrics).unwrap_or(f64::NAN);
        let aim = match self.goal {
            Goal::AtMost(bound) => Aim::at_most(solve, metric, bound),
            Goal::AtLeast(bound) => Aim::at_least(solve, metric, bound),
            Goal::Minimum => Aim::minimum(solve, metric),
        };
        match self.range {
            Some((low, high)) => aim.with_range(low, high),
            None => aim,
        }
    }
}

/// A question, and the scenario with the varied key set free.
pub(crate) struct Sizing {
    pub(crate) scenario: Scenario,
    question: Question,
    /// Where the key lives: `ports.*.load` for `load`, if loads are by port.
    path: String,
}

impl Sizing {
    pub(crate) fn new(scenario: &Scenario, mut question: Question) -> Result<Self> {
        let (manual, key) = (&scenario.model.manual, question.key.clone());
        let flag = if question.goal == Goal::Minimum { "--minimize" } else { "--target" };
        manual.check_metric(flag, &question.metric)?;
        let by_port = format!("ports.*.{key}");
        let path = if manual.has_parameter(&by_port) { by_port } else { key.clone() };
        let root = path.split('.').next().unwrap_or("");
        if !manual.has_parameter(root) && !scenario.is_link_term(&path) {
            let known = manual.parameters().into_iter().map(|row| row[0]);
            return Err(Error::invalid("--vary", &key, choices(&key, known)).into());
        }
        if question.goal == Goal::Minimum {
            question.range = question.range.or(scenario.swept_range(&path));
        }
        let mut scenario = scenario.with(&format!("sweep.{path}="))?;
        for (_, excluded) in EXCLUSIONS.iter().filter(|pair| pair.0 == key) {
            scenario = scenario.with(&format!("{excluded}="))?;
        }
        if !scenario.metrics.is_empty() && !scenario.metrics.contains(&question.metric) {
            scenario.metrics.insert(0, question.metric.clone());
        }
        scenario.plot = crate::plot::Options::of_column(&key);
        Ok(Self { scenario, question, path })
    }

    pub(crate) fn run(&self, runner: &Runner) -> Result<Table> {
        let scenario = &self.scenario;
        let (simulated, tasks): (Vec<Task>, Vec<Task>) =
            scenario.tasks().into_iter().partition(|task| task.method.is_simulated);
        if tasks.is_empty() {
            let analyses = scenario.model.methods.iter().filter(|method| !method.is_simulated);
            let known = choices("", analyses.map(|method| method.name));
            return Err(Error::about(
                ErrorKind::Invalid,
                "methods",
                format!("has only simulations, but `size` needs an analysis, {known}"),
            )
            .into());
        }
        let outcomes = runner.map("sizing", &tasks, |&task| self.outcome(task));
        let refusals = || {
            tasks.iter().zip(&outcomes).filter_map(|(task, outcome)| {
                Some((
                    task,
                    outcome.refusal.as_ref().filter(|refusal| refusal.blame != Blame::Target)?,
                ))
            })
        };
        let has_no_answer = refusals().count() == tasks.len();
        if let Some((task, refusal)) =
            refusals().find(|(_, refusal)| has_no_answer || refusal.blame == Blame::Scenario)
        {
            return Err(scenario.blame(task.point, refusal));
        }
        let mut table = Table::new(scenario, tasks.into_iter().zip(outcomes));
        if let Some(task) = simulated.first() {
            table
                .warn(format!("`{}` is left out, as a search needs an analysis", task.method.name));
        }
        Ok(table)
    }

    fn outcome(&self, task: Task) -> Outcome {
        let question = &self.question;
        let design = match self.search(task) {
            Ok(design) => design,
            Err(error) => return Outcome::of(Err(error)),
        };
        let best = question.read(&design.metrics).unwrap_or(f64::NAN);
        let mut outcome = Outcome::of(Ok(design.metrics));
        let doubts = design.warnings.into_iter();
        outcome.warnings.extend(
            doubts.map(|doubt| Warning { code: doubt.code.into(), message: doubt.message }),
        );
        if design.is_met {
            outcome.found = Some((question.key.clone(), design.value));
            return outcome;
        }
        let message = format!(
            "the target is unreachable: the best is {} = {} at {} = {}",
            question.metric,
            number_text(rounded(best, 5)),
            question.key,
            brief(&design.value)
        );
        let refusal = Some(Refusal { blame: Blame::Target, key: None, message });
        Outcome { refusal, warnings: outcome.warnings, ..Outcome::default() }
    }

    fn search(&self, task: Task) -> Found {
        let Self { scenario, question, path } = self;
        let params_at = |value: f64| scenario.params(task.point, Some((path, &number(value))));
        let as_given = scenario.params(task.point, None);
        if let Some(found) =
            as_given.ok().and_then(|params| (task.method.search_list)(question, &params))
        {
            return found;
        }
        // Any value will do to read the other parameters.
        let span = match ((scenario.model.span)(&params_at(1.0)?, path)?, question.range) {
            (Some(span), _) => span,
            (None, Some(_)) if question.is_whole => Span::whole(0, usize::MAX),
            (None, Some(_)) => Span::real(0.0, f64::MAX),
            (None, None) => {
                let advice =
                    format!("`{path}` has no range of its own; give one, as in 1..100 or 0.1..0.9");
                return Err(Error::missing("--range", advice));
            }
        };
        let span = if question.wants_greatest { span.greatest() } else { span };
        let aim = question
            .aim(|params| (task.method.call)(params, &markov_core::simulation::Run::default()));
        Ok(aim
            .search(span, params_at)
            .map_err(|error| error.renamed("range", "--range"))?
            .map(number))
    }
}
