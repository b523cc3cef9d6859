//! What one method gave at one point, cut down to what the scenario asks for.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use markov_core::Warning;
use markov_core::describe::{Answer, Unit, Value};
use markov_core::design::ReplayedValue;
use markov_core::math::rounded;
use markov_core::warnings::NOTHING_SEEN;

use super::parts::{Part, packed, unpacked};
use crate::base::measure::Measure;
use crate::base::packed::Packed;
use crate::registry::Column;
use crate::scenario::Point;
use crate::warnings::HEAVY_LOSS;
use crate::{Error, ErrorKind, Result, Scenario};

/// A loss above this shortens queues and delays so much that they mislead without it.
const HEAVY: f64 = 0.01;

#[derive(Clone, Debug, Default)]
pub(crate) struct Outcome {
    pub(crate) method: &'static str,
    pub(crate) values: Vec<(Column, Kept)>,
    /// The value that `size` found.
    pub(crate) found: Option<Value>,
    /// What else the row shows: the evidence for a design, and sizes in physical units.
    pub(crate) extras: Vec<Extra>,
    /// For a design from a trace: the loss against the varied key.
    pub(crate) curve: Vec<ReplayedValue>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) refusal: Option<Box<Error>>,
}

/// The value of a metric.
#[derive(Clone, Debug)]
pub(crate) enum Kept {
    Value(Value),
    /// Computed distributions, which take a quarter of the memory until a program asks for them as a [`Value`].
    Distributions(Packed, Box<OnceLock<Value>>),
}

impl Kept {
    pub(super) fn of(column: Column, value: &Value) -> Self {
        match column.is_law() && value.number().is_none() && Part::all_of(value) == [Part::Middle] {
            true => Self::Distributions(packed(value, Part::Middle), Box::default()),
            false => Self::Value(value.clone()),
        }
    }

    pub(crate) fn value(&self) -> &Value {
        match self {
            Self::Value(value) => value,
            Self::Distributions(numbers, value) => {
                value.get_or_init(|| unpacked(numbers, None).unwrap_or(Value::List(Vec::new())))
            }
        }
    }

    /// The parts that it has.
    pub(crate) fn parts(&self) -> &'static [Part] {
        if let Self::Value(value) = self { Part::all_of(value) } else { &[Part::Middle] }
    }

    pub(crate) fn part(&self, part: Part) -> Packed {
        match self {
            Self::Value(value) => packed(value, part),
            Self::Distributions(numbers, _) => numbers.clone(),
        }
    }
}

/// A column that is no metric, such as `buffer_bytes` or `buffer_capture`.
#[derive(Clone, Debug)]
pub(crate) struct Extra {
    pub(crate) name: String,
    pub(crate) measure: Option<Measure>,
    pub(crate) value: Value,
    /// Whether it follows from `[units]`, so that it need not be stored.
    pub(crate) is_physical: bool,
}

impl Extra {
    pub(super) fn new(name: impl Into<String>, number: f64) -> Self {
        Self { name: name.into(), measure: None, value: as_value(number), is_physical: false }
    }
}

/// A whole number as a count, so that it is written without a decimal point.
pub(super) fn as_value(x: f64) -> Value {
    if x.fract() == 0.0 && x < 1e18 { Value::Count(x as u64) } else { Value::Number(x) }
}

impl Outcome {
    pub(super) fn of(
        scenario: &Scenario,
        method: &'static str,
        answer: &markov_core::Result<Answer>,
    ) -> Self {
        let answer = match answer {
            Ok(answer) => answer,
            Err(error) => return Self::refused(method, error.clone().into()),
        };
        let shown: Vec<(Column, &Value)> = scenario
            .columns()
            .into_iter()
            .filter_map(|column| Some((column, column.of(answer)?)))
            .collect();
        // A run that served several scenarios can have missed something that this one leaves out.
        let is_unseen = |value: &Value| matches!(value, Value::Estimate(x) if x.value == 0.0);
        let shows_unseen = shown.iter().flat_map(|(_, value)| value.entries()).any(is_unseen);
        let is_asked = |warning: &Warning| {
            scenario.metrics.is_empty()
                || scenario.metrics.iter().any(|column| warning.concerns(column.metric.name))
        };
        let warnings = answer
            .warnings
            .iter()
            .filter(|warning| is_asked(warning) && (shows_unseen || !warning.is(&NOTHING_SEEN)));
        let mut warnings: Vec<Warning> =
            warnings.cloned().chain(hidden_loss(scenario, answer, &shown)).collect();
        let mut values: Vec<_> =
            shown.into_iter().map(|(column, value)| (column, Kept::of(column, value))).collect();
        // A sweep keeps up to 250,000 of these.
        values.shrink_to_fit();
        warnings.shrink_to_fit();
        Self { method, values, warnings, ..Self::default() }
    }

    pub(super) fn refused(method: &'static str, error: Error) -> Self {
        Self { method, refusal: Some(error.into()), ..Self::default() }
    }

    /// The same with one more warning, if there is one.
    pub(super) fn noting(mut self, warning: Option<Warning>) -> Self {
        self.warnings.extend(warning);
        self
    }

    pub(crate) fn get(&self, column: Column) -> Option<&Kept> {
        self.values.iter().find(|(known, _)| *known == column).map(|(_, kept)| kept)
    }

    /// The numbers in its distributions.
    pub(super) fn entries(&self) -> usize {
        self.values.iter().map(|(_, kept)| kept.part(Part::Middle).count()).sum()
    }
}

/// The warning for a delay or a length that is `shown` without the heavy loss that keeps it small.
fn hidden_loss(
    scenario: &Scenario,
    answer: &Answer,
    shown: &[(Column, &Value)],
) -> Option<Warning> {
    let overall = scenario.model.about().metrics.iter().find(|metric| metric.is_overall_loss)?;
    let loss = answer.get(overall.name)?.number().filter(|&loss| loss > HEAVY)?;
    let is_of_waiting = |column: Column| {
        column.metric.needs.is_some() || matches!(column.metric.unit, Unit::Slots | Unit::Cells)
    };
    let flattered = shown.iter().map(|&(column, _)| column).find(|&column| {
        is_of_waiting(column) && column.metric.kind != markov_core::describe::Kind::Other
    })?;
    shown.iter().all(|(column, _)| !column.metric.is_overall_loss).then(|| {
        let message = format!(
            "{}% of the traffic is lost, which keeps `{}` small",
            rounded(100.0 * loss, 2),
            flattered.metric.name
        );
        HEAVY_LOSS.raise(message).with_number("loss", loss)
    })
}

/// Refuses what a note in a row would not do justice to: a fault of the whole scenario, the only
/// point without an answer, or a method that covers no point of a series.
pub(super) fn check_answers<'a>(
    scenario: &Scenario,
    rows: impl Iterator<Item = (Point, &'a Outcome)>,
) -> Result<()> {
    let is_sweep = !scenario.swept_keys().is_empty() || scenario.points().nth(1).is_some();
    let mut never_applied = BTreeMap::new();
    for (point, Outcome { method, refusal, .. }) in rows {
        // A refusal that blames no key and says of itself that it is too large or has failed does not tell whose it is.
        let placed = |refusal: &Error| match (refusal.key(), refusal.kind()) {
            (None, ErrorKind::TooLarge | ErrorKind::Numerical | ErrorKind::Invalid) => {
                scenario.blame(point, &refusal.at(format!("method `{method}`")))
            }
            _ => scenario.blame(point, refusal),
        };
        let refusal = refusal.as_deref();
        if let Some(refusal) =
            refusal.filter(|refusal| !is_sweep || refusal.kind() == ErrorKind::Invalid)
        {
            return Err(placed(refusal));
        }
        let unfit = refusal.filter(|refusal| refusal.is_the_methods());
        let first =
            never_applied.entry((point.series, *method)).or_insert_with(|| unfit.map(placed));
        if unfit.is_none() {
            *first = None;
        }
    }
    never_applied.into_values().flatten().next().map_or(Ok(()), Err)
}
