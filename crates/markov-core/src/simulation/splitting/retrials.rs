//! One stretch of a run with its retrials: RESTART, in the form that allows any jump of level.
//!
//! A state whose level has the oversampling factor W is to be visited W times as often as in a plain
//! run. To arrange that, every trial has a tag, and lives for as long as the factor of its level
//! exceeds the tag. The main trial has tag 0, and so lives for ever. When a trial rises from a factor
//! V to a factor W, retrials start from its state with tags between V and W, spaced by V. That makes
//! W/V − 1 of them on average, so the new state is visited W/V times as often as the old one.

use super::Splittable;
use crate::Watch;
use crate::simulation::Stream;

/// The steps between two looks at the watch.
const WATCH_EVERY: u64 = 1 << 14;

/// The steps that a run and its copies may take.
pub(super) struct Budget<'a> {
    limit: u64,
    spent: u64,
    watch: &'a Watch,
}

impl<'a> Budget<'a> {
    pub(super) fn new(limit: u64, watch: &'a Watch) -> Self {
        Self { limit, spent: 0, watch }
    }

    pub(super) fn spent(&self) -> u64 {
        self.spent
    }

    /// Pays for a step, unless nothing is left or the work is cancelled.
    #[inline(always)]
    fn pay(&mut self) -> Option<()> {
        if self.spent == self.limit {
            return None;
        }
        if self.spent.is_multiple_of(WATCH_EVERY) {
            self.watch.check().ok()?;
        }
        self.spent += 1;
        Some(())
    }
}

impl Drop for Budget<'_> {
    fn drop(&mut self) {
        self.watch.add_steps(self.spent);
    }
}

/// The oversampling factor W of each level. Levels beyond the last have its factor.
pub(super) struct Factors(pub(super) Vec<f64>);

impl Factors {
    #[inline(always)]
    pub(super) fn at(&self, level: usize) -> f64 {
        self.0[level.min(self.0.len() - 1)]
    }
}

/// A state from which retrials are still to be run.
struct Fork<S> {
    system: S,
    level: usize,
    next_tag: f64,
    spacing: f64,
}

/// The retrials that are waiting, and what all trials share.
struct Trials<'a, 'b, S, F> {
    factors: &'a Factors,
    budget: &'a mut Budget<'b>,
    stream: &'a mut Stream,
    seen: F,
    /// The latest is run first, so that no more wait than there are levels.
    forks: Vec<Fork<S>>,
    /// Systems whose trials have ended. Copying into one spares allocating its queues again.
    spare: Vec<S>,
}

/// Runs the main trial `system` so many `steps` further, and every retrial to its end. After each
/// step, `seen` is told the level that it started from, its losses and the new state. Returns what
/// the main trial was offered, or nothing if the `budget` of steps ran out.
pub(super) fn run<S: Splittable>(
    system: &mut S,
    steps: u64,
    factors: &Factors,
    budget: &mut Budget,
    stream: &mut Stream,
    seen: impl FnMut(usize, u64, &S),
) -> Option<f64> {
    let mut trials = Trials { factors, budget, stream, seen, forks: Vec::new(), spare: Vec::new() };
    let (mut level, mut offered) = (system.level(), 0.0);
    for _ in 0..steps {
        offered += trials.step(system, &mut level)?;
        while let Some((mut retrial, mut level, tag)) = trials.next_retrial() {
            while tag < factors.at(level) {
                trials.step(&mut retrial, &mut level)?;
            }
            trials.spare.push(retrial);
        }
    }
    Some(offered)
}

/// Runs `system` so many `steps` further, without a look at its level.
pub(super) fn warm_up<S: Splittable>(
    system: &mut S,
    steps: u64,
    budget: &mut Budget,
    stream: &mut Stream,
) -> Option<()> {
    (0..steps).try_for_each(|_| budget.pay().map(|()| _ = system.step(stream)))
}

impl<S: Splittable, F: FnMut(usize, u64, &S)> Trials<'_, '_, S, F> {
    /// Moves a trial one step on from its `level`, and returns what it was offered.
    #[inline(always)]
    fn step(&mut self, system: &mut S, level: &mut usize) -> Option<f64> {
        self.budget.pay()?;
        let (lost, offered) = system.step(self.stream);
        (self.seen)(*level, lost, system);
        let old = self.factors.at(std::mem::replace(level, system.level()));
        let new = self.factors.at(*level);
        if new > old {
            // The random start gives the right mean number of retrials where new/old is no integer.
            let next_tag = old * (1.0 + self.stream.uniform());
            if next_tag < new {
                let system = self.copy_of(system);
                self.forks.push(Fork { system, level: *level, next_tag, spacing: old });
            }
        }
        Some(offered)
    }

    /// The state, level and tag of a waiting retrial.
    #[inline(always)]
    fn next_retrial(&mut self) -> Option<(S, usize, f64)> {
        let mut fork = self.forks.pop()?;
        let (level, tag) = (fork.level, fork.next_tag);
        fork.next_tag += fork.spacing;
        if fork.next_tag >= self.factors.at(level) {
            return Some((fork.system, level, tag));
        }
        let retrial = self.copy_of(&fork.system);
        self.forks.push(fork);
        Some((retrial, level, tag))
    }

    #[inline(always)]
    fn copy_of(&mut self, system: &S) -> S {
        let Some(mut copy) = self.spare.pop() else { return system.clone() };
        copy.clone_from(system);
        copy
    }
}
