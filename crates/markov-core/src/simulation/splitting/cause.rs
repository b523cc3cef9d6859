//! The experiment for one cause of loss: its warm-up, its pilot and its replications.

use super::Splittable;
use super::ladder::Ladder;
use super::retrials::{self, Factors};
use crate::simulation::batches::correlation;
use crate::simulation::estimate::residuals;
use crate::simulation::{Estimate, Stream};

/// The stretches of the pilot that must have lost something.
const PILOT_LOSSES: usize = 16;
const MIN_REPLICATIONS: usize = 50;
/// The most that one replication may add to the variance, as a share.
const MAX_VARIANCE_SHARE: f64 = 0.25;
/// Beyond so many replications, pairs are joined.
const MAX_SAMPLES: usize = 1 << 16;

pub(super) struct Cause<S> {
    /// The pilot's system.
    system: S,
    /// The steps after which the level is forgotten, and whether the cap allowed that many.
    relaxation: (u64, bool),
    warm_up: u64,
    ladder: Ladder,
    stretches_with_loss: usize,
    /// The steps taken by all copies, and how many they were when the top level last rose.
    work: u64,
    work_at_rise: u64,
    is_measured: bool,
    /// The weighted losses and the offered of each replication, and how many replications that is.
    samples: Vec<(f64, f64)>,
    per_sample: usize,
    estimate: Estimate,
    variance_share: f64,
}

/// Doubles the length of 128 batches until their mean levels and backlogs are nearly independent.
/// Each try starts empty, so that the time to fill up counts too. Returns the system as it was left.
fn relaxation<S: Splittable>(
    start: impl Fn(&mut Stream) -> S,
    longest: u64,
    work: &mut u64,
    stream: &mut Stream,
) -> (S, (u64, bool)) {
    let mut system = start(stream);
    let mut length = (system.memory().ceil() as u64).max(32);
    while length <= longest {
        let (mut levels, mut backlogs) = ([(0.0, 1.0); 128], [(0.0, 1.0); 128]);
        for (level, backlog) in levels.iter_mut().zip(&mut backlogs) {
            for step in 0..length {
                system.step(stream);
                // Sixteen looks tell a batch's mean well enough.
                if step % (length / 16) == 0 {
                    level.0 += system.level() as f64;
                    backlog.0 += system.backlog();
                }
            }
        }
        *work += 128 * length;
        // The first batches alone could hide a correlation among the rest.
        if [&levels[..], &levels[8..], &backlogs[..], &backlogs[8..]]
            .iter()
            .all(|means| correlation(means) < 0.2)
        {
            return (system, (length, true));
        }
        (system, length) = (start(stream), 2 * length);
    }
    (system, (longest.max(1), false))
}

impl<S: Splittable> Cause<S> {
    pub(super) fn settled(
        start: impl Fn(&mut Stream) -> S,
        warm_up: Option<u64>,
        cap: u64,
        stream: &mut Stream,
    ) -> Self {
        let mut work = 0;
        let (system, relaxation) = relaxation(start, cap / 2000, &mut work, stream);
        Self {
            system,
            relaxation,
            warm_up: warm_up.unwrap_or(5 * relaxation.0),
            ladder: Ladder::new(),
            stretches_with_loss: 0,
            work,
            work_at_rise: work,
            is_measured: false,
            samples: Vec::new(),
            per_sample: 1,
            estimate: Estimate::new(0.0, 0.0, 1.0),
            variance_share: 0.0,
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.work
    }

    pub(super) fn has_settled(&self) -> bool {
        self.relaxation.1
    }

    pub(super) fn pilot_loss(&self) -> f64 {
        self.ladder.lost_per_step() / self.system.pace().arrivals()
    }

    /// What the loss could be: every arrival at the top level, less as visits there lose nothing.
    pub(super) fn pilot_bound(&self) -> f64 {
        let unexplored = (1e3 * self.relaxation.0 as f64 / self.ladder.top_visits()).min(1.0);
        self.pilot_loss() + unexplored * self.ladder.top_share()
    }

    /// Whether the pilot has yet to see enough losses, could find some that matter, and has risen
    /// within so much `patience`.
    pub(super) fn needs_pilot(&self, negligible: f64, patience: u64) -> bool {
        self.stretches_with_loss < PILOT_LOSSES
            && self.pilot_bound() > negligible
            && self.work - self.work_at_rise <= patience
    }

    pub(super) fn extend_pilot(&mut self, budget: u64, stream: &mut Stream) {
        // Longer stretches as the pilot drags on, so that updating the factors stays cheap.
        let steps = (2 * self.relaxation.0).max((self.work - self.work_at_rise) / 4096);
        let factors = std::mem::replace(&mut self.ladder.factors, Factors(Vec::new()));
        let (top, mut left, mut has_lost) = (self.ladder.top(), budget, false);
        retrials::run(&mut self.system, steps, &factors, &mut left, stream, |level, lost| {
            has_lost |= lost > 0;
            self.ladder.record(level, lost);
        });
        self.ladder.close_stretch(&factors);
        self.work += budget - left;
        self.stretches_with_loss += usize::from(has_lost);
        if self.ladder.top() > top || has_lost {
            self.work_at_rise = self.work;
        }
    }

    /// Decides whether the cause is worth replications. If not, the pilot's bound stands for it.
    pub(super) fn end_pilot(&mut self, negligible: f64, has_any_cause_lost: bool) {
        self.ladder.trim();
        self.is_measured = !has_any_cause_lost
            || (self.stretches_with_loss > 0 && self.pilot_bound() > negligible);
        if !self.is_measured {
            self.estimate = Estimate::new(0.0, 0.0, 2.0 * self.pilot_bound()).at_most_one();
        }
    }

    /// Adds a tenth more replications, each from an empty system of its own.
    pub(super) fn replicate(
        &mut self,
        start: impl Fn(&mut Stream) -> S,
        budget: u64,
        stream: &mut Stream,
    ) {
        let (factors, mut left) = (&self.ladder.factors, budget);
        let mut replication = || {
            let (mut system, mut lost) = (start(stream), 0.0);
            retrials::run(
                &mut system,
                self.warm_up,
                &Factors(vec![1.0]),
                &mut left,
                stream,
                |_, _| {},
            )?;
            let offered = retrials::run(
                &mut system,
                10 * self.relaxation.0,
                factors,
                &mut left,
                stream,
                |level, count| {
                    if count > 0 {
                        lost += count as f64 / factors.at(level);
                    }
                },
            )?;
            Some((lost, offered))
        };
        let add = |a: (f64, f64), b: (f64, f64)| (a.0 + b.0, a.1 + b.1);
        let sample =
            |_| (0..self.per_sample).try_fold((0.0, 0.0), |sum, _| Some(add(sum, replication()?)));
        self.samples.extend((0..=self.samples.len() / 10).map_while(sample));
        self.work += budget - left;
        if self.samples.len() > MAX_SAMPLES {
            self.samples = self.samples.chunks_exact(2).map(|pair| add(pair[0], pair[1])).collect();
            self.per_sample *= 2;
        }
        self.estimate = Estimate::of_ratio(&self.samples).at_most_one();
        let largest =
            residuals(&self.samples).fold(0.0, |largest, residual| residual.abs().max(largest));
        let squares: f64 =
            residuals(&self.samples).map(|residual| (residual / largest).powi(2)).sum();
        self.variance_share = if largest > 0.0 { 1.0 / squares } else { 0.0 };
    }

    pub(super) fn is_measured(&self) -> bool {
        self.is_measured
    }

    pub(super) fn is_young(&self) -> bool {
        self.samples.len() < MIN_REPLICATIONS
    }

    /// Whether one replication makes so much of the variance that the interval cannot be trusted,
    /// in a cause that matters to the `total`.
    pub(super) fn is_lopsided(&self, total: f64) -> bool {
        self.variance_share > MAX_VARIANCE_SHARE && self.estimate.high > 0.03 * total
    }

    pub(super) fn estimate(&self) -> Estimate {
        self.estimate
    }
}
