//! One stretch of a run with its copies: RESTART, in the form that allows any jump of level.
//!
//! A state of factor W is to be visited W times as often as in a plain run. So every copy has a
//! tag, and lives while W exceeds it. When W rises, new copies fill the tags in between, one for
//! each old W. The original has tag 0 and lives on.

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

/// The factor W of each level. Levels beyond the last have its factor.
pub(super) struct Factors(pub(super) Vec<f64>);

impl Factors {
    #[inline(always)]
    pub(super) fn at(&self, level: usize) -> f64 {
        self.0[level.min(self.0.len() - 1)]
    }
}

/// A state from which copies are still to be run.
struct Fork<S> {
    system: S,
    level: usize,
    next_tag: f64,
    spacing: f64,
}

/// Runs `original` so many `steps` further, and every copy to its end. `seen` is told the level
/// and the losses of each step. Returns what the original was offered, or nothing if the `budget`
/// of steps ran out.
pub(super) fn run<S: Splittable>(
    original: &mut S,
    steps: u64,
    factors: &Factors,
    budget: &mut Budget,
    stream: &mut Stream,
    mut seen: impl FnMut(usize, u64),
) -> Option<f64> {
    let mut step = |system: &mut S, level: &mut usize, forks: &mut Vec<Fork<S>>| {
        budget.pay()?;
        let (lost, offered) = system.step(stream);
        seen(*level, lost);
        let old = factors.at(std::mem::replace(level, system.level()));
        if factors.at(*level) > old {
            let next_tag = old * (1.0 + stream.uniform());
            if next_tag < factors.at(*level) {
                forks.push(Fork { system: system.clone(), level: *level, next_tag, spacing: old });
            }
        }
        Some(offered)
    };
    let (mut forks, mut level, mut offered) = (Vec::new(), original.level(), 0.0);
    for _ in 0..steps {
        offered += step(original, &mut level, &mut forks)?;
        while let Some(mut fork) = forks.pop() {
            let (mut level, tag) = (fork.level, fork.next_tag);
            fork.next_tag += fork.spacing;
            let mut copy = if fork.next_tag < factors.at(level) {
                let copy = fork.system.clone();
                forks.push(fork);
                copy
            } else {
                fork.system
            };
            while tag < factors.at(level) {
                step(&mut copy, &mut level, &mut forks)?;
            }
        }
    }
    Some(offered)
}
