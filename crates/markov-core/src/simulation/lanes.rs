//! The copies of a system that make the batches of a run: one, or for a long run several at once.

use rayon::prelude::*;

use super::{Run, Simulator, Stream};
use crate::Result;

/// The batches in a round, and so the most cores that one run can use.
pub(super) const ROUND: usize = 16;
/// The queue updates between two looks at the watch: a fraction of a second.
const PIECE_WORK: f64 = 2e7;
/// Every piece leaves a tally in memory, so a very long batch has longer pieces instead of more.
const MAX_PIECES: u64 = 64;

/// A system with its own stream.
pub(super) struct Lane<S> {
    pub(super) simulator: S,
    stream: Stream,
}

impl<S: Simulator> Lane<S> {
    pub(super) fn new(seed: u64, start: impl FnOnce(&mut Stream) -> S) -> Self {
        let mut stream = Stream::new(seed);
        Self { simulator: start(&mut stream), stream }
    }

    /// Runs so many `steps` further, as one or more tallies.
    pub(super) fn batch(&mut self, steps: u64, run: &Run) -> Result<Vec<S::Tally>> {
        let usual = self.simulator.pace().steps_for(PIECE_WORK).max(1);
        let longest = usual.max(steps.div_ceil(MAX_PIECES));
        let piece = |done: u64| {
            run.watch().check()?;
            let length = longest.min(steps - done);
            run.watch().add_steps(length);
            Ok(self.simulator.advance(length, &mut self.stream))
        };
        (0..steps).step_by(longest as usize).map(piece).collect()
    }
}

/// The tallies of each batch of a round.
type Round<S> = Vec<Vec<<S as Simulator>::Tally>>;

/// Makes a round of batches side by side. It takes the lanes so far, the steps of warm-up for each
/// new lane, and the length of a batch.
pub(super) type SideBySide<'a, S> = &'a dyn Fn(&mut Vec<Lane<S>>, u64, u64) -> Result<Round<S>>;

/// A [`SideBySide`] on the threads of the present pool. A lane's stream follows from its number,
/// so the threads have no bearing on the result.
pub(super) fn side_by_side<S>(
    run: &Run,
    start: impl Fn(&mut Stream) -> S,
) -> impl Fn(&mut Vec<Lane<S>>, u64, u64) -> Result<Round<S>>
where
    S: Simulator<Tally: Send> + Send,
{
    move |lanes, warm_up, length| {
        let warm = lanes.len();
        lanes.extend(
            (warm..ROUND).map(|n| Lane::new(Stream::derive_seed(run.seed, &[n as u8]), &start)),
        );
        let batch = |(n, lane): (usize, &mut Lane<S>)| {
            lane.batch(if n < warm { 0 } else { warm_up }, run)?;
            lane.batch(length, run)
        };
        lanes.par_iter_mut().with_max_len(1).enumerate().map(batch).collect()
    }
}
