//! A search by simulation, whose every reading is costly and has an interval.
//!
//! The logarithm of a loss falls about linearly in a buffer, and in the logarithm of a load. So two
//! readings, or one and the slope of an analysis, point close to the answer. Readings are rough
//! until they are near it.

use super::readings::{Reading, Readings, Verdict};
use super::scale::Scale;
use super::span::range_end;
use super::{Design, Goal, Span};
use crate::math::rounded;
use crate::simulation::Estimate;
use crate::warnings::{NEIGHBOUR_UNDECIDED, SEARCH_CUT_SHORT};
use crate::{Error, ErrorKind, Result, Warning, check};

/// Far more than a search needs: bisection alone takes 20 for a million values.
const MAX_READINGS: usize = 48;
/// A span that is not monotone is read value by value, if it has no more than this.
const MAX_SCAN: u64 = 64;
/// The halvings that look for a possible system near the cheap end.
const HALVINGS: usize = 12;

/// An answer lies some two noise widths on the safe side. So the width should be at most this share of it.
const NOISE_SHARE: f64 = 0.012;
/// Narrowing costs its square. Less than the first is not worth new readings.
const NARROWING: (f64, f64) = (1.5, 5.0);

/// How well a reading is to be made.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Precision {
    /// Well enough to tell where to look next.
    Rough,
    /// Well enough to be the answer. The factor is 1, unless the metric moves so slowly that the
    /// answer would be far too cautious: an interval so many times narrower is then wanted.
    Fine(f64),
}

/// Where an analysis puts the answer, and how the metric moves there.
#[derive(Clone, Copy, Debug)]
pub struct Guess {
    value: f64,
    beside: Option<[(f64, f64); 2]>,
}

impl Guess {
    /// The answer `value` of an analysis, and its `metric` at any value.
    pub fn new(value: f64, span: Span, metric: impl Fn(f64) -> Option<f64>) -> Self {
        // A step towards the cheaper side, where an analysis is least likely to refuse.
        let step = span.per_unit.map_or(1e-4 * value, f64::recip);
        let other = if span.wants_greatest { value + step } else { value - step };
        let at = |value| metric(value).filter(|&x| x > 0.0).map(|x| (value, x));
        Self { value, beside: at(value).zip(at(other)).map(Into::into) }
    }
}

/// The least value of `span` (or its greatest, if it says so) at which the whole 95% interval of a
/// simulated metric meets `goal`. `measure` gives the metric at a value, with all else of that run.
///
/// An unstable or infeasible system counts as a miss. The design warns `neighbour-undecided` unless
/// the next cheaper whole value was seen to miss.
///
/// # Errors
/// Any other of `measure`; [`ErrorKind::NotApplicable`] for a minimum, or if a fine reading sees
/// nothing and still cannot bound the metric as low as the goal.
///
/// ```
/// use markov_core::design::{Goal, Span, search_simulated};
/// use markov_core::simulation::Estimate;
/// let measure = |buffer: f64, _| {
///     let loss = 0.5f64.powf(buffer);
///     Ok((Estimate::new(loss, 0.9 * loss, 1.1 * loss), ()))
/// };
/// // The loss at 30 is 9.3e-10, but its upper bound misses.
/// let found = search_simulated(Span::whole(1, 1000).monotone(), Goal::AtMost(1e-9), None, measure)?;
/// assert_eq!((found.value, found.warnings[0].code), (31.0, "neighbour-undecided"));
/// # Ok::<(), markov_core::Error>(())
/// ```
pub fn search_simulated<M>(
    span: Span,
    goal: Goal,
    guess: Option<Guess>,
    measure: impl Fn(f64, Precision) -> Result<(Estimate, M)>,
) -> Result<Design<f64, M>> {
    let (Goal::AtMost(bound) | Goal::AtLeast(bound)) = goal else {
        return Err(Error::new(ErrorKind::NotApplicable, "a minimum needs an analysis"));
    };
    check::within("target", bound, 1e-300..=1e300)?;
    let scale = Scale::new(span);
    let is_floor = matches!(goal, Goal::AtLeast(_));
    let slope = guess.and_then(|guess| guess.beside).map(|[(a, at_a), (b, at_b)]| {
        let fall = (at_a / at_b).ln() / (scale.position(b) - scale.position(a));
        if is_floor { -fall } else { fall }
    });
    let scale = scale.resolving(slope);
    let mut search = Search {
        scale,
        bound,
        is_floor,
        readings: Readings::new(slope),
        measure,
        warnings: Vec::new(),
    };
    match span
        .steps()
        .filter(|(first, last)| !span.is_monotone && !span.is_open && last - first < MAX_SCAN)
    {
        Some(_) => search.scan()?,
        None => {
            let (start, (first, last)) =
                (guess.map_or_else(|| scale.blind_start(), |guess| guess.value), scale.ends());
            search.close_in(Some((scale.position(start).clamp(first, last), Precision::Rough)))?;
            search.turn_round()?;
            search.narrow()?;
        }
    }
    search.finish()
}

struct Search<M, F> {
    scale: Scale,
    bound: f64,
    is_floor: bool,
    readings: Readings<M>,
    measure: F,
    warnings: Vec<Warning>,
}

impl<M, F: Fn(f64, Precision) -> Result<(Estimate, M)>> Search<M, F> {
    fn read(&mut self, position: f64, precision: Precision) -> Result<Verdict> {
        let value = self.scale.value(position);
        let reading = match (self.measure)(value, precision) {
            Ok((estimate, metrics)) => {
                Reading::new(position, precision, estimate, self.bound, self.is_floor, metrics)
            }
            Err(error) if matches!(error.kind(), ErrorKind::Infeasible | ErrorKind::Unstable) => {
                Reading::impossible(position, error)
            }
            Err(error) => return Err(error),
        };
        if let Some(high) = reading.blind_bound() {
            if precision == Precision::Rough {
                return self.read(position, Precision::Fine(self.readings.narrowing));
            }
            let message = format!(
                "the run saw nothing at {value}, and bounds the metric only by {:?}, which misses the \
                 target: raise `simulation.slots` or leave it out. For a rare loss, use `splitting`",
                rounded(high, 2)
            );
            return Err(Error::new(ErrorKind::NotApplicable, message));
        }
        Ok(self.readings.add(reading))
    }

    fn scan(&mut self) -> Result<()> {
        let (first, last) = self.scale.ends();
        for position in (0..=(last - first) as u64).map(|step| first + step as f64) {
            if self.read(position, Precision::Rough)? != Verdict::Misses
                && self.read(position, Precision::Fine(self.readings.narrowing))? == Verdict::Meets
            {
                break;
            }
        }
        Ok(())
    }

    fn close_in(&mut self, mut next: Option<(f64, Precision)>) -> Result<()> {
        for turn in 0..MAX_READINGS {
            let Some((position, precision)) = next else { return Ok(()) };
            self.read(position, precision)?;
            if self.readings.have_levelled() {
                break;
            }
            // Interpolation can creep along a curve, so from some turn on every third bisects.
            next = self.next(position, turn >= 5 && turn % 3 == 2);
        }
        let message = "the metric stopped improving, so the search went no further";
        self.warnings.push(SEARCH_CUT_SHORT.raise(message));
        Ok(())
    }

    /// A metric can improve towards the cheap end, as the throughput does with the load. If nothing
    /// has met the bound and the readings lean that way, the answer is the first system that exists.
    fn turn_round(&mut self) -> Result<()> {
        let Some(mut possible) = self.readings.best_if_cheapest() else { return Ok(()) };
        let (mut impossible, mut position) = (None, self.scale.ends().0);
        for _ in 0..HALVINGS {
            if possible - position < self.scale.resolution() {
                break;
            }
            if self.read(position, Precision::Fine(1.0))? == Verdict::Meets {
                self.warnings.clear();
                return self.close_in(self.next(position, false));
            }
            if self.readings.is_possible_at(position) {
                possible = position
            } else {
                impossible = Some(position)
            }
            let Some(impossible) = impossible else { break };
            position = self.scale.snapped(impossible.midpoint(possible));
        }
        Ok(())
    }

    /// Closes in once more with narrower intervals, if their width has cost much.
    fn narrow(&mut self) -> Result<()> {
        let Some(position) = self.readings.bracket().1.map(|reading| reading.position) else {
            return Ok(());
        };
        let tolerance = if self.scale.is_discrete() {
            (NOISE_SHARE * position.abs()).max(1.0)
        } else {
            NOISE_SHARE
        };
        let narrowing = self.readings.noise_width() / tolerance;
        if narrowing < NARROWING.0 || position == self.scale.ends().0 {
            return Ok(());
        }
        self.readings.narrow(narrowing.min(NARROWING.1));
        let next = self.next(position, false);
        self.close_in(next)
    }

    /// Where to read next and how well, unless the search is over.
    fn next(&self, latest: f64, bisects: bool) -> Option<(f64, Precision)> {
        let (scale, readings) = (self.scale, &self.readings);
        let ((first, last), step) = (scale.ends(), scale.resolution());
        let (missing, meeting) = readings.bracket();
        let noise = readings.noise_width().max(step);
        // Steps that the intervals can tell apart are all told apart. Others are as good as equal.
        let is_steep = scale.is_discrete() && noise <= 2.0 * step;
        let gap = if is_steep {
            step
        } else if scale.is_discrete() {
            noise.floor()
        } else {
            noise
        };
        let (low, high) = (
            missing.map_or(first, |position| (position + gap).min(last)),
            meeting.map_or(last, |reading| reading.position - step),
        );
        let aim = readings.predicted_answer(if is_steep { 1.0 } else { 1.5 });
        if let Some(meeting) = meeting {
            let is_near = !is_steep && aim.is_some_and(|aim| meeting.position - aim <= noise);
            if low > high || is_near {
                return (meeting.precision == Precision::Rough)
                    .then_some((meeting.position, Precision::Fine(self.readings.narrowing)));
            }
        } else if missing == Some(last) {
            return None;
        }
        let is_bracketed = missing.is_some() && meeting.is_some();
        let wanted = match aim.filter(|_| !(bisects && is_bracketed)) {
            Some(aim) => aim,
            None if is_bracketed => low.midpoint(high),
            None if meeting.is_some() && scale.is_discrete() => {
                first.max(high - scale.reach(high)).midpoint(high)
            }
            None if meeting.is_some() => f64::MIN,
            // One reading says nothing of the slope, and under a good scheduler the loss can fall
            // a thousandfold with each cell.
            None if readings.count() == 1 => latest + 0.1 * scale.reach(latest),
            None => f64::MAX,
        };
        let reach = scale.reach(latest);
        let wanted = wanted.clamp(latest - reach, latest + reach);
        let position = scale.snapped(wanted).clamp(low, high.max(low));
        Some((position, readings.precision_for(position)))
    }

    fn finish(mut self) -> Result<Design<f64, M>> {
        let (scale, (missing, _)) = (self.scale, self.readings.bracket());
        let is_decided =
            |position: f64| self.readings.verdict_at(position) == Some(Verdict::Misses);
        let decided = missing.filter(|&position| is_decided(position));
        let (position, score, is_met, metrics) = self.readings.into_best()?;
        let value = scale.value(position);
        if is_met && position == scale.ends().0 {
            if scale.0.is_cut[usize::from(scale.0.wants_greatest)] {
                self.warnings.push(range_end(value));
            }
        } else if is_met && scale.is_discrete() && decided != Some(position - 1.0) {
            let neighbour = scale.value(position - 1.0);
            let message = format!(
                "{value} is safe, but the runs could not decide whether {neighbour} is too"
            );
            self.warnings.push(NEIGHBOUR_UNDECIDED.raise(message));
        }
        Ok(Design { value, metrics, is_met, warnings: self.warnings, score })
    }
}
