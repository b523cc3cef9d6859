//! Parallel iterative matching. The outputs pick and the inputs accept, unless it is mirrored.

use pulp::Simd;

use super::picks::{accept, random_pick};
use super::sets::{Unit, draw, narrowed, union};
use super::{Free, InLanes};
use crate::matcher::{Queues, Stream};

#[derive(Clone, Debug)]
pub(crate) struct Pim<const L: usize> {
    pub(crate) iterations: usize,
    pub(crate) is_mirrored: bool,
}

impl<const L: usize> InLanes<L> for Pim<L> {
    #[inline(always)]
    fn matches<S: Simd>(
        &mut self,
        unit: Unit<S, L>,
        queues: Queues,
        free: Free,
        stream: &mut Stream,
    ) -> [u32; L] {
        let requests = unit.among(&narrowed(&queues.buffers.inputs_for), free.outputs, free.inputs);
        let mut options = if self.is_mirrored { unit.transposed(&requests) } else { requests };
        let (mut matches, mut draws) = ([0; L], [0; L]);
        for _ in 0..self.iterations {
            draw(&mut draws, queues.ports(), stream);
            let picks = unit.array(
                #[inline(always)]
                |piece| random_pick::<S, L>(piece.of(&options), piece.of(&draws), piece.ports()),
            );
            let new = unit.array(
                #[inline(always)]
                |piece| accept(piece.of(&options), piece.of(&picks), &picks),
            );
            let still_free = !union(&new);
            options = unit.array(
                #[inline(always)]
                |piece| {
                    let left = piece.of(&options) & still_free;
                    piece.of(&new).if_zero(left, left.all(0))
                },
            );
            matches = unit.joined(&matches, &new);
            if union(&options) == 0 {
                break;
            }
        }
        if self.is_mirrored { unit.transposed(&matches) } else { matches }
    }
}
