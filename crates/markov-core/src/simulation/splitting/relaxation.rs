//! How long a system takes to fill up, and to forget its level and its backlog.

use super::Splittable;
use crate::simulation::Stream;
use crate::simulation::batches::correlation;
use crate::{Result, Watch};

/// With so many batches a correlation has a standard error of 0.09.
const BATCHES: usize = 128;
/// Over two such standard errors.
const MAX_CORRELATION: f64 = 0.2;
/// The filling of the system in the first batches could hide a correlation among the rest.
const FIRST_BATCHES: usize = 8;
/// So many looks tell a batch's mean well enough, and a look can cost more than a step.
const LOOKS: u64 = 16;
/// In a shorter replication, building the empty system would be most of the work.
const SHORTEST: u64 = 32;
/// The tries here and the fewest replications take about 1000 relaxation times. They may use half the cap.
const CAP_PER_RELAXATION: u64 = 2000;

#[derive(Clone, Copy)]
pub(super) struct Relaxation {
    pub(super) steps: u64,
    /// Whether the cap allowed a length at which the batches were independent.
    pub(super) has_settled: bool,
    pub(super) work: u64,
}

impl Relaxation {
    /// Doubles the length of the batches until their means are nearly independent. Each try starts
    /// empty, so that the time to fill up counts too. Also returns the system as it was left.
    pub(super) fn measure<S: Splittable>(
        start: impl Fn(&mut Stream) -> S,
        cap: u64,
        stream: &mut Stream,
        watch: &Watch,
    ) -> Result<(Self, S)> {
        let (mut system, longest) = (start(stream), cap / CAP_PER_RELAXATION);
        let (mut steps, mut work) = ((system.memory().ceil() as u64).max(SHORTEST), 0);
        while steps <= longest {
            work += BATCHES as u64 * steps;
            if forgets_within(&mut system, steps, stream, watch)? {
                return Ok((Self { steps, has_settled: true, work }, system));
            }
            (system, steps) = (start(stream), 2 * steps);
        }
        Ok((Self { steps: longest.max(1), has_settled: false, work }, system))
    }
}

fn forgets_within<S: Splittable>(
    system: &mut S,
    length: u64,
    stream: &mut Stream,
    watch: &Watch,
) -> Result<bool> {
    let (mut levels, mut backlogs) = ([(0.0, 1.0); BATCHES], [(0.0, 1.0); BATCHES]);
    for (level, backlog) in levels.iter_mut().zip(&mut backlogs) {
        watch.check()?;
        watch.add_steps(length);
        for step in 0..length {
            system.step(stream);
            if step % (length / LOOKS) == 0 {
                level.0 += system.level() as f64;
                backlog.0 += system.backlog();
            }
        }
    }
    let is_independent = |means: &[(f64, f64)]| correlation(means) < MAX_CORRELATION;
    Ok([levels, backlogs]
        .iter()
        .all(|all| is_independent(all) && is_independent(&all[FIRST_BATCHES..])))
}
