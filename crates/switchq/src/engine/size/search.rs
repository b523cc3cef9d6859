//! The search at one point, by a named method or by the default ones in turn.

use std::cell::RefCell;

use markov_core::describe::{Answer, MethodInfo, Nature, Value};
use markov_core::design::{Aim, Design, Goal};
use markov_core::{Error, ErrorKind, Result, Run};

use super::Problem;
use crate::base::value::{brief, number};
use crate::engine::choice::{Request, for_design, passed_over};
use crate::engine::outcome::as_value;
use crate::engine::parts::to_toml;
use crate::registry::ListSearch;
use crate::scenario::Point;
use crate::warnings::CHOSEN_BY_ANALYSIS;

pub(super) type Found = Result<Design<Value, Answer>>;
type Method = &'static MethodInfo;

/// How long an analysis may take for one value.
#[derive(Clone, Copy)]
enum Patience<'a> {
    /// As long as it needs, since the user has named it.
    Unlimited,
    /// Next to no time, since it only advises a simulation.
    Advising,
    /// Unless this simulator would be much quicker. The reason is then noted.
    Before(Method, &'a RefCell<Option<String>>),
}

pub(super) struct Search<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) point: Point,
    /// In the metric's own unit.
    pub(super) goal: Goal,
}

impl Search<'_> {
    pub(super) fn by(&self, method: Method) -> Found {
        if method.is_simulated() {
            self.by_simulation(method)
        } else {
            self.by_analysis(method, Patience::Unlimited)
        }
    }

    /// The first default method that covers every value that matters.
    pub(super) fn by_default(&self) -> Result<(Method, Found)> {
        let (methods, too_slow) = (
            for_design(self.problem.scenario.model, self.problem.column.metric),
            RefCell::new(None),
        );
        let (simulator, mut first_try) =
            (methods.iter().find(|method| method.is_simulated()), None);
        for &method in &methods {
            let mut found = match (method.is_simulated(), simulator) {
                (false, Some(simulator)) => {
                    self.by_analysis(method, Patience::Before(simulator, &too_slow))
                }
                _ => self.by(method),
            };
            let is_final = match &found {
                Ok(design) => !design.skips_values(),
                Err(error) => !crate::Error::from(error.clone()).is_the_methods(),
            };
            if let (Ok(design), Some(why), true) =
                (&mut found, &*too_slow.borrow(), method.is_simulated())
            {
                design.warnings.push(passed_over(methods[0], why, method));
            }
            if is_final {
                return Ok((method, found));
            }
            // The refusal of the best simulator says most about what to do.
            first_try = first_try
                .filter(|(first, _): &(Method, Found)| first.is_simulated())
                .or(Some((method, found)));
        }
        let advice = format!(
            "no exact method or simulation gives `{}`, so name one",
            self.problem.question.metric
        );
        first_try.ok_or_else(|| Error::missing("methods", advice))
    }

    /// Refuses a `method` that could size this for no system.
    fn check(&self, method: Method) -> Result<()> {
        let Problem { question, knob, column, .. } = self.problem;
        let (name, key) = (method.name, &question.key);
        let why = match (
            method.metrics.contains(&column.metric.name),
            knob.is_some_and(|knob| knob.ignored_by.contains(&name)),
        ) {
            (false, _) => format!("`{name}` gives no `{}`", question.metric),
            (_, true) => format!(
                "`{name}` leaves `{key}` out of its system, so it cannot size it: use another method"
            ),
            _ => return Ok(()),
        };
        Err(Error::new(ErrorKind::NotApplicable, why))
    }

    fn analysis_run(&self) -> Run {
        Run::default()
            .with_metrics(self.problem.metric_names())
            .with_watch(self.problem.watch.clone())
    }

    /// The answer of an analysis at one `value`.
    fn solve(&self, method: Method, value: f64, patience: Patience) -> Result<Answer> {
        let (Problem { scenario, column, .. }, params) =
            (self.problem, self.problem.params(self.point, &number(value))?);
        let request = Request {
            model: scenario.model,
            params: &params,
            run: scenario.simulation(self.point),
            metrics: &[column.metric],
        };
        let coverage = request.check(method)?;
        match patience {
            Patience::Unlimited => {}
            Patience::Advising => coverage.check_within(Aim::<f64, Answer>::GUIDE_SECONDS)?,
            Patience::Before(simulator, noted) => {
                if let Some(why) = request.too_slow_for_a_search(&coverage, simulator) {
                    return Err(Error::new(
                        ErrorKind::TooLarge,
                        noted.borrow_mut().get_or_insert(why),
                    ));
                }
            }
        }
        scenario.model.answer(method, params, &self.analysis_run())
    }

    fn by_analysis(&self, method: Method, patience: Patience) -> Found {
        self.check(method)?;
        let (problem, target) = (self.problem, self.problem.column.target());
        let read = |answer: &Answer| Ok(target.read(answer, self.goal)?.value);
        // A list has no value to try, so its search takes the parameters without it.
        if let Some(params) = problem
            .scenario
            .params(self.point, None)
            .ok()
            .filter(|_| problem.takes_list(self.point))
        {
            let list = ListSearch {
                key: &problem.path,
                goal: self.goal,
                range: problem.range,
                read: &read,
                run: &self.analysis_run(),
            };
            if let Some(found) = (problem.scenario.model.search_list)(method.name, &params, &list) {
                return found;
            }
        }
        let solve = |&value: &f64| {
            self.solve(method, value, patience).and_then(|answer| read(&answer).map(|_| answer))
        };
        self.over_numbers(&Aim::new(solve, |answer| read(answer).unwrap_or(f64::NAN), self.goal))
    }

    fn over_numbers(&self, aim: &Aim<f64, Answer>) -> Found {
        let found =
            aim.search(self.problem.span(|value| self.problem.params(self.point, value))?, Ok);
        Ok(found
            .map_err(|error| error.renamed("range", "--range").renamed("target", "--target"))?
            .map(as_value))
    }

    fn analyses(&self) -> impl Iterator<Item = Method> {
        let giving = self.problem.scenario.model.methods_giving(self.problem.column.metric.name);
        giving.into_iter().filter(|method| !method.is_simulated() && self.check(method).is_ok())
    }

    /// The aim of a simulation, whose models are values of the varied key.
    fn simulated_aim<T: 'static>(
        &self,
        method: Method,
        as_parameter: fn(&T) -> toml::Value,
    ) -> Aim<'_, T, Answer> {
        let Problem { scenario, question, column, watch, .. } = self.problem;
        let simulate = move |value: &T, run: &Run| {
            let value = as_parameter(value);
            watch.set_stage(format!("simulating {} = {}", question.key, brief(&value)));
            let params = self.problem.params(self.point, &value)?;
            let run = run.clone().with_seed(scenario.run_at(self.point, &params).seed);
            scenario.model.answer(method, params, &run)
        };
        let run = scenario
            .simulation(self.point)
            .clone()
            .with_metrics(self.problem.metric_names())
            .with_watch(watch.clone());
        Aim::on_target(simulate, column.target(), self.goal).with_run(run)
    }

    fn by_simulation(&self, method: Method) -> Found {
        self.check(method)?;
        let takes_list = self.problem.takes_list(self.point);
        if self.goal == Goal::Minimum || takes_list {
            match self.best_analysis() {
                Ok((analysis, chosen)) if takes_list || !chosen.skips_values() => {
                    return self.measure_choice(method, analysis, chosen);
                }
                Err(error)
                    if takes_list
                        || matches!(error.kind(), ErrorKind::Invalid | ErrorKind::Cancelled) =>
                {
                    return Err(error);
                }
                _ => {}
            }
        }
        let mut aim = self.simulated_aim(method, |&value: &f64| number(value));
        for analysis in self.analyses() {
            aim = aim.with_guide(move |&value| self.solve(analysis, value, Patience::Advising));
        }
        self.over_numbers(&aim)
    }

    /// The design of the most trusted analysis that has one without gaps, or else of any.
    fn best_analysis(&self) -> Result<(Method, Design<Value, Answer>)> {
        let mut best = Err(Error::new(
            ErrorKind::NotApplicable,
            "a list is searched by an analysis, and none covers this system",
        ));
        for method in self.analyses() {
            match self.by_analysis(method, Patience::Advising) {
                Ok(design) if !design.skips_values() => return Ok((method, design)),
                Ok(design) if best.is_err() => best = Ok((method, design)),
                Err(error) if matches!(error.kind(), ErrorKind::Invalid | ErrorKind::Cancelled) => {
                    return Err(error);
                }
                Err(error) if best.is_err() && method.nature == Nature::Exact => best = Err(error),
                _ => {}
            }
        }
        best
    }

    /// A simulation cannot rank many near-equal values, so an `analysis` chooses, and it only measures.
    fn measure_choice(
        &self,
        method: Method,
        analysis: Method,
        chosen: Design<Value, Answer>,
    ) -> Found {
        let mut design =
            self.simulated_aim(method, to_toml).judge(chosen.value.clone(), &chosen.value)?;
        let message = format!(
            "`{}` chose this value, and `{}` has only measured it",
            analysis.name, method.name
        );
        design.warnings = chosen.warnings;
        design
            .warnings
            .extend((analysis.nature != Nature::Exact).then(|| CHOSEN_BY_ANALYSIS.raise(message)));
        Ok(design)
    }
}
