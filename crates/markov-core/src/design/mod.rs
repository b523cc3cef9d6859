//! Dimensioning: from a target back to the parameter that meets it.
//!
//! ```
//! use markov_core::design::{Aim, Span};
//! let aim = Aim::at_most(|buffer: &f64| Ok(0.5f64.powf(*buffer)), |loss| *loss, 1e-9);
//! assert_eq!(aim.search(Span::whole(1, 1000).monotone(), Ok)?.value, 30.0);
//! # Ok::<(), markov_core::Error>(())
//! ```

mod readings;
mod scale;
mod simulated;
mod span;
mod trials;

use crate::{Error, ErrorKind, Result, Warning, check};
pub use simulated::{Guess, Precision, search_simulated};
pub use span::Span;

/// What a search wants of its metric.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// That it does not exceed this bound.
    AtMost(f64),
    /// That it reaches this bound.
    AtLeast(f64),
    /// That it is least.
    Minimum,
}

type Solve<'a, Model, Metrics> = Box<dyn Fn(&Model) -> Result<Metrics> + 'a>;

/// What a search is after: a method, one of its metrics, and a bound on it or its minimum.
pub struct Aim<'a, Model, Metrics> {
    solve: Solve<'a, Model, Metrics>,
    metric: Box<dyn Fn(&Metrics) -> f64 + 'a>,
    goal: Goal,
    range: Option<(f64, f64)>,
}

/// What a search found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design<T, Metrics> {
    /// The value that meets the aim or, if none does, that comes nearest.
    pub value: T,
    /// The method's results there, with its own warnings.
    pub metrics: Metrics,
    /// Whether the bound is met. A minimum always is.
    pub is_met: bool,
    /// Doubts about the search: `range-end`, `values-skipped` or `search-cut-short`.
    pub warnings: Vec<Warning>,
    /// The metric, signed so that less is better.
    score: f64,
}

impl<T, Metrics> Design<T, Metrics> {
    /// Whether its metric is better than that of `other`, by more than rounding.
    pub fn beats(&self, other: &Self) -> bool {
        self.score < other.score - 1e-12 * other.score.abs()
    }

    /// The same design with its value in another type.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Design<U, Metrics> {
        let Self { value, metrics, is_met, warnings, score } = self;
        Design { value: convert(value), metrics, is_met, warnings, score }
    }
}

impl<'a, Model, Metrics> Aim<'a, Model, Metrics> {
    /// The `metric` of `solve` must not exceed `bound`.
    pub fn at_most(
        solve: impl Fn(&Model) -> Result<Metrics> + 'a,
        metric: impl Fn(&Metrics) -> f64 + 'a,
        bound: f64,
    ) -> Self {
        Self { goal: Goal::AtMost(bound), ..Self::minimum(solve, metric) }
    }

    /// The `metric` of `solve` must reach `bound`.
    pub fn at_least(
        solve: impl Fn(&Model) -> Result<Metrics> + 'a,
        metric: impl Fn(&Metrics) -> f64 + 'a,
        bound: f64,
    ) -> Self {
        Self { goal: Goal::AtLeast(bound), ..Self::minimum(solve, metric) }
    }

    /// The `metric` of `solve` is to be least.
    pub fn minimum(
        solve: impl Fn(&Model) -> Result<Metrics> + 'a,
        metric: impl Fn(&Metrics) -> f64 + 'a,
    ) -> Self {
        Self { solve: Box::new(solve), metric: Box::new(metric), goal: Goal::Minimum, range: None }
    }

    /// The `metric` of `solve` is to meet any `goal`.
    pub fn new(
        solve: impl Fn(&Model) -> Result<Metrics> + 'a,
        metric: impl Fn(&Metrics) -> f64 + 'a,
        goal: Goal,
    ) -> Self {
        Self { goal, ..Self::minimum(solve, metric) }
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
        let sign = if matches!(self.goal, Goal::AtLeast(_)) { -1.0 } else { 1.0 };
        Aim { range: self.range, ..Aim::minimum(&self.solve, move |m| sign * (self.metric)(m)) }
    }

    /// Solves the one `model` that `value` stands for.
    ///
    /// # Errors
    /// Those of the method; [`ErrorKind::Invalid`] for a bound that is negative or not finite;
    /// [`ErrorKind::Numerical`] if the metric is NaN.
    pub fn judge<T>(&self, value: T, model: &Model) -> Result<Design<T, Metrics>> {
        if let Goal::AtMost(bound) | Goal::AtLeast(bound) = self.goal {
            check::within("target", bound, 0.0..=1e300)?;
        }
        let metrics = (self.solve)(model)?;
        let metric = (self.metric)(&metrics);
        let (score, is_met) = match self.goal {
            _ if metric.is_nan() => {
                return Err(Error::new(ErrorKind::Numerical, "the metric is not a number"));
            }
            Goal::AtMost(bound) => (metric, metric <= bound),
            Goal::AtLeast(bound) => (-metric, metric >= bound),
            Goal::Minimum => (metric, true),
        };
        Ok(Design { value, metrics, is_met, warnings: Vec::new(), score })
    }

    /// The least value of `span` (or its greatest, if it says so) that meets the bound, or else
    /// the value with the best metric. `build` makes the model for a value.
    ///
    /// An unstable or infeasible system counts as a miss. Whole values are all tried up to an
    /// answer of 256. Beyond, and in a monotone span, they are bisected; unless it is monotone, the
    /// values before the answer are then tried for as long as one of them could meet the bound. Real ones are tried on a grid and then refined to
    /// seven digits.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] for an empty range, for a minimum over an open one or over more than
    /// 250,000 values, and from any value tried; any other error only if no value has an answer.
    pub fn search(
        &self,
        span: Span,
        build: impl Fn(f64) -> Result<Model>,
    ) -> Result<Design<f64, Metrics>> {
        let span = self.range.map_or(Ok(span), |(low, high)| span.between(low, high))?;
        let judge = |value| self.judge(value, &build(value)?);
        trials::search(span, self.goal, &judge)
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
}
