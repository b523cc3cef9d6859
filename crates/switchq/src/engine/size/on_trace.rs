//! A design from a trace, and beside it the extrapolation by any method that the scenario names.

use markov_core::describe::{Answer, Metric, Value};
use markov_core::design::{Goal, TraceDesign, size_on_trace};
use markov_core::math::rounded;
use markov_core::simulation::Recording;
use markov_core::warnings::FEW_EPISODES;
use markov_core::{Warning, Watch};

use super::{Problem, Question};
use crate::base::value::{number, number_text};
use crate::engine::outcome::{Extra, Outcome, as_value};
use crate::engine::replay::{REPLAY, check_model};
use crate::fit::{Link, Trace};
use crate::scenario::{Point, Task};
use crate::warnings::EXTRAPOLATION;
use crate::{Error, ErrorKind, Result, Runner, Scenario, Table};

/// The smallest target that the trace can show, and what the capture needs for it.
pub(crate) const LEAST_TARGET: &str = "least_target";
const AT_LEAST_TARGET: &str = "_at_least_target";

impl Runner {
    /// Checks, before a long trace is read, that [`size_on_trace`](Self::size_on_trace) can answer `question`.
    ///
    /// # Errors
    /// If the model has no replay, if the target is no bound on a loss, if the varied key is part
    /// of the traffic, or if a parameter is invalid.
    pub fn check_size_on_trace(&self, scenario: &Scenario, question: &Question) -> Result<()> {
        check_model(scenario)?;
        let problem = Problem::new(scenario, question, &Watch::default())?;
        if !problem.is_about_a_loss() {
            return Err(Error::input(
                "with `--trace`, the target must bound a loss, as in 'loss<=1e-3': a design is judged by its episodes of loss",
            ));
        }
        if problem.varies_the_traffic() {
            return Err(Error::input(format!(
                "`--vary` is {}, but with `--trace` the traffic is that of the trace: change `--line-rate` for another load",
                question.key
            )));
        }
        Ok(())
    }

    /// Answers `question` on a `trace` itself, with a row of the method `replay` at each point.
    ///
    /// Its design is what the worst fifth of the trace needs. Below 10 episodes of loss it has none,
    /// and its refusal names the smallest target that the trace can show. Each method that the scenario
    /// names adds a row for the scenario's own traffic, with its ratio to the replay.
    ///
    /// # Errors
    /// As [`check_size_on_trace`](Self::check_size_on_trace) and [`replay_trace`](Self::replay_trace).
    pub fn size_on_trace(
        &self,
        scenario: &Scenario,
        question: &Question,
        trace: Trace,
        link: &Link,
    ) -> Result<Table> {
        self.check_size_on_trace(scenario, question)?;
        let (scenario, recording, doubts) = scenario.on_trace(trace, link)?;
        scenario.check_line(&recording)?;
        let (problem, recording) = (
            Problem::new(&scenario, question, self.watch())?,
            recording.with_turns(scenario.turns),
        );
        let mut tasks: Vec<Task> =
            problem.scenario.points().map(|point| Task { point, method: None }).collect();
        tasks.extend(problem.scenario.tasks().filter(|task| task.method.is_some()));
        // The replays come first, since each extrapolation is held against the replay of its point.
        let (count, mut saved) = (
            problem.scenario.points().count(),
            self.saved(tasks.iter().map(|_| &problem.scenario))?,
        );
        let saved_extrapolations = saved.split_off(count);
        let mut rows = self.size_rows(&problem, &tasks, (0, saved), |task| {
            problem.on_trace(task.point, &recording)
        })?;
        let of_point = |point| rows.binary_search_by_key(&point, |row| row.0).map(|n| &rows[n].1);
        let beside = |task: Task| {
            of_point(task.point)
                .map_or_else(|_| Outcome::default(), |replay| problem.extrapolated(task, replay))
        };
        let extrapolations =
            self.size_rows(&problem, &tasks, (count, saved_extrapolations), beside)?;
        rows.extend(extrapolations);
        rows.sort_by_key(|&(point, _)| point);
        Ok(problem.table(rows).with_notices(doubts))
    }
}

impl Problem<'_> {
    fn on_trace(&self, point: Point, recording: &Recording) -> Outcome {
        let replay = |value: f64, part: &Recording| {
            self.watch.set_stage(format!(
                "replaying {} = {}",
                self.question.key,
                number_text(value)
            ));
            self.scenario.replay_at(part, point, Some((&self.path, &number(value))), &self.watch)
        };
        let row = || {
            let span = self.span(|value| {
                self.scenario.params_on(recording, point, Some((&self.path, value)))
            })?;
            let found = size_on_trace(span, &self.column.target(), self.bound(), recording, replay);
            let found = found.map_err(|error| error.renamed("target", "--target"))?;
            let at_design = found.design.map(|design| replay(design, recording)).transpose()?;
            Ok(self.trace_row(found, at_design))
        };
        let mut outcome = row()
            .unwrap_or_else(|error: markov_core::Error| Outcome::refused(REPLAY, error.into()));
        outcome.extras.extend(self.scenario.replay_settings(point));
        outcome
    }

    fn bound(&self) -> f64 {
        if let Goal::AtMost(bound) = self.question.goal { bound } else { 0.0 }
    }

    /// The metrics are those `at_design`. The episodes are those that the design rests on.
    fn trace_row(&self, found: TraceDesign<Answer>, at_design: Option<Answer>) -> Outcome {
        let mut outcome = match (found.design.zip(at_design), found.capture.is_met) {
            (Some((design, mut answer)), _) => {
                answer.warnings.retain(|warning| {
                    !warning.concerns(self.column.metric.name)
                        || warning.concerns(Metric::EPISODES.name)
                });
                answer.metrics.retain(|(name, _)| *name != Metric::EPISODES.name);
                Outcome {
                    found: Some(as_value(design)),
                    ..Outcome::of(&self.scenario, REPLAY, &Ok(answer))
                }
            }
            (None, true) => Outcome::refused(
                REPLAY,
                Error::new(ErrorKind::Unreachable, self.lack_of_evidence(&found)),
            ),
            (None, false) => self.row(REPLAY, found.capture.clone().map(as_value)),
        };
        outcome.warnings.retain(|warning| !warning.is(&FEW_EPISODES));
        outcome.warnings.extend(found.warnings.iter().cloned());
        Outcome { extras: self.evidence(&found), curve: found.curve, ..outcome }
    }

    fn evidence(&self, found: &TraceDesign<Answer>) -> Vec<Extra> {
        let (key, fifths) = (&self.question.key, || found.fifths.iter().flatten().copied());
        let has_every_fifth = found.fifths.iter().all(Option::is_some);
        let columns = [
            (format!("{key}_capture"), Some(found.capture.value).filter(|_| found.capture.is_met)),
            (format!("{key}_least_fifth"), fifths().reduce(f64::min)),
            (
                format!("{key}_greatest_fifth"),
                fifths().reduce(f64::max).filter(|_| has_every_fifth),
            ),
            (Metric::EPISODES.name.into(), Some(found.episodes)),
            (LEAST_TARGET.into(), found.limit.map(|limit| limit.target)),
            (format!("{key}{AT_LEAST_TARGET}"), found.limit.map(|limit| limit.value)),
            (
                "load_spread".into(),
                Some(rounded(found.load_spread, 3)).filter(|spread| *spread < 1e300),
            ),
        ];
        columns.into_iter().filter_map(|(name, value)| Some(Extra::new(name, value?))).collect()
    }

    fn lack_of_evidence(&self, found: &TraceDesign<Answer>) -> String {
        let (metric, target) = (&self.question.metric, number_text(self.bound()));
        let reach = found.limit.map_or(
            "It has too few at any value, so capture for longer".into(),
            |limit| {
                format!(
                    "The smallest target that it can show is {metric}<={}",
                    number_text(limit.target)
                )
            },
        );
        format!(
            "no design: near {metric} = {target} the count of loss episodes is {}, and a design needs 10. {reach}",
            number_text(rounded(found.episodes, 2))
        )
    }

    /// The design for the scenario's own traffic, held against the `replay` as far out as that reaches.
    fn extrapolated(&self, task: Task, replay: &Outcome) -> Outcome {
        let (key, mut outcome) = (&self.question.key, self.outcome(task, self.question.goal));
        let extra =
            |name: &str| replay.extras.iter().find(|extra| extra.name == name)?.value.number();
        let design = |outcome: &Outcome| outcome.found.as_ref().and_then(Value::number);
        let (target, own, replayed) = match (replay.found.is_some(), extra(LEAST_TARGET)) {
            (true, _) => (Some(self.bound()), design(&outcome), extra(&format!("{key}_capture"))),
            (false, Some(least)) if outcome.found.is_some() => (
                Some(least),
                design(&self.outcome(task, Goal::AtMost(least))),
                extra(&format!("{key}{AT_LEAST_TARGET}")),
            ),
            _ => (None, None, None),
        };
        let ratio = own
            .zip(replayed.filter(|&value| value > 0.0))
            .map(|(own, replayed)| rounded(own / replayed, 3));
        outcome.extras.extend(ratio.map(|ratio| Extra::new("ratio_to_replay", ratio)));
        let is_extrapolation = outcome.found.is_some() && replay.found.is_none();
        outcome.noting(is_extrapolation.then(|| self.extrapolation(target.zip(ratio))))
    }

    /// `check` has the last target that the trace can show, and the ratio of the two designs there.
    fn extrapolation(&self, check: Option<(f64, f64)>) -> Warning {
        let (metric, key) = (&self.question.metric, &self.question.key);
        let checked = check.map_or("The trace cannot check it at any target".into(), |(target, ratio)| {
            format!("At {metric}<={}, the last target that the trace can show, it gives {ratio} times the `{key}` that the replay needs", number_text(target))
        });
        EXTRAPOLATION.raise(format!("this design is an extrapolation from the scenario's traffic, beyond the reach of the trace. {checked}"))
    }
}
