//! Dimensioning: from a target back to the parameter that meets it.
//!
//! ```
//! use markov_core::design::{Aim, Span};
//! let aim = Aim::at_most(|buffer: &f64| Ok(0.5f64.powf(*buffer)), |loss| *loss, 1e-9);
//! assert_eq!(aim.search(Span::whole(1, 1000).monotone(), Ok)?.value, 30.0);
//! # Ok::<(), markov_core::Error>(())
//! ```
//!
//! Every search keeps one record of its readings, and concludes from it in one way. A strategy is a
//! function from that record to the next step. An analysis gives exact readings so cheaply that many
//! can be tried. A simulation gives few, each with an interval, so its strategy follows their trend.
//! A replay is searched like a simulation, and its design must also rest on enough loss episodes.

mod aim;
mod conclusion;
mod exact;
mod guess;
mod on_trace;
mod precision;
mod record;
mod scale;
mod simulated;
mod span;
mod survey;
mod trend;
mod two_precisions;

use serde::{Deserialize, Serialize};

use crate::Warning;
pub use aim::Aim;
#[doc(hidden)]
pub use guess::Guess;
pub(crate) use on_trace::LEAST_EPISODES;
pub use on_trace::{EvidenceLimit, ReplayedValue, TraceDesign};
#[doc(hidden)]
pub use on_trace::{size_for_loss, size_on_trace};
#[doc(hidden)]
pub use precision::Target;
pub use span::Span;
#[doc(hidden)]
pub use two_precisions::{Precision, search_simulated};

/// What a search wants of its metric.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Goal {
    /// That it does not exceed this bound.
    AtMost(f64),
    /// That it reaches this bound.
    AtLeast(f64),
    /// That it is least.
    Minimum,
}

/// What a search found.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Design<T, Metrics> {
    /// The value that meets the aim or, if none does, that comes nearest.
    pub value: T,
    /// The method's results there, with its own warnings.
    pub metrics: Metrics,
    /// Whether the bound is met. A minimum always is.
    pub is_met: bool,
    /// Doubts about the search: `range-end`, `values-skipped`, `search-cut-short` or `neighbour-undecided`.
    pub warnings: Vec<Warning>,
    /// What was tried. A single value that was only judged has none.
    pub tried: Option<Tried>,
    /// For a simulated design, which is on the safe side: the cheapest value that the intervals
    /// leave possible. The true answer lies between the two.
    pub optimistic: Option<f64>,
    /// The metric, signed so that less is better.
    score: f64,
}

/// The values that a search has read, and what follows for the others.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Tried {
    /// Their number.
    pub count: usize,
    /// The least of them.
    pub low: f64,
    /// The greatest of them.
    pub high: f64,
    /// What is known of the others.
    pub extent: Extent,
}

/// What a search knows of the values that it has not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Extent {
    /// None of them is a better answer.
    Complete,
    /// They may be a little better, but the metric has levelled off short of the bound.
    LevelledOff,
    /// The metric reaches 0 only where it leaves the range of `f64`.
    Underflow,
    /// One of them may be a better answer.
    Partial,
}

impl<T, Metrics> Design<T, Metrics> {
    /// Whether its metric is better than that of `other`, by more than rounding.
    pub fn beats(&self, other: &Self) -> bool {
        record::is_clearly_less(self.score, other.score)
    }

    /// The same design with its value in another type.
    pub fn map<U>(self, convert: impl FnOnce(T) -> U) -> Design<U, Metrics> {
        let Self { value, metrics, is_met, warnings, tried, optimistic, score } = self;
        Design { value: convert(value), metrics, is_met, warnings, tried, optimistic, score }
    }
}
