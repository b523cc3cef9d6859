//! First-in, first-out queues of cells that remember their arrival.
//!
//! All queues are linked lists in one array, so that splitting can copy them in one move.

use std::hint::select_unpredictable;

const NONE: u32 = u32::MAX;

/// What is remembered of a cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct Waiting {
    /// Its slot of arrival, modulo 2³².
    arrival: u32,
    /// The input that it came from.
    pub input: u16,
    /// The output that it goes to.
    pub output: u16,
}

impl Waiting {
    /// A cell that arrives in the slot `now`.
    #[inline(always)]
    pub fn new(now: u64, input: u16, output: u16) -> Self {
        Self { arrival: now as u32, input, output }
    }

    /// The slots since its arrival.
    #[inline(always)]
    pub fn age(self, now: u64) -> u64 {
        (now as u32).wrapping_sub(self.arrival).into()
    }
}

#[derive(Clone, Copy, Debug)]
struct Link {
    cell: Waiting,
    next: u32,
}

/// A number of queues. The first entries of `links` hold no cell, and point at the queues' heads.
#[derive(Debug, Default)]
pub struct CellQueues {
    links: Vec<Link>,
    /// By queue: its last link, which for an empty queue is its own entry.
    tails: Vec<u32>,
    /// The first of a list of links that are not in use.
    unused: u32,
}

impl CellQueues {
    /// The most cells that a simulator should keep here: 200 MB.
    pub const CAPACITY: u64 = 1 << 24;

    /// So many empty `queues`.
    pub fn new(queues: usize) -> Self {
        let links = vec![Link { cell: Waiting::default(), next: NONE }; queues];
        Self { links, tails: (0..queues as u32).collect(), unused: NONE }
    }

    /// Puts a `cell` at the end of a `queue`.
    #[inline(always)]
    pub fn push(&mut self, queue: usize, cell: Waiting) {
        self.push_if(queue, cell, true);
    }

    /// The same if the `condition` holds, without a branch on it.
    #[inline(always)]
    pub fn push_if(&mut self, queue: usize, cell: Waiting, condition: bool) {
        if self.unused == NONE {
            self.unused = self.links.len() as u32;
            self.links.push(Link { cell, next: NONE });
        }
        let (place, tail) = (self.unused, self.tails[queue]);
        let next_unused = self.links[place as usize].next;
        self.links[place as usize] =
            Link { cell, next: select_unpredictable(condition, NONE, next_unused) };
        self.unused = select_unpredictable(condition, next_unused, place);
        self.links[tail as usize].next = select_unpredictable(condition, place, NONE);
        self.tails[queue] = select_unpredictable(condition, place, tail);
    }

    /// Takes the oldest cell out of a `queue`.
    ///
    /// # Panics
    /// If that is empty.
    #[inline(always)]
    pub fn pop(&mut self, queue: usize) -> Waiting {
        self.pop_if(queue, true)
    }

    /// The same if the `condition` holds, without a branch on it. Otherwise the result means nothing.
    #[inline(always)]
    pub fn pop_if(&mut self, queue: usize, condition: bool) -> Waiting {
        // Taking the queue's own entry out, and putting it back, changes nothing.
        let place = select_unpredictable(condition, self.links[queue].next, queue as u32);
        let Link { cell, next } = self.links[place as usize];
        self.links[place as usize].next = self.unused;
        self.unused = select_unpredictable(condition, place, self.unused);
        self.links[queue].next = next;
        self.tails[queue] = select_unpredictable(next == NONE, queue as u32, self.tails[queue]);
        cell
    }

    /// The cells of a `queue`, the oldest first.
    #[inline(always)]
    pub fn cells(&self, queue: usize) -> impl Iterator<Item = Waiting> {
        let after = |link: &Link| self.links.get(link.next as usize);
        std::iter::successors(after(&self.links[queue]), move |link| after(link))
            .map(|link| link.cell)
    }
}

crate::clone_in_place!(CellQueues { links, tails, unused });
