//! When a run has said enough about one metric and a bound on it.

use super::Estimate;
use crate::describe::{Answer, Value};
use crate::warnings::{SHORT_RUN, UNSTABLE};

/// Work is counted in queue updates, so that a seed fixes where a run stops. This is a fraction of a second.
pub(crate) const QUICK: f64 = 1e8;
/// This is a few seconds.
pub(crate) const PATIENT: f64 = 1.5e9;

/// How an interval stands to a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Meets,
    Misses,
    Undecided,
}

/// A value that a metric must not exceed, or else must reach.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bound {
    pub(crate) value: f64,
    pub(crate) is_floor: bool,
}

impl Bound {
    /// Every value meets it. The first reading on the way to a minimum has no other to beat.
    pub(crate) const NONE: Self = Self { value: f64::MAX, is_floor: false };

    /// The logarithm of the factor by which `x` misses it; negative if `x` meets it.
    pub(crate) fn excess(self, x: f64) -> f64 {
        if self.is_floor { (self.value / x).ln() } else { (x / self.value).ln() }
    }

    /// The end of an interval that is nearest to meeting it, and then the other end.
    pub(crate) fn ends(self, Estimate { low, high, .. }: Estimate) -> (f64, f64) {
        if self.is_floor { (high, low) } else { (low, high) }
    }

    pub(crate) fn verdict(self, estimate: Estimate) -> Verdict {
        let meets = |x: f64| if self.is_floor { x >= self.value } else { x <= self.value };
        match self.ends(estimate) {
            (_, cautious) if meets(cautious) => Verdict::Meets,
            (hopeful, _) if meets(hopeful) => Verdict::Undecided,
            _ => Verdict::Misses,
        }
    }
}

/// The relative errors at which a run may stop. From the widest, they are `rough`, `acceptable` and `preferred`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ErrorTargets {
    /// Enough to tell a search where to look next.
    pub(crate) rough: f64,
    /// What the design needs if the interval holds the bound.
    pub(crate) acceptable: f64,
    /// What a value that may be the answer gets, while that is cheap.
    pub(crate) preferred: f64,
    /// How much work is cheap, while the interval holds the bound.
    pub(crate) patience: f64,
    /// A value whose excess is below minus this is so safe that it is unlikely to be the answer.
    pub(crate) far: f64,
    /// Whether the user has asked for the `preferred` error, whatever it costs.
    pub(crate) is_stated: bool,
}

/// A run goes on until this rule is satisfied. So a search never has to start a run again.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stopping {
    pub(crate) metric: String,
    /// The way into that metric's lists. Of the entries there, the worst counts.
    pub(crate) indices: Vec<usize>,
    pub(crate) bound: Bound,
    pub(crate) errors: ErrorTargets,
    /// Present if the metric is a multiple of the secondary count of splitting.
    pub(crate) secondary_factor: Option<f64>,
}

impl Stopping {
    pub(crate) fn estimate(&self, answer: &Answer) -> Option<Estimate> {
        let value = answer.get(&self.metric)?.at(self.indices.iter().copied());
        value.and_then(|value: &Value| value.worst(self.bound.is_floor))
    }

    /// Whether a run can stop after so much `work`.
    pub(crate) fn may_stop(&self, estimate: Estimate, work: f64) -> bool {
        self.may_stop_at(estimate, estimate.relative_error(), work)
    }

    fn may_stop_at(&self, estimate: Estimate, error: f64, work: f64) -> bool {
        let ErrorTargets { rough, acceptable, preferred, patience, far, is_stated } = self.errors;
        let has_spent = |allowance: f64| !is_stated && work >= allowance;
        match self.bound.verdict(estimate) {
            // A miss is never the answer, so it only has to say where to look next.
            Verdict::Misses => error <= rough || work >= QUICK,
            _ if error <= preferred => true,
            // A close call is given up once it is both narrow enough for the design and costly.
            Verdict::Undecided => error <= acceptable && has_spent(patience),
            Verdict::Meets => {
                let is_far = self.bound.excess(estimate.value) < -far;
                let is_good_enough = error <= rough && (is_far || has_spent(QUICK));
                estimate.value == 0.0 || is_good_enough || has_spent(PATIENT)
            }
        }
    }

    /// The same for a plain run, which can go on to at most `growth` times its `work`.
    pub(super) fn may_stop_plain(&self, answer: &Answer, work: f64, growth: f64) -> bool {
        let warns = |kind| {
            answer.warnings.iter().any(|warning| warning.is(kind) && warning.concerns(&self.metric))
        };
        let Some(estimate) = self.estimate(answer) else {
            // A longer run may resolve a quantile, and near saturation it may reach steady state.
            return warns(&UNSTABLE) && work >= QUICK;
        };
        // The upper bound on what was never seen falls in proportion to the length.
        let is_hopeless = estimate.value == 0.0 && estimate.high / growth > self.bound.value;
        // A system that is still filling looks better than it is.
        let may_be_flattered = warns(&SHORT_RUN) && self.bound.verdict(estimate) != Verdict::Misses;
        // A plain run cannot tell a metric that is next to 0 to a share of itself, and need not,
        // unless the user has asked for that.
        let share_of_bound = 0.5 * (estimate.high - estimate.low) / self.bound.value;
        let error = match self.errors.is_stated || self.bound == Bound::NONE {
            true => estimate.relative_error(),
            false => estimate.relative_error().min(share_of_bound),
        };
        (is_hopeless && !warns(&SHORT_RUN))
            || (self.may_stop_at(estimate, error, work) && !may_be_flattered)
    }
}
