//! Multilevel splitting, for losses that a plain run never sees.
//!
//! A pilot finds how rare each importance level is. Independent replications then run copies of
//! the system so that every level is visited about equally, and weigh each loss accordingly.

mod cause;
mod experiment;
mod ladder;
mod pilot;
mod relaxation;
mod replications;
mod retrials;

use rayon::prelude::*;
use serde::Serialize;

use super::{Estimate, Pace, Run, Stream};
use crate::{Result, Warning};
use experiment::Experiment;
use replications::{Order, Recipe};

/// A system that can be copied in mid-run, and that can tell how near it is to a loss.
pub trait Splittable: Clone {
    /// What one step amounts to.
    fn pace(&self) -> Pace;

    /// The steps over which the traffic shows all its phases. No run is trusted unless it is far longer.
    fn memory(&self) -> f64;

    /// Moves on one step. Returns what is lost in it, and what is offered on average.
    fn step(&mut self, stream: &mut Stream) -> (u64, f64);

    /// The importance of the present state, from 0 to some thousands. Any function of the state
    /// gives an unbiased result; one that grows with the chance of a loss gives it quickly.
    fn level(&self) -> usize;

    /// All the work that the system holds, in any unit. While it drifts, the system has not settled.
    fn backlog(&self) -> f64;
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
}

impl Need {
    /// The need of a cause that is reported as `metric`.
    pub fn of(metric: &str, run: &Run) -> Self {
        match (run.names(metric), run.asks_for(metric)) {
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
    /// `work-cap`, `poor-importance`, `short-run`, `nothing-seen` or `cause-unseen`.
    pub warnings: Vec<Warning>,
}

/// The loss that splitting measured, with its 95% interval.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RareLoss {
    /// Lost over offered.
    pub loss: Estimate,
    /// `work-cap`, `poor-importance`, `short-run`, `nothing-seen` or `cause-unseen`.
    pub warnings: Vec<Warning>,
}

impl RareLoss {
    /// The result for a system that cannot lose anything.
    pub fn none() -> Self {
        Self { loss: Estimate::new(0.0, 0.0, 0.0), warnings: Vec::new() }
    }
}

impl From<Split> for RareLoss {
    fn from(Split { loss, warnings, .. }: Split) -> Self {
        Self { loss, warnings }
    }
}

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
        let in_turn = |recipe: &Recipe, orders: &[Order]| {
            orders.iter().map(|&order| recipe.fill(order, &start, run.watch())).collect()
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
        let side_by_side = |recipe: &Recipe, orders: &[Order]| {
            let fill = |&order: &Order| recipe.fill(order, &start, run.watch());
            orders.par_iter().with_max_len(1).map(fill).collect()
        };
        Experiment::conduct(run, needs, &start, &side_by_side)
    }
}
