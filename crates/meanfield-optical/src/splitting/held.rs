//! The servers that the packets in service will still hold at some times ahead, kept up by what changes.

use crate::switch::Switch;

pub(super) const TIMES: usize = 16;

/// A number for each time.
pub(super) type ByTime = [f32; TIMES];

/// The slots ahead, rising from 0.
pub(super) type Times = [u32; TIMES];

/// By port: its packets, and those of them with a converter.
#[derive(Clone)]
pub(super) struct Held(pub(super) Vec<[ByTime; 2]>);

/// Adds 1 at each time that a packet of this `size` outlasts.
#[inline(always)]
pub(super) fn add_packet(counts: &mut ByTime, times: &Times, size: u64) {
    let size = size.min(u32::MAX.into()) as u32;
    for n in 0..TIMES {
        counts[n] += if times[n] < size { 1.0 } else { 0.0 };
    }
}

impl Held {
    pub(super) fn none(ports: usize) -> Self {
        Self(vec![[[0.0; TIMES]; 2]; ports])
    }

    #[inline(always)]
    pub(super) fn start(&mut self, times: &Times, port: usize, size: u64, has_converter: bool) {
        let [all, converted] = &mut self.0[port];
        add_packet(all, times, size);
        if has_converter {
            add_packet(converted, times, size);
        }
    }

    /// Moves the times on by the slot that the `switch` is about to close.
    #[inline(always)]
    pub(super) fn age(&mut self, times: &Times, switch: &Switch) {
        let (port_of, groups) = (&switch.rules.port_of, switch.groups.len());
        for (n, &time) in times.iter().enumerate() {
            switch.calendar.read(u64::from(time) + 1, |column, ending| {
                self.0[port_of[column]][usize::from(column >= groups)][n] -= ending as f32;
            });
        }
    }
}
