//! From the record of a search to its design, with the doubts that remain.

use super::record::{Reading, Record};
use super::{Design, Extent, Goal, Tried};
use crate::simulation::stopping::Verdict;
use crate::warnings::{NEIGHBOUR_UNDECIDED, RANGE_END, VALUES_SKIPPED};
use crate::{Error, Result, Warning};

/// A metric that is 0 right after a value below this has underflowed. One that is truly 0, because
/// nothing can overflow any more, drops there from an ordinary size.
const NEARLY_UNDERFLOWED: f64 = 1e-200;

impl Record {
    /// The design with the `results` of the best value. `extent` and `doubt` are the strategy's.
    pub(super) fn conclude<M>(
        &self,
        results: Option<M>,
        extent: Extent,
        doubt: Option<Warning>,
    ) -> Result<Design<f64, M>> {
        let Some(((value, estimate), metrics)) = self.best().zip(results) else {
            return Err(self
                .refusal
                .clone()
                .unwrap_or(Error::missing("range", "it holds no value")));
        };
        let has_underflowed = self.has_underflowed(value);
        let is_met = self.meets(value) && !has_underflowed;
        let skipped = self.doubt_about_skipped(value);
        let may_be_met_elsewhere = !is_met
            && self.readings().any(|(_, reading)| self.verdict(reading) == Verdict::Undecided);
        let extent = match extent {
            _ if has_underflowed => Extent::Underflow,
            _ if skipped.is_some() || may_be_met_elsewhere => Extent::Partial,
            known => known,
        };
        let values = || self.readings().map(|(value, _)| value);
        let tried = Tried {
            count: values().count(),
            low: values().fold(value, f64::min),
            high: values().fold(value, f64::max),
            extent,
        };
        let at_end = (is_met && self.is_at_a_chosen_end(value)).then(|| range_end(value));
        let warnings =
            [doubt, skipped, at_end, self.doubt_about_neighbour()].into_iter().flatten().collect();
        let score = self.goal.score(estimate.value);
        Ok(Design { value, metrics, is_met, warnings, tried: Some(tried), optimistic: None, score })
    }

    fn has_underflowed(&self, best: f64) -> bool {
        let is_tiny =
            |reading| matches!(reading, Reading::Measured(x) if x.value < NEARLY_UNDERFLOWED);
        self.goal == Goal::AtMost(0.0)
            && self.meets(best)
            && self.before(best).next().is_some_and(|(_, reading)| is_tiny(reading))
    }

    /// Refused values matter right before an answer, and anywhere if the best of all is sought.
    fn doubt_about_skipped(&self, best: f64) -> Option<Warning> {
        let is_skipped = |(_, reading)| reading == Reading::Skipped;
        let matters = match self.meeting() {
            Some(_) => self.before(best).next().is_some_and(is_skipped),
            None => self.readings().any(is_skipped),
        };
        let refusal = self.refusal.as_ref().filter(|_| matters)?;
        Some(
            VALUES_SKIPPED.raise(format!(
                "a better value may be among those that the method refused: {refusal}"
            )),
        )
    }

    fn is_at_a_chosen_end(&self, best: f64) -> bool {
        let span = self.span;
        let is_at = |side: usize| span.is_cut[side] && best == [span.low, span.high][side];
        let wanted = usize::from(span.wants_greatest);
        is_at(wanted) || (self.goal == Goal::Minimum && is_at(1 - wanted))
    }

    /// The next cheaper whole value may meet the bound too, unless it was seen to miss. An analysis
    /// always reads that value.
    fn doubt_about_neighbour(&self) -> Option<Warning> {
        let value = self.meeting()?;
        let neighbour = self.span.next_cheaper(value)?;
        let is_undecided =
            |reading| reading != Reading::Skipped && self.verdict(reading) == Verdict::Undecided;
        let has_interval = self.best().is_some_and(|(_, x)| x.low < x.high);
        self.get(neighbour).map_or(has_interval, is_undecided).then(|| {
            NEIGHBOUR_UNDECIDED.raise(format!(
                "{value} is safe, but the runs could not decide whether {neighbour} is too"
            ))
        })
    }
}

/// The warning for an answer that lies where its span was cut.
pub(super) fn range_end(value: f64) -> Warning {
    RANGE_END.raise(format!("{value} is an end of the range, so a better value may lie beyond"))
}
