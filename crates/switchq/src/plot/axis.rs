//! A linear or logarithmic axis that reaches down to 1e-300 and shrugs off zeros.

use std::ops::Range;

use markov_core::math::rounded;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

use crate::base::value::number_text;

const TICKS: usize = 10;

/// Coordinates on it are [positions](Self::position).
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) is_log: bool,
}

impl Axis {
    pub(super) fn new(low: f64, high: f64, is_log: bool) -> Self {
        let scale = Self { low, high, is_log };
        let (low, high) = (scale.position(low), scale.position(high));
        let spare = match high - low > 1e-9 * high.abs() + 1e-290 {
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
        Self::new(shown().fold(f64::MAX, f64::min), shown().fold(f64::MIN, f64::max), is_log)
    }

    /// As [`around`](Self::around), widened to round numbers, or to 0 if that is near.
    pub(super) fn rounded_out(values: &[f64], is_log: bool) -> Self {
        let Self { low, high, is_log } = Self::around(values, is_log);
        let margin = 0.04 * (high - low);
        match is_log {
            // Of so few decades, one that is almost empty would waste much of the page.
            true if (0.5..3.5).contains(&(high - low)) => {
                let steps =
                    |end: f64| [1.0, 2.0, 5.0, 10.0].map(|step: f64| end.floor() + step.log10());
                let below = steps(low).into_iter().rfind(|&step| step <= low + 1e-9);
                let above = steps(high).into_iter().find(|&step| step >= high - 1e-9);
                Self { low: below.unwrap_or(low), high: above.unwrap_or(high), is_log }
            }
            true => Self {
                low: (low + 1e-9).floor(),
                high: (high - 1e-9).ceil().max((low + 1e-9).floor() + 1.0),
                is_log,
            },
            false => Self {
                low: if low < 0.4 * high { low.min(0.0) } else { low - margin },
                high: high + margin,
                is_log,
            },
        }
    }

    /// Zero lies far below any logarithmic axis, so a line to it plunges out of the plot.
    pub(super) fn position(&self, value: f64) -> f64 {
        if self.is_log { value.log10().max(-1e4) } else { value }
    }

    pub(super) fn holds(&self, position: f64) -> bool {
        (self.low..=self.high).contains(&position)
    }

    fn is_in_decades(&self) -> bool {
        self.is_log && self.high - self.low >= 3.0
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, position: &f64, (start, end): (i32, i32)) -> i32 {
        start
            + (f64::from(end - start) * (position - self.low) / (self.high - self.low)).round()
                as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            return Vec::new();
        }
        if !self.is_log {
            return RangedCoordf64::from(self.range()).key_points(TICKS + 1);
        }
        let stride = ((self.high - self.low) / (TICKS + 2) as f64).ceil() as i32;
        let decades = (self.low.floor() as i32..=self.high.ceil() as i32)
            .filter(|decade| decade % stride == 0);
        let digits: &[f64] = if self.is_in_decades() { &[1.0] } else { &[1.0, 2.0, 5.0] };
        let ticks = decades
            .flat_map(|decade| digits.iter().map(move |digit| f64::from(decade) + digit.log10()));
        ticks.filter(|&tick| (self.low - 1e-9..=self.high + 1e-9).contains(&tick)).collect()
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, &position: &f64) -> String {
        if self.is_in_decades() && self.low < -2.0 {
            let raised = |c: char| {
                c.to_digit(10)
                    .and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize))
                    .unwrap_or('⁻')
            };
            return format!(
                "10{}",
                (position as i32).to_string().chars().map(raised).collect::<String>()
            );
        }
        match self.is_log {
            true => number_text(rounded(10f64.powf(position), 6)),
            false if position.abs() < 1e-9 * (self.high - self.low) => "0".into(),
            false => number_text(rounded(position, 10)),
        }
    }
}
