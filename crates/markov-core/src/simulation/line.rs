//! Recorded packets on a line that brings one cell in a slot. Each packet is a train of consecutive
//! cells, which waits for the one before it. That wait is neither loss nor delay.

/// The consecutive cells of one packet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Train {
    /// The slot of its first cell.
    pub start: u64,
    /// Its cells.
    pub cells: u32,
}

/// A [`Recording`](super::Recording) as trains round a circle.
#[derive(Debug)]
pub struct Line {
    /// Rising. The last may lie beyond the end of the circle, where the first have to wait for them.
    starts: Vec<u64>,
    cells: Vec<u32>,
    slots: u64,
    backlog: u64,
}

impl Line {
    /// From the slot and the size of each packet, whose load is below 1.
    pub(super) fn new(packets: impl Iterator<Item = (u64, u32)> + Clone, slots: u64) -> Self {
        // A first lap finds the backlog that wraps round.
        let end =
            packets.clone().fold(0, |free: u64, (slot, cells)| free.max(slot) + u64::from(cells));
        let (mut free, mut backlog) = (end.saturating_sub(slots), 0);
        let start = |(slot, cells): (u64, u32)| {
            let start = free.max(slot);
            (free, backlog) = (start + u64::from(cells), backlog.max(start - slot));
            start
        };
        let starts = packets.clone().map(start).collect();
        Self { starts, cells: packets.map(|(_, cells)| cells).collect(), slots, backlog }
    }

    /// The length of the circle.
    pub fn slots(&self) -> u64 {
        self.slots
    }

    /// The most cells that a packet found waiting for the line.
    pub fn backlog(&self) -> u64 {
        self.backlog
    }

    /// Every train once, with slots counted from this `origin` on the circle.
    pub fn turn_from(&self, origin: u64) -> LineCursor<'_> {
        let origin = self.starts[0] + origin % self.slots;
        let next = self.starts.partition_point(|&start| start < origin);
        LineCursor { line: self, next, left: self.starts.len(), shift: origin.wrapping_neg() }
    }

    /// The origin at which a queue with this `service` rate is most likely to be empty: where the
    /// running sum of cells minus service is least.
    pub fn calmest_slot(&self, service: f64) -> u64 {
        let surplus = |before: &mut u64, (&start, &cells): (&u64, &u32)| {
            let surplus = *before as f64 - service * start as f64;
            *before += u64::from(cells);
            Some((surplus, start))
        };
        let sums = self.starts.iter().zip(&self.cells).scan(0, surplus);
        let calmest =
            sums.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(self.starts[0], |least| least.1);
        calmest - self.starts[0]
    }
}

/// The trains of one turn round a [`Line`].
#[derive(Clone, Copy, Debug)]
pub struct LineCursor<'a> {
    line: &'a Line,
    next: usize,
    left: usize,
    /// What turns a slot of the line into one of the turn, in wrapping arithmetic.
    shift: u64,
}

impl Iterator for LineCursor<'_> {
    type Item = Train;

    #[inline(always)]
    fn next(&mut self) -> Option<Train> {
        self.left = self.left.checked_sub(1)?;
        if self.next == self.line.starts.len() {
            (self.next, self.shift) = (0, self.shift.wrapping_add(self.line.slots));
        }
        self.next += 1;
        let (start, cells) = (self.line.starts[self.next - 1], self.line.cells[self.next - 1]);
        Some(Train { start: start.wrapping_add(self.shift), cells })
    }
}
