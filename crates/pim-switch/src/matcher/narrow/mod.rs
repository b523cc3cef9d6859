//! Schedulers on up to 32 ports, with a lane of a vector for each port, so that all choose at once.

mod islip;
mod lanes;
mod picks;
mod pim;
mod qps;
mod sets;

use pulp::{Arch, Simd, WithSimd};

use super::{Matcher, Matching, Queues, Stream};
use crate::Scheduler;
use sets::Unit;

/// The ports that are not matched yet, as bits.
#[derive(Clone, Copy)]
struct Free {
    inputs: u32,
    outputs: u32,
}

trait InLanes<const L: usize> {
    /// By output: the input that it is matched with, as a bit, or else 0.
    fn matches<S: Simd>(
        &mut self,
        unit: Unit<S, L>,
        queues: Queues,
        free: Free,
        stream: &mut Stream,
    ) -> [u32; L];
}

/// `L` is 16 or 32.
#[derive(Clone, Debug)]
pub(super) enum Narrow<const L: usize> {
    Pim(pim::Pim<L>),
    Islip(islip::Islip<L>),
    Qps(qps::Qps<L>),
}

impl<const L: usize> Narrow<L> {
    /// Any `scheduler` but iSLIP and QPS is taken as PIM.
    pub(super) fn new(scheduler: Scheduler, iterations: usize) -> Self {
        match scheduler {
            Scheduler::Islip => Self::Islip(islip::Islip::new(iterations)),
            Scheduler::Qps => Self::Qps(qps::Qps::new(iterations)),
            _ => {
                Self::Pim(pim::Pim { iterations, is_mirrored: scheduler == Scheduler::PimMirrored })
            }
        }
    }
}

impl<const L: usize> Matcher for Narrow<L> {
    #[inline(always)]
    fn schedule(&mut self, queues: Queues, matching: &mut Matching, stream: &mut Stream) {
        Arch::new().dispatch(Task { narrow: self, queues, matching, stream });
    }
}

/// One matching, waiting for the vector unit that is to run it.
struct Task<'a, const L: usize> {
    narrow: &'a mut Narrow<L>,
    queues: Queues<'a>,
    matching: &'a mut Matching,
    stream: &'a mut Stream,
}

impl<const L: usize> WithSimd for Task<'_, L> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { narrow, queues, matching, stream } = self;
        let free = Free {
            inputs: matching.free_inputs()[0] as u32,
            outputs: matching.free_outputs()[0] as u32,
        };
        // A local copy of the stream stays in registers.
        let (unit, mut draws) = (Unit(simd), stream.clone());
        let matches = match narrow {
            Narrow::Pim(pim) => pim.matches(unit, queues, free, &mut draws),
            Narrow::Islip(islip) => islip.matches(unit, queues, free, &mut draws),
            Narrow::Qps(qps) => qps.matches(unit, queues, free, &mut draws),
        };
        *stream = draws;
        matching.connect_all(&matches);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matcher::wide::Wide;
    use crate::matcher::{Ports, Snapshot};

    fn random_queues(ports: usize, stream: &mut Stream) -> Snapshot {
        let rows: Vec<Vec<u32>> = (0..ports)
            .map(|_| (0..ports).map(|_| u32::from(stream.below(4) == 0)).collect())
            .collect();
        Snapshot::of_lengths(&rows).unwrap()
    }

    fn pairs(
        matcher: &mut impl Matcher,
        queues: Queues,
        stream: &mut Stream,
    ) -> Vec<(usize, usize)> {
        let mut matching = Matching::new(queues.ports());
        matcher.schedule(queues, &mut matching, stream);
        matching.pairs().collect()
    }

    #[test]
    fn a_matching_is_valid_maximal_in_the_end_and_the_same_on_any_vector_unit() {
        fn check<const L: usize>(scheduler: Scheduler, stream: &mut Stream) {
            let (snapshot, narrow) = (random_queues(L, stream), Narrow::<L>::new(scheduler, L));
            let (queues, mut scalar) = (snapshot.queues(), Matching::new(L));
            Task {
                narrow: &mut narrow.clone(),
                queues,
                matching: &mut scalar,
                stream: &mut stream.clone(),
            }
            .with_simd(pulp::Scalar::new());
            let matched = pairs(&mut narrow.clone(), queues, stream);
            assert_eq!(matched, scalar.pairs().collect::<Vec<_>>());
            assert_eq!(scalar.free_inputs().count(), L - matched.len());
            assert!(matched.iter().all(|&(input, output)| queues.of_input(input)[output] > 0));
            assert!(
                scalar
                    .free_outputs()
                    .members()
                    .all(|output| queues.inputs_for(output).and(scalar.free_inputs()).is_none())
            );
        }
        let stream = &mut Stream::new(1);
        for scheduler in [Scheduler::Pim, Scheduler::PimMirrored, Scheduler::Islip].repeat(60) {
            check::<16>(scheduler, stream);
            check::<32>(scheduler, stream);
        }
    }

    #[test]
    fn islip_in_lanes_is_islip_port_by_port() {
        let stream = &mut Stream::new(3);
        for (ports, iterations) in [(3, 1), (17, 2), (32, 4)] {
            let mut narrow = Narrow::<32>::new(Scheduler::Islip, iterations);
            let mut wide = Wide::<1>::new(Scheduler::Islip, ports, iterations);
            for _ in 0..200 {
                let snapshot = random_queues(ports, stream);
                assert_eq!(
                    pairs(&mut narrow, snapshot.queues(), stream),
                    pairs(&mut wide, snapshot.queues(), stream)
                );
            }
        }
    }

    #[test]
    fn picks_and_acceptances_are_uniform() {
        // Three outputs want input 0 alone, and the last wants it among four.
        let (mut lengths, stream, rounds) = ([[0; 32]; 32], &mut Stream::new(2), 100_000);
        let sixteenths = [
            (0, 0, 5.0),
            (0, 1, 5.0),
            (0, 20, 5.0),
            (0, 31, 1.0),
            (8, 31, 4.0),
            (16, 31, 4.0),
            (31, 31, 4.0),
        ];
        sixteenths.iter().for_each(|&(input, output, _)| lengths[input][output] = 1);
        let (snapshot, mut shares) = (Snapshot::of_lengths(&lengths).unwrap(), [[0.0; 32]; 32]);
        for _ in 0..rounds {
            for (input, output) in
                pairs(&mut Narrow::<32>::new(Scheduler::Pim, 1), snapshot.queues(), stream)
            {
                shares[input][output] += 16.0 / f64::from(rounds);
            }
        }
        for (input, output, expected) in sixteenths {
            assert!((shares[input][output] - expected).abs() < 0.1, "{input} and {output}");
        }
    }
}
