//! One result of an approximation: what it says of its own error, and what is true.

use anyhow::{Context, Result};
use markov_core::warnings::UNMEASURED_RANGE;
use switchq::Table;

/// A wider half of an interval, relative to its estimate, says too little about a ratio.
const RESOLVED: f64 = 0.4;
/// Allows for the digits that a reference is kept to.
const ROUNDING: f64 = 1.0001;

/// One drawn case.
#[derive(Debug)]
pub struct Case {
    /// Its parameters, as lines of TOML.
    pub params: String,
    /// What the approximation gives.
    pub value: f64,
    /// The factor within which it says that it is: 1 if it names none, and absent if it warns
    /// `unmeasured-range`.
    pub factor: Option<f64>,
    /// The true value with its lower and upper 95% bounds, if it was sought.
    pub truth: Option<[f64; 3]>,
}

impl Case {
    pub(super) fn new(params: String, table: &Table, metric: &str) -> Result<Self> {
        let warnings = table.raised();
        let is_measured = !warnings.iter().any(|warning| warning.is(&UNMEASURED_RANGE));
        let stated = warnings.iter().find_map(|warning| warning.number("factor"));
        let factor = is_measured.then_some(stated.unwrap_or(1.0));
        Ok(Self { params, value: estimate(table, metric)?[0], factor, truth: None })
    }

    /// The approximation over the true value, if that is known well enough.
    pub fn ratio(&self) -> Option<f64> {
        let [truth, low, high] = self.truth?;
        (high - low <= 2.0 * RESOLVED * truth).then_some(self.value / truth)
    }

    /// Whether the whole interval of the true value lies beyond the stated factor.
    pub fn is_miss(&self) -> bool {
        self.factor.zip(self.truth).is_some_and(|(factor, [_, low, high])| {
            !(low / (factor * ROUNDING)..=high * factor * ROUNDING).contains(&self.value)
        })
    }
}

/// The `metric` of a table's one row, and its bounds. An analysis is its own bounds.
pub(super) fn estimate(table: &Table, metric: &str) -> Result<[f64; 3]> {
    let (sheet, (name, index)) =
        (table.sheet(), metric.split_at(metric.find('.').unwrap_or(metric.len())));
    let cell = |bound| sheet.rows[0][sheet.column(&format!("{name}{bound}{index}"))?].number();
    let value = cell("").with_context(|| format!("a method gives no `{metric}`"))?;
    Ok([value, cell("_low").unwrap_or(value), cell("_high").unwrap_or(value)])
}
