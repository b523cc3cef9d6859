//! Independent runs under fixed factors, and the interval that they give.

use super::Splittable;
use super::retrials::{self, Budget, Factors};
use crate::Watch;
use crate::simulation::estimate::residuals;
use crate::simulation::{Estimate, Stream};

/// Fewer give too poor an idea of the variance to stop by.
const MIN_REPLICATIONS: usize = 50;
/// A round adds the samples so far divided by this, so that the wanted error is overshot by little.
const SAMPLES_OVER_ROUND: usize = 10;
/// A round has at least so many, to share them among threads.
const MIN_ROUND: usize = 16;
/// The most that one replication may add to the variance, as a share.
const MAX_VARIANCE_SHARE: f64 = 0.25;
/// Beyond so many samples, pairs are joined, to bound the memory.
const MAX_SAMPLES: usize = 1 << 16;

/// What one or more replications counted. Each count is divided by the factor of its level.
#[derive(Clone, Copy, Default)]
pub(super) struct Sample {
    lost: f64,
    secondary: f64,
    offered: f64,
}

impl Sample {
    fn plus(self, other: Self) -> Self {
        Self {
            lost: self.lost + other.lost,
            secondary: self.secondary + other.secondary,
            offered: self.offered + other.offered,
        }
    }
}

/// What all replications of a cause share.
pub(super) struct ReplicationPlan {
    pub(super) cause: usize,
    pub(super) seed: u64,
    pub(super) factors: Factors,
    pub(super) warm_up: u64,
    pub(super) length: u64,
}

/// One sample to be drawn. Its stream follows from its number, whichever thread draws it.
#[derive(Clone, Copy)]
pub(super) struct ReplicationJob {
    number: u64,
    replications: usize,
    budget: u64,
}

/// The sample, unless the budget ran out, and the steps that were spent.
pub(super) type ReplicationResult = (Option<Sample>, u64);

/// Runs jobs, in turn or side by side.
pub(super) type Executor<'a> =
    &'a dyn Fn(&ReplicationPlan, &[ReplicationJob]) -> Vec<ReplicationResult>;

impl ReplicationPlan {
    /// Each replication starts from an empty system of its own.
    pub(super) fn run<S: Splittable>(
        &self,
        job: ReplicationJob,
        start: impl Fn(usize, &mut Stream) -> S,
        watch: &Watch,
    ) -> ReplicationResult {
        let stream = &mut Stream::new(Stream::derive_seed(self.seed, &job.number.to_le_bytes()));
        let mut budget = Budget::new(job.budget, watch);
        let sample = (0..job.replications).try_fold(Sample::default(), |mut sum, _| {
            let system = &mut start(self.cause, stream);
            retrials::warm_up(system, self.warm_up, &mut budget, stream)?;
            let weigh = |level, lost, system: &S| {
                if lost > 0 {
                    sum.lost += lost as f64 / self.factors.at(level);
                    sum.secondary += system.secondary_count() as f64 / self.factors.at(level);
                }
            };
            let offered =
                retrials::run(system, self.length, &self.factors, &mut budget, stream, weigh)?;
            Some(Sample { offered: sum.offered + offered, ..sum })
        });
        (sample, budget.spent())
    }
}

pub(super) struct Replications {
    plan: ReplicationPlan,
    samples: Vec<Sample>,
    per_sample: usize,
    started: u64,
    pub(super) work: u64,
    pub(super) estimate: Estimate,
    largest_variance_share: f64,
}

impl Replications {
    pub(super) fn new(plan: ReplicationPlan) -> Self {
        Self {
            plan,
            samples: Vec::new(),
            per_sample: 1,
            started: 0,
            work: 0,
            estimate: Estimate::new(0.0, 0.0, 1.0),
            largest_variance_share: 0.0,
        }
    }

    /// Adds a round of samples, as far as the `budget` of steps reaches.
    pub(super) fn extend(&mut self, budget: u64, executor: Executor) {
        let count = (self.samples.len() / SAMPLES_OVER_ROUND).max(MIN_ROUND) as u64;
        let job = |number| ReplicationJob {
            number,
            replications: self.per_sample,
            budget: budget / count,
        };
        let jobs: Vec<ReplicationJob> = (self.started..self.started + count).map(job).collect();
        self.started += count;
        let mut left = budget;
        for (&job, result) in jobs.iter().zip(executor(&self.plan, &jobs)) {
            // Dropping a sample for outgrowing its share would drop those with the most losses.
            let (sample, spent) = match result {
                (None, _) => executor(&self.plan, &[ReplicationJob { budget: left, ..job }])[0],
                filled => filled,
            };
            left = left.saturating_sub(spent);
            let Some(sample) = sample else {
                left = 0;
                break;
            };
            self.samples.push(sample);
        }
        self.work += budget - left;
        self.summarise();
    }

    fn summarise(&mut self) {
        if self.samples.len() > MAX_SAMPLES {
            let join = |pair: &[Sample]| pair[0].plus(pair[1]);
            self.samples = self.samples.chunks_exact(2).map(join).collect();
            self.per_sample *= 2;
        }
        let losses = self.ratios(|sample| sample.lost);
        self.estimate = Estimate::of_ratio(&losses).at_most_one();
        // The share is max r² / Σ r². Dividing by the largest first keeps the squares from underflow.
        let largest = residuals(&losses).map(f64::abs).fold(0.0, f64::max);
        let squares: f64 = residuals(&losses).map(|residual| (residual / largest).powi(2)).sum();
        self.largest_variance_share = if largest > 0.0 { 1.0 / squares } else { 0.0 };
    }

    fn ratios(&self, count: fn(&Sample) -> f64) -> Vec<(f64, f64)> {
        self.samples.iter().map(|sample| (count(sample), sample.offered)).collect()
    }

    pub(super) fn secondary(&self) -> Estimate {
        Estimate::of_ratio(&self.ratios(|sample| sample.secondary))
    }

    pub(super) fn are_few(&self) -> bool {
        self.samples.len() < MIN_REPLICATIONS
    }

    /// Whether one makes so much of the variance that the interval cannot be trusted.
    pub(super) fn are_lopsided(&self) -> bool {
        self.largest_variance_share > MAX_VARIANCE_SHARE
    }
}
