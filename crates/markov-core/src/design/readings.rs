//! What the runs of a simulated search have shown, and where they point.

use super::Precision;
use crate::simulation::Estimate;
use crate::{Error, Result};

/// A fine reading is taken to be so much narrower than a rough one, until one has been made.
const FINE_OVER_ROUGH: f64 = 0.35;
/// Two readings give a slope if they differ by so many times their margins together.
const DISTINCT: f64 = 2.0;
/// A prediction is good to about a tenth of the way, in logarithms. From further than this it
/// would waste a fine reading.
const NEAR: f64 = 2.5;
/// So many misses in a row without a gain, each up to four times as far, are taken as a floor.
const LEVEL_READINGS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Meets,
    Misses,
    Undecided,
}

pub(super) struct Reading<M> {
    pub(super) position: f64,
    pub(super) precision: Precision,
    verdict: Verdict,
    /// The logarithm of the factor by which the estimate misses the bound, and what the cautious
    /// end of its interval adds to that. Both are finite if the run saw something.
    excess: f64,
    margin: f64,
    /// The upper bound, if the run saw nothing and that does not settle the matter.
    blind_bound: Option<f64>,
    metrics: Result<M>,
}

impl<M> Reading<M> {
    pub(super) fn new(
        position: f64,
        precision: Precision,
        Estimate { value, low, high }: Estimate,
        bound: f64,
        is_floor: bool,
        metrics: M,
    ) -> Self {
        let excess = |x: f64| if is_floor { (bound / x).ln() } else { (x / bound).ln() };
        let (hopeful, cautious) = if is_floor { (high, low) } else { (low, high) };
        let verdict = match (excess(hopeful) > 0.0, excess(cautious) <= 0.0) {
            (_, true) => Verdict::Meets,
            (true, _) => Verdict::Misses,
            _ => Verdict::Undecided,
        };
        Self {
            position,
            precision,
            verdict,
            excess: excess(value),
            margin: excess(cautious) - excess(value),
            blind_bound: (value == 0.0 && verdict == Verdict::Undecided).then_some(high),
            metrics: Ok(metrics),
        }
    }

    pub(super) fn impossible(position: f64, error: Error) -> Self {
        Self {
            position,
            precision: Precision::Fine(1.0),
            verdict: Verdict::Misses,
            excess: f64::INFINITY,
            margin: 0.0,
            blind_bound: None,
            metrics: Err(error),
        }
    }

    pub(super) fn blind_bound(&self) -> Option<f64> {
        self.blind_bound
    }

    fn is_informative(&self) -> bool {
        self.excess.is_finite() && self.margin.is_finite()
    }

    /// Whether the value cannot be the answer. A rough doubt may still be cleared.
    fn is_out(&self) -> bool {
        self.verdict == Verdict::Misses
            || (self.verdict == Verdict::Undecided && self.precision != Precision::Rough)
    }
}

pub(super) struct Readings<M> {
    /// In the order in which they were made, one for each position.
    all: Vec<Reading<M>>,
    /// The fall of the excess per unit of position, by an analysis.
    guessed_slope: Option<f64>,
    /// The factor of the fine readings from now on.
    pub(super) narrowing: f64,
}

impl<M> Readings<M> {
    pub(super) fn new(guessed_slope: Option<f64>) -> Self {
        Self {
            all: Vec::new(),
            narrowing: 1.0,
            guessed_slope: guessed_slope.filter(|slope| slope.is_finite() && *slope > 0.0),
        }
    }

    pub(super) fn add(&mut self, reading: Reading<M>) -> Verdict {
        let verdict = reading.verdict;
        self.all.retain(|old| old.position != reading.position);
        self.all.push(reading);
        verdict
    }

    pub(super) fn verdict_at(&self, position: f64) -> Option<Verdict> {
        self.all.iter().find(|reading| reading.position == position).map(|reading| reading.verdict)
    }

    pub(super) fn count(&self) -> usize {
        self.all.len()
    }

    pub(super) fn is_possible_at(&self, position: f64) -> bool {
        self.all.iter().any(|reading| reading.position == position && reading.metrics.is_ok())
    }

    /// If nothing meets the bound: the cheapest position that was read, if it is clearly better than another.
    pub(super) fn best_if_cheapest(&self) -> Option<f64> {
        let known = self.by_nearness();
        let cheapest = known.iter().min_by(|a, b| a.position.total_cmp(&b.position))?;
        let is_worse = |other: &&Reading<M>| {
            other.excess - cheapest.excess > DISTINCT * (other.margin + cheapest.margin)
        };
        (self.bracket().1.is_none() && known.iter().any(is_worse)).then_some(cheapest.position)
    }

    /// The cheapest reading that meets the bound, and the last position before it that is out.
    pub(super) fn bracket(&self) -> (Option<f64>, Option<&Reading<M>>) {
        let meeting = self.all.iter().filter(|reading| reading.verdict == Verdict::Meets);
        let meeting = meeting.min_by(|a, b| a.position.total_cmp(&b.position));
        let out =
            self.all.iter().filter(|reading| reading.is_out()).map(|reading| reading.position);
        (
            out.filter(|&position| meeting.is_none_or(|m| position < m.position)).reduce(f64::max),
            meeting,
        )
    }

    /// The informative readings, the nearest to the bound first.
    fn by_nearness(&self) -> Vec<&Reading<M>> {
        let mut near: Vec<_> = self.all.iter().filter(|reading| reading.is_informative()).collect();
        let distance = |reading: &Reading<M>| reading.excess.abs() + reading.margin;
        near.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        near
    }

    /// The nearest reading, and the fall of the excess there.
    fn line(&self) -> Option<(&Reading<M>, f64)> {
        let near = self.by_nearness();
        let (anchor, others) = near.split_first()?;
        let is_distinct = |other: &&&Reading<M>| {
            (other.excess - anchor.excess).abs() > DISTINCT * (other.margin + anchor.margin)
        };
        let secants = others.iter().filter(is_distinct);
        let mut slopes = secants
            .map(|other| (other.excess - anchor.excess) / (anchor.position - other.position));
        // Misses that gain nothing refute the analysis.
        let guessed = self
            .guessed_slope
            .filter(|_| near.len() <= 3 || anchor.excess.abs() <= NEAR * anchor.margin);
        Some((anchor, slopes.find(|&slope| slope > 0.0).or(guessed)?))
    }

    /// The margin to be expected of a fine reading near the answer.
    fn fine_margin(&self) -> f64 {
        let margin = |reading: &Reading<M>| match reading.precision {
            Precision::Fine(_) => reading.margin,
            Precision::Rough => reading.margin * FINE_OVER_ROUGH.min(self.narrowing.recip()),
        };
        self.by_nearness().first().map_or(0.0, |reading| margin(reading))
    }

    /// Asks for narrower intervals from now on, beside which all so far are rough.
    pub(super) fn narrow(&mut self, factor: f64) {
        self.narrowing = factor;
        self.all.iter_mut().for_each(|reading| reading.precision = Precision::Rough);
    }

    /// The distance over which the metric moves by a fine margin; 0 while the slope is unknown.
    pub(super) fn noise_width(&self) -> f64 {
        self.line().map_or(0.0, |(_, slope)| self.fine_margin() / slope)
    }

    /// The position at which the estimate should clear the bound by so many fine `margins`.
    pub(super) fn predicted_answer(&self, margins: f64) -> Option<f64> {
        let (anchor, slope) = self.line()?;
        Some(anchor.position + (anchor.excess + margins * self.fine_margin()) / slope)
    }

    /// Fine where a rough reading was or would be undecided, or would be the answer.
    pub(super) fn precision_for(&self, position: f64) -> Precision {
        let is_close_call = self.line().is_some_and(|(anchor, slope)| {
            let predicted = anchor.excess - slope * (position - anchor.position);
            (predicted - anchor.excess).abs() <= NEAR
                && predicted <= self.fine_margin() / FINE_OVER_ROUGH
        });
        if is_close_call || self.narrowing > 1.0 || self.verdict_at(position).is_some() {
            Precision::Fine(self.narrowing)
        } else {
            Precision::Rough
        }
    }

    /// Whether nothing has met the bound, and going further has stopped helping.
    pub(super) fn have_levelled(&self) -> bool {
        let Some(latest) = self.all.last_chunk::<LEVEL_READINGS>() else { return false };
        let [first, .., last] = latest;
        self.all.iter().all(|reading| reading.verdict != Verdict::Meets)
            && latest.iter().all(|reading| {
                reading.is_informative() && reading.excess > NEAR * reading.margin.min(1.0)
            })
            && first.excess - last.excess <= 0.1 * last.excess
    }

    /// The position, excess, success and results of the answer, or else of the nearest miss.
    pub(super) fn into_best(self) -> Result<(f64, f64, bool, M)> {
        let answer = self.bracket().1.map(|reading| reading.position);
        let is_candidate =
            |reading: &Reading<M>| answer.is_none_or(|position| reading.position == position);
        let best =
            self.all.into_iter().filter(is_candidate).min_by(|a, b| a.excess.total_cmp(&b.excess));
        let best = best.ok_or_else(|| Error::missing("range", "it holds no value"))?;
        Ok((best.position, best.excess, answer.is_some(), best.metrics?))
    }
}
