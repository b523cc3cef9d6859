//! The run that climbs the levels of one cause, to find how rare each is.

use super::Splittable;
use super::levels::Levels;
use super::retrials::{self, Budget, Factors};
use crate::Watch;
use crate::simulation::Stream;

/// The stretches that must have lost something: they tell the loss to about a factor of 2.
const STRETCHES_WITH_LOSS: usize = 16;
/// A level that has lost nothing in so many relaxation times is unlikely to be where the losses are.
const RELAXATIONS_TO_EXPLORE: f64 = 1e3;
/// Stretches grow once so many have not risen, so that updating the factors stays cheap.
const FRUITLESS_STRETCHES: u64 = 4096;

pub(super) struct Pilot<S> {
    system: S,
    stream: Stream,
    relaxation: u64,
    levels: Levels,
    stretches_with_loss: usize,
    /// The steps taken by all copies, and those of them since the last rise or loss.
    pub(super) work: u64,
    fruitless_work: u64,
}

impl<S: Splittable> Pilot<S> {
    pub(super) fn new(system: S, stream: Stream, relaxation: u64) -> Self {
        let levels = Levels::new();
        Self {
            system,
            stream,
            relaxation,
            levels,
            stretches_with_loss: 0,
            work: 0,
            fruitless_work: 0,
        }
    }

    /// Runs one more stretch, and updates the factors by it.
    pub(super) fn extend(&mut self, budget: u64, watch: &Watch) {
        let steps = (2 * self.relaxation).max(self.fruitless_work / FRUITLESS_STRETCHES);
        let factors = std::mem::replace(&mut self.levels.factors, Factors(Vec::new()));
        let (top, mut budget, mut has_lost) =
            (self.levels.top(), Budget::new(budget, watch), false);
        retrials::run(
            &mut self.system,
            steps,
            &factors,
            &mut budget,
            &mut self.stream,
            |level, lost, _| {
                has_lost |= lost > 0;
                self.levels.record(level, lost);
            },
        );
        self.levels.close_stretch(&factors);
        self.work += budget.spent();
        self.stretches_with_loss += usize::from(has_lost);
        let has_risen = self.levels.top() > top;
        self.fruitless_work =
            if has_risen || has_lost { 0 } else { self.fruitless_work + budget.spent() };
    }

    pub(super) fn has_lost(&self) -> bool {
        self.stretches_with_loss > 0
    }

    /// Whether it has yet to see enough losses, and has risen within so much `patience`.
    pub(super) fn is_climbing(&self, patience: u64) -> bool {
        self.stretches_with_loss < STRETCHES_WITH_LOSS && self.fruitless_work <= patience
    }

    pub(super) fn loss(&self) -> f64 {
        self.levels.lost_per_step() / self.system.pace().arrivals()
    }

    /// What the loss is likely to be at most: what was seen, plus the probability of the top level. That
    /// term shrinks as more time is spent there. It is a rule of thumb, and no confidence bound.
    pub(super) fn likely_bound(&self) -> f64 {
        let explored = self.levels.top_visits() / self.relaxation as f64;
        self.loss() + (RELAXATIONS_TO_EXPLORE / explored).min(1.0) * self.levels.top_share()
    }

    /// The factors for the replications.
    pub(super) fn factors(&self) -> Factors {
        self.levels.trimmed()
    }
}
