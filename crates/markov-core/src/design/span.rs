use std::ops::RangeInclusive;

use crate::math::rounded;
use crate::{Error, Result};

/// The significant digits to which a real value is found.
pub(super) const DIGITS: usize = 7;

/// The values that a search may give a parameter, and what it may assume about them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub(super) low: f64,
    pub(super) high: f64,
    /// The values are the multiples of its reciprocal; any real if absent.
    pub(super) per_unit: Option<f64>,
    pub(super) wants_greatest: bool,
    pub(super) is_monotone: bool,
    pub(super) is_smooth: bool,
    /// Whether equal ratios matter alike, as they do for a factor.
    pub(super) is_logarithmic: bool,
    /// Whether `high` is only a far limit, so that not all values can be tried.
    pub(super) is_open: bool,
    /// Whether the ends are a choice, beyond which the parameter goes on.
    pub(super) is_cut: [bool; 2],
}

impl Span {
    /// The real numbers from `low` to `high`.
    pub fn real(low: f64, high: f64) -> Self {
        Self {
            low,
            high,
            per_unit: None,
            wants_greatest: false,
            is_monotone: false,
            is_smooth: false,
            is_logarithmic: false,
            is_open: false,
            is_cut: [false; 2],
        }
    }

    /// The whole numbers from `low` to `high`.
    pub fn whole(low: usize, high: usize) -> Self {
        Self { per_unit: Some(1.0), ..Self::real(low as f64, high as f64) }
    }

    /// The fractions from 0 to 1 with this `denominator`.
    pub fn fractions(denominator: usize) -> Self {
        Self { per_unit: Some(denominator.max(1) as f64), ..Self::real(0.0, 1.0) }
    }

    /// The multiples of 1/`denominator` from `low` to `high`.
    pub fn multiples(denominator: usize, low: f64, high: f64) -> Self {
        Self { low, high, ..Self::fractions(denominator) }
    }

    /// The real numbers from `low`, which is positive, to `high`, for a factor that spans several decades.
    pub fn factors(low: f64, high: f64) -> Self {
        Self { is_logarithmic: true, is_cut: [true; 2], ..Self::real(low, high) }
    }

    /// The loads from 1e-12 to `most`, of which the greatest is wanted.
    pub fn load(most: f64) -> Self {
        Self::real(crate::check::MIN_RATE, rounded(most, 13)).greatest().monotone()
    }

    /// The greatest value that meets the bound is wanted, not the least.
    #[must_use]
    pub fn greatest(self) -> Self {
        Self { wants_greatest: true, ..self }
    }

    /// Every metric moves one way only, so that bisection is safe.
    #[must_use]
    pub fn monotone(self) -> Self {
        Self { is_monotone: true, ..self }
    }

    /// The upper end is a far limit, to be approached in growing steps.
    #[must_use]
    pub fn open(self) -> Self {
        Self { is_open: true, ..self }
    }

    /// The upper end is only a sensible place to stop, so an answer there gets a warning.
    #[must_use]
    pub fn cut(self) -> Self {
        Self { is_cut: [false, true], ..self }
    }

    /// The metric has no plateau from which it falls again, as it can under bursty traffic. So a
    /// bound is out of reach once the gains from doubling die away.
    #[must_use]
    pub fn smooth(self) -> Self {
        Self { is_smooth: true, ..self }
    }

    /// The same span from `low` to `high`, which are a choice and no limit.
    ///
    /// # Errors
    /// [`Invalid`](crate::ErrorKind::Invalid) if that holds no value, or goes beyond 0 to 1e15.
    pub fn between(self, low: f64, high: f64) -> Result<Self> {
        let is_cut = [low > self.low || self.is_cut[0], high < self.high || self.is_cut[1]];
        // A range such as 0..1 may overhang the ends that the parameter allows.
        let overhangs = (0.0..self.low).contains(&low) && (low == 0.0 || !self.is_cut[0]);
        let low = if overhangs && high >= self.low { self.low } else { low };
        let high =
            if !is_cut[1] && high > self.high && low <= self.high { self.high } else { high };
        let span = Self { low, high, is_open: false, is_cut, ..self };
        if low >= 0.0 && high <= 1e15 { span.checked() } else { Err(span.refusal()) }
    }

    /// The same span, if it holds a value.
    pub(super) fn checked(self) -> Result<Self> {
        let has_value = self.low <= self.high && self.steps().is_none_or(|(a, b)| a <= b);
        if has_value { Ok(self) } else { Err(self.refusal()) }
    }

    fn refusal(self) -> Error {
        Error::invalid(
            "range",
            self.low..self.high,
            "from a value to a higher one, within 0 to 1e15",
        )
    }

    /// The first and last value in steps, if the values are discrete.
    pub(super) fn steps(self) -> Option<(u64, u64)> {
        let per_unit = self.per_unit?;
        Some(((self.low * per_unit - 1e-9).ceil() as u64, (self.high * per_unit + 1e-9) as u64))
    }

    /// The steps from the wanted end to the other, if the values are discrete.
    pub(super) fn last_step(self) -> Option<u64> {
        self.steps().map(|(first, last)| last - first)
    }

    /// The discrete value so many steps from the wanted end.
    pub(super) fn value(self, step: u64) -> f64 {
        let (first, last) = self.steps().unwrap_or_default();
        let count = if self.wants_greatest { last - step } else { first + step };
        count as f64 / self.per_unit.unwrap_or(1.0)
    }

    pub(super) fn values(self, steps: RangeInclusive<u64>) -> impl Iterator<Item = f64> {
        steps.map(move |step| self.value(step))
    }

    /// The discrete value one step nearer to the wanted end, if there is one.
    pub(super) fn next_cheaper(self, value: f64) -> Option<f64> {
        let (per_unit, (first, last)) = (self.per_unit?, self.steps()?);
        let count = (value * per_unit).round() + if self.wants_greatest { 1.0 } else { -1.0 };
        (first as f64..=last as f64).contains(&count).then_some(count / per_unit)
    }

    /// Real values to try first, from the wanted end: even steps, the same within the first unit,
    /// where loads matter, and ever smaller ones towards 0.
    pub(super) fn grid(self) -> Vec<f64> {
        let Self { low, high, .. } = self;
        let even = |end: f64| (1..16).map(move |i| low + (end - low) * f64::from(i) / 16.0);
        let shrinking = (1..48).map(|i| high * 0.25f64.powi(i)).filter(|&x| x > 1e-12);
        let inner = even(high).chain(even(high.min(1.0))).chain(shrinking);
        let inner = inner.map(|x| rounded(x, DIGITS)).filter(|&x| low < x && x < high);
        let mut grid: Vec<f64> = inner.chain([low, high]).collect();
        grid.sort_by(|a, b| if self.wants_greatest { b.total_cmp(a) } else { a.total_cmp(b) });
        grid.dedup();
        grid
    }
}
