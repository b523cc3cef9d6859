//! The results of a scenario, as typed rows.

use markov_core::Warning;
use markov_core::describe::Value;

use super::outcome::{Extra, Kept, Outcome};
use super::{Question, physical};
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
    pub(super) rows: Vec<(Point, Outcome)>,
    /// What `size` was asked.
    pub(crate) question: Option<Question>,
    notices: Vec<Warning>,
    /// The warnings of the rows, and then the notices, as lines.
    lines: Vec<String>,
    /// The warning behind each line.
    raised: Vec<Warning>,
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

    /// A metric by the `name` that the scenario gives it, such as `loss` or `port_loss.0`. Also a
    /// column that `[units]` or a search add, such as `mean_delay_seconds`, `buffer_bytes` or `buffer_capture`.
    pub fn metric(&self, name: &str) -> Option<&'a Value> {
        let of_metric =
            self.scenario.column("", name).ok().and_then(|column| self.outcome.get(column));
        of_metric.map(Kept::value).or_else(|| self.extra(name).map(|extra| &extra.value))
    }

    pub(crate) fn extra(&self, name: &str) -> Option<&'a Extra> {
        self.outcome.extras.iter().find(|extra| extra.name == name)
    }

    /// The point in words; empty if there is only one.
    pub(crate) fn place(&self) -> String {
        self.scenario.describe(self.point)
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
    /// The table with the warnings of its `rows`, and no notices yet.
    pub(super) fn new(
        scenario: &Scenario,
        mut rows: Vec<(Point, Outcome)>,
        question: Option<Question>,
    ) -> Self {
        for (point, outcome) in &mut rows {
            physical::add(
                scenario,
                *point,
                question.as_ref().map(|question| question.key.as_str()),
                outcome,
            );
        }
        let this = Self {
            scenario: scenario.clone(),
            rows,
            question,
            notices: Vec::new(),
            lines: Vec::new(),
            raised: Vec::new(),
        };
        let (lines, raised) = this.row_warnings().into_iter().unzip();
        Self { lines, raised, ..this }
    }

    /// The results of running a `scenario` on its own traffic.
    pub(super) fn of_run(scenario: &Scenario, rows: Vec<(Point, Outcome)>) -> Self {
        Self::new(scenario, rows, None)
            .with_usual_notices(&scenario.metrics)
            .with_notices(scenario.doubt_about_fit(None))
    }

    /// The same with what there is to say of its scenario, and of the `named` metrics that no row has.
    pub(super) fn with_usual_notices(self, named: &[Column]) -> Self {
        let absent = named.iter().filter_map(|&column| self.absence(column));
        let notices: Vec<Warning> = self.scenario.notices().into_iter().chain(absent).collect();
        self.with_notices(notices)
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

    /// The warning behind each line of [`warnings`](Self::warnings).
    pub fn raised(&self) -> &[Warning] {
        &self.raised
    }

    pub(super) fn with_notices(mut self, notices: impl IntoIterator<Item = Warning>) -> Self {
        for notice in notices {
            self.lines.push(notice.with_code());
            self.raised.push(notice.clone());
            self.notices.push(notice);
        }
        self
    }

    fn row_warnings(&self) -> Vec<(String, Warning)> {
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
            let place = row.place();
            let place = if place.is_empty() { place } else { format!(" at {place}") };
            let more = if more > 0 { format!(", and at {more} more") } else { String::new() };
            (
                format!("`{}`{place}: {warning} [{}{more}]", row.method(), warning.code),
                warning.clone(),
            )
        };
        kinds.into_iter().map(line).collect()
    }

    /// The warning for a metric that was asked for, if rows were answered and none has it.
    fn absence(&self, column: Column) -> Option<Warning> {
        let answered = || self.rows().filter(|row| row.refusal().is_none());
        if answered().next().is_none()
            || answered().any(|row| {
                row.outcome.get(column).is_some() || row.extra(column.metric.name).is_some()
            })
        {
            return None;
        }
        let (model, name) = (self.scenario.model, column.metric.name);
        let givers: Vec<&str> =
            model.methods_giving(name).iter().map(|method| method.name).collect();
        let is_set = |key: &&str| {
            answered().any(|row| {
                self.scenario.params(row.point, None).is_ok_and(|params| params.get(key).is_some())
            })
        };
        let advice = match (
            column.metric.needs.filter(|key| !is_set(key)),
            answered().any(|row| givers.contains(&row.method())),
        ) {
            (Some(key), _) => format!("it needs the parameter `{key}`"),
            (None, true) => format!(
                "its method does not give it for these parameters; see `switchq list {}`",
                model.name()
            ),
            (None, false) if givers.is_empty() => "it comes from `switchq replay`".into(),
            (None, false) => format!("it comes from `{}`", givers.join("` or `")),
        };
        Some(METRIC_ABSENT.raise(format!("no row has the metric `{}`: {advice}", column.name(""))))
    }
}
