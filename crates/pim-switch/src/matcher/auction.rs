/// The longest of the queues that bid for one port. Random bits below the length break ties.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Auction {
    bid: u64,
    bidder: usize,
}

impl Auction {
    #[inline(always)]
    pub(super) fn enter(&mut self, length: u32, luck: u32, bidder: usize) {
        let bid = u64::from(length) << 32 | u64::from(luck);
        *self = std::hint::select_unpredictable(bid > self.bid, Self { bid, bidder }, *self);
    }

    /// The winner and its length, if a queue with cells has bid. The auction starts afresh.
    #[inline(always)]
    pub(super) fn close(&mut self) -> Option<(usize, u32)> {
        let Self { bid, bidder } = std::mem::take(self);
        Some((bidder, (bid >> 32) as u32)).filter(|&(_, length)| length > 0)
    }
}
