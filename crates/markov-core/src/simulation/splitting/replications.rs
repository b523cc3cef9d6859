//! Independent runs under fixed factors, and the interval that they give.

use super::Splittable;
use super::retrials::{self, Budget, Factors};
use crate::Watch;
use crate::simulation::estimate::residuals;
use crate::simulation::{Estimate, Stream};

/// Fewer give too poor an idea of the variance to stop by.
const MIN_REPLICATIONS: usize = 50;
/// A round is a tenth of what there is, so the error is overshot by little, but enough to share out.
const MIN_ROUND: usize = 16;
/// The most that one replication may add to the variance, as a share.
const MAX_VARIANCE_SHARE: f64 = 0.25;
/// Beyond so many samples, pairs are joined, to bound the memory.
const MAX_SAMPLES: usize = 1 << 16;

/// The weighted losses, and what was offered.
type Sample = (f64, f64);

/// What all replications of a cause share.
pub(super) struct Recipe {
    pub(super) cause: usize,
    pub(super) seed: u64,
    pub(super) factors: Factors,
    pub(super) warm_up: u64,
    pub(super) length: u64,
}

/// One sample to be drawn. Its stream follows from its number, whichever thread draws it.
#[derive(Clone, Copy)]
pub(super) struct Order {
    number: u64,
    replications: usize,
    budget: u64,
}

/// The sample, unless the budget ran out, and the steps that were spent.
pub(super) type Delivery = (Option<Sample>, u64);

/// Fills orders, in turn or side by side.
pub(super) type Crew<'a> = &'a dyn Fn(&Recipe, &[Order]) -> Vec<Delivery>;

impl Recipe {
    /// Each replication starts from an empty system of its own.
    pub(super) fn fill<S: Splittable>(
        &self,
        order: Order,
        start: impl Fn(usize, &mut Stream) -> S,
        watch: &Watch,
    ) -> Delivery {
        let stream = &mut Stream::new(Stream::derive_seed(self.seed, &order.number.to_le_bytes()));
        let (mut budget, plain) = (Budget::new(order.budget, watch), Factors(vec![1.0]));
        let sample = (0..order.replications).try_fold((0.0, 0.0), |(mut lost, offered), _| {
            let system = &mut start(self.cause, stream);
            retrials::run(system, self.warm_up, &plain, &mut budget, stream, |_, _| {})?;
            let weigh = |level, count| {
                if count > 0 {
                    lost += count as f64 / self.factors.at(level);
                }
            };
            let more =
                retrials::run(system, self.length, &self.factors, &mut budget, stream, weigh)?;
            Some((lost, offered + more))
        });
        (sample, budget.spent())
    }
}

pub(super) struct Replications {
    recipe: Recipe,
    samples: Vec<Sample>,
    per_sample: usize,
    ordered: u64,
    pub(super) work: u64,
    pub(super) estimate: Estimate,
    largest_variance_share: f64,
}

impl Replications {
    pub(super) fn new(recipe: Recipe) -> Self {
        Self {
            recipe,
            samples: Vec::new(),
            per_sample: 1,
            ordered: 0,
            work: 0,
            estimate: Estimate::new(0.0, 0.0, 1.0),
            largest_variance_share: 0.0,
        }
    }

    /// Adds a round of samples, as far as the `budget` of steps reaches.
    pub(super) fn extend(&mut self, budget: u64, crew: Crew) {
        let count = (self.samples.len() / 10).max(MIN_ROUND) as u64;
        let order =
            |number| Order { number, replications: self.per_sample, budget: budget / count };
        let orders: Vec<Order> = (self.ordered..self.ordered + count).map(order).collect();
        self.ordered += count;
        let mut left = budget;
        for (&order, delivery) in orders.iter().zip(crew(&self.recipe, &orders)) {
            // Dropping a sample for outgrowing its share would drop those with the most losses.
            let (sample, spent) = match delivery {
                (None, _) => crew(&self.recipe, &[Order { budget: left, ..order }])[0],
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
            let join = |pair: &[Sample]| (pair[0].0 + pair[1].0, pair[0].1 + pair[1].1);
            self.samples = self.samples.chunks_exact(2).map(join).collect();
            self.per_sample *= 2;
        }
        self.estimate = Estimate::of_ratio(&self.samples).at_most_one();
        let largest = residuals(&self.samples).map(f64::abs).fold(0.0, f64::max);
        let squares: f64 =
            residuals(&self.samples).map(|residual| (residual / largest).powi(2)).sum();
        self.largest_variance_share = if largest > 0.0 { 1.0 / squares } else { 0.0 };
    }

    pub(super) fn are_few(&self) -> bool {
        self.samples.len() < MIN_REPLICATIONS
    }

    /// Whether one makes so much of the variance that the interval cannot be trusted.
    pub(super) fn are_lopsided(&self) -> bool {
        self.largest_variance_share > MAX_VARIANCE_SHARE
    }
}
