//! The virtual output queues and their arbiter.

use std::collections::VecDeque;

use markov_core::simulation::Stream;

use crate::Arbiter;

pub(super) struct Queues {
    /// The slot of arrival of each cell, by port.
    cells: Vec<VecDeque<u64>>,
    /// The first `busy_count` are the ports that have cells, in no order. The list changes without
    /// a branch, since whether a queue fills or empties cannot be predicted.
    busy: Vec<usize>,
    busy_count: usize,
    arbiter: Arbiter,
    last_served: usize,
}

impl Queues {
    pub(super) fn new(ports: usize, arbiter: Arbiter) -> Self {
        Self {
            cells: vec![VecDeque::new(); ports],
            busy: vec![0; ports + 1],
            busy_count: 0,
            arbiter,
            last_served: ports - 1,
        }
    }

    pub(super) fn len(&self, port: usize) -> usize {
        self.cells[port].len()
    }

    #[inline(always)]
    pub(super) fn push(&mut self, port: usize, now: u64) {
        self.busy[self.busy_count] = port;
        self.busy_count += usize::from(self.cells[port].is_empty());
        self.cells[port].push_back(now);
    }

    /// Sends a cell, of which there must be one, and returns its port and slot of arrival.
    #[inline(always)]
    pub(super) fn serve(&mut self, stream: &mut Stream) -> (usize, u64) {
        let place = self.choose(stream);
        let port = self.busy[place];
        let arrival = self.cells[port].pop_front().expect("a busy port has a cell");
        let (is_empty, last) = (self.cells[port].is_empty(), self.busy[self.busy_count - 1]);
        self.busy[place] = std::hint::select_unpredictable(is_empty, last, port);
        self.busy_count -= usize::from(is_empty);
        self.last_served = port;
        (port, arrival)
    }

    /// A place in `busy`.
    #[inline(always)]
    fn choose(&self, stream: &mut Stream) -> usize {
        let (busy, cells) = (&self.busy[..self.busy_count], &self.cells);
        let places = 0..busy.len();
        let chosen = match self.arbiter {
            Arbiter::Random => Some(stream.below(busy.len())),
            Arbiter::RoundRobin => {
                places.min_by_key(|&place| busy[place].wrapping_sub(self.last_served + 1))
            }
            Arbiter::Oldest => places.min_by_key(|&place| cells[busy[place]][0]),
            Arbiter::Longest => {
                let longest = busy.iter().map(|&port| cells[port].len()).max();
                let mut ties = places.filter(|&place| Some(cells[busy[place]].len()) == longest);
                let count = ties.clone().count();
                ties.nth(stream.below(count))
            }
        };
        chosen.unwrap_or(0)
    }
}
