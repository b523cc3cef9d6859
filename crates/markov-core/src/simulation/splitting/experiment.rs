//! Where the work of a run goes: first to the total loss, then to the causes that are wanted alone.

use super::cause::Cause;
use super::replications::Executor;
use super::{Need, Split, Splittable};
use crate::math::{rounded, share};
use crate::simulation::stopping::Stopping;
use crate::simulation::{Estimate, Pace, Run, Stream};
use crate::{Result, Warning, Watch, warnings};

/// A cause is left out if it is likely below this share of the total's half-width.
const NEGLIGIBLE: f64 = 0.01;
/// A pilot gives up once it has spent the cap, divided by this, without a rise or a loss.
const CAP_OVER_STALL: u64 = 8;
/// A cause that nobody named may take so many times the work of the total.
const SPARE_MULTIPLE: u64 = 2;
/// It may always take this many queue updates: a second or two.
const SPARE_WORK: f64 = 5e8;
/// Lopsided runs were seen to be low by up to this factor.
const LOPSIDED_ERROR: f64 = 3.0;

pub(super) struct Experiment<'a, S> {
    causes: Vec<Cause<S>>,
    /// The relative error that is wanted, of all but what a search waits for.
    target: f64,
    /// The rule of that search. It judges the total, unless a cause is [`Need::Searched`].
    stopping: Option<&'a Stopping>,
    pace: Pace,
    warm_up: Option<u64>,
    watch: &'a Watch,
    executor: Executor<'a>,
}

impl<'a, S: Splittable> Experiment<'a, S> {
    pub(super) fn conduct(
        run: &'a Run,
        needs: &[Need],
        start: impl Fn(usize, &mut Stream) -> S,
        executor: Executor<'a>,
    ) -> Result<Split> {
        crate::check::within("causes", needs.len(), 1..=100)?;
        let (pace, watch) = (start(0, &mut Stream::new(run.seed)).pace(), run.watch());
        let cap = run.splitting_cap(pace)?;
        let relaxed = |cause: (usize, Need)| {
            let share = cap / needs.len() as u64;
            Cause::relaxed(cause, |stream| start(cause.0, stream), run.seed, share, watch)
        };
        let rough = run.stopping.as_ref().map(|rule| rule.errors.rough);
        let mut this = Self {
            causes: needs.iter().copied().enumerate().map(relaxed).collect::<Result<_>>()?,
            target: run.relative_error.or(rough).unwrap_or(Run::SPLITTING_ERROR),
            stopping: run.stopping.as_ref(),
            pace,
            warm_up: run.warm_up.map(|_| run.warm_up_steps(pace, 0)),
            watch,
            executor,
        };
        this.climb_for_total(cap)?;
        this.replicate_for_total(cap)?;
        let spare = (SPARE_MULTIPLE * this.work()).max(pace.steps_for(SPARE_WORK));
        for cause in 0..needs.len() {
            match needs[cause] {
                Need::Own | Need::Searched => this.measure_alone(cause, cap)?,
                Need::OwnIfCheap => this.measure_alone(cause, cap.min(this.work() + spare))?,
                Need::Total | Need::Reached => {}
            }
        }
        // A late cause can turn out to matter.
        this.replicate_for_total(cap)?;
        Ok(this.result())
    }

    fn work(&self) -> u64 {
        self.causes.iter().map(Cause::work).sum()
    }

    /// The steps that may still be taken before the work reaches `cap`, if there are any.
    fn left(&self, cap: u64) -> Result<Option<u64>> {
        self.watch.check()?;
        Ok(cap.checked_sub(self.work()).filter(|&left| left > 0))
    }

    fn negligible(&self) -> f64 {
        NEGLIGIBLE * self.target * self.causes.iter().map(|cause| cause.pilot.loss()).sum::<f64>()
    }

    /// Spends up to half the cap on the pilots, always on that of the cause that could be largest.
    fn climb_for_total(&mut self, cap: u64) -> Result<()> {
        let matters = |cause: &Cause<S>, negligible: f64| {
            cause.need == Need::Reached || cause.pilot.likely_bound() > negligible
        };
        while let Some(budget) = self.left(cap / 2)? {
            let negligible = self.negligible();
            let open = self.causes.iter_mut().filter(|cause| {
                cause.pilot.is_climbing(cap / CAP_OVER_STALL) && matters(cause, negligible)
            });
            let by_bound = |a: &&mut Cause<S>, b: &&mut Cause<S>| {
                a.pilot.likely_bound().total_cmp(&b.pilot.likely_bound())
            };
            let Some(cause) = open.max_by(by_bound) else { break };
            cause.pilot.extend(budget, self.watch);
        }
        // With no loss at all, replications at least give the bound of a plain run.
        let negligible = self.negligible();
        for cause in &mut self.causes {
            if negligible == 0.0 || (cause.pilot.has_lost() && matters(cause, negligible)) {
                cause.end_pilot(self.warm_up);
            }
        }
        Ok(())
    }

    fn replicate_for_total(&mut self, cap: u64) -> Result<()> {
        while let (Some(budget), Some(next)) = (self.left(cap)?, self.neediest()) {
            self.causes[next].replicate(budget, self.executor);
        }
        Ok(())
    }

    /// Takes one cause to its own relative error.
    fn measure_alone(&mut self, cause: usize, cap: u64) -> Result<()> {
        if !self.causes[cause].is_measured() {
            let halfway = self.work().midpoint(cap);
            while let Some(budget) = self.left(halfway)?
                && self.causes[cause].pilot.is_climbing(cap / CAP_OVER_STALL)
            {
                self.causes[cause].pilot.extend(budget, self.watch);
            }
            if !self.causes[cause].pilot.has_lost() {
                return Ok(());
            }
            self.causes[cause].end_pilot(self.warm_up);
        }
        while let Some(budget) = self.left(cap)?
            && !self.is_known_alone(&self.causes[cause])
        {
            self.causes[cause].replicate(budget, self.executor);
        }
        Ok(())
    }

    fn is_precise(&self, estimate: Estimate, is_searched: bool) -> bool {
        match self.stopping.filter(|_| is_searched) {
            // A run that has reached no loss has only the bound of a plain run, which says too little.
            Some(rule) if estimate.value > 0.0 => {
                rule.may_stop(estimate, self.pace.work_of(self.work()))
            }
            _ => estimate.relative_error() <= self.target,
        }
    }

    fn is_known_alone(&self, cause: &Cause<S>) -> bool {
        cause.is_trustworthy() && self.is_precise(cause.estimate(), cause.need == Need::Searched)
    }

    fn measured(&self) -> Estimate {
        sum(self.causes.iter().filter(|cause| cause.is_measured()).map(Cause::estimate))
    }

    /// The cause to replicate next: one with too few samples, then one that a single sample dominates, and
    /// then the one that does most for the total's interval, unless that is good enough.
    fn neediest(&self) -> Option<usize> {
        let (total, causes) = (self.measured(), &self.causes);
        let candidates = || (0..causes.len()).filter(|&n| causes[n].is_measured());
        let gain = |&n: &usize| {
            let Estimate { low, high, .. } = causes[n].estimate();
            (high - low) / (causes[n].work() as f64).sqrt()
        };
        let best = candidates().max_by(|a, b| gain(a).total_cmp(&gain(b)));
        let young = candidates().find(|&n| causes[n].is_young());
        let lopsided = candidates().filter(|&n| causes[n].is_lopsided(total.value));
        let lopsided = lopsided.min_by_key(|&n| causes[n].work());
        let no_cause_is_searched = causes.iter().all(|cause| cause.need != Need::Searched);
        let factor = self.stopping.and_then(|rule| rule.secondary_factor);
        let judged =
            factor.map_or(total, |factor| sum(causes.iter().map(Cause::secondary)).times(factor));
        young.or(lopsided).or(best.filter(|_| !self.is_precise(judged, no_cause_is_searched)))
    }

    fn result(&self) -> Split {
        let (total, target) = (self.measured(), self.target);
        let mut warnings = Vec::new();
        if total.value == 0.0 {
            let message = "splitting reached no loss, so it gives only the upper bound of a plain run: there may \
                           be none, or one rare draw causes it, or the cap on work (`slots`) is too low";
            warnings.push(warnings::NOTHING_SEEN.raise(message));
        } else if self.neediest().is_some() && self.causes.iter().all(|c| c.relaxation.has_settled)
        {
            warnings.push(work_cap("the run", target, total));
        }
        let judged = |cause| {
            let (estimate, warning) = self.judged(cause, total.value);
            warnings.extend(warning.filter(|new| warnings.iter().all(|old| old.code != new.code)));
            estimate
        };
        let by_cause: Vec<Estimate> = self.causes.iter().map(judged).collect();
        let loss = sum(by_cause.iter().copied());
        // What is in doubt about the loss is in doubt about the secondary count too.
        let mut secondary = sum(self.causes.iter().map(Cause::secondary));
        secondary.high *= share(loss.high, sum(self.causes.iter().map(Cause::estimate)).high);
        Split { loss, by_cause, secondary, warnings }
    }

    /// A cause's interval as far as it can be trusted, and the reason for any doubt.
    fn judged(&self, cause: &Cause<S>, total: f64) -> (Estimate, Option<Warning>) {
        let estimate @ Estimate { value, low, high } = cause.estimate();
        let is_wanted_alone = matches!(cause.need, Need::Own | Need::OwnIfCheap | Need::Searched);
        let is_unseen = total > 0.0 && value == 0.0;
        // A cause that is wanted alone matters however small it is.
        let matters_above = if is_wanted_alone { 0.0 } else { total };
        if !cause.relaxation.has_settled {
            let message = "within the cap on work the system does not reach steady state, or a phase of its traffic \
                           is too rare to see, so the loss has no upper bound: raise `slots`";
            (Estimate::new(value, 0.0, 1.0), Some(warnings::SHORT_RUN.raise(message)))
        } else if cause.is_lopsided(matters_above) {
            let message = "a few replications carry the estimate, so it may well be too low: the \
                           importance function misses how these losses come about";
            let wider = Estimate::new(value, low, LOPSIDED_ERROR * high).at_most_one();
            (wider, Some(warnings::POOR_IMPORTANCE.raise(message)))
        } else if is_unseen && high > self.target * matters_above {
            let message = "one cause of loss was never reached, so it has only a rough upper bound: \
                           name its metric in `metrics`, or raise `slots`";
            (estimate, Some(warnings::CAUSE_UNSEEN.raise(message)))
        } else if total > 0.0 && is_wanted_alone && !self.is_known_alone(cause) {
            (estimate, Some(work_cap("the measuring of one cause", self.target, estimate)))
        } else {
            (estimate, None)
        }
    }
}

fn work_cap(what: &str, target: f64, reached: Estimate) -> Warning {
    let error = rounded(reached.relative_error().min(1e3), 2);
    let message = format!(
        "the cap on work ended {what} before a relative error of {target} was assured; it seems to \
         be {error}: raise `slots`, and name in `metrics` what you need"
    );
    warnings::WORK_CAP.raise(message)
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
