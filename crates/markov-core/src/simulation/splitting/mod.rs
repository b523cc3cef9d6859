//! Multilevel splitting, for losses that a plain run never sees.
//!
//! A pilot finds how rare each importance level is. Independent replications then run copies of
//! the system so that every level is visited about equally, and weigh each loss accordingly.

mod cause;
mod ladder;
mod retrials;

use serde::Serialize;

use super::{Estimate, Pace, Run, Stream};
use crate::math::rounded;
use crate::{Result, Warning};
use cause::Cause;

const DEFAULT_ERROR: f64 = 0.1;
/// The queue updates after which a run gives up: a minute or two.
const DEFAULT_CAP: f64 = 8e9;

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

/// What splitting measured.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Split {
    /// Lost over offered, from all causes.
    pub loss: Estimate,
    /// The same by cause. One too rare to matter has only an upper bound.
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
    /// As [`Run::validate`].
    pub fn run<S: Splittable>(
        run: &Run,
        causes: usize,
        start: impl Fn(usize, &mut Stream) -> S,
    ) -> Result<Self> {
        crate::check::within("causes", causes, 1..=100)?;
        let stream = &mut Stream::new(run.seed);
        let pace = start(0, stream).pace();
        let cap = run.steps(pace)?.unwrap_or(pace.steps_for(DEFAULT_CAP));
        let target = run.relative_error.unwrap_or(DEFAULT_ERROR);
        let warm_up = run.warm_up.map(|_| run.warm_up_steps(pace, 0));
        let settled = |cause| {
            Cause::settled(|stream| start(cause, stream), warm_up, cap / causes as u64, stream)
        };
        let mut causes: Vec<Cause<S>> = (0..causes).map(settled).collect();
        let left = |causes: &[Cause<S>]| cap.saturating_sub(causes.iter().map(Cause::work).sum());

        // The pilot, always for the cause that could be largest.
        while left(&causes) > cap / 2 {
            let negligible = 0.01 * target * causes.iter().map(Cause::pilot_loss).sum::<f64>();
            let budget = left(&causes) - cap / 2;
            let open = causes.iter_mut().filter(|cause| cause.needs_pilot(negligible, cap / 8));
            let Some(cause) = open.max_by(|a, b| a.pilot_bound().total_cmp(&b.pilot_bound()))
            else {
                break;
            };
            cause.extend_pilot(budget, stream);
        }
        let seen: f64 = causes.iter().map(Cause::pilot_loss).sum();
        causes.iter_mut().for_each(|cause| cause.end_pilot(0.01 * target * seen, seen > 0.0));

        while let (budget @ 1.., Some(next)) = (left(&causes), neediest(&causes, target)) {
            causes[next].replicate(|stream| start(next, stream), budget, stream);
        }
        Ok(Self::of(&causes, target))
    }

    fn of<S: Splittable>(causes: &[Cause<S>], target: f64) -> Self {
        let mut by_cause: Vec<Estimate> = causes.iter().map(Cause::estimate).collect();
        let (measured, mut warnings) = (measured(causes), Vec::new());
        let mut warn = |code, message: &str| warnings.push(Warning::new(code, message));
        if measured.value == 0.0 {
            let message = "splitting reached no loss, so it gives only the upper bound of a plain run: there may \
                           be none, or one rare draw causes it, or the cap on work (`slots`) is too low";
            warn("nothing-seen", message);
        } else if neediest(causes, target).is_some() && causes.iter().all(Cause::has_settled) {
            let error = rounded(measured.relative_error().min(1e3), 2);
            let message = format!(
                "the cap on work ended the run before a relative error of {target} was assured; it seems to be {error}: raise `slots`"
            );
            warn("work-cap", &message);
        }
        for (cause, estimate) in causes.iter().zip(&mut by_cause) {
            if !cause.has_settled() {
                let message = "within the cap on work the system does not settle, or a phase of its traffic \
                               is too rare to see, so the loss has no upper bound: raise `slots`";
                warn("short-run", message);
                *estimate = Estimate::new(estimate.value, 0.0, 1.0);
            } else if cause.is_lopsided(measured.value) {
                let message = "a few replications carry the estimate, so it may well be too low: the \
                               importance function misses how these losses come about";
                warn("poor-importance", message);
                *estimate =
                    Estimate::new(estimate.value, estimate.low, 3.0 * estimate.high).at_most_one();
            } else if !cause.is_measured()
                && estimate.high > target * measured.value
                && measured.value > 0.0
            {
                warn(
                    "cause-unseen",
                    "one cause of loss was never reached, and only its bound is in the interval",
                );
            }
        }
        warnings.dedup();
        Self { loss: sum(by_cause.iter().copied()), by_cause, warnings }
    }
}

/// The sum of independent estimates.
fn sum(estimates: impl Iterator<Item = Estimate>) -> Estimate {
    let add = |(value, below, above): (f64, f64, f64), part: Estimate| {
        (
            value + part.value,
            below.hypot(part.value - part.low),
            above.hypot(part.high - part.value),
        )
    };
    let (value, below, above) = estimates.fold((0.0, 0.0, 0.0), add);
    Estimate::new(value, (value - below).max(0.0), value + above).at_most_one()
}

fn measured<S: Splittable>(causes: &[Cause<S>]) -> Estimate {
    sum(causes.iter().filter(|cause| cause.is_measured()).map(Cause::estimate))
}

/// The cause whose next replications do most for the interval, unless that is good enough.
fn neediest<S: Splittable>(causes: &[Cause<S>], target: f64) -> Option<usize> {
    let total = measured(causes);
    let mut candidates = (0..causes.len()).filter(|&n| causes[n].is_measured());
    let unready =
        candidates.clone().find(|&n| causes[n].is_young() || causes[n].is_lopsided(total.value));
    let gain = |&n: &usize| {
        (causes[n].estimate().high - causes[n].estimate().low) / (causes[n].work() as f64).sqrt()
    };
    let best = candidates.by_ref().max_by(|a, b| gain(a).total_cmp(&gain(b)));
    unready.or(best.filter(|_| total.relative_error() > target))
}
