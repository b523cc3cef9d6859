//! The strategy for an analysis, whose readings are exact and cheap.
//!
//! It is written as if every value had been read. At the first that has not, `?` leaves with the step
//! that reads it, and the next call gets further.

use super::conclusion::range_end;
use super::record::{Reading, Record, Step};
use super::span::DIGITS;
use super::{Extent, Goal, Span};
use crate::math::rounded;
use crate::warnings::SEARCH_CUT_SHORT;
use crate::{Error, Result, Warning};

/// The most values that are tried one by one for a minimum: seconds of the quickest analysis.
const MAX_MINIMUM_SCAN: u64 = 250_000;
/// The same for a bound, where bisection is a fair substitute.
const MAX_BOUND_SCAN: u64 = 20_000;
/// The first values of a long span are all tried, unless it is monotone. Sawteeth are deepest there.
const FIRST_VALUES: u64 = 256;
/// So many values in a row before a bisected answer must miss, where the metric looks monotone.
const PATIENCE: u64 = 6;
/// The same where it is a sawtooth, whose teeth can be this wide.
const SAWTOOTH_PATIENCE: u64 = 200;
/// Gains that at least halve with each doubling sum to the last one at most. Ten times that is ample.
const GAINS_TO_COME: f64 = 10.0;

/// A result, or the step that is needed first.
type Known<T> = std::result::Result<T, Step>;
/// What is known at the end, and any doubt.
type Ending = (Extent, Option<Warning>);

const COMPLETE: Ending = (Extent::Complete, None);

/// Refuses a minimum over more values than can be tried.
pub(super) fn check(span: Span, goal: Goal) -> Result<()> {
    match span.last_step().filter(|_| goal == Goal::Minimum) {
        Some(_) if span.is_open => {
            Err(Error::missing("range", "a minimum of this parameter needs one"))
        }
        Some(MAX_MINIMUM_SCAN..) => {
            let allowed = format!("at most {MAX_MINIMUM_SCAN} values long");
            Err(Error::invalid("range", span.low..span.high, allowed))
        }
        _ => Ok(()),
    }
}

pub(super) fn next_step(record: &Record) -> Step {
    let ending = Search { record, span: record.span }.finish();
    ending.map_or_else(|step| step, |(extent, doubt)| Step::Stop(extent, doubt))
}

/// How doubling the value ended.
enum Doubling {
    /// This step meets the bound, and the one before it does not.
    Found(u64),
    LevelledOff,
    ReachedTheEnd,
}

/// Where, in a stretch to be bisected, the values lie that the method refuses.
#[derive(Clone, Copy, PartialEq)]
enum Refusals {
    Near,
    Far,
}

/// Discrete values are counted in steps from the wanted end of the span.
struct Search<'a> {
    record: &'a Record,
    span: Span,
}

impl Search<'_> {
    fn finish(self) -> Known<Ending> {
        match (self.span.last_step(), self.record.goal) {
            (Some(last), Goal::Minimum) => {
                self.survey(self.span.values(0..=last)).map(|()| COMPLETE)
            }
            (None, Goal::Minimum) => self.zoom().map(|()| COMPLETE),
            _ if self.span.is_open && self.span.wants_greatest => {
                let span = self.closed_span()?;
                let (extent, doubt) = Search { span, ..self }.finish()?;
                let is_at_end = self.record.meets(span.high) && !self.record.span.is_cut[1];
                Ok((extent, doubt.or(is_at_end.then(|| range_end(span.high)))))
            }
            (Some(last), _) => self.first_whole(last),
            (None, _) => self.first_real(),
        }
    }

    /// The metric at a `value`, signed so that less is better. `why` names the step that reads it.
    fn score(&self, value: f64, why: fn(f64) -> Step) -> Known<Option<f64>> {
        Ok(match self.record.get(value).ok_or(why(value))? {
            Reading::Measured(metric) => Some(self.record.goal.score(metric.value)),
            Reading::Impossible | Reading::Skipped => None,
        })
    }

    fn survey(&self, values: impl IntoIterator<Item = f64>) -> Known<()> {
        let unread = self.record.unread(values);
        if unread.is_empty() { Ok(()) } else { Err(Step::Survey(unread)) }
    }

    /// Reads `values` up to the first that meets the bound.
    fn scan(&self, values: impl Iterator<Item = f64>) -> Known<()> {
        let unread = self.record.unread(values.take_while(|&value| !self.record.meets(value)));
        if unread.is_empty() { Ok(()) } else { Err(Step::Scan(unread)) }
    }

    /// Ends an open span at the first doubled value that fails after one that met the bound.
    fn closed_span(&self) -> Known<Span> {
        let (mut value, mut has_met, mut scores) = (self.span.low, false, Vec::new());
        loop {
            scores.extend(self.score(value, Step::Extrapolate)?);
            let meets = self.record.meets(value);
            if (has_met && !meets) || value >= self.span.high || have_levelled(&scores) {
                return Ok(Span { high: value, is_open: false, ..self.span });
            }
            (value, has_met) = ((2.0 * value).max(1.0).min(self.span.high), has_met || meets);
        }
    }

    fn first_whole(&self, last: u64) -> Known<Ending> {
        let Span { is_monotone, is_open, .. } = self.span;
        if !is_monotone && !is_open && last <= MAX_BOUND_SCAN {
            return self.scan(self.span.values(0..=last)).map(|()| COMPLETE);
        }
        match (self.double(last)?, is_monotone) {
            (Doubling::LevelledOff, true) => Ok((Extent::LevelledOff, None)),
            (_, true) => Ok(COMPLETE),
            (Doubling::Found(step), false) if step > FIRST_VALUES => {
                self.walk_back(step).map(|()| COMPLETE)
            }
            (Doubling::Found(step), false) => {
                self.scan(self.span.values(0..=step)).map(|()| COMPLETE)
            }
            (ending, false) => self.scan_the_first_values(last, &ending),
        }
    }

    /// Doubling met the bound nowhere, but it may have stepped over a dip.
    fn scan_the_first_values(&self, last: u64, doubling: &Doubling) -> Known<Ending> {
        let end = last.min(if self.span.is_open { FIRST_VALUES } else { MAX_BOUND_SCAN });
        self.scan(self.span.values(0..=end))?;
        let message = format!("beyond the first {end} values, the metric was taken as monotone");
        Ok(match doubling {
            _ if end == last || self.record.meeting().is_some() => COMPLETE,
            Doubling::LevelledOff => (Extent::LevelledOff, None),
            _ => (Extent::Partial, (!self.span.is_open).then(|| SEARCH_CUT_SHORT.raise(message))),
        })
    }

    /// Tries the values before a bisected answer, since in a sawtooth an earlier tooth may meet the bound too.
    fn walk_back(&self, found: u64) -> Known<()> {
        let (mut least, mut later_score, mut patience) = (found, f64::MIN, PATIENCE);
        for step in (found.saturating_sub(MAX_BOUND_SCAN)..=found).rev() {
            if least - step > patience {
                break;
            }
            let value = self.span.value(step);
            if self.record.get(value).is_none() {
                self.survey(self.span.values(least.saturating_sub(patience)..=step))?;
            }
            if let Some(score) = self.score(value, Step::Extrapolate)? {
                patience = if score < later_score { SAWTOOTH_PATIENCE } else { patience };
                later_score = score;
            }
            least = if self.record.meets(value) { step } else { least };
        }
        Ok(())
    }

    /// Doubles the step until the bound is met or the metric levels off, and bisects the last stretch.
    fn double(&self, last: u64) -> Known<Doubling> {
        let (mut low, mut step, mut scores) = (0, 0, Vec::new());
        // The stretch from the latest miss to the first refusal after it. The answer may lie in there.
        let mut before_refusals = None;
        let meets = loop {
            match self.score(self.span.value(step), Step::Extrapolate)? {
                Some(_) if self.record.meets(self.span.value(step)) => break true,
                Some(score) => {
                    scores.push(score);
                    before_refusals = None;
                }
                None if scores.is_empty() => {}
                None => before_refusals = before_refusals.or(Some((low, step))),
            }
            if step == last {
                break false;
            }
            if self.span.is_open && before_refusals.is_none() && self.is_hopeless(&scores) {
                return Ok(Doubling::LevelledOff);
            }
            (low, step) = (step + 1, (2 * step + 1).min(last));
        };
        let mut found = before_refusals
            .map_or(Ok(None), |(low, high)| self.bisect(low, high, Refusals::Far))?;
        // A method can refuse the middle of a span and still cover its end.
        if found.is_none() && meets {
            found = self.bisect(low, step, Refusals::Near)?;
        }
        Ok(found.map_or(Doubling::ReachedTheEnd, Doubling::Found))
    }

    /// The first step from `low` to `high` that meets the bound, if there is one.
    fn bisect(&self, mut low: u64, mut high: u64, refusals: Refusals) -> Known<Option<u64>> {
        while low < high {
            let middle = low.midpoint(high);
            let is_far_enough = match self.score(self.span.value(middle), Step::Bisect)? {
                Some(_) => self.record.meets(self.span.value(middle)),
                None => refusals == Refusals::Far,
            };
            if is_far_enough { high = middle } else { low = middle + 1 }
        }
        Ok(self.record.meets(self.span.value(high)).then_some(high))
    }

    /// Whether the `scores` of doubled values show that no further one will meet the bound.
    fn is_hopeless(&self, scores: &[f64]) -> bool {
        let goal = self.record.goal;
        let bound = goal.bound().map_or(f64::MAX, |bound| goal.score(bound.value));
        let dies_away = |&[a, b, c, d]: &[f64; 4]| {
            let [first, second, last] = [a - b, b - c, c - d].map(f64::abs);
            second <= 0.5 * first && last <= 0.5 * second && d - GAINS_TO_COME * last > bound
        };
        have_levelled(scores) || (self.span.is_smooth && scores.last_chunk().is_some_and(dies_away))
    }

    fn first_real(&self) -> Known<Ending> {
        self.scan(self.span.grid().into_iter())?;
        if self.record.meeting().is_none() {
            // The bound may be met in a dip between two points of the grid.
            self.zoom()?;
        }
        let Some(meeting) = self.record.meeting() else { return Ok(COMPLETE) };
        let middle =
            self.record.before(meeting).next().and_then(|(missing, _)| between(missing, meeting));
        middle.map_or(Ok(COMPLETE), |middle| Err(Step::Bisect(middle)))
    }

    /// Halves the stretches on both sides of the best value, again and again.
    fn zoom(&self) -> Known<()> {
        self.survey(self.span.grid())?;
        let Some((best, _)) = self.record.best() else { return Ok(()) };
        self.survey(self.record.neighbours(best).filter_map(|other| between(other, best)))
    }
}

/// Whether the last four scores agree to nine digits, and what change there is does not grow.
fn have_levelled(scores: &[f64]) -> bool {
    scores.last_chunk().is_some_and(|&[a, b, c, d]: &[f64; 4]| {
        let rounding = 1e-14 * d.abs();
        d != 0.0 && (a - d).abs() <= 1e-9 * d.abs() && (c - d).abs() <= (b - c).abs() + rounding
    })
}

/// A value of seven digits strictly between two others, if there is one of any size.
fn between(a: f64, b: f64) -> Option<f64> {
    let middle = rounded(a.midpoint(b), DIGITS);
    (a.min(b) < middle && middle < a.max(b) && middle > crate::check::MIN_RATE).then_some(middle)
}
