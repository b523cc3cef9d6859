//! The experiment for one cause of loss. Its steps are the relaxation, the pilot and the replications.

use super::pilot::Pilot;
use super::relaxation::Relaxation;
use super::replications::{Executor, ReplicationPlan, Replications};
use super::{Need, Splittable};
use crate::simulation::{Estimate, Stream};
use crate::{Result, Watch};

/// A replication warms up for so many relaxation times, after which e⁻⁵ of the empty start is left.
const WARM_UP: u64 = 5;
/// It then runs twice as long, so that two thirds of a plain run count.
const LENGTH: u64 = 10;
/// The pilot knows the rarity of a level to about this factor.
const PILOT_ERROR: f64 = 2.0;
/// A cause below this share of the total cannot spoil an interval of 10%, however lopsided it is.
const NOTABLE_SHARE: f64 = 0.03;

pub(super) struct Cause<S> {
    pub(super) need: Need,
    pub(super) relaxation: Relaxation,
    pub(super) pilot: Pilot<S>,
    /// Absent until the pilot has ended, and for good if the cause is not worth them.
    replications: Option<Replications>,
    number: usize,
    seed: u64,
}

impl<S: Splittable> Cause<S> {
    /// Finds the relaxation time, and leaves the pilot ready to climb.
    pub(super) fn relaxed(
        (number, need): (usize, Need),
        start: impl Fn(&mut Stream) -> S,
        seed: u64,
        cap: u64,
        watch: &Watch,
    ) -> Result<Self> {
        let seed = Stream::derive_seed(seed, &[number as u8]);
        let mut stream = Stream::new(seed);
        let (relaxation, system) = Relaxation::measure(start, cap, &mut stream, watch)?;
        let pilot = Pilot::new(system, stream, relaxation.steps);
        Ok(Self { need, relaxation, pilot, replications: None, number, seed })
    }

    /// Fixes the factors at what the pilot has found. From here on the cause counts as measured.
    pub(super) fn end_pilot(&mut self, warm_up: Option<u64>) {
        self.replications = Some(Replications::new(ReplicationPlan {
            cause: self.number,
            seed: self.seed,
            factors: self.pilot.factors(),
            warm_up: warm_up.unwrap_or(WARM_UP * self.relaxation.steps),
            length: LENGTH * self.relaxation.steps,
        }));
    }

    pub(super) fn replicate(&mut self, budget: u64, executor: Executor) {
        self.replications.iter_mut().for_each(|replications| replications.extend(budget, executor));
    }

    /// The steps taken by all copies.
    pub(super) fn work(&self) -> u64 {
        self.relaxation.work + self.pilot.work + self.replications.as_ref().map_or(0, |r| r.work)
    }

    pub(super) fn is_measured(&self) -> bool {
        self.replications.is_some()
    }

    /// What the replications give, or else the pilot's bound.
    pub(super) fn estimate(&self) -> Estimate {
        let bound =
            || Estimate::new(0.0, 0.0, PILOT_ERROR * self.pilot.likely_bound()).at_most_one();
        self.replications.as_ref().map_or_else(bound, |replications| replications.estimate)
    }

    /// The same for the secondary count, which is at most the loss.
    pub(super) fn secondary(&self) -> Estimate {
        self.replications.as_ref().map_or_else(|| self.estimate(), Replications::secondary)
    }

    /// Whether a few replications carry an estimate that matters beside `reference`.
    pub(super) fn is_lopsided(&self, reference: f64) -> bool {
        self.replications.as_ref().is_some_and(|replications| {
            replications.are_lopsided() && replications.estimate.high > NOTABLE_SHARE * reference
        })
    }

    /// Whether it has too few replications to say anything of its error.
    pub(super) fn is_young(&self) -> bool {
        self.replications.as_ref().is_some_and(Replications::are_few)
    }

    /// Whether its interval can be believed.
    pub(super) fn is_trustworthy(&self) -> bool {
        !self.is_young() && !self.is_lopsided(0.0)
    }
}
