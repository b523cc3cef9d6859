//! iSLIP, with a lane for each output while it grants, and for each input while it accepts.

use pulp::Simd;

use super::lanes::Lanes;
use super::sets::{Unit, narrowed, union};
use super::{Free, InLanes};
use crate::matcher::{Queues, Stream};

/// A pointer is kept as the set of the ports from it on.
#[derive(Clone, Debug)]
pub(crate) struct Islip<const L: usize> {
    iterations: usize,
    grant_pointers: [u32; L],
    accept_pointers: [u32; L],
}

impl<const L: usize> Islip<L> {
    pub(crate) fn new(iterations: usize) -> Self {
        Self { iterations, grant_pointers: [u32::MAX; L], accept_pointers: [u32::MAX; L] }
    }
}

#[inline(always)]
fn negated<S: Simd>(lanes: Lanes<S>) -> Lanes<S> {
    lanes.all(0) - lanes
}

/// The first of each port's `options` from its pointer on, going round.
#[inline(always)]
fn round_robin<S: Simd, const L: usize>(
    unit: Unit<S, L>,
    options: &[u32; L],
    pointers: &[u32; L],
) -> [u32; L] {
    unit.array(
        #[inline(always)]
        |piece| {
            let ahead = piece.of(options) & piece.of(pointers);
            let candidates = ahead.if_zero(piece.of(options), ahead);
            candidates & negated(candidates)
        },
    )
}

/// The pointer of each port that has a partner moves one beyond it.
#[inline(always)]
fn moved<S: Simd, const L: usize>(
    unit: Unit<S, L>,
    pointers: &[u32; L],
    partners: &[u32; L],
) -> [u32; L] {
    unit.array(
        #[inline(always)]
        |piece| piece.of(partners).if_zero(piece.of(pointers), negated(piece.of(partners) << 1)),
    )
}

impl<const L: usize> InLanes<L> for Islip<L> {
    #[inline(always)]
    fn matches<S: Simd>(
        &mut self,
        unit: Unit<S, L>,
        queues: Queues,
        mut free: Free,
        _: &mut Stream,
    ) -> [u32; L] {
        let (mut requests, mut matches) = (narrowed(&queues.buffers.inputs_for), [0; L]);
        for iteration in 0..self.iterations {
            requests = unit.among(&requests, free.outputs, free.inputs);
            let grants = round_robin(unit, &requests, &self.grant_pointers);
            // An input that has any grant accepts one.
            let inputs = union(&grants);
            if inputs == 0 {
                break;
            }
            let accepted = round_robin(unit, &unit.transposed(&grants), &self.accept_pointers);
            let outputs = union(&accepted);
            let new = unit.among(&grants, outputs, inputs);
            if iteration == 0 {
                self.grant_pointers = moved(unit, &self.grant_pointers, &new);
                self.accept_pointers = moved(unit, &self.accept_pointers, &accepted);
            }
            matches = unit.joined(&matches, &new);
            free = Free { inputs: free.inputs & !inputs, outputs: free.outputs & !outputs };
        }
        matches
    }
}
