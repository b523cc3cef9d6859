//! What a search is after, and the choice of its strategy.

use std::rc::Rc;

use super::guess::Guess;
use super::precision::Target;
use super::{Design, Goal, Span, exact, record, simulated};
use crate::describe::{self, Answer, Measured, Method};
use crate::math::rounded;
use crate::simulation::stopping::{Bound, ErrorTargets, Verdict};
use crate::simulation::{Estimate, Run};
use crate::warnings::VALUES_SKIPPED;
use crate::{Error, ErrorKind, Result};

type Solve<'a, Model, Metrics> = Rc<dyn Fn(&Model, &Run) -> Result<Metrics> + 'a>;
type Read<'a, Metrics> = Rc<dyn Fn(&Metrics) -> Result<Estimate> + 'a>;
type Guide<'a, Model> = Rc<dyn Fn(&Model) -> Result<Answer> + 'a>;

/// What a search is after: a method, one of its metrics, and a bound on it or its minimum.
pub struct Aim<'a, Model, Metrics> {
    solve: Solve<'a, Model, Metrics>,
    read: Read<'a, Metrics>,
    goal: Goal,
    range: Option<(f64, f64)>,
    run: Run,
    /// The metric, if the method is a simulation that can be told how well to measure it.
    target: Option<Target>,
    /// The analyses that may say where a simulated search should start, the most trusted first.
    guides: Vec<Guide<'a, Model>>,
}

impl<'a, Model, Metrics> Aim<'a, Model, Metrics> {
    /// An analysis may say where to start if it takes no more seconds than this for each value.
    #[doc(hidden)]
    pub const GUIDE_SECONDS: f64 = 0.2;

    /// The `metric` of the analysis `solve` must not exceed `bound`.
    pub fn at_most(
        solve: impl Fn(&Model) -> Result<Metrics> + 'a,
        metric: impl Fn(&Metrics) -> f64 + 'a,
        bound: f64,
    ) -> Self {
        Self::new(solve, metric, Goal::AtMost(bound))
    }

    /// The `metric` of the analysis `solve` must reach `bound`.
    pub fn at_least(
        solve: impl Fn(&Model) -> Result<Metrics> + 'a,
        metric: impl Fn(&Metrics) -> f64 + 'a,
        bound: f64,
    ) -> Self {
        Self::new(solve, metric, Goal::AtLeast(bound))
    }

    /// The `metric` of the analysis `solve` is to be least.
    pub fn minimum(
        solve: impl Fn(&Model) -> Result<Metrics> + 'a,
        metric: impl Fn(&Metrics) -> f64 + 'a,
    ) -> Self {
        Self::new(solve, metric, Goal::Minimum)
    }

    /// The `metric` of the analysis `solve` is to meet any `goal`.
    pub fn new(
        solve: impl Fn(&Model) -> Result<Metrics> + 'a,
        metric: impl Fn(&Metrics) -> f64 + 'a,
        goal: Goal,
    ) -> Self {
        let read = move |metrics: &Metrics| match metric(metrics) {
            x if x.is_nan() => Err(Error::new(ErrorKind::Numerical, "the metric is not a number")),
            x => Ok(Estimate::new(x, x, x)),
        };
        Self::of(Rc::new(move |model, _| solve(model)), Rc::new(read), goal)
    }

    fn of(solve: Solve<'a, Model, Metrics>, read: Read<'a, Metrics>, goal: Goal) -> Self {
        Self {
            solve,
            read,
            goal,
            range: None,
            run: Run::default(),
            target: None,
            guides: Vec::new(),
        }
    }

    /// The whole 95% interval of the `metric` of this name must meet `goal`. `simulate` is a model's
    /// `simulation::run` or `splitting::run`.
    ///
    /// The search reads few values, and runs each only for as long as that can change the design.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] if the model has no such metric.
    pub fn simulated(
        simulate: impl Fn(&Model, &Run) -> Result<Metrics> + 'a,
        metric: &str,
        goal: Goal,
    ) -> Result<Self>
    where
        Model: describe::Model,
        Metrics: Measured,
    {
        let names: Vec<&str> = Model::ABOUT.metrics.iter().map(|metric| metric.name).collect();
        let unknown =
            || Error::invalid("metric", metric, format!("one of `{}`", names.join("`, `")));
        let target = Target::new(Model::ABOUT.metric(metric).ok_or_else(unknown)?, Vec::new());
        let gives_it = |method: &&Method<Model>| {
            !method.info.is_simulated() && method.info.metrics.contains(&metric)
        };
        let mut analyses: Vec<_> = Model::METHODS.iter().filter(gives_it).collect();
        analyses.sort_by_key(|method| method.info.rank.unwrap_or(u8::MAX));
        let guided = |aim: Self, method: &'static Method<Model>| {
            aim.with_guide(move |model| {
                let run = Run::default();
                (method.covers)(model, &run)?.check_within(Self::GUIDE_SECONDS)?;
                Ok((method.answer_each)(&[model], &run)?.pop().unwrap_or_default())
            })
        };
        Ok(analyses.into_iter().fold(Self::on_target(simulate, target, goal), guided))
    }

    /// As [`simulated`](Self::simulated), for a model that is known only when the program runs.
    #[doc(hidden)]
    pub fn on_target(
        simulate: impl Fn(&Model, &Run) -> Result<Metrics> + 'a,
        target: Target,
        goal: Goal,
    ) -> Self
    where
        Metrics: Measured,
    {
        let (own, run) = (target.clone(), Run::default().with_metrics([target.name()]));
        let read = move |metrics: &Metrics| own.read(&metrics.answer(), goal);
        Self { target: Some(target), run, ..Self::of(Rc::new(simulate), Rc::new(read), goal) }
    }

    /// The same with one more `analysis` that may say where a simulated search should start.
    #[doc(hidden)]
    #[must_use]
    pub fn with_guide(mut self, analysis: impl Fn(&Model) -> Result<Answer> + 'a) -> Self {
        self.guides.push(Rc::new(analysis));
        self
    }

    /// The same with the seed and the watch of `run` for its simulations. A length or a
    /// `relative_error` there holds for every value that may be the answer.
    #[must_use]
    pub fn with_run(self, run: Run) -> Self {
        let run = match &self.target {
            Some(target) => run.also_naming(target.name()),
            None => run,
        };
        Self { run, ..self }
    }

    /// The range of [`with_range`](Self::with_range), if it has one.
    pub fn range(&self) -> Option<(f64, f64)> {
        self.range
    }

    /// The same aim among the values from `low` to `high`, in place of a search's own range.
    #[must_use]
    pub fn with_range(self, low: f64, high: f64) -> Self {
        Self { range: Some((low, high)), ..self }
    }

    /// The same aim with its bound dropped.
    pub fn as_minimum(&self) -> Aim<'_, Model, Metrics> {
        let score = move |metrics: &Metrics| {
            let score = self.goal.score((self.read)(metrics)?.value);
            Ok(Estimate::new(score, score, score))
        };
        Aim {
            range: self.range,
            run: self.run.clone(),
            ..Aim::of(self.solve.clone(), Rc::new(score), Goal::Minimum)
        }
    }

    /// Solves the one `model` that `value` stands for.
    ///
    /// # Errors
    /// Those of the method; [`ErrorKind::Invalid`] for a bound that is negative or not finite;
    /// [`ErrorKind::Numerical`] if the metric is NaN.
    pub fn judge<T>(&self, value: T, model: &Model) -> Result<Design<T, Metrics>> {
        self.goal.check()?;
        let (estimate, metrics) = self.measure(model, &self.run)?;
        let (is_met, score) =
            (self.goal.verdict(estimate) == Verdict::Meets, self.goal.score(estimate.value));
        Ok(Design {
            value,
            metrics,
            is_met,
            warnings: Vec::new(),
            tried: None,
            optimistic: None,
            score,
        })
    }

    fn measure(&self, model: &Model, run: &Run) -> Result<(Estimate, Metrics)> {
        let metrics = (self.solve)(model, run)?;
        Ok(((self.read)(&metrics)?, metrics))
    }

    /// The least value of `span` (or its greatest, if it says so) that meets the bound, or else
    /// the value with the best metric. `build` makes the model for a value. An unstable or
    /// infeasible system counts as a miss.
    ///
    /// An analysis tries all whole values up to an answer of 256. Beyond that, and in a monotone
    /// span, it bisects; unless the span is monotone, it then tries the values before the answer for
    /// as long as one of them could meet the bound. It finds real values to seven digits.
    ///
    /// A simulation follows the trend of its readings, until the design is known to one step or to
    /// about 2%. If the span is neither monotone nor open, it first reads values all over it.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] for an empty range, for a minimum over an open one or over more than
    /// 250,000 values, and from any value tried; any other error only if no value has an answer.
    pub fn search(
        &self,
        span: Span,
        build: impl Fn(f64) -> Result<Model>,
    ) -> Result<Design<f64, Metrics>> {
        let narrowed = self.range.map_or(Ok(span), |(low, high)| span.between(low, high))?;
        let (span, goal) = (narrowed.checked()?, self.goal);
        self.run.validate()?;
        let Some(target) = &self.target else {
            return search_exactly(span, goal, |value| self.measure(&build(value)?, &self.run));
        };
        let measure = |value, bound: Bound, errors: ErrorTargets| {
            let mut run = self.run.clone();
            (run.stopping, run.relative_error) = (Some(target.stopping(bound, errors)), None);
            let (estimate, metrics) = self.measure(&build(value)?, &run)?;
            if target.is_rare() && goal != Goal::Minimum {
                check_seen(value, estimate, bound)?;
            }
            Ok((estimate, metrics))
        };
        let (guess, standard) =
            (self.guess(span, target, &build), target.standard(goal, self.run.relative_error));
        let (design, record) = simulated::search(span, goal, guess, standard, measure)?;
        // A simulation that cannot measure a value ends the search, and its reason says what to do.
        match record.refusal.filter(|_| !design.is_met && design.skips_values()) {
            Some(refusal) => Err(refusal),
            None => Ok(design),
        }
    }

    /// As [`search`](Self::search), for a span of whole numbers.
    ///
    /// # Errors
    /// As [`search`](Self::search).
    pub fn search_whole(
        &self,
        span: Span,
        build: impl Fn(usize) -> Result<Model>,
    ) -> Result<Design<usize, Metrics>> {
        Ok(self.search(span, |value| build(value as usize))?.map(|value| value as usize))
    }

    /// The design of the first guide that has one, and skipped no values for it.
    fn guess(
        &self,
        span: Span,
        target: &Target,
        build: impl Fn(f64) -> Result<Model>,
    ) -> Option<Guess> {
        let is_surveyed = self.goal == Goal::Minimum || !(span.is_monotone || span.is_open);
        self.guides.iter().filter(|_| !is_surveyed).find_map(|guide| {
            let metric = |value| target.read(&guide(&build(value)?)?, self.goal);
            let design = search_exactly(span, self.goal, |value| Ok((metric(value)?, ()))).ok()?;
            let number = |value| metric(value).ok().map(|estimate| estimate.value);
            (design.is_met && !design.skips_values())
                .then(|| Guess::new(design.value, span, number))
        })
    }
}

impl<T, Metrics> Design<T, Metrics> {
    /// Whether the method refused values that may be better than this one.
    pub fn skips_values(&self) -> bool {
        self.warnings.iter().any(|warning| warning.is(&VALUES_SKIPPED))
    }
}

fn search_exactly<M>(
    span: Span,
    goal: Goal,
    read: impl Fn(f64) -> Result<(Estimate, M)>,
) -> Result<Design<f64, M>> {
    exact::check(span, goal)?;
    Ok(record::search(span, goal, exact::next_step, |value, _| read(value))?.0)
}

/// Refuses a run that saw nothing at `value`, and was too short for that to decide anything.
pub(super) fn check_seen(value: f64, estimate: Estimate, bound: Bound) -> Result<()> {
    if estimate.value > 0.0 || bound.verdict(estimate) != Verdict::Undecided {
        return Ok(());
    }
    let message = format!(
        "the run saw nothing at {value}, and bounds the metric only by {:?}, which misses the \
         target: raise `simulation.slots` or leave it out. For a rare loss, use `splitting`",
        rounded(estimate.high, 2)
    );
    Err(Error::new(ErrorKind::NotApplicable, message))
}
