//! The line along which a simulated search moves.

use super::Span;
use crate::check;
use crate::math::rounded;

/// Two units in the seventh digit, as far as an analysis goes, and in the fourth, which is as far as
/// a simulation can usually tell.
const RESOLUTION: (f64, f64) = (2e-6, 2e-3);

/// Positions grow towards the safe side. They count the steps of a discrete span, and are the
/// logarithms of a real one, whose resolution it holds.
#[derive(Clone, Copy)]
pub(super) struct Scale(pub(super) Span, f64);

impl Scale {
    pub(super) fn new(span: Span) -> Self {
        Self(span, RESOLUTION.1)
    }

    /// The same, but fine enough that a step moves a metric of this `slope` by a tenth at most.
    pub(super) fn resolving(self, slope: Option<f64>) -> Self {
        let wanted = slope.filter(|&slope| slope > 0.0).map_or(RESOLUTION.1, |slope| 0.1 / slope);
        Self(self.0, wanted.clamp(RESOLUTION.0, RESOLUTION.1))
    }

    /// The next position that has a value of its own.
    pub(super) fn snapped(self, position: f64) -> f64 {
        if self.is_discrete() { position.ceil() } else { position }
    }

    fn sign(self) -> f64 {
        if self.0.wants_greatest { -1.0 } else { 1.0 }
    }

    pub(super) fn is_discrete(self) -> bool {
        self.0.per_unit.is_some()
    }

    pub(super) fn position(self, value: f64) -> f64 {
        let real = || value.max(check::MIN_RATE).ln();
        self.sign() * self.0.per_unit.map_or_else(real, |per_unit| (value * per_unit).round())
    }

    pub(super) fn value(self, position: f64) -> f64 {
        let (x, Span { low, high, .. }) = (self.sign() * position, self.0);
        let digits = (1.0 - (0.5 * self.1).log10()).round() as usize;
        self.0
            .per_unit
            .map_or_else(|| rounded(x.exp(), digits).clamp(low, high), |per_unit| x / per_unit)
    }

    /// The positions of the cheapest and of the safest value.
    pub(super) fn ends(self) -> (f64, f64) {
        let [a, b] = match self.0.steps() {
            Some((first, last)) => [first, last].map(|step| self.sign() * step as f64),
            None => [self.0.low, self.0.high].map(|value| self.position(value)),
        };
        (a.min(b), a.max(b))
    }

    /// The least distance that is worth a reading: a step, or two units in the last digit.
    pub(super) fn resolution(self) -> f64 {
        if self.is_discrete() { 1.0 } else { self.1 }
    }

    /// The furthest that one move may go from `position`. Rarer losses cost more, so an
    /// extrapolation must not overshoot by far.
    pub(super) fn reach(self, position: f64) -> f64 {
        if self.is_discrete() { 3.0 * position.abs() + 4.0 } else { std::f64::consts::LN_2 }
    }

    /// Where losses are likely to be common, and so cheap to read.
    pub(super) fn blind_start(self) -> f64 {
        let Span { low, high, .. } = self.0;
        match self.is_discrete() {
            true if self.0.is_open || !self.0.wants_greatest => {
                self.value(self.position(low) + 2.0 * self.sign())
            }
            _ => (0.5 * (low + high.min(1.0))).max(low),
        }
    }
}
