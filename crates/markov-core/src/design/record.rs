//! The readings of a search, and the loop that takes a strategy's steps.

use std::collections::BTreeMap;

use super::{Design, Extent, Goal, Span};
use crate::simulation::Estimate;
use crate::simulation::stopping::{Bound, Verdict};
use crate::{Error, ErrorKind, Result, Warning, check};

/// What a strategy wants done next. Its name says why.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Step {
    /// Read a value, with nothing to go by.
    Start(f64),
    /// Read a value beyond all so far.
    Extrapolate(f64),
    /// Read where the trend crosses the bound, between a miss and a value that meets it.
    Refine(f64),
    /// Read halfway between two values.
    Bisect(f64),
    /// Read these values in turn, until one meets the bound.
    Scan(Vec<f64>),
    /// Read all these values.
    Survey(Vec<f64>),
    /// Conclude, with any doubt that the strategy has.
    Stop(Extent, Option<Warning>),
}

/// What became of one value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reading {
    /// The metric. That of an analysis has an interval of no width.
    Measured(Estimate),
    /// There is no such system, or it is unstable. That counts as a miss.
    Impossible,
    /// The method cannot tell.
    Skipped,
}

pub(super) struct Record {
    pub(super) span: Span,
    pub(super) goal: Goal,
    /// By distance from the wanted end of the span.
    readings: BTreeMap<u64, (f64, Reading)>,
    /// The values in the order in which they were read.
    history: Vec<f64>,
    best: Option<(f64, Estimate)>,
    /// The most telling reason for which a value has no metric.
    pub(super) refusal: Option<Error>,
}

impl Goal {
    pub(super) fn bound(self) -> Option<Bound> {
        match self {
            Self::AtMost(value) => Some(Bound { value, is_floor: false }),
            Self::AtLeast(value) => Some(Bound { value, is_floor: true }),
            Self::Minimum => None,
        }
    }

    pub(super) fn check(self) -> Result<()> {
        self.bound()
            .map_or(Ok(()), |bound| check::within("target", bound.value, 0.0..=1e300).map(drop))
    }

    /// A metric, signed so that less is better. It is finite, so that every format can store it.
    pub(super) fn score(self, metric: f64) -> f64 {
        let signed = if matches!(self, Self::AtLeast(_)) { -metric } else { metric };
        signed.clamp(f64::MIN, f64::MAX)
    }

    /// Every value is a candidate for a minimum.
    pub(super) fn verdict(self, estimate: Estimate) -> Verdict {
        self.bound().map_or(Verdict::Meets, |bound| bound.verdict(estimate))
    }
}

/// Whether one score is less than another, by more than rounding.
pub(super) fn is_clearly_less(score: f64, other: f64) -> bool {
    score < other - 1e-12 * other.abs()
}

/// Takes the steps of a `strategy` until it stops. `read` gives the metric at a value, with all the
/// results there. It may look at the record to see how well it has to measure.
pub(super) fn search<M>(
    span: Span,
    goal: Goal,
    strategy: impl Fn(&Record) -> Step,
    read: impl Fn(f64, &Record) -> Result<(Estimate, M)>,
) -> Result<(Design<f64, M>, Record)> {
    goal.check()?;
    let mut record = Record {
        span,
        goal,
        readings: BTreeMap::new(),
        history: Vec::new(),
        best: None,
        refusal: None,
    };
    // Results can be large, so only those of the best value are kept.
    let mut best_results = None;
    loop {
        let (values, ends_when_met) = match strategy(&record) {
            Step::Start(x) | Step::Extrapolate(x) | Step::Refine(x) | Step::Bisect(x) => {
                (vec![x], false)
            }
            Step::Scan(values) => (values, true),
            Step::Survey(values) => (values, false),
            Step::Stop(extent, doubt) => {
                return Ok((record.conclude(best_results, extent, doubt)?, record));
            }
        };
        for value in values {
            match read(value, &record) {
                Ok((estimate, results)) => {
                    let is_best = record.add(value, estimate);
                    best_results = if is_best { Some(results) } else { best_results };
                }
                Err(error) => record.add_refusal(value, error)?,
            }
            if ends_when_met && record.meets(value) {
                break;
            }
        }
    }
}

impl Record {
    /// Orders values from the wanted end, since floats that are not negative sort like their bits, and `!` reverses that.
    fn rank(&self, value: f64) -> u64 {
        if self.span.wants_greatest { !value.to_bits() } else { value.to_bits() }
    }

    fn insert(&mut self, value: f64, reading: Reading) {
        self.readings.insert(self.rank(value), (value, reading));
        self.history.push(value);
    }

    /// Adds a reading, and tells whether it is the best so far.
    fn add(&mut self, value: f64, estimate: Estimate) -> bool {
        self.insert(value, Reading::Measured(estimate));
        let is_best = self.best.is_none_or(|best| self.is_better((value, estimate), best));
        if is_best {
            self.best = Some((value, estimate));
        }
        is_best
    }

    /// Of two values that meet a bound the cheaper is better, and otherwise that with the better metric.
    fn is_better(&self, new: (f64, Estimate), old: (f64, Estimate)) -> bool {
        let is_cheaper = self.rank(new.0) < self.rank(old.0);
        let [new_score, old_score] = [new, old].map(|(_, x)| self.goal.score(x.value));
        match [new, old].map(|(_, x)| self.goal.verdict(x) == Verdict::Meets) {
            [true, false] => true,
            [false, true] => false,
            [true, true] if self.goal != Goal::Minimum => is_cheaper,
            _ => {
                is_clearly_less(new_score, old_score)
                    || (is_cheaper && !is_clearly_less(old_score, new_score))
            }
        }
    }

    /// Notes that a value has no metric, or hands back an `error` that ends the search.
    fn add_refusal(&mut self, value: f64, error: Error) -> Result<()> {
        let reading = match error.kind() {
            ErrorKind::Invalid | ErrorKind::Cancelled => return Err(error),
            ErrorKind::Infeasible | ErrorKind::Unstable => Reading::Impossible,
            _ => Reading::Skipped,
        };
        if self.refusal.is_none() || reading == Reading::Skipped {
            self.refusal = Some(error);
        }
        self.insert(value, reading);
        Ok(())
    }

    pub(super) fn get(&self, value: f64) -> Option<Reading> {
        self.readings.get(&self.rank(value)).map(|&(_, reading)| reading)
    }

    pub(super) fn verdict(&self, reading: Reading) -> Verdict {
        match reading {
            Reading::Measured(estimate) => self.goal.verdict(estimate),
            Reading::Impossible => Verdict::Misses,
            Reading::Skipped => Verdict::Undecided,
        }
    }

    pub(super) fn meets(&self, value: f64) -> bool {
        self.get(value).is_some_and(|reading| self.verdict(reading) == Verdict::Meets)
    }

    /// Every reading with its value, from the wanted end.
    pub(super) fn readings(&self) -> impl DoubleEndedIterator<Item = (f64, Reading)> + Clone {
        self.readings.values().copied()
    }

    /// Those that are cheaper than `value`, the nearest first.
    pub(super) fn before(&self, value: f64) -> impl Iterator<Item = (f64, Reading)> {
        self.readings.range(..self.rank(value)).rev().map(|(_, &reading)| reading)
    }

    /// The values that were read on either side of `value`.
    pub(super) fn neighbours(&self, value: f64) -> impl Iterator<Item = f64> {
        let after = self.readings.range(self.rank(value)..).nth(1).map(|(_, &reading)| reading);
        self.before(value).next().into_iter().chain(after).map(|(value, _)| value)
    }

    /// The values in the order in which they were read.
    pub(super) fn history(&self) -> &[f64] {
        &self.history
    }

    /// The answer so far, or else the nearest miss.
    pub(super) fn best(&self) -> Option<(f64, Estimate)> {
        self.best
    }

    /// The cheapest value that meets the bound.
    pub(super) fn meeting(&self) -> Option<f64> {
        self.best
            .map(|(value, _)| value)
            .filter(|&value| self.goal != Goal::Minimum && self.meets(value))
    }

    /// Those of some `values` that have not been read.
    pub(super) fn unread(&self, values: impl IntoIterator<Item = f64>) -> Vec<f64> {
        values.into_iter().filter(|&value| self.get(value).is_none()).collect()
    }
}
