//! A search by an analysis.

use markov_core::describe::{Answer, MethodInfo, Value};
use markov_core::design::Aim;
use markov_core::simulation::Run;
use markov_core::{Error, ErrorKind, Result};

use super::{Found, Problem};
use crate::base::value::number;
use crate::registry::ListSearch;
use crate::scenario::Point;

/// A whole number as a count, so that it is written without a decimal point.
pub(super) fn as_value(x: f64) -> Value {
    if x.fract() == 0.0 { Value::Count(x as u64) } else { Value::Number(x) }
}

impl Problem<'_> {
    pub(super) fn by_analysis(&self, point: Point, method: &MethodInfo) -> Found {
        let (name, key) = (method.name, &self.question.key);
        if self.knob.is_some_and(|knob| knob.ignored_by.contains(&name)) {
            let message = format!(
                "`{name}` leaves `{key}` out of its system, so it cannot size it: use another method"
            );
            return Err(Error::new(ErrorKind::NotApplicable, message));
        }
        let read = |answer: &Answer| Ok(self.worst(answer)?.value);
        let run = self.analysis_run();
        let list = ListSearch {
            key: &self.path,
            goal: self.goal(),
            range: self.range,
            read: &read,
            run: &run,
        };
        // A list has no value to try, so its search takes the parameters without it.
        let as_given = self.scenario.params(point, None).ok().filter(|_| self.takes_list(point));
        if let Some(found) =
            as_given.and_then(|params| (self.scenario.model.search_list)(name, &params, &list))
        {
            return found;
        }
        let aim = Aim::new(
            |&value: &f64| self.solve(point, method, value),
            |answer| read(answer).unwrap_or(f64::NAN),
            self.goal(),
        );
        let found =
            aim.search(self.span(point)?, Ok).map_err(|error| error.renamed("range", "--range"))?;
        Ok(found.map(as_value))
    }

    /// Tells an analysis which laws to give.
    fn analysis_run(&self) -> Run {
        let named =
            self.scenario.metrics.iter().chain([&self.column]).map(|column| column.metric.name);
        Run::default().with_metrics(named).with_watch(self.watch.clone())
    }

    /// Whether the key is a knob without a span of numbers.
    pub(super) fn takes_list(&self, point: Point) -> bool {
        let span = |params| (self.scenario.model.span)(&params, &self.path);
        self.knob.is_some() && matches!(self.scenario.params(point, None).and_then(span), Ok(None))
    }

    /// The answer of an analysis at `value`, if it has the metric.
    pub(super) fn solve(&self, point: Point, method: &MethodInfo, value: f64) -> Result<Answer> {
        let (params, run) = (self.params(point, &number(value))?, self.analysis_run());
        let answer = (self.scenario.model.answer_each)(method.name, &[params], &run).remove(0)?;
        self.worst(&answer).map(|_| answer)
    }
}
