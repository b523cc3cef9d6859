//! From what a search found to its row.

use markov_core::Warning;
use markov_core::describe::{Answer, Kind, MethodInfo, Nature, Value};
use markov_core::design::{Design, Extent, Goal, Tried};
use markov_core::math::rounded;

use super::Problem;
use super::search::Search;
use crate::base::text::command_line;
use crate::base::value::{brief, number_text};
use crate::engine::choice::for_design;
use crate::engine::outcome::{Extra, Outcome};
use crate::engine::parts::to_toml;
use crate::scenario::Task;
use crate::warnings::APPROXIMATE_DESIGN;
use crate::{Error, ErrorKind};

impl Problem<'_> {
    /// The row for one `task`, and for a `goal` in the unit of the question.
    pub(super) fn outcome(&self, task: Task, goal: Goal) -> Outcome {
        let search = Search { problem: self, point: task.point, goal: self.in_own_unit(goal) };
        match task
            .method
            .map_or_else(|| search.by_default(), |method| Ok((method, search.by(method))))
        {
            Ok((method, Ok(design))) => {
                self.row(method.name, design).noting_if_found(self.doubt(method))
            }
            Ok((method, Err(error))) => Outcome::refused(method.name, error.into()),
            Err(error) => Outcome::refused("", error.into()),
        }
    }

    pub(super) fn row(&self, method: &'static str, mut design: Design<Value, Answer>) -> Outcome {
        design
            .metrics
            .warnings
            .retain(|warning| self.metric_names().any(|metric| warning.concerns(metric)));
        let missed =
            (!design.is_met).then(|| Error::new(ErrorKind::Unreachable, self.shortfall(&design)));
        let mut outcome = Outcome::of(&self.scenario, method, &Ok(design.metrics));
        outcome.warnings.extend(design.warnings);
        if let Some(missed) = missed {
            return Outcome { warnings: outcome.warnings, ..Outcome::refused(method, missed) };
        }
        let optimistic = design
            .optimistic
            .map(|value| Extra::new(format!("{}_optimistic", self.question.key), value));
        Outcome { found: Some(design.value), extras: optimistic.into_iter().collect(), ..outcome }
    }

    /// What is known of a target that no value has met. It is called unreachable only where that is known.
    fn shortfall(&self, design: &Design<Value, Answer>) -> String {
        let (metric, key) = (&self.question.metric, &self.question.key);
        let reached = self
            .column
            .target()
            .read(&design.metrics, self.question.goal)
            .map(|worst| worst.times(self.scale));
        let reached = reached.map_or("unknown".into(), |x| {
            if x.low < x.high { x.to_string() } else { number_text(rounded(x.value, 5)) }
        });
        let best = format!("{metric} = {reached} at {key} = {}", brief(&to_toml(&design.value)));
        let known = match design.tried.map(|tried| (tried.extent, tried)) {
            Some((Extent::Complete, _)) if self.range.is_some() => {
                format!("the target is unreachable in this range: the best is {best}")
            }
            Some((Extent::Complete, _)) => format!("the target is unreachable: the best is {best}"),
            Some((Extent::LevelledOff, _)) => format!(
                "the target is unreachable: `{metric}` levels off, and the best is {best} or a little less"
            ),
            Some((Extent::Underflow, _)) => {
                return format!(
                    "the target is unreachable: no `{key}` makes `{metric}` 0, which only falls below 1e-308. Give a small positive bound"
                );
            }
            Some((_, Tried { count, low, high, .. })) => {
                format!(
                    "no value that was tried meets the target: of {count} from {} to {}, the best gave {best}",
                    number_text(low),
                    number_text(high)
                )
            }
            None => format!("the best value that was found misses the target, with {best}"),
        };
        self.knob
            .and_then(|knob| knob.way_out)
            .map_or(known.clone(), |way_out| format!("{known}. Try {way_out}"))
    }

    /// For a bound met by an approximation: the warning, with the command that confirms it.
    fn doubt(&self, method: &MethodInfo) -> Option<Warning> {
        if method.nature != Nature::Approximate || self.question.goal == Goal::Minimum {
            return None;
        }
        let simulator = for_design(self.scenario.model, self.column.metric)
            .into_iter()
            .find(|method| method.is_simulated());
        let advice = simulator.map_or("no simulation gives this metric".into(), |simulator| {
            let naming = vec!["--set".into(), format!("methods={}", simulator.name)];
            let words = [self.asked.source.arguments_but("methods"), naming, self.question.flags()]
                .concat();
            format!("confirm it with: {}", command_line("switchq size", &words))
        });
        Some(APPROXIMATE_DESIGN.raise(format!("the real system may miss the target; {advice}")))
    }

    /// Whether its metric is a loss, whose episodes a replay counts.
    pub(super) fn is_about_a_loss(&self) -> bool {
        let metric = self.column.metric;
        metric.kind == Kind::RareProbability
            && metric.needs.is_none()
            && matches!(self.question.goal, Goal::AtMost(_))
    }

    /// Whether its key changes the traffic, which a replay takes from the trace.
    pub(super) fn varies_the_traffic(&self) -> bool {
        let root = self.path.split('.').next();
        let mut keys = self
            .scenario
            .model
            .about()
            .traffic()
            .rate_keys()
            .chain([markov_core::describe::TrafficKeys::SIZES]);
        keys.any(|key| Some(key) == root)
    }

    /// The flags that ask the same of a trace, if that can be asked.
    pub(super) fn flags_on_a_trace(&self) -> Option<Vec<String>> {
        (self.is_about_a_loss() && !self.varies_the_traffic()).then(|| self.question.flags())
    }
}

impl Outcome {
    fn noting_if_found(self, warning: Option<Warning>) -> Self {
        let has_design = self.found.is_some();
        self.noting(warning.filter(|_| has_design))
    }
}
