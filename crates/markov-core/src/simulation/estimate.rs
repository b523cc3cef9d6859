use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::function::gamma::gamma_lr;

use crate::find_root;
use crate::math::share;

/// A simulated quantity with its 95% confidence interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The point estimate.
    pub value: f64,
    /// The lower bound.
    pub low: f64,
    /// The upper bound.
    pub high: f64,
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
        let n = samples.len() as f64;
        let (count, exposure) = totals(samples);
        let value = share(count, exposure);
        let (Ok(student), true) = (StudentsT::new(0.0, 1.0, n - 1.0), exposure > 0.0) else {
            return Self::new(value, 0.0, f64::MAX);
        };
        if count == 0.0 {
            return Self::new(0.0, 0.0, -(0.025f64).ln() / exposure);
        }
        // In units of the count, because the squares of losses near 1e-200 would underflow.
        let squares: f64 = residuals(samples).map(|residual| (residual / count).powi(2)).sum();
        let half_width = student.inverse_cdf(0.975) * (squares * n / (n - 1.0)).sqrt();
        let (mut low, mut high) = ((1.0 - half_width).max(0.0), 1.0 + half_width);
        let clumps: Vec<f64> = samples.iter().map(|s| s.0 / count).filter(|&x| x > 0.0).collect();
        if 2 * clumps.len() < samples.len() {
            let variance: f64 = clumps.iter().map(|clump| clump * clump).sum();
            // A handful of clumps understates how large the next can be, hence the 2.
            let missed = 2.0 * clumps.iter().copied().fold(0.0, f64::max);
            low = low.min(gamma_quantile(1.0, variance, 0.025));
            high = high.max(gamma_quantile(1.0 + missed, variance + missed * missed, 0.975));
        }
        Self::new(value, value * low, value * high)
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
        Self::new(self.value.min(1.0), self.low.min(1.0), self.high.min(1.0))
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
