//! The delay of each cell. Every queue is first in, first out.

use std::collections::VecDeque;

use markov_core::simulation::Census;

/// The most cells whose arrival is kept: 270 MB.
pub(super) const MAX_TIMED: u64 = 1 << 25;

#[derive(Clone)]
pub(super) struct Delays {
    now: u64,
    /// By queue: the slot in which each of its cells came.
    arrivals: Vec<VecDeque<u64>>,
    census: Census,
    blank: Census,
}

impl Delays {
    pub(super) fn new(queues: usize, blank: &Census) -> Self {
        Self {
            now: 0,
            arrivals: vec![VecDeque::new(); queues],
            census: blank.clone(),
            blank: blank.clone(),
        }
    }

    pub(super) fn tick(&mut self) {
        self.now += 1;
    }

    // Out of line, so that a run without delays keeps its tight loops.
    #[inline(never)]
    pub(super) fn join(&mut self, queue: usize) {
        self.arrivals[queue].push_back(self.now);
    }

    #[inline(never)]
    pub(super) fn leave(&mut self, queue: usize) {
        if let Some(arrival) = self.arrivals[queue].pop_front() {
            self.census.observe(self.now - arrival);
        }
    }

    /// The delays since the last call.
    pub(super) fn take(&mut self) -> Census {
        std::mem::replace(&mut self.census, self.blank.clone())
    }
}
