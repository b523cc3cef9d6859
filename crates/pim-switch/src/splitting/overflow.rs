//! The importance function for a loss: how near some queue or pool is to refusing a cell.

use markov_core::Result;
use markov_core::math::vectorized;

use super::coming::ComingCells;
use super::{MAX_PORTS, levels_per_unit};
use crate::Model;
use crate::buffers::{LANES, Layout};
use crate::switch::{Rules, Switch};

/// A number for each port.
pub(super) type ByPort = [f32; MAX_PORTS];

/// In a pool, a queue of so many trains counts by half: cells in shorter ones leave at once.
const HALF_COUNTED: f32 = 10.0;

/// What the other cells at its two ports add to the importance of a virtual output queue.
#[derive(Clone, Copy)]
struct Competition {
    at_input: f32,
    for_output: f32,
}

impl Competition {
    /// A scheduler that weighs lengths keeps the queues at a port level, so they overflow together.
    const BY_LENGTH: Self = Self { at_input: 0.3, for_output: 0.3 };
    /// One that serves in turn starves a queue only while its output is in demand.
    const IN_TURN: Self = Self { at_input: 0.0, for_output: 0.1 };
}

pub(super) struct Overflow {
    coming: ComingCells,
    competition: Competition,
    /// The levels in one cell of a single queue and of a pool. Each is 0 without that limit.
    per_queue_cell: f32,
    per_pool_cell: f32,
    half_counted: f32,
    inverse_alpha: f32,
}

impl Overflow {
    pub(super) fn new(model: &Model, rules: &Rules) -> Result<Self> {
        let (buffer, pool) =
            (model.buffer.map(|cells| cells as f32), model.pool.map(|pool| pool.cells as f32));
        // With both limits, each is reached at the same level.
        let top = buffer
            .into_iter()
            .chain(pool)
            .map(|limit| limit * levels_per_unit(limit))
            .fold(0.0, f32::max);
        Ok(Self {
            coming: ComingCells::new(model)?,
            competition: if rules.weighs_queues() {
                Competition::BY_LENGTH
            } else {
                Competition::IN_TURN
            },
            per_queue_cell: buffer.map_or(0.0, |cells| top / cells),
            per_pool_cell: pool.map_or(0.0, |cells| top / cells),
            half_counted: HALF_COUNTED * model.offered()?.mean_train() as f32,
            inverse_alpha: model.pool.map_or(0.0, |pool| pool.alpha.recip() as f32),
        })
    }

    #[inline(never)]
    pub(super) fn level(&self, switch: &Switch) -> usize {
        vectorized(
            #[inline(always)]
            || match switch.buffers.layout {
                Layout::Outputs => self.of_output_queues(switch),
                Layout::Inputs => self.of_fifo_queues(switch),
                Layout::Pairs => self.of_virtual_output_queues(switch),
            },
        ) as usize
    }

    /// A pool first refuses a cell when its occupancy plus its longest queue over α reaches its size.
    #[inline(always)]
    fn of_pool(&self, counted_cells: f32, longest: f32) -> f32 {
        self.per_pool_cell * (counted_cells + self.inverse_alpha * longest)
    }

    /// The share of a queue's cells that count in its pool.
    #[inline(always)]
    fn counted_share(&self, length: f32) -> f32 {
        length / (length + self.half_counted)
    }

    #[inline(always)]
    fn of_output_queues(&self, switch: &Switch) -> f32 {
        let (lengths, common) =
            (with_coming_cells(switch, &self.coming), self.coming.of_phases(&switch.sources));
        let lengths = lengths[..switch.buffers.lengths.len()].as_chunks::<LANES>().0;
        let longest = greatest(lengths) + common;
        if self.per_pool_cell == 0.0 {
            return self.per_queue_cell * longest;
        }
        let counted = total(
            lengths.iter().map(|lengths| lengths.map(|length| length * self.counted_share(length))),
        );
        (self.per_queue_cell * longest).max(self.of_pool(counted + common, longest))
    }

    #[inline(always)]
    fn of_fifo_queues(&self, switch: &Switch) -> f32 {
        let longest = switch.buffers.lengths.iter().copied().max().unwrap_or(0) as f32;
        (self.per_queue_cell * longest).max(self.of_pool(longest, longest))
    }

    #[inline(always)]
    fn of_virtual_output_queues(&self, switch: &Switch) -> f32 {
        let columns = backlog_by_output(switch, &self.coming);
        let of_queues = if self.per_queue_cell > 0.0 {
            self.per_queue_cell * self.nearest_queue(switch, &columns)
        } else {
            0.0
        };
        if self.per_pool_cell == 0.0 {
            return of_queues;
        }
        (0..switch.rules.ports)
            .map(|input| self.of_input_pool(switch, input, &columns))
            .fold(of_queues, f32::max)
    }

    /// The greatest, over the queues, of its length and its weighted competition. `columns` has the backlog of each output.
    #[inline(always)]
    fn nearest_queue(&self, switch: &Switch, columns: &ByPort) -> f32 {
        let (buffers, Competition { at_input, for_output }) = (&switch.buffers, self.competition);
        let columns = columns[..buffers.strides.0].as_chunks::<LANES>().0;
        let importance = |length: f32, row: f32, column: f32| {
            length + at_input * (row - length) + for_output * (column - length)
        };
        let (mut nearest, mut in_a_train) = ([0.0f32; LANES], 0.0f32);
        for (lengths, source) in
            buffers.lengths.chunks_exact(buffers.strides.0).zip(&switch.sources)
        {
            let pieces = lengths.as_chunks::<LANES>().0;
            let row = if at_input > 0.0 { total(pieces.iter().map(as_floats)) } else { 0.0 };
            for (lengths, columns) in pieces.iter().map(as_floats).zip(columns) {
                for lane in 0..LANES {
                    nearest[lane] =
                        greater(nearest[lane], importance(lengths[lane], row, columns[lane]));
                }
            }
            if self.coming.has_trains() {
                let (output, coming) = (source.output(), self.coming.of_train(source));
                let column = columns.as_flattened()[output] - coming;
                in_a_train =
                    greater(in_a_train, importance(lengths[output] as f32, row, column) + coming);
            }
        }
        greater(greatest(&[nearest]), in_a_train)
    }

    #[inline(always)]
    fn of_input_pool(&self, switch: &Switch, input: usize, columns: &ByPort) -> f32 {
        let (buffers, source) = (&switch.buffers, &switch.sources[input]);
        let lengths = &buffers.lengths[buffers.queue(input, 0)..][..buffers.strides.0];
        let counted = |length: f32, column: f32| {
            self.counted_share(length) * (length + self.competition.for_output * (column - length))
        };
        let (mut sums, mut longest) = ([0.0; LANES], [0.0; LANES]);
        for (lengths, columns) in
            lengths.as_chunks::<LANES>().0.iter().map(as_floats).zip(columns.as_chunks::<LANES>().0)
        {
            for lane in 0..LANES {
                sums[lane] += counted(lengths[lane], columns[lane]);
                longest[lane] = greater(longest[lane], lengths[lane]);
            }
        }
        let (mut sum, mut longest) = (total([sums].into_iter()), greatest(&[longest]));
        if self.coming.has_trains() {
            let (length, column) = (lengths[source.output()] as f32, columns[source.output()]);
            let with_train = length + self.coming.of_train(source);
            sum += counted(with_train, column) - counted(length, column);
            longest = greater(longest, with_train);
        }
        self.of_pool(sum, longest)
    }
}

/// The length of each output queue, with the terms of the trains that are under way to it.
#[inline(always)]
pub(super) fn with_coming_cells(switch: &Switch, coming: &ComingCells) -> ByPort {
    let mut lengths = [0.0; MAX_PORTS];
    for (sums, own) in
        lengths.as_chunks_mut::<LANES>().0.iter_mut().zip(switch.buffers.lengths.as_chunks().0)
    {
        *sums = as_floats(own);
    }
    add_trains(&mut lengths, switch, coming);
    lengths
}

/// All cells for each output of a crossbar, with the terms of the trains that are under way to it.
#[inline(always)]
pub(super) fn backlog_by_output(switch: &Switch, coming: &ComingCells) -> ByPort {
    let (buffers, mut backlogs) = (&switch.buffers, [0.0; MAX_PORTS]);
    let (pieces, per_row) = (buffers.lengths.as_chunks::<LANES>().0, buffers.strides.0 / LANES);
    for (piece, backlogs) in
        backlogs.as_chunks_mut::<LANES>().0.iter_mut().enumerate().take(per_row)
    {
        let add = |sums: [u32; LANES], lengths: &[u32; LANES]| {
            std::array::from_fn(|lane| sums[lane] + lengths[lane])
        };
        *backlogs = as_floats(&pieces[piece..].iter().step_by(per_row).fold([0; LANES], add));
    }
    if let Some(outputs) = switch.outputs.as_ref().filter(|outputs| outputs.can_push_back()) {
        backlogs
            .iter_mut()
            .zip(&outputs.lengths)
            .for_each(|(backlog, &length)| *backlog += length as f32);
    }
    add_trains(&mut backlogs, switch, coming);
    backlogs
}

#[inline(always)]
fn add_trains(by_output: &mut ByPort, switch: &Switch, coming: &ComingCells) {
    if coming.has_trains() {
        switch
            .sources
            .iter()
            .for_each(|source| by_output[source.output() % MAX_PORTS] += coming.of_train(source));
    }
}

/// Lengths are far below 2³¹, and a vector unit converts only signed numbers.
#[inline(always)]
fn as_floats(lengths: &[u32; LANES]) -> [f32; LANES] {
    std::array::from_fn(|lane| lengths[lane] as i32 as f32)
}

/// `f32::max` without its care for NaN, which makes it one instruction.
#[inline(always)]
pub(super) fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(super) fn greatest(pieces: &[[f32; LANES]]) -> f32 {
    let lanes = pieces.iter().fold([0.0; LANES], |most: [f32; LANES], piece| {
        std::array::from_fn(|lane| greater(most[lane], piece[lane]))
    });
    lanes.into_iter().fold(0.0, greater)
}

#[inline(always)]
fn total(pieces: impl Iterator<Item = [f32; LANES]>) -> f32 {
    let lanes = pieces.fold([0.0; LANES], |sums: [f32; LANES], piece| {
        std::array::from_fn(|lane| sums[lane] + piece[lane])
    });
    ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6]))
        + ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]))
}
