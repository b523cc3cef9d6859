//! The strategy for a simulation, whose every reading is costly and has an interval.
//!
//! It starts where losses are common, and follows the [`Trend`] of its readings to the bound. A value
//! is the answer once its whole interval meets the bound, and nothing much cheaper could.

use super::guess::Guess;
use super::precision::Standard;
use super::record::{self, Reading, Record, Step};
use super::scale::Scale;
use super::trend::{Point, Trend, points};
use super::{Design, Extent, Goal, Span, survey};
use crate::simulation::Estimate;
use crate::simulation::stopping::{Bound, ErrorTargets, Verdict};
use crate::warnings::SEARCH_CUT_SHORT;
use crate::{Error, Result, check};

/// Far more than following a trend needs: bisection alone takes 20 readings for a million values.
const MAX_READINGS: usize = 64;
/// The search aims so many relative errors to the safe side of the bound, so that the interval clears it.
const CLEARANCE: f64 = 1.2;
/// On a steep slope a closer call deserves a try, since the next value is a whole step dearer.
const STEEP_CLEARANCE: f64 = 0.5;
/// One reading says nothing of the slope, and under a good scheduler the loss can fall a thousandfold
/// with each cell. So the second goes only this share of the way that a move may go.
const FIRST_MOVE: f64 = 0.1;
/// If so many readings in a row fell on one side of the bound, the trend is creeping along a curve.
const CREEPING: usize = 3;
/// Unless each move is below this share of the one before: then it is closing in.
const CLOSING_IN: f64 = 0.25;
/// So many misses in a row, each up to four times as far, show a plateau if they gain next to nothing.
const READINGS_OF_A_PLATEAU: usize = 5;
/// Next to nothing is this share of what is still missing, on a logarithmic scale.
const NO_GAIN: f64 = 0.1;

/// Searches `span`. `measure` gives the metric at a value and all the results there. It is told the
/// bound to hold its interval against, and the relative errors at which it may stop.
pub(super) fn search<M>(
    span: Span,
    goal: Goal,
    guess: Option<Guess>,
    standard: Standard,
    measure: impl Fn(f64, Bound, ErrorTargets) -> Result<(Estimate, M)>,
) -> Result<(Design<f64, M>, Record)> {
    match goal.bound() {
        Some(bound) => drop(check::within("target", bound.value, 1e-300..=1e300)?),
        None if span.is_open => {
            return Err(Error::missing("range", "a minimum of this parameter needs one"));
        }
        None => {}
    }
    let guessed_slope = guess.and_then(|guess| guess.slope(span, goal));
    let strategy = |record: &Record| Search::new(record, guessed_slope, standard).next_step(guess);
    let read = |value, record: &Record| {
        // On the way to a minimum, the best value so far is the one to beat.
        let to_beat = |(_, best): (f64, Estimate)| Bound { value: best.value, is_floor: false };
        let bound = goal.bound().or(record.best().map(to_beat)).unwrap_or(Bound::NONE);
        measure(value, bound, standard.errors(record, standard.trend(record, guessed_slope)))
    };
    let (mut design, record) = record::search(span, goal, strategy, read)?;
    design.optimistic = Search::new(&record, guessed_slope, standard).optimistic();
    Ok((design, record))
}

/// Positions grow from the cheap end of the span to its safe end.
struct Search<'a> {
    record: &'a Record,
    scale: Scale,
    trend: Option<Trend>,
    /// The relative error to be expected of a reading near the answer.
    error: f64,
}

impl<'a> Search<'a> {
    fn new(record: &'a Record, guessed_slope: Option<f64>, standard: Standard) -> Self {
        let trend = standard.trend(record, guessed_slope);
        let scale = Scale::new(record.span).resolving(trend.map(|trend| trend.slope));
        Self {
            record,
            scale,
            trend,
            error: trend.map_or(0.0, |trend| standard.acceptable(trend, scale)),
        }
    }

    fn next_step(&self, guess: Option<Guess>) -> Step {
        let (record, span) = (self.record, self.record.span);
        // An open span has too many values to survey, and its metric falls on the whole.
        let may_rise_and_fall = !span.is_monotone && !span.is_open;
        if record.goal == Goal::Minimum || (may_rise_and_fall && record.meeting().is_none()) {
            return survey::next_step(record);
        }
        let step = match (record.meeting(), record.readings().next_back()) {
            (Some(meeting), _) => self.go_cheaper(meeting),
            (None, Some((safest, _))) => self.go_safer(safest),
            (None, None) => {
                let start = guess.map_or_else(|| self.scale.blind_start(), |guess| guess.value);
                Step::Start(self.scale.value(self.scale.position(start)))
            }
        };
        match step {
            Step::Stop(..) if may_rise_and_fall && !survey::is_exhaustive(span) => {
                let message = "the metric may rise and fall, so a value between those that were tried may be better";
                Step::Stop(Extent::Partial, Some(SEARCH_CUT_SHORT.raise(message)))
            }
            Step::Stop(..) => step,
            _ if record.history().len() < MAX_READINGS => step,
            _ => Step::Stop(
                Extent::Partial,
                Some(
                    SEARCH_CUT_SHORT.raise(format!("the search ended after {MAX_READINGS} values")),
                ),
            ),
        }
    }

    /// The distance over which the metric moves by the error of a reading, and at least the resolution.
    fn noise(&self) -> f64 {
        self.trend.map_or(0.0, |trend| self.error / trend.slope).max(self.scale.resolution())
    }

    /// Whether the intervals can tell neighbouring values apart.
    fn is_steep(&self) -> bool {
        self.noise() <= self.scale.resolution()
    }

    /// Where the interval of a reading should just clear the bound.
    fn aim(&self) -> Option<f64> {
        let clearance = if self.is_steep() { STEEP_CLEARANCE } else { CLEARANCE };
        self.trend.map(|trend| trend.position_of(-clearance * self.error))
    }

    /// Nothing has met the bound, and `safest` is the safest value that was read.
    fn go_safer(&self, safest: f64) -> Step {
        let (from, last, span) =
            (self.scale.position(safest), self.scale.ends().1, self.record.span);
        if let Some(step) = self.turn_round() {
            return step;
        }
        if from >= last || self.record.get(safest) == Some(Reading::Skipped) {
            return Step::Stop(
                if span.is_monotone { Extent::Complete } else { Extent::Partial },
                None,
            );
        }
        match (self.has_plateaued(), span.is_open) {
            // Noisy readings cannot show that the metric never falls again.
            (true, true) => Step::Stop(Extent::Partial, None),
            // The end of a monotone span shows the best that there is.
            (true, false) => Step::Extrapolate(self.scale.value(last)),
            (false, _) => {
                let reach = self.scale.reach(from);
                let blind =
                    if self.record.history().len() == 1 { FIRST_MOVE * reach } else { reach };
                let wanted = self.aim().map_or(blind, |aim| aim - from);
                Step::Extrapolate(self.scale.value(from + wanted.min(reach).max(self.least_move())))
            }
        }
    }

    /// A reading nearer than this to one that was undecided would be undecided too.
    fn least_move(&self) -> f64 {
        if self.scale.is_discrete() {
            (0.5 * self.noise()).ceil()
        } else {
            (0.5 * self.noise()).max(self.scale.resolution())
        }
    }

    fn points(&self) -> Vec<Point> {
        self.record.goal.bound().map_or(Vec::new(), |bound| points(self.record, bound))
    }

    /// Whether going further has stopped helping.
    fn has_plateaued(&self) -> bool {
        self.points().last_chunk::<READINGS_OF_A_PLATEAU>().is_some_and(|[first, .., last]| {
            // It misses by more than its noise, or else by a factor of e.
            let misses_clearly = last.excess > last.margin.min(1.0);
            misses_clearly && first.excess - last.excess <= NO_GAIN * last.excess
        })
    }

    /// A metric can improve towards the cheap end, as the throughput does with the load. The best
    /// value is then the first at which a system exists.
    fn turn_round(&self) -> Option<Step> {
        let points = self.points();
        let cheapest = *points.first()?;
        if !points.iter().any(|&other| cheapest.clearly_beats(other)) {
            return None;
        }
        let first = self.scale.ends().0;
        let is_cheaper = |position: &f64| *position < cheapest.position;
        let mut read = self.record.readings().map(|(value, _)| self.scale.position(value));
        Some(match read.rfind(is_cheaper) {
            None if first < cheapest.position => Step::Extrapolate(self.scale.value(first)),
            Some(impossible) if self.has_room(impossible, cheapest.position) => {
                Step::Bisect(self.scale.value(impossible.midpoint(cheapest.position)))
            }
            _ => Step::Stop(
                if self.record.span.is_monotone { Extent::Complete } else { Extent::Partial },
                None,
            ),
        })
    }

    /// Whether another value lies between two positions.
    fn has_room(&self, low: f64, high: f64) -> bool {
        high - low >= 2.0 * self.scale.resolution()
    }

    /// `meeting` is the cheapest value that has met the bound.
    fn go_cheaper(&self, meeting: f64) -> Step {
        let (high, first) = (self.scale.position(meeting), self.scale.ends().0);
        let not_met =
            self.record.before(meeting).next().map(|(value, _)| self.scale.position(value));
        let is_near_enough =
            !self.is_steep() && self.aim().is_some_and(|aim| (high - aim).abs() <= self.noise());
        let is_at_cheap_end = high <= first;
        let has_no_room = not_met.is_some_and(|low| high - low < 2.0 * self.least_move());
        if is_near_enough || is_at_cheap_end || has_no_room {
            return Step::Stop(Extent::Complete, None);
        }
        let highest = high - self.least_move();
        match (not_met, self.aim()) {
            (Some(low), Some(aim)) if !self.is_creeping() => {
                Step::Refine(self.scale.value(aim.max(low + self.least_move()).min(highest)))
            }
            (Some(low), _) => Step::Bisect(self.scale.value(low.midpoint(high))),
            (None, aim) => {
                // A count is halved, where a move to the safe side would multiply it.
                let reach = if self.scale.is_discrete() {
                    0.5 * (high - first).min(self.scale.reach(high)) + 1.0
                } else {
                    self.scale.reach(high)
                };
                Step::Extrapolate(
                    self.scale.value(aim.unwrap_or(f64::MIN).max(high - reach).min(highest)),
                )
            }
        }
    }

    fn is_creeping(&self) -> bool {
        let history = self.record.history();
        let Some(latest) = history.last_chunk::<CREEPING>() else { return false };
        let is_one_sided =
            latest.iter().all(|&value| self.record.meets(value) == self.record.meets(latest[0]));
        let positions = latest.map(|value| self.scale.position(value));
        is_one_sided
            && (positions[2] - positions[1]).abs()
                >= CLOSING_IN * (positions[1] - positions[0]).abs()
    }

    /// The cheapest value that could meet the bound, as far as the intervals go.
    fn optimistic(&self) -> Option<f64> {
        let (meeting, bound) = (self.record.meeting()?, self.record.goal.bound()?);
        let misses =
            |&(_, reading): &(f64, Reading)| self.record.verdict(reading) == Verdict::Misses;
        let missed =
            self.record.before(meeting).find(misses).map(|(value, _)| self.scale.position(value));
        let after_the_miss = missed.map_or(f64::MIN, |position| position + self.scale.resolution());
        let (high, hopeful) = (self.scale.position(meeting), bound.ends(self.record.best()?.1).0);
        let by_trend =
            self.trend.map_or(f64::MIN, |trend| high + bound.excess(hopeful) / trend.slope);
        // A value that was read and left undecided is possible, whatever the trend says.
        let undecided = self.record.before(meeting).take_while(|reading| !misses(reading)).last();
        let by_reading = undecided.map_or(high, |(value, _)| self.scale.position(value));
        Some(self.scale.value(by_trend.max(after_the_miss).min(by_reading)))
    }
}
