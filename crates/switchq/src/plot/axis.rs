//! A linear or logarithmic axis that reaches down to 1e-300 and shrugs off zeros.

use markov_core::math::rounded;

use crate::base::value::number_text;

/// Positions that differ by less are the same, up to the rounding of a logarithm.
const ROUNDING: f64 = 1e-9;
/// Where a zero stands on a logarithmic axis: so far below it that a line plunges out of the plot.
const LOG_OF_ZERO: f64 = -1e4;
/// The room beyond the data on a linear axis, as a share of their span.
const MARGIN: f64 = 0.04;
/// A linear axis starts at 0 if the least value is below this share of the greatest.
const NEAR_ZERO: f64 = 0.4;
/// From this many decades on, a logarithmic axis has ticks at powers of ten alone.
const MANY_DECADES: f64 = 3.0;

/// Its ends are [positions](Self::position).
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Axis {
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) is_log: bool,
}

impl Axis {
    pub(super) fn new(low: f64, high: f64, is_log: bool) -> Self {
        let scale = Self { low, high, is_log };
        let (low, high) = (scale.position(low), scale.position(high));
        let has_length = high - low > ROUNDING * high.abs() + 1e-290;
        let spare = match has_length {
            true => 0.0,
            false if is_log || high.abs() < 1e-280 => 1.0,
            false => 0.1 * high.abs(),
        };
        Self { low: low - spare, high: high + spare, is_log }
    }

    /// From the least to the greatest of `values`. With nothing positive, it is linear.
    pub(super) fn around(values: &[f64], is_log: bool) -> Self {
        let is_log = is_log && values.iter().any(|&x| x > 0.0);
        let shown = || values.iter().copied().filter(|&x| !is_log || x > 0.0);
        let (least, most) = (shown().reduce(f64::min), shown().reduce(f64::max));
        Self::new(least.unwrap_or(0.0), most.unwrap_or(1.0), is_log)
    }

    /// As [`around`](Self::around), widened to round numbers, or to 0 if that is near.
    pub(super) fn rounded_out(values: &[f64], is_log: bool) -> Self {
        let Self { low, high, is_log } = Self::around(values, is_log);
        let margin = MARGIN * (high - low);
        let (low, high) = match is_log {
            // Of so few decades, one that is almost empty would waste much of the page.
            true if high - low < MANY_DECADES + 0.5 => {
                let steps =
                    |end: f64| [1.0, 2.0, 5.0, 10.0].map(|step: f64| end.floor() + step.log10());
                let below = steps(low).into_iter().rfind(|&step| step <= low + ROUNDING);
                let above = steps(high).into_iter().find(|&step| step >= high - ROUNDING);
                (below.unwrap_or(low).min(low), above.unwrap_or(high).max(high))
            }
            true => ((low + ROUNDING).floor(), (high - ROUNDING).ceil()),
            false if (0.0..NEAR_ZERO * high).contains(&low) => (0.0, high + margin),
            false => (low - margin, high + margin),
        };
        Self { low, high, is_log }
    }

    pub(super) fn position(&self, value: f64) -> f64 {
        if self.is_log { value.log10().max(LOG_OF_ZERO) } else { value }
    }

    /// How far along the axis a `value` lies: 0 at its low end, and 1 at its high end.
    pub(super) fn share(&self, value: f64) -> f64 {
        let share = (self.position(value) - self.low) / (self.high - self.low);
        let nearest = share.clamp(0.0, 1.0);
        // The limit keeps the arithmetic of clipping finite.
        if (share - nearest).abs() < ROUNDING { nearest } else { share.clamp(-1e12, 1e12) }
    }

    pub(super) fn holds(&self, value: f64) -> bool {
        (0.0..=1.0).contains(&self.share(value))
    }

    /// About `most` round values at the most, each with its label.
    pub(super) fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        let values = match self.is_log {
            true => self.logarithmic_ticks(most),
            false => round_steps(self.low, self.high, most),
        };
        values.into_iter().map(|value| (value, self.label(value))).collect()
    }

    fn logarithmic_ticks(&self, most: usize) -> Vec<f64> {
        let with = |digits: &[f64], stride: i32| -> Vec<f64> {
            let decades = self.low.floor() as i32..=self.high.ceil() as i32;
            let powers = decades.filter(|decade| decade % stride == 0).map(|n| 10f64.powi(n));
            let values = powers.flat_map(|power| digits.iter().map(move |digit| digit * power));
            values.filter(|&value| self.holds(value)).collect()
        };
        let fine = with(&[1.0, 2.0, 5.0], 1);
        if fine.len() < 2 {
            return round_steps(10f64.powf(self.low), 10f64.powf(self.high), most);
        }
        let coarse = with(&[1.0], ((self.high - self.low) / most as f64).ceil() as i32);
        let has_room = self.high - self.low < MANY_DECADES && fine.len() <= most + 1;
        if has_room || coarse.len() < 2 { fine } else { coarse }
    }

    fn label(&self, value: f64) -> String {
        let decade = value.log10().round();
        let is_power = (value.log10() - decade).abs() < ROUNDING;
        let needs_exponents = self.low < -2.0 - ROUNDING || self.high > 5.0;
        if self.is_log && is_power && needs_exponents && self.high - self.low >= MANY_DECADES {
            return format!("10{}", superscript(decade as i32));
        }
        number_text(rounded(value, 10))
    }
}

/// The multiples from `low` to `high` of the least step of 1, 2 or 5 times a power of ten that
/// makes at most `most` intervals.
fn round_steps(low: f64, high: f64, most: usize) -> Vec<f64> {
    let least = (high - low) / most as f64;
    let power = 10f64.powf(least.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|digit| digit * power);
    let step = steps.into_iter().find(|&step| step >= least * (1.0 - ROUNDING));
    let step = step.unwrap_or(10.0 * power);
    let (first, last) = ((low / step - ROUNDING).ceil(), (high / step + ROUNDING).floor());
    (first as i64..=last as i64).map(|n| n as f64 * step).collect()
}

fn superscript(exponent: i32) -> String {
    let raised =
        |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize));
    exponent.to_string().chars().map(|c| raised(c).unwrap_or('⁻')).collect()
}
