//! The line along which a simulated search moves.

use super::Span;
use crate::check;
use crate::math::rounded;

/// Two units in the fourth digit, which is as far as a simulation can usually tell real values apart.
const USUAL_RESOLUTION: f64 = 2e-3;
/// Two units in the seventh digit, which is as far as an analysis goes.
const FINEST_RESOLUTION: f64 = 2e-6;
/// A step of the resolution should move the metric by no more than this share.
const GREATEST_CHANGE: f64 = 0.1;
/// One move multiplies a count by at most so much, and a real value by 2.
const GREATEST_GROWTH: f64 = 4.0;
/// Near the top of a range of loads, losses are common, but the system is not yet slow to reach steady state.
const HIGH_LOAD: f64 = 0.7;

/// Positions grow towards the safe side. They count the steps of a discrete span, and are the
/// logarithms of a real one.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    span: Span,
    real_resolution: f64,
}

impl Scale {
    pub(super) fn new(span: Span) -> Self {
        Self { span, real_resolution: USUAL_RESOLUTION }
    }

    /// The same, but fine enough for a metric whose logarithm has this `slope`.
    pub(super) fn resolving(self, slope: Option<f64>) -> Self {
        let wanted = slope.map_or(USUAL_RESOLUTION, |slope| GREATEST_CHANGE / slope);
        Self { real_resolution: wanted.clamp(FINEST_RESOLUTION, USUAL_RESOLUTION), ..self }
    }

    fn sign(self) -> f64 {
        if self.span.wants_greatest { -1.0 } else { 1.0 }
    }

    pub(super) fn is_discrete(self) -> bool {
        self.span.per_unit.is_some()
    }

    pub(super) fn position(self, value: f64) -> f64 {
        let real = || value.max(check::MIN_RATE).ln();
        self.sign() * self.span.per_unit.map_or_else(real, |per_unit| (value * per_unit).round())
    }

    /// The value at a `position`, or the next safer one that the span has.
    pub(super) fn value(self, position: f64) -> f64 {
        let (first, last) = self.ends();
        let position = position.clamp(first, last);
        match self.span.per_unit {
            // Adding 0 turns −0 into 0.
            Some(per_unit) => self.sign() * position.ceil() / per_unit + 0.0,
            None if position == first || position == last => {
                if (position == first) == self.span.wants_greatest {
                    self.span.high
                } else {
                    self.span.low
                }
            }
            None => {
                let digits = (1.0 - (0.5 * self.real_resolution).log10()).ceil() as usize;
                rounded((self.sign() * position).exp(), digits).clamp(self.span.low, self.span.high)
            }
        }
    }

    /// The positions of the cheapest and of the safest value.
    pub(super) fn ends(self) -> (f64, f64) {
        let [a, b] = match self.span.steps() {
            Some((first, last)) => [first, last].map(|step| self.sign() * step as f64),
            None => [self.span.low, self.span.high].map(|value| self.position(value)),
        };
        (a.min(b), a.max(b))
    }

    /// The least distance that deserves a reading.
    pub(super) fn resolution(self) -> f64 {
        if self.is_discrete() { 1.0 } else { self.real_resolution }
    }

    /// The distance that is this `share` of the value at a `position`, and at least one step.
    pub(super) fn share_of(self, position: f64, share: f64) -> f64 {
        if self.is_discrete() { (share * position.abs()).max(1.0) } else { share }
    }

    /// The furthest that one move may go from `position`. Rarer losses cost more, so an
    /// extrapolation must not overshoot by far.
    pub(super) fn reach(self, position: f64) -> f64 {
        if self.is_discrete() {
            (GREATEST_GROWTH - 1.0) * position.abs() + GREATEST_GROWTH
        } else {
            std::f64::consts::LN_2
        }
    }

    /// Where losses are likely to be common, and so cheap to read.
    pub(super) fn blind_start(self) -> f64 {
        let Span { low, high, wants_greatest, is_open, .. } = self.span;
        match (self.is_discrete(), wants_greatest) {
            // The very first values are often degenerate, and say little of the trend.
            (true, false) => self.value(self.ends().0 + 2.0),
            (true, true) if is_open => self.value(self.ends().1 - 2.0),
            (true, true) => self.value(self.position(low.midpoint(high))),
            (false, true) => self.value(self.position(low + HIGH_LOAD * (high.min(1.0) - low))),
            (false, false) => self.value(self.position(low.midpoint(high.min(1.0)))),
        }
    }
}
