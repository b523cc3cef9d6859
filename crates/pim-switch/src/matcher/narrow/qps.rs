//! Queue-proportional sampling, with a lane for each input.

use pulp::Simd;

use super::lanes::Lanes;
use super::picks::{BELOW_PORT, FRACTION, accept, rank_of_luck};
use super::sets::{Piece, Unit, draw, union};
use super::{Free, InLanes};
use crate::matcher::{Queues, Stream};

#[derive(Clone, Debug)]
pub(crate) struct Qps<const L: usize> {
    iterations: usize,
    /// By output and input: the cells that the input has for that output and all before it.
    running_sums: Box<[[u32; L]; L]>,
}

impl<const L: usize> Qps<L> {
    pub(crate) fn new(iterations: usize) -> Self {
        Self { iterations, running_sums: Box::new([[0; L]; L]) }
    }

    /// Fills the running sums, and returns each input's total.
    #[inline(always)]
    fn add_up<S: Simd>(&mut self, unit: Unit<S, L>, queues: Queues) -> [u32; L] {
        let (ports, sums) = (queues.ports().min(L), &mut *self.running_sums);
        for input in 0..ports {
            for (sums, &length) in sums.iter_mut().zip(queues.of_input(input)) {
                sums[input] = length;
            }
        }
        let mut totals = [0; L];
        for sums in &mut sums[..ports] {
            totals = unit.array(
                #[inline(always)]
                |piece| piece.of(&totals) + piece.of(sums),
            );
            *sums = totals;
        }
        totals
    }
}

/// The pick of each input: the output of its `cell`-th cell, ranked by the length of that queue.
#[inline(always)]
fn proposal<S: Simd, const L: usize>(
    piece: Piece<S>,
    cell: Lanes<S>,
    running_sums: &[[u32; L]],
) -> Lanes<S> {
    let (mut output, mut before, mut after) = (cell.all(0), cell.all(0), cell.all(u32::MAX));
    for sums in running_sums {
        let sum = piece.of(sums);
        output = cell.if_below(sum, output, output + 1);
        before = cell.if_below(sum, before, sum);
        after = cell.if_below(sum, after.min(sum), after);
    }
    // Queues of over 1e8 cells count as equally long.
    (output << FRACTION) | (after - before).min(cell.all(BELOW_PORT))
}

impl<const L: usize> InLanes<L> for Qps<L> {
    #[inline(always)]
    fn matches<S: Simd>(
        &mut self,
        unit: Unit<S, L>,
        queues: Queues,
        mut free: Free,
        stream: &mut Stream,
    ) -> [u32; L] {
        let (mut totals, ports) = (self.add_up(unit, queues), queues.ports().min(L));
        totals = unit.among(&totals, free.inputs, u32::MAX);
        let (mut by_input, mut draws) = ([0; L], [0; L]);
        for _ in 0..self.iterations {
            // Each free input draws one of its cells, and proposes to the output of that cell.
            draw(&mut draws, ports, stream);
            let by_length = unit.array(
                #[inline(always)]
                |piece| {
                    let (total, cell) =
                        (piece.of(&totals), piece.of(&draws).widening_mul(piece.of(&totals)).1);
                    total.if_zero(total, proposal(piece, cell, &self.running_sums[..ports]))
                },
            );
            // A free output takes the longest queue. What the draw has left over breaks ties.
            let longest = unit.array(
                #[inline(always)]
                |piece| {
                    let pick = piece.of(&by_length);
                    accept(pick.if_zero(pick, pick.all(free.outputs)), pick, &by_length)
                },
            );
            let by_luck = unit.array(
                #[inline(always)]
                |piece| {
                    let luck = (piece.of(&draws) * piece.of(&totals)) >> (u32::BITS - FRACTION);
                    let pick =
                        (piece.of(&by_length) & !BELOW_PORT) | rank_of_luck(luck, piece.ports());
                    piece.of(&longest).if_zero(pick.all(0), pick)
                },
            );
            let new = unit.array(
                #[inline(always)]
                |piece| accept(piece.of(&longest), piece.of(&by_luck), &by_luck),
            );
            totals = unit.array(
                #[inline(always)]
                |piece| piece.of(&new).if_zero(piece.of(&totals), piece.of(&new).all(0)),
            );
            (by_input, free.outputs) =
                (unit.joined(&by_input, &new), free.outputs & !union(&longest));
        }
        unit.transposed(&by_input)
    }
}
