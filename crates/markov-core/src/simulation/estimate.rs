use std::fmt;

use serde::{Deserialize, Deserializer, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::function::gamma::gamma_lr;

use crate::math::{number_text, rounded, share};
use crate::{Warning, find_root, warnings};

/// So few clumps say little about their size, however few the samples.
const HANDFUL: usize = 8;

/// An interval is shown as ± if its two sides differ by less than this share of its width.
const NEARLY_SYMMETRIC: f64 = 0.1;

/// A simulated quantity with its 95% confidence interval.
///
/// ```
/// use markov_core::Estimate;
/// assert_eq!(Estimate::new(2.5e-9, 2.3e-9, 2.7e-9).to_string(), "2.5e-9 ± 2e-10");
/// assert_eq!(Estimate::new(0.0, 0.0, 3.69e-6).to_string(), "< 3.7e-6");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The point estimate. It is infinite for the delay of an unstable queue.
    #[serde(deserialize_with = "possibly_infinite")]
    pub value: f64,
    /// The lower bound.
    #[serde(deserialize_with = "possibly_infinite")]
    pub low: f64,
    /// The upper bound; `f64::MAX` if the run gives none.
    #[serde(deserialize_with = "possibly_infinite")]
    pub high: f64,
}

/// JSON writes infinity as `null`.
fn possibly_infinite<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    match deserializer.is_human_readable() {
        true => Ok(Option::deserialize(deserializer)?.unwrap_or(f64::INFINITY)),
        false => f64::deserialize(deserializer),
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self { value, low, high }, short) = (*self, |x, n| number_text(rounded(x, n)));
        let is_symmetric =
            ((high - value) - (value - low)).abs() <= NEARLY_SYMMETRIC * (high - low);
        f.pad(&match (value, high) {
            (f64::INFINITY, _) => "infinite".into(),
            (0.0, f64::MAX) => "unseen".into(),
            (_, f64::MAX) => format!("{} [{}, no bound]", short(value, 3), short(low, 3)),
            (_, 0.0) => "0".into(),
            (0.0, _) => format!("< {}", short(high, 2)),
            _ if is_symmetric => format!("{} ± {}", short(value, 5), short(0.5 * (high - low), 2)),
            _ => format!("{} [{}, {}]", short(value, 3), short(low, 3), short(high, 3)),
        })
    }
}

impl Estimate {
    /// An estimate from its three numbers.
    pub fn new(value: f64, low: f64, high: f64) -> Self {
        Self { value, low, high }
    }

    /// Σ numerators / Σ denominators over independent `(numerator, denominator)` counts.
    ///
    /// The interval is Student's, on the residuals numerator − ratio·denominator. When most
    /// samples saw nothing that is too narrow, and it is widened to the gamma interval of Fay and
    /// Feuer for a sum of rare clumps. With nothing seen at all, that leaves the bound for a
    /// Poisson count of 0, which is 3.69 / Σ denominators. One sample, or no denominator, bounds
    /// nothing: `high` is then `f64::MAX`.
    ///
    /// ```
    /// let nothing = markov_core::simulation::Estimate::of_ratio(&[(0.0, 5e5), (0.0, 5e5)]);
    /// assert_eq!((nothing.value, nothing.low), (0.0, 0.0));
    /// assert!((nothing.high - 3.69e-6).abs() < 1e-8);
    /// ```
    pub fn of_ratio(samples: &[(f64, f64)]) -> Self {
        Self::with_bounds(samples, 1.0, 1.0, |h| ((1.0 - h).max(0.0), 1.0 + h))
    }

    /// As [`of_ratio`](Self::of_ratio), for events that come about so many to a `clump`, and whose
    /// spread the samples understate by a factor.
    ///
    /// A sum of clumps is skewed: a run that saw too little also shows too little spread. So the
    /// interval leans upwards, by powers of its relative half-width h that hardly move a narrow one.
    pub(super) fn of_clumps(samples: &[(f64, f64)], clump: f64, understatement: f64) -> Self {
        let leaning = |h: f64| {
            let low = (1.0 + h).recip().min(1.0 - 0.5 * h).max(0.0);
            (low, 1.0 + h + h * h * (1.0 + 4.0 * h.min(1.0)))
        };
        Self::with_bounds(samples, clump, understatement, leaning)
    }

    /// `bounds` turns Student's half-width into the two bounds, all as multiples of the estimate.
    fn with_bounds(
        samples: &[(f64, f64)],
        clump: f64,
        understatement: f64,
        bounds: fn(f64) -> (f64, f64),
    ) -> Self {
        let n = samples.len() as f64;
        let (count, exposure) = totals(samples);
        let value = share(count, exposure);
        let (Ok(student), true) = (StudentsT::new(0.0, 1.0, n - 1.0), exposure > 0.0) else {
            return Self::new(value, 0.0, f64::MAX);
        };
        if count == 0.0 {
            return Self::new(0.0, 0.0, -(0.025f64).ln() * clump / exposure);
        }
        // In units of the count, because the squares of losses near 1e-200 would underflow.
        let squares: f64 = residuals(samples).map(|residual| (residual / count).powi(2)).sum();
        let half_width =
            understatement * student.inverse_cdf(0.975) * (squares * n / (n - 1.0)).sqrt();
        let (mut low, mut high) = bounds(half_width);
        let clumps: Vec<f64> = samples.iter().map(|s| s.0 / count).filter(|&x| x > 0.0).collect();
        if 2 * clumps.len() < samples.len() || clumps.len() < HANDFUL.min(samples.len()) {
            let variance: f64 = clumps.iter().map(|clump| clump * clump).sum();
            // A handful of clumps understates how large the next can be, hence the 2. The expected
            // size counts for less with each clump that was seen.
            let expected = (clump - 1.0) / count / ((1 + clumps.len()) as f64).sqrt();
            let missed = (2.0 * clumps.iter().copied().fold(0.0, f64::max)).max(expected);
            low = low.min(gamma_quantile(1.0, variance, 0.025));
            high = gamma_quantile(1.0 + missed, variance + missed * missed, 0.975)
                .max(1.0 + half_width);
        }
        Self::new(value, value * low, value * high)
    }

    /// The same if a `share` of the traffic is unaccounted for, and can add so `much`.
    pub(super) fn widened(self, share: f64, much: f64) -> Self {
        Self::new(self.value, self.low * (1.0 - share), (self.high + much).min(f64::MAX))
    }

    /// The `nothing-seen` warning, if the event behind this `metric` never occurred.
    pub fn unseen(&self, metric: &str) -> Option<Warning> {
        let message = format!(
            "the run never saw what `{metric}` counts, so it gives only an upper bound: run longer"
        );
        (self.value == 0.0).then(|| warnings::NOTHING_SEEN.raise(message).about(&[metric]))
    }

    /// Student's interval around a `value` with this standard `error`, from so many `samples`.
    pub(super) fn of_mean(value: f64, error: f64, samples: usize) -> Self {
        let student = StudentsT::new(0.0, 1.0, samples as f64 - 1.0);
        let half_width = student.map_or(f64::MAX, |student| student.inverse_cdf(0.975) * error);
        Self::new(value.max(0.0), (value - half_width).max(0.0), value.max(0.0) + half_width)
    }

    /// The same in another unit, of which its own is so many.
    #[must_use]
    pub fn times(self, factor: f64) -> Self {
        // The greatest number stands for "no bound", in any unit.
        let times = |x: f64| if x == f64::MAX { x } else { x * factor };
        Self::new(times(self.value), times(self.low), times(self.high))
    }

    /// Half the interval's width over the estimate; infinite if the estimate is 0.
    pub fn relative_error(&self) -> f64 {
        if self.value > 0.0 { 0.5 * (self.high - self.low) / self.value } else { f64::INFINITY }
    }

    /// Whether the interval holds `value`.
    pub fn contains(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// The same with no number above 1, for a probability.
    #[must_use]
    pub fn at_most_one(self) -> Self {
        self.at_most(1.0)
    }

    /// The same with no number above `limit`, for a quantity that cannot exceed it.
    #[must_use]
    pub fn at_most(self, limit: f64) -> Self {
        Self::new(self.value.min(limit), self.low.min(limit), self.high.min(limit))
    }
}

fn totals(samples: &[(f64, f64)]) -> (f64, f64) {
    samples.iter().fold((0.0, 0.0), |sum, sample| (sum.0 + sample.0, sum.1 + sample.1))
}

pub(super) fn residuals(samples: &[(f64, f64)]) -> impl Iterator<Item = f64> {
    let (count, exposure) = totals(samples);
    samples
        .iter()
        .map(move |(numerator, denominator)| numerator - share(count, exposure) * denominator)
}

fn gamma_quantile(mean: f64, variance: f64, probability: f64) -> f64 {
    let (shape, scale) = (mean * mean / variance, variance / mean);
    let far = 2.0 * shape + 20.0;
    scale * find_root(|x| Ok(gamma_lr(shape, x) - probability), 1e-9, far).unwrap_or(far)
}
