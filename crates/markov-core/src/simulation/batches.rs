//! The batches of a run, and the intervals that they give.

use super::Estimate;
use super::autocorrelation::Autocorrelation;
use super::estimate::residuals;
use super::rarities::Unseen;
use crate::math::{rounded, share};
use crate::{Warning, warnings};

/// A lag-1 correlation of 32 batches above this is 3 standard errors from none.
const MAX_CORRELATION: f64 = 0.5;
/// A statistic that is no ratio gets its interval from leaving out each of so many groups of batches.
const JACKKNIFE_GROUPS: usize = 8;
/// Unseen traffic is worth a warning if it adds this share to the width of the watched interval.
const NOTABLE_WIDENING: f64 = 0.1;
/// A queue near saturation wanders, and seldom sets so many records in a row by chance.
const RISING_BATCHES: usize = 4;

/// A run after its warm-up, cut into 32 batches.
///
/// The intervals allow for what a short run hides. Batches that are not far longer than the
/// system's memory are joined. Events that were seldom or never seen are taken to come in clumps
/// as long as half that memory. Phases and sizes that the run may have missed widen every interval.
#[derive(Clone, Debug)]
pub struct Batches<T> {
    /// A batch is several tallies if it is long, or if the run has doubled its length.
    batches: Vec<Vec<T>>,
    autocorrelation: Autocorrelation,
    unseen: Unseen,
    warnings: Vec<Warning>,
}

impl<T> Batches<T> {
    /// `watched` is the ratio that a `target` for the relative error refers to.
    pub(super) fn new(
        batches: Vec<Vec<T>>,
        autocorrelation: Autocorrelation,
        unseen: Unseen,
        watched: impl Fn(&T) -> (f64, f64),
        target: Option<f64>,
    ) -> Self {
        let this = Self { batches, autocorrelation, unseen, warnings: Vec::new() };
        Self { warnings: this.diagnose(watched, target.unwrap_or(f64::INFINITY)), ..this }
    }

    /// Half as many batches, of twice the length.
    pub(super) fn joined_in_pairs(self) -> Vec<Vec<T>> {
        let mut halves = self.batches.into_iter();
        std::iter::from_fn(|| Some(halves.next()?.into_iter().chain(halves.next()?).collect()))
            .collect()
    }

    fn diagnose(&self, watched: impl Fn(&T) -> (f64, f64), target: f64) -> Vec<Warning> {
        let seen = self.as_seen(&watched);
        let error = seen.widened(self.unseen.share, self.unseen.share).relative_error();
        let mut warnings = Vec::new();
        if seen.value == 0.0 {
            warnings.push(warnings::NOTHING_SEEN.raise("the run saw no loss (or, where that is not asked for or cannot occur, no waiting), \
                 so it gives only an upper bound: run longer or use `splitting`",
            ));
        } else if error > target {
            let message = format!(
                "the cap on work ended the run at a relative error of {error:.2}, not {target}: raise `slots`"
            );
            warnings.push(warnings::WORK_CAP.raise(message));
        }
        if self.unseen.share > NOTABLE_WIDENING * (seen.high - seen.low) {
            let message = format!(
                "a rare phase or size, with a share of {:?} in the traffic, may not have come in this \
                 run, so the intervals are widened: run at least {:e} slots",
                rounded(self.unseen.share, 2),
                rounded(1.05 * self.unseen.slots_needed, 2)
            );
            warnings.push(warnings::SHORT_RUN.raise(message));
        } else if !self.autocorrelation.has_settled
            || correlation(&self.samples(&watched, 1)) > MAX_CORRELATION
        {
            warnings.push(warnings::SHORT_RUN.raise(
                "the system remembers its state for a good part of the run, so it may not have \
                 reached steady state and the intervals may be too narrow: run longer",
            ));
        }
        warnings
    }

    fn samples(&self, ratio: impl Fn(&T) -> (f64, f64), group: usize) -> Vec<(f64, f64)> {
        let add = |sum: (f64, f64), part: (f64, f64)| (sum.0 + part.0, sum.1 + part.1);
        let sample = |joined: &[Vec<T>]| joined.iter().flatten().map(&ratio).fold((0.0, 0.0), add);
        self.batches.chunks(group).map(sample).collect()
    }

    /// The interval for the traffic that the run has met.
    fn as_seen(&self, sums: impl Fn(&T) -> (f64, f64)) -> Estimate {
        // A diffusion that reaches a high level spends a quarter of its memory there. Half allows
        // for the error in a measured memory.
        let clump =
            (0.5 * self.autocorrelation.understatement * self.autocorrelation.steps).max(1.0);
        Estimate::of_clumps(
            &self.samples(sums, self.autocorrelation.group),
            clump,
            self.autocorrelation.understatement,
        )
    }

    /// The ratio of two counts, such as total delay to departures.
    pub fn ratio(&self, counts: impl Fn(&T) -> (u64, u64)) -> Estimate {
        self.real_ratio(|tally| as_real(counts(tally)))
    }

    /// As [`ratio`](Self::ratio), for sums that could overflow a count.
    pub fn real_ratio(&self, sums: impl Fn(&T) -> (f64, f64)) -> Estimate {
        let seen = self.as_seen(&sums);
        // That nothing was seen bounds how often something happens, but not how large it then is.
        let is_open = seen.value == 0.0 || self.is_still_rising(sums);
        let bounded = if is_open { Estimate::new(seen.value, seen.low, f64::MAX) } else { seen };
        bounded.widened(self.unseen.share, self.unseen.backlog)
    }

    /// Whether the run ended on the way to steady state: each of its last batches is the greatest so far.
    fn is_still_rising(&self, sums: impl Fn(&T) -> (f64, f64)) -> bool {
        let means: Vec<f64> =
            self.samples(sums, 1).iter().map(|&(sum, count)| share(sum, count)).collect();
        let is_record = |n: usize| means[..n].iter().all(|&earlier| earlier <= means[n]);
        !self.has_settled() && (0..means.len()).rev().take(RISING_BATCHES).all(is_record)
    }

    /// Any `statistic` of the tallies that is not negative, with the interval of the jackknife.
    pub fn statistic(&self, statistic: impl Fn(&[&T]) -> f64) -> Estimate {
        let size = (self.batches.len() / JACKKNIFE_GROUPS).max(self.autocorrelation.group);
        let without = |group: usize| {
            let kept = self.batches.chunks(size).enumerate().filter(|(n, _)| *n != group);
            statistic(&kept.flat_map(|(_, batches)| batches.iter().flatten()).collect::<Vec<_>>())
        };
        let values: Vec<f64> = (0..self.batches.len() / size).map(without).collect();
        let (n, mean) = (values.len() as f64, values.iter().sum::<f64>() / values.len() as f64);
        let variance = (n - 1.0) / n * values.iter().map(|x| (x - mean).powi(2)).sum::<f64>();
        let error = self.autocorrelation.understatement * variance.sqrt();
        let all = statistic(&self.tallies().collect::<Vec<_>>());
        Estimate::of_mean(all, error, values.len()).widened(self.unseen.share, self.unseen.share)
    }

    /// As [`ratio`](Self::ratio), for a probability: no bound exceeds 1.
    pub fn probability(&self, counts: impl Fn(&T) -> (u64, u64)) -> Estimate {
        self.real_probability(|tally| as_real(counts(tally)))
    }

    /// As [`probability`](Self::probability), for sums that could overflow a count.
    pub fn real_probability(&self, sums: impl Fn(&T) -> (f64, f64)) -> Estimate {
        self.as_seen(sums).widened(self.unseen.share, self.unseen.share).at_most_one()
    }

    /// Whether the batches are far longer than the system's memory, as they are not while it fills.
    pub fn has_settled(&self) -> bool {
        self.autocorrelation.has_settled
    }

    /// Every tally, batch by batch.
    pub fn tallies(&self) -> impl Iterator<Item = &T> {
        self.batches.iter().flatten()
    }

    /// Reasons to distrust the intervals: `nothing-seen`, `work-cap` or `short-run`.
    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.clone()
    }
}

fn as_real((numerator, denominator): (u64, u64)) -> (f64, f64) {
    (numerator as f64, denominator as f64)
}

pub(super) fn correlation(samples: &[(f64, f64)]) -> f64 {
    let residuals: Vec<f64> = residuals(samples).collect();
    let lagged: f64 = residuals.windows(2).map(|pair| pair[0] * pair[1]).sum();
    share(lagged, residuals.iter().map(|residual| residual * residual).sum())
}
