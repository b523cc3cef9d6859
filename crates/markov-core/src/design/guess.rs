//! Where a simulated search starts, if an analysis has an opinion.

use super::scale::Scale;
use super::{Goal, Span};

/// A real value is moved by this share to find the slope there.
const NUDGE: f64 = 1e-4;
/// The same for a replay, whose single episodes make its loss jagged.
const BROAD_NUDGE: f64 = 0.1;

/// Where an analysis puts the answer, and how the metric moves there.
#[derive(Clone, Copy, Debug)]
pub struct Guess {
    pub(super) value: f64,
    /// That value and one beside it, each with its metric.
    beside: Option<[(f64, f64); 2]>,
}

impl Guess {
    /// The answer `value` of an analysis, and its `metric` at any value.
    pub fn new(value: f64, span: Span, metric: impl Fn(f64) -> Option<f64>) -> Self {
        Self::over(span.per_unit.map_or(NUDGE * value, f64::recip), value, span, metric)
    }

    /// The same for a metric that is jagged at a small scale, and may be 0 from the answer on.
    pub(super) fn broad(value: f64, span: Span, metric: impl Fn(f64) -> Option<f64>) -> Self {
        let step = span.per_unit.map_or(BROAD_NUDGE * value, |per_unit| {
            (BROAD_NUDGE * value * per_unit).ceil() / per_unit
        });
        let within = |x: f64| metric(Some(x).filter(|x| (span.low..=span.high).contains(x))?);
        let cheaper = if span.wants_greatest { value + step } else { value - step };
        Self {
            value,
            ..Self::over(
                step,
                if within(value) > Some(0.0) { value } else { cheaper },
                span,
                within,
            )
        }
    }

    fn over(step: f64, value: f64, span: Span, metric: impl Fn(f64) -> Option<f64>) -> Self {
        // The step goes to the cheaper side, where an analysis is least likely to refuse.
        let other = if span.wants_greatest { value + step } else { value - step };
        let at = |value| metric(value).filter(|&x| x > 0.0).map(|x| (value, x));
        Self { value, beside: at(value).zip(at(other)).map(Into::into) }
    }

    /// The gain in the logarithm of the metric per unit of position, if the safe side is the better.
    pub(super) fn slope(self, span: Span, goal: Goal) -> Option<f64> {
        let ([(a, at_a), (b, at_b)], bound, scale) =
            (self.beside?, goal.bound()?, Scale::new(span));
        let slope =
            (bound.excess(at_a) - bound.excess(at_b)) / (scale.position(b) - scale.position(a));
        Some(slope).filter(|slope| slope.is_finite() && *slope > 0.0)
    }
}
