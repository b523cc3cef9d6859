use markov_core::{Error, Result, check};

use super::ilqf::Ilqf;
use super::max_weight::MaxWeight;
use super::narrow::Narrow;
use super::qps::Qps;
use super::wide::Wide;
use super::{Matcher, Matching, Queues, Stream};
use crate::Scheduler::{self, Islip, Pim, PimMirrored};

/// One of the crate's own schedulers as a [`Matcher`], to be wrapped or combined with yours.
///
/// It matches only the ports that are still free, so it can complete a matching that another has begun.
///
/// ```
/// use pim_switch::Scheduler;
/// use pim_switch::matcher::{BuiltIn, Matcher, Matching, Snapshot, Stream};
/// let (snapshot, mut matching) = (Snapshot::of_lengths(&[[5, 3], [3, 0]])?, Matching::new(2));
/// BuiltIn::new(Scheduler::MaxWeight, 2, 1)?.schedule(snapshot.queues(), &mut matching, &mut Stream::new(0));
/// assert_eq!(matching.pairs().collect::<Vec<_>>(), [(1, 0), (0, 1)]);
/// # Ok::<(), pim_switch::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BuiltIn {
    scheduler: Scheduler,
    algorithm: Algorithm,
}

/// Up to 32 ports, each has a lane of a vector. Beyond, a set of ports takes so many words.
#[derive(Clone, Debug)]
enum Algorithm {
    Lanes16(Narrow<16>),
    Lanes32(Narrow<32>),
    Words1(Wide<1>),
    Words2(Wide<2>),
    Words16(Wide<16>),
    Qps(Qps),
    Ilqf(Ilqf),
    MaxWeight(MaxWeight),
}

impl BuiltIn {
    /// The `scheduler` for a switch of so many `ports`. `max-weight` ignores the `iterations`.
    ///
    /// # Errors
    /// [`Invalid`](crate::ErrorKind::Invalid) for more than 1024 ports, for no iterations, and for a
    /// scheduler that is no built-in one of virtual output queues.
    pub fn new(scheduler: Scheduler, ports: usize, iterations: usize) -> Result<Self> {
        check::within("ports", ports, 1..=crate::simulation::MAX_PORTS)?;
        check::within("iterations", iterations, 1..=usize::MAX)?;
        let algorithm = match (scheduler, ports) {
            (Pim | PimMirrored | Islip | Scheduler::Qps, ..=16) => {
                Algorithm::Lanes16(Narrow::new(scheduler, iterations))
            }
            (Pim | PimMirrored | Islip | Scheduler::Qps, ..=32) => {
                Algorithm::Lanes32(Narrow::new(scheduler, iterations))
            }
            (Pim | PimMirrored | Islip, ..=64) => {
                Algorithm::Words1(Wide::new(scheduler, ports, iterations))
            }
            (Pim | PimMirrored | Islip, ..=128) => {
                Algorithm::Words2(Wide::new(scheduler, ports, iterations))
            }
            (Pim | PimMirrored | Islip, _) => {
                Algorithm::Words16(Wide::new(scheduler, ports, iterations))
            }
            (Scheduler::Qps, _) => Algorithm::Qps(Qps::new(ports, iterations)),
            (Scheduler::Ilqf, _) => Algorithm::Ilqf(Ilqf::new(ports, iterations)),
            (Scheduler::MaxWeight, _) => Algorithm::MaxWeight(MaxWeight::new(ports)),
            _ => {
                return Err(Error::invalid(
                    "scheduler",
                    scheduler.name(),
                    "a built-in one that matches virtual output queues",
                ));
            }
        };
        Ok(Self { scheduler, algorithm })
    }

    /// Whether one slot leaves anything to the next.
    pub(crate) fn has_state(&self) -> bool {
        self.scheduler == Scheduler::Islip
    }

    pub(crate) fn reads_sets_of_outputs(&self) -> bool {
        self.scheduler == PimMirrored
            && !matches!(self.algorithm, Algorithm::Lanes16(_) | Algorithm::Lanes32(_))
    }
}

impl Matcher for BuiltIn {
    #[inline(never)]
    fn schedule(&mut self, queues: Queues, matching: &mut Matching, stream: &mut Stream) {
        match &mut self.algorithm {
            Algorithm::Lanes16(matcher) => matcher.schedule(queues, matching, stream),
            Algorithm::Lanes32(matcher) => matcher.schedule(queues, matching, stream),
            Algorithm::Words1(matcher) => run(matcher, queues, matching, stream),
            Algorithm::Words2(matcher) => run(matcher, queues, matching, stream),
            Algorithm::Words16(matcher) => run(matcher, queues, matching, stream),
            Algorithm::Qps(matcher) => run(matcher, queues, matching, stream),
            Algorithm::Ilqf(matcher) => run(matcher, queues, matching, stream),
            Algorithm::MaxWeight(matcher) => run(matcher, queues, matching, stream),
        }
    }
}

/// Runs scalar code with the processor's bit instructions, and with the stream in registers.
#[inline(always)]
fn run(matcher: &mut impl Matcher, queues: Queues, matching: &mut Matching, stream: &mut Stream) {
    markov_core::math::vectorized(
        #[inline(always)]
        || {
            let mut draws = stream.clone();
            matcher.schedule(queues, matching, &mut draws);
            *stream = draws;
        },
    );
}
