//! The episodes of loss in a switch.
//!
//! An episode of a queue is a busy period with at least one loss. A pool is hardly ever empty, so its
//! episode ends once it has fallen to half of what it held at its latest loss.

use crate::switch::Switch;

pub(super) struct Episodes {
    /// By queue, or by pool if there are pools: the occupancy at which its episode ends, if it has one.
    ends_at: Vec<Option<u32>>,
    /// Those that have one.
    open: Vec<usize>,
}

impl Episodes {
    pub(super) fn new(switch: &Switch) -> Self {
        Self { ends_at: vec![None; occupancies(switch).len()], open: Vec::new() }
    }

    /// The episodes that began in the latest slot, which `lost` so many cells.
    #[inline(always)]
    pub(super) fn after_slot(&mut self, switch: &Switch, lost: u64) -> u64 {
        if lost == 0 && self.open.is_empty() {
            return 0;
        }
        let (buffers, occupancies, before) =
            (&switch.buffers, occupancies(switch), self.open.len());
        for cell in switch.arrivals().iter().filter(|cell| cell.is_lost) {
            let (place, end) = match &buffers.pools {
                Some(pools) => (
                    buffers.pool_of(cell.input.into()),
                    pools[buffers.pool_of(cell.input.into())] / 2,
                ),
                None => (buffers.queue(cell.input.into(), cell.output.into()), 0),
            };
            if self.ends_at[place].replace(end).is_none() {
                self.open.push(place);
            }
        }
        let begun = self.open.len() - before;
        self.open.retain(|&place| {
            self.ends_at[place].take_if(|end| occupancies[place] <= *end).is_none()
        });
        begun as u64
    }
}

fn occupancies<'a>(switch: &'a Switch) -> &'a [u32] {
    switch.buffers.pools.as_deref().unwrap_or(&switch.buffers.lengths)
}
