//! The copies of a system that make the batches of a run: one, or for a long run several at once.

use rayon::prelude::*;

use super::{Run, Simulator, Stream};
use crate::Result;

/// The replicas of a long run, and so the most cores that it can use.
pub(super) const REPLICAS: usize = 16;
/// The queue updates between two looks at the watch: a fraction of a second.
const PIECE_WORK: f64 = 2e7;
/// Every piece leaves a tally in memory, so a very long batch has longer pieces instead of more.
const MAX_PIECES: u64 = 64;

/// The stream of one replica follows from its number, so the threads have no bearing on a result.
fn stream_of(replica: usize, run: &Run) -> Stream {
    Stream::new(if replica == 0 {
        run.seed
    } else {
        Stream::derive_seed(run.seed, &[replica as u8])
    })
}

/// A system with its own random stream.
pub(super) struct Replica<S> {
    pub(super) simulator: S,
    stream: Stream,
    steps_taken: u64,
    /// If it stands in for all replicas: the steps that each of them would have taken.
    steps_per_replica: Option<u64>,
}

impl<S: Simulator> Replica<S> {
    pub(super) fn new(number: usize, run: &Run, start: impl FnOnce(&mut Stream) -> S) -> Self {
        let mut stream = stream_of(number, run);
        Self { simulator: start(&mut stream), stream, steps_taken: 0, steps_per_replica: None }
    }

    /// Makes it take the traffic of each replica in turn, for so many `steps` each.
    pub(super) fn stand_in_for_all(&mut self, steps: u64) {
        self.steps_per_replica = Some(steps);
    }

    /// Runs so many `steps` further, as one or more tallies.
    pub(super) fn batch(&mut self, steps: u64, run: &Run) -> Result<Vec<S::Tally>> {
        let usual = self.simulator.pace().steps_for(PIECE_WORK).max(1);
        let (longest, end) = (usual.max(steps.div_ceil(MAX_PIECES)), self.steps_taken + steps);
        let mut tallies = Vec::new();
        while self.steps_taken < end {
            run.watch().check()?;
            let length =
                longest.min(end - self.steps_taken).min(self.steps_of_present_traffic(run));
            run.watch().add_steps(length);
            tallies.push(self.simulator.advance(length, &mut self.stream));
            self.steps_taken += length;
        }
        Ok(tallies)
    }

    /// Moves on to the next replica's traffic if that is due, and tells how long the traffic lasts.
    fn steps_of_present_traffic(&mut self, run: &Run) -> u64 {
        let Some(each) = self.steps_per_replica else { return u64::MAX };
        let (replica, taken) = (self.steps_taken / each, self.steps_taken % each);
        if replica > 0 && taken == 0 {
            self.simulator.restart_traffic(&mut stream_of(replica as usize, run));
        }
        each - taken
    }
}

/// The tallies of each batch of a round.
pub(super) type Round<S> = Vec<Vec<<S as Simulator>::Tally>>;

/// Makes a round of batches side by side. It takes the replicas so far, the steps of warm-up for each
/// new one, and the length of a batch.
pub(super) type SideBySide<'a, S> = &'a dyn Fn(&mut Vec<Replica<S>>, u64, u64) -> Result<Round<S>>;

/// A [`SideBySide`] on the threads of the present pool.
pub(super) fn side_by_side<S>(
    run: &Run,
    start: impl Fn(&mut Stream) -> S,
) -> impl Fn(&mut Vec<Replica<S>>, u64, u64) -> Result<Round<S>>
where
    S: Simulator<Tally: Send> + Send,
{
    move |replicas, warm_up, length| {
        replicas.extend((replicas.len()..REPLICAS).map(|n| Replica::new(n, run, &start)));
        let batch = |replica: &mut Replica<S>| {
            replica.batch(warm_up.saturating_sub(replica.steps_taken), run)?;
            replica.batch(length, run)
        };
        replicas.par_iter_mut().with_max_len(1).map(batch).collect()
    }
}
