//! The output queues behind a fabric that is faster than its ports.

use markov_core::authoring::{CellQueues, Waiting};

use crate::buffers::{Buffers, Crossing, Layout};
use crate::matcher::Ports;
use crate::model::{CREDIT_PER_MATCHING, Speedup};

#[derive(Debug)]
pub(crate) struct OutputQueues {
    speedup: Speedup,
    /// What has been earned towards the next matching.
    credit: u32,
    pub(crate) lengths: Vec<u32>,
    pub(crate) cells: u64,
    /// The outputs that push back, as bits.
    pub(super) full: Vec<u64>,
    /// The single cells, if the input queues keep them too.
    pub(crate) waiting: Option<CellQueues>,
    /// By output and input: the lengths of the queues that are hidden from the scheduler, and otherwise 0.
    hidden: Vec<u32>,
}

markov_core::clone_in_place!(OutputQueues {
    speedup,
    credit,
    lengths,
    cells,
    full,
    waiting,
    hidden
});

impl OutputQueues {
    pub(super) fn behind(buffers: &Buffers, speedup: Speedup) -> Self {
        let ports = buffers.ports;
        let can_hide = buffers.layout == Layout::Pairs && speedup.output_buffer.is_some();
        Self {
            speedup,
            credit: 0,
            lengths: vec![0; ports],
            cells: 0,
            full: vec![0; ports.div_ceil(64)],
            waiting: buffers.waiting.as_ref().map(|_| CellQueues::new(ports)),
            hidden: vec![0; if can_hide { ports * ports } else { 0 }],
        }
    }

    pub(crate) fn can_push_back(&self) -> bool {
        self.speedup.output_buffer.is_some()
    }

    /// Earns the credit of one slot, and returns the matchings that it buys.
    #[inline(always)]
    pub(super) fn earn_one_slot(&mut self) -> u32 {
        let credit = self.credit + self.speedup.credit_per_slot;
        self.credit = credit % CREDIT_PER_MATCHING;
        credit / CREDIT_PER_MATCHING
    }

    /// Lets so many idle `slots` pass. Their matchings are wasted, and only the remainder of the credit stays.
    pub(super) fn skip(&mut self, slots: u64) {
        let per_matching = u64::from(CREDIT_PER_MATCHING);
        let earned = slots % per_matching * u64::from(self.speedup.credit_per_slot);
        self.credit = ((u64::from(self.credit) + earned) % per_matching) as u32;
    }

    /// Finds the full outputs, and makes their virtual output queues look empty.
    pub(super) fn hide_full_outputs(&mut self, buffers: &mut Buffers) {
        let Some(room) = self.speedup.output_buffer else { return };
        for (word, lengths) in self.full.iter_mut().zip(self.lengths.chunks(64)) {
            *word = lengths
                .iter()
                .rev()
                .fold(0, |word, &length| word << 1 | u64::from(length as usize >= room));
        }
        self.exchange_hidden(buffers);
    }

    /// Undoes [`hide_full_outputs`](Self::hide_full_outputs).
    pub(super) fn restore_hidden(&mut self, buffers: &mut Buffers) {
        self.exchange_hidden(buffers);
    }

    fn exchange_hidden(&mut self, buffers: &mut Buffers) {
        let (ports, can_hide) = (buffers.ports, !self.hidden.is_empty());
        for output in self.full.as_slice().members().filter(|_| can_hide) {
            buffers.exchange_column(output, &mut self.hidden[output * ports..][..ports]);
        }
    }

    #[inline(always)]
    pub(super) fn receive(&mut self, crossings: &[Crossing], buffers: &mut Buffers) {
        crossings.iter().for_each(|cell| self.lengths[usize::from(cell.output)] += 1);
        self.cells += crossings.len() as u64;
        if let Some(waiting) = &mut self.waiting {
            buffers.take_waiting(crossings, |cell| waiting.push(cell.output.into(), cell));
        }
    }

    /// Sends the oldest cell of each queue that has one, and returns their number.
    #[inline(always)]
    pub(super) fn send(&mut self, mut each: impl FnMut(Waiting)) -> u64 {
        if let Some(waiting) = &mut self.waiting {
            (0..self.lengths.len())
                .filter(|&output| self.lengths[output] > 0)
                .for_each(|output| each(waiting.pop(output)));
        }
        let sent = u64::from(self.lengths.iter().map(|&length| length.min(1)).sum::<u32>());
        self.lengths.iter_mut().for_each(|length| *length = length.saturating_sub(1));
        self.cells -= sent;
        sent
    }
}
