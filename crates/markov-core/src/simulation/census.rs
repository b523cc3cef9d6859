//! Tails and quantiles of a simulated count.

use super::tails::Tails;
use super::{Batches, Estimate, Run};
use crate::warnings::QUANTILE_UNRESOLVED;
use crate::{Warning, search};

/// The last bin of a histogram, which takes all larger values too.
const LAST_BIN: u64 = 1 << 17;
/// A quantile is reported only if this many observations are expected beyond it.
const MIN_BEYOND: f64 = 10.0;
/// The upper bound of a tail levels off where the run sees no more. It still falls with the tail at
/// this multiple of that floor.
const ABOVE_FLOOR: f64 = 3.0;

/// What is asked of a count X: the k of its tail P(X > k), and the ε of its quantile, which is the
/// least k whose tail is at most ε.
pub type TailQuestion = (Option<u64>, Option<f64>);

/// The observations of one count in one batch.
#[derive(Clone, Debug, Default)]
pub struct Census {
    count: u64,
    tails: Tails,
    histogram: Option<Vec<u64>>,
}

impl Census {
    /// An empty census that can answer all these `questions`.
    pub fn new(questions: impl Iterator<Item = TailQuestion> + Clone) -> Self {
        let histogram = questions.clone().any(|question| question.1.is_some()).then(Vec::new);
        Self { count: 0, tails: Tails::new(questions.filter_map(|question| question.0)), histogram }
    }

    /// The same, unless nothing is asked.
    pub fn if_asked(questions: impl Iterator<Item = TailQuestion> + Clone) -> Option<Self> {
        questions.clone().any(|question| question != (None, None)).then(|| Self::new(questions))
    }

    /// Counts one `value`.
    #[inline(always)]
    pub fn observe(&mut self, value: u64) {
        self.observe_if(value, true);
    }

    /// Counts one `value` if the `condition` holds, without a branch on it.
    #[inline(always)]
    pub fn observe_if(&mut self, value: u64, condition: bool) {
        // The value 0 lies in no tail.
        let value = std::hint::select_unpredictable(condition, value, 0);
        self.count += u64::from(condition);
        self.tails.observe(value);
        if let Some(histogram) = &mut self.histogram {
            let bin = value.min(LAST_BIN) as usize;
            if bin >= histogram.len() {
                histogram.resize(bin + 1, 0);
            }
            histogram[bin] += u64::from(condition);
        }
    }

    /// Counts the value 0 so many `times`. It lies in no tail.
    pub fn observe_zeros(&mut self, times: u64) {
        self.count += times;
    }

    /// The number of observations.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The tail and the quantile of exactly these observations, as far as `question` asks for them.
    pub(super) fn as_counted(
        all: &[&Self],
        (threshold, epsilon): TailQuestion,
    ) -> (Option<f64>, Option<u64>) {
        let share = |count: &dyn Fn(&Self) -> u64| {
            let total =
                |count: &dyn Fn(&Self) -> u64| all.iter().map(|census| count(census) as f64).sum();
            crate::math::share(total(count), total(&Self::count))
        };
        let quantile = |epsilon| {
            search::first(0..=LAST_BIN - 1, |k| Ok(share(&|census| census.above(k)) <= epsilon))
        };
        (
            threshold.map(|k| share(&|census| census.tails.above(k))),
            epsilon.and_then(|epsilon| quantile(epsilon).ok()?),
        )
    }

    fn above(&self, k: u64) -> u64 {
        self.histogram.iter().flatten().skip(k as usize + 1).sum()
    }
}

impl<T> Batches<T> {
    /// The metrics `NAME_tail` and `NAME_quantile` of a count, as far as `question` asks for them.
    /// Doubts about those that `run` asks for are added to `warnings`.
    pub fn tail_and_quantile(
        &self,
        name: &str,
        census: impl Fn(&T) -> &Census,
        (threshold, epsilon): TailQuestion,
        run: &Run,
        warnings: &mut Vec<Warning>,
    ) -> (Option<Estimate>, Option<Estimate>) {
        let [tail_name, quantile_name] = ["tail", "quantile"].map(|kind| format!("{name}_{kind}"));
        let tail =
            threshold.map(|k| self.probability(|t| (census(t).tails.above(k), census(t).count)));
        let quantile = epsilon.map(|epsilon| self.quantile(&census, epsilon));
        let doubt = match quantile {
            Some(None) => Some("is left out, as it also is above 131071"),
            Some(Some((_, true))) => Some("has an extrapolated upper bound, or none"),
            _ => None,
        };
        let unseen =
            tail.filter(|_| run.asks_for(&tail_name)).and_then(|tail| tail.unseen(&tail_name));
        let unresolved = doubt.filter(|_| run.asks_for(&quantile_name)).map(|doubt| {
            QUANTILE_UNRESOLVED.raise(format!(
                "the run is too short to resolve `tail_probability`, so `{quantile_name}` {doubt}"
            )).about(&[&quantile_name])
        });
        for new in unseen.into_iter().chain(unresolved) {
            if warnings.iter().all(|old| old.code != new.code) {
                warnings.push(new);
            }
        }
        (tail, quantile.flatten().map(|(estimate, _)| estimate))
    }

    /// The quantile, whose bounds come from those of the tail, and whether the upper one is
    /// extrapolated, as the run bounds no tail as small as `epsilon`.
    fn quantile(&self, census: impl Fn(&T) -> &Census, epsilon: f64) -> Option<(Estimate, bool)> {
        let observations: u64 = self.tallies().map(|tally| census(tally).count).sum();
        if observations as f64 * epsilon < MIN_BEYOND {
            return None;
        }
        let tail = |k| self.probability(|tally| (census(tally).above(k), census(tally).count));
        let first = |bound: fn(Estimate) -> f64, level: f64| {
            let found = search::first(0..=LAST_BIN - 1, |k| Ok(bound(tail(k)) <= level));
            found.ok().flatten().map(|k| k as f64)
        };
        let value = first(|tail| tail.value, epsilon)?;
        let floor = ABOVE_FLOOR * tail(LAST_BIN).high;
        let is_extrapolated = floor > epsilon;
        let (resolved, busy) = (first(|tail| tail.high, epsilon.max(floor)), tail(0).value);
        let high = match resolved {
            Some(high) if !is_extrapolated => high,
            // The tail is taken to go on falling as it did from 0 to the floor, if it fell by half.
            Some(high) if floor < 0.5 * busy => {
                (high * libm::log(epsilon / busy) / libm::log(floor / busy)).ceil()
            }
            _ => f64::MAX,
        };
        let low = first(|tail| tail.low, epsilon)?;
        Some((Estimate::new(value, low.min(value), high.max(value)), is_extrapolated))
    }
}
