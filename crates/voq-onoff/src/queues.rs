//! The virtual output queues and their arbiter.

use std::hint::select_unpredictable;

use markov_core::authoring::{CellQueues, Waiting};
use markov_core::simulation::Stream;

use crate::input::Slot;
use crate::{Arbiter, Model};

/// Whether a cell comes or goes cannot be predicted, so no branch depends on it.
pub(crate) struct Queues {
    /// By port.
    pub(crate) lengths: Vec<u64>,
    /// The first `busy_count` are the ports that have cells, in no order.
    busy: Vec<usize>,
    busy_count: usize,
    arbiter: Arbiter,
    last_served: usize,
    /// By port: the single cells, if their delays are wanted or the arbiter looks at their ages.
    pub(crate) waiting: Option<CellQueues>,
}

markov_core::clone_in_place!(Queues { lengths, busy, busy_count, arbiter, last_served, waiting });

impl Queues {
    pub(crate) fn empty(model: &Model, times_cells: bool) -> Self {
        let (ports, arbiter) = (model.params.ports, model.params.arbiter);
        Self {
            lengths: vec![0; ports],
            busy: vec![0; ports + 1],
            busy_count: 0,
            arbiter,
            last_served: ports - 1,
            waiting: (times_cells || arbiter == Arbiter::Oldest).then(|| CellQueues::new(ports)),
        }
    }

    /// The ports that have cells.
    pub(crate) fn busy(&self) -> &[usize] {
        &self.busy[..self.busy_count]
    }

    /// Does what the input did in the slot `now`, whose cell was for `port`. Returns the port that
    /// was served and, if cells are kept, the delay of its cell. Both mean nothing unless the `slot` served one.
    #[inline(always)]
    pub(crate) fn follow(
        &mut self,
        slot: Slot,
        port: usize,
        now: u64,
        stream: &mut Stream,
    ) -> (usize, u64) {
        self.busy[self.busy_count] = port;
        self.busy_count += usize::from(slot.accepted & (self.lengths[port] == 0));
        self.lengths[port] += u64::from(slot.accepted);
        if let Some(waiting) = &mut self.waiting {
            waiting.push_if(port, Waiting::new(now, 0, port as u16), slot.accepted);
        }

        let place = self.choose(now, stream);
        let (served, last) = (self.busy[place], self.busy[self.busy_count.saturating_sub(1)]);
        let is_emptied = slot.served & (self.lengths[served] == 1);
        self.lengths[served] -= u64::from(slot.served);
        self.busy[place] = select_unpredictable(is_emptied, last, served);
        self.busy_count -= usize::from(is_emptied);
        self.last_served = select_unpredictable(slot.served, served, self.last_served);
        let cell = self.waiting.as_mut().map(|waiting| waiting.pop_if(served, slot.served));
        (served, cell.map_or(0, |cell| cell.age(now)))
    }

    /// The place in `busy` that the arbiter would serve; 0 if there is none.
    #[inline(always)]
    fn choose(&self, now: u64, stream: &mut Stream) -> usize {
        let busy = self.busy();
        let best_by = |rank: &mut dyn FnMut(usize) -> u64| {
            let better = |best: (u64, usize), (place, &port): (usize, &usize)| {
                let rank = rank(port);
                select_unpredictable(rank > best.0, (rank, place), best)
            };
            busy.iter().enumerate().fold((0, 0), better).1
        };
        match self.arbiter {
            Arbiter::Random => stream.below(busy.len()),
            _ if busy.len() < 2 => 0,
            // The ports after the last one rank highest, since the difference wraps round for them.
            Arbiter::RoundRobin => {
                best_by(&mut |port| (self.last_served as u64).wrapping_sub(port as u64))
            }
            Arbiter::Longest => best_by(&mut |port| {
                self.lengths[port] << TIE_BITS | stream.bits() >> (64 - TIE_BITS)
            }),
            Arbiter::Oldest => {
                let oldest = |port| self.waiting.as_ref()?.cells(port).next();
                best_by(&mut |port| oldest(port).map_or(0, |cell| cell.age(now)))
            }
        }
    }
}

/// The random bits below a length, which break ties.
const TIE_BITS: u32 = 24;
