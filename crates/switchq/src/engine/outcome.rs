//! What one method gave at one point, cut down to what the scenario asks for.

use std::collections::BTreeMap;

use markov_core::Warning;
use markov_core::describe::{Answer, Value};
use markov_core::warnings::NOTHING_SEEN;

use super::physical::Dimension;
use crate::registry::Column;
use crate::scenario::Point;
use crate::{Error, ErrorKind, Result, Scenario};

#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub(crate) method: &'static str,
    pub(crate) values: Vec<(Column, Value)>,
    /// The value that `size` found.
    pub(crate) found: Option<Value>,
    pub(crate) dimensions: Vec<Dimension>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) refusal: Option<Box<Error>>,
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
        let kept = scenario
            .columns()
            .into_iter()
            .filter_map(|column| Some((column, column.of(answer)?.clone())));
        let mut values: Vec<(Column, Value)> = kept.collect();
        values.shrink_to_fit();
        // A run that served several scenarios can have missed something that this one leaves out.
        let is_unseen = |value: &Value| matches!(value, Value::Estimate(x) if x.value == 0.0);
        let shows_unseen = values.iter().flat_map(|(_, value)| value.entries()).any(is_unseen);
        let warnings =
            answer.warnings.iter().filter(|warning| shows_unseen || !warning.is(&NOTHING_SEEN));
        let mut warnings: Vec<Warning> = warnings.cloned().collect();
        warnings.shrink_to_fit();
        Self { method, values, found: None, dimensions: Vec::new(), warnings, refusal: None }
    }

    pub(super) fn refused(method: &'static str, error: Error) -> Self {
        Self {
            method,
            values: Vec::new(),
            found: None,
            dimensions: Vec::new(),
            warnings: Vec::new(),
            refusal: Some(error.into()),
        }
    }

    pub(crate) fn get(&self, column: Column) -> Option<&Value> {
        self.values.iter().find(|(known, _)| *known == column).map(|(_, value)| value)
    }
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
        let placed = |refusal: &Error| {
            let is_anonymous =
                refusal.key().is_none() && !refusal.to_string().contains(&format!("`{method}`"));
            match is_anonymous && (refusal.is_the_methods() || refusal.kind() == ErrorKind::Invalid)
            {
                true => scenario.blame(point, &refusal.at(format!("method `{method}`"))),
                false => scenario.blame(point, refusal),
            }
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
