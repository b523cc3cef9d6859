//! Whether two readings of one point differ, and whether by more than chance.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::curves::Reading;

/// Two units in the sixth digit: what a change in the last bit can do to a rounded number.
const ROUNDING: f64 = 2e-5;
/// The probability that a mere change of seed calls anything in a whole report `moved`.
const FALSE_ALARM: f64 = 0.02;
/// A simulation's interval comes from 32 batches, or from more replications.
const DEGREES_OF_FREEDOM: f64 = 31.0;

/// How a point compares with its old self.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Shift {
    None,
    WithinNoise,
    Moved,
}

/// How far apart two simulated values may lie by chance.
#[derive(Clone, Copy)]
pub(super) struct Noise {
    /// In units of the 95% half-width of their difference.
    half_widths: f64,
}

impl Noise {
    /// Each of so many `comparisons` gets an equal share of the false alarms. That is Bonferroni's
    /// bound, which holds however the points are correlated.
    pub(super) fn among(comparisons: usize) -> Self {
        let quantile = |degrees: f64, tail: f64| {
            StudentsT::new(0.0, 1.0, degrees)
                .map_or(f64::NAN, |student| student.inverse_cdf(1.0 - tail))
        };
        // A difference of two estimates has the degrees of freedom of both.
        let each =
            quantile(2.0 * DEGREES_OF_FREEDOM, 0.5 * FALSE_ALARM / comparisons.max(1) as f64);
        Self { half_widths: each / quantile(DEGREES_OF_FREEDOM, 0.025) }
    }

    pub(super) fn judge(self, old: &Reading, new: &Reading) -> Shift {
        match (old.value.number(), new.value.number()) {
            _ if agree(old, new) => Shift::None,
            (Some(before), Some(after)) if old.interval.or(new.interval).is_some() => {
                // Intervals can be lopsided, so each counts with the side that faces the other.
                let allowed = self.half_widths * reach(old, after).hypot(reach(new, before));
                let is_close = are_equal(before, after) || (after - before).abs() <= allowed;
                if is_close { Shift::WithinNoise } else { Shift::Moved }
            }
            _ if self.may_vanish(old) || self.may_vanish(new) => Shift::WithinNoise,
            _ => Shift::Moved,
        }
    }

    /// Near saturation one seed reaches steady state and another gives no value. The value that is
    /// given then has an interval which, widened for the whole report, is as long as the value itself.
    fn may_vanish(self, reading: &Reading) -> bool {
        let estimate = reading.value.number().zip(reading.interval);
        estimate.is_some_and(|(value, (low, high))| self.half_widths * (high - low) > value)
    }
}

/// How far the interval of a reading extends towards another value.
fn reach(reading: &Reading, towards: f64) -> f64 {
    let Some((value, (low, high))) = reading.value.number().zip(reading.interval) else {
        return 0.0;
    };
    if towards > value { high - value } else { value - low }
}

/// Whether they are the same up to rounding, bounds included.
pub(super) fn agree(old: &Reading, new: &Reading) -> bool {
    let values = match (old.value.number(), new.value.number()) {
        (Some(before), Some(after)) => are_equal(before, after),
        _ => old.value == new.value,
    };
    let bounds = match (old.interval, new.interval) {
        (Some(before), Some(after)) => are_equal(before.0, after.0) && are_equal(before.1, after.1),
        (before, after) => before == after,
    };
    values && bounds
}

fn are_equal(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= ROUNDING * a.abs().min(b.abs())
}
