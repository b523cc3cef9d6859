//! Multilevel splitting, for losses that a plain run never sees.
//!
//! An importance function maps each state to a level, which is higher the nearer the state is to a
//! loss. A run then has three stages. `relaxation` finds how long the system takes to forget its
//! state. A short `pilot` run estimates the probability of reaching each level. Independent
//! `replications` then oversample each level in inverse proportion to that probability, by running
//! `retrials` from the states that enter it, and divide each loss by its level's oversampling factor.
//! Only the replications enter the estimate, so a poor pilot costs time and causes no bias.

mod cause;
mod experiment;
mod levels;
mod pilot;
mod relaxation;
mod replications;
mod retrials;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Estimate, Pace, Run, Stream};
use crate::{Result, Warning};
use experiment::Experiment;
use replications::{ReplicationJob, ReplicationPlan};

/// A system that can be copied in mid-run, and that can tell how near it is to a loss.
pub trait Splittable: Clone {
    /// What one step amounts to.
    fn pace(&self) -> Pace;

    /// The steps over which the traffic shows all its phases. No run is trusted unless it is far longer.
    fn memory(&self) -> f64;

    /// Moves on one step. Returns what is lost in it, and what is offered on average.
    fn step(&mut self, stream: &mut Stream) -> (u64, f64);

    /// The importance of the present state, from 0 to some thousands. Any function of the state
    /// gives an unbiased result; one that grows with the probability of a loss gives it quickly.
    fn level(&self) -> usize;

    /// All the work that the system holds, in any unit. While it drifts, the system has not reached
    /// steady state.
    fn backlog(&self) -> f64;

    /// A second count in the latest step, which is at most its loss and is read only if there is one:
    /// for example, the packets that suffered their first loss in it.
    fn secondary_count(&self) -> u64 {
        0
    }
}

/// How well one cause of loss is to be known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Need {
    /// As well as the total needs. If its top level is rare enough, it gets only a rough bound.
    Total,
    /// The same, but its losses must be reached first, since one rare event can bring very many.
    Reached,
    /// To its own relative error, if that takes no more than twice the total's work, or some seconds.
    OwnIfCheap,
    /// To its own relative error.
    Own,
    /// As well as a search needs it. The total is then only measured roughly.
    Searched,
}

impl Need {
    /// The need of a cause that is reported as `metric`.
    pub fn of(metric: &str, run: &Run) -> Self {
        match (run.names(metric), run.asks_for(metric)) {
            _ if run.resolves(metric) => Self::Searched,
            (true, _) => Self::Own,
            (false, true) => Self::OwnIfCheap,
            (false, false) => Self::Total,
        }
    }
}

/// What splitting measured.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Split {
    /// Lost over offered, from all causes.
    pub loss: Estimate,
    /// The same by cause. One that is too rare to matter, and not needed alone, has only a rough bound.
    pub by_cause: Vec<Estimate>,
    /// The [secondary count](Splittable::secondary_count) over offered, from the same runs.
    pub secondary: Estimate,
    /// `work-cap`, `poor-importance`, `short-run`, `nothing-seen` or `cause-unseen`.
    pub warnings: Vec<Warning>,
}

/// The loss that splitting measured, with its 95% interval.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct RareLoss {
    /// Lost over offered.
    pub loss: Estimate,
    /// The share of the packets that lose a cell, if the traffic has packets of several cells.
    pub packet_loss: Option<Estimate>,
    /// The share of the accepted cells whose delay exceeds the model's bound, if that is asked for.
    pub delay_tail: Option<Estimate>,
    /// `work-cap`, `poor-importance`, `short-run`, `nothing-seen` or `cause-unseen`.
    pub warnings: Vec<Warning>,
}

impl RareLoss {
    /// The result for a system that cannot lose anything.
    pub fn none() -> Self {
        Self::of(Estimate::new(0.0, 0.0, 0.0), Vec::new())
    }

    /// The result of a run that was asked only for something else, which leaves the loss open.
    pub fn unmeasured() -> Self {
        Self::of(Estimate::new(0.0, 0.0, 1.0), Vec::new())
    }

    fn of(loss: Estimate, warnings: Vec<Warning>) -> Self {
        Self { loss, packet_loss: None, delay_tail: None, warnings }
    }

    /// The same with the `delay_tail` that another run has measured.
    #[must_use]
    pub fn with_delay_tail(mut self, tail: Self) -> Self {
        self.warnings.extend(tail.warnings.into_iter().map(|doubt| doubt.about(&["delay_tail"])));
        Self { delay_tail: Some(tail.loss), ..self }
    }
}

impl From<Split> for RareLoss {
    fn from(Split { loss, warnings, .. }: Split) -> Self {
        Self::of(loss, warnings)
    }
}

crate::measured!(RareLoss, [loss, packet_loss, delay_tail]);

impl Split {
    /// Measures a loss that is the sum of so many `causes`. `start` builds an empty system that
    /// counts only the losses of the given cause, and whose level leads to those.
    ///
    /// # Errors
    /// As [`Run::validate`]; [`Cancelled`](crate::ErrorKind::Cancelled) by the run's watch.
    pub fn run<S: Splittable>(
        run: &Run,
        causes: usize,
        start: impl Fn(usize, &mut Stream) -> S,
    ) -> Result<Self> {
        let needs = vec![Need::Total; crate::check::within("causes", causes, 1..=100)?];
        let in_turn = |plan: &ReplicationPlan, jobs: &[ReplicationJob]| {
            jobs.iter().map(|&job| plan.run(job, &start, run.watch())).collect()
        };
        Experiment::conduct(run, &needs, &start, &in_turn)
    }

    /// As [`run`](Self::run), with a need for each cause, and with the replications on the threads
    /// of the present rayon pool. Their number does not change the result.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn run_parallel<S: Splittable>(
        run: &Run,
        needs: &[Need],
        start: impl Fn(usize, &mut Stream) -> S + Sync,
    ) -> Result<Self> {
        let side_by_side = |plan: &ReplicationPlan, jobs: &[ReplicationJob]| {
            let run = |&job: &ReplicationJob| plan.run(job, &start, run.watch());
            jobs.par_iter().with_max_len(1).map(run).collect()
        };
        Experiment::conduct(run, needs, &start, &side_by_side)
    }
}

/// Implements `Clone` for a struct with these fields, so that `clone_from` reuses their memory.
/// Splitting copies systems all the time, and the derived method would allocate for each copy.
#[macro_export]
macro_rules! clone_in_place {
    ($type:ty { $($field:ident),+ $(,)? }) => {
        impl Clone for $type {
            fn clone(&self) -> Self {
                Self { $($field: Clone::clone(&self.$field)),+ }
            }

            fn clone_from(&mut self, other: &Self) {
                $(Clone::clone_from(&mut self.$field, &other.$field);)+
            }
        }
    };
}
