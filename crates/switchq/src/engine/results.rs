//! The results of a scenario, as typed rows.

use markov_core::Warning;
use markov_core::describe::Value;

use super::outcome::Outcome;
use super::physical::{self, Dimension};
use crate::base::value::{as_number, inline};
use crate::registry::Column;
use crate::scenario::Point;
use crate::warnings::METRIC_ABSENT;
use crate::{Error, Scenario};

/// The results of a scenario: one row per point and method.
///
/// ```
/// use switchq::{Runner, Scenario};
/// let scenario = Scenario::load("voq-onoff")?.with("sweep.load=[0.5, 0.6]")?;
/// let table = Runner::new(None)?.run(&scenario)?;
/// let row = table.rows().last().unwrap();
/// assert_eq!((row.swept("load"), row.method()), (Some(0.6), "exact"));
/// assert!(row.metric("loss").and_then(|loss| loss.number()) < Some(1e-7));
/// # Ok::<(), switchq::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) scenario: Scenario,
    rows: Vec<(Point, Outcome)>,
    /// The key that `size` varied.
    pub(crate) varied: Option<String>,
    notices: Vec<Warning>,
    /// The warnings of the rows, and then the notices, as lines.
    lines: Vec<String>,
}

/// What one method gave at one point.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    scenario: &'a Scenario,
    point: Point,
    pub(crate) outcome: &'a Outcome,
}

impl<'a> Row<'a> {
    /// The label of its series.
    pub fn label(&self) -> Option<&'a str> {
        self.scenario.label(self.point)
    }

    /// The value of a swept `key`, if it is a number.
    pub fn swept(&self, key: &str) -> Option<f64> {
        self.setting(key).and_then(as_number)
    }

    /// The value of any swept `key`, as TOML.
    pub fn swept_text(&self, key: &str) -> Option<String> {
        self.setting(key).map(inline)
    }

    /// The method that answered.
    pub fn method(&self) -> &'static str {
        self.outcome.method
    }

    /// A metric by the `name` that the scenario gives it, such as `loss` or `port_loss.0`. With
    /// `[units]` also a column that they add, such as `mean_delay_seconds` or `buffer_bytes`.
    pub fn metric(&self, name: &str) -> Option<&'a Value> {
        match self.scenario.column("", name) {
            Ok(column) => self.outcome.get(column),
            Err(_) => self.dimension(name).map(|dimension| &dimension.value),
        }
    }

    pub(crate) fn dimension(&self, name: &str) -> Option<&'a Dimension> {
        self.outcome.dimensions.iter().find(|dimension| dimension.name == name)
    }

    /// The value that [`Runner::size`](crate::Runner::size) found.
    pub fn found(&self) -> Option<&'a Value> {
        self.outcome.found.as_ref()
    }

    /// Reasons to distrust it.
    pub fn warnings(&self) -> &'a [Warning] {
        &self.outcome.warnings
    }

    /// Why it has no answer: the `note` of the output.
    pub fn refusal(&self) -> Option<&'a Error> {
        self.outcome.refusal.as_deref()
    }

    pub(crate) fn setting(&self, key: &str) -> Option<&'a toml::Value> {
        self.scenario
            .swept(self.point)
            .into_iter()
            .find(|swept| swept.0 == key)
            .map(|swept| swept.1)
    }
}

impl Table {
    pub(super) fn new(
        scenario: &Scenario,
        mut rows: Vec<(Point, Outcome)>,
        varied: Option<String>,
    ) -> Self {
        for (point, outcome) in &mut rows {
            physical::add(scenario, *point, varied.as_deref(), outcome);
        }
        let mut this = Self {
            scenario: scenario.clone(),
            rows,
            varied,
            notices: Vec::new(),
            lines: Vec::new(),
        };
        this.lines = this.row_warnings();
        let absent: Vec<Warning> =
            scenario.metrics.iter().filter_map(|&column| this.absence(column)).collect();
        this.with_notices(scenario.notices().into_iter().chain(absent))
    }

    /// The rows, by series, then by point with the first swept key moving slowest, then by method.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + DoubleEndedIterator + Clone {
        self.rows.iter().map(|(point, outcome)| Row {
            scenario: &self.scenario,
            point: *point,
            outcome,
        })
    }

    /// The scenario of the rows. After a search, the varied key is taken out of its sweep.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// The warnings that belong to no single row.
    pub fn notices(&self) -> &[Warning] {
        &self.notices
    }

    /// One line per method and kind of warning, with the first point that raised it, and one per notice.
    pub fn warnings(&self) -> &[String] {
        &self.lines
    }

    pub(super) fn into_rows(self) -> Vec<(Point, Outcome)> {
        self.rows
    }

    pub(super) fn with_notices(mut self, notices: impl IntoIterator<Item = Warning>) -> Self {
        for notice in notices {
            self.lines.push(notice.with_code());
            self.notices.push(notice);
        }
        self
    }

    fn row_warnings(&self) -> Vec<String> {
        let mut kinds: Vec<(Row, &Warning, usize)> = Vec::new();
        for (row, warning) in
            self.rows().flat_map(|row| row.warnings().iter().map(move |w| (row, w)))
        {
            match kinds
                .iter_mut()
                .find(|kind| (kind.0.method(), kind.1.code) == (row.method(), warning.code))
            {
                Some(kind) => kind.2 += 1,
                None => kinds.push((row, warning, 0)),
            }
        }
        let line = |(row, warning, more): (Row, &Warning, usize)| {
            let place = self.scenario.describe(row.point);
            let place = if place.is_empty() { place } else { format!(" at {place}") };
            let more = if more > 0 { format!(", and at {more} more") } else { String::new() };
            format!("`{}`{place}: {warning} [{}{more}]", row.method(), warning.code)
        };
        kinds.into_iter().map(line).collect()
    }

    /// The warning for a metric that was asked for, if rows were answered and none has it.
    fn absence(&self, column: Column) -> Option<Warning> {
        let answered = || self.rows().filter(|row| row.refusal().is_none());
        if answered().next().is_none() || answered().any(|row| row.outcome.get(column).is_some()) {
            return None;
        }
        let (model, name) = (self.scenario.model, column.metric.name);
        let givers = model.methods().into_iter().filter(|method| method.metrics.contains(&name));
        let givers: Vec<&str> = givers.map(|method| method.name).collect();
        let advice = match answered().any(|row| givers.contains(&row.method())) {
            true => format!(
                "its method does not give it for these parameters; see `switchq list {}`",
                model.name()
            ),
            false => format!("it comes from `{}`", givers.join("` or `")),
        };
        Some(METRIC_ABSENT.raise(format!("no row has the metric `{}`: {advice}", column.name(""))))
    }
}
