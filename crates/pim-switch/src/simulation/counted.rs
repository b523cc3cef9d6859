//! The switch in a plain run, with all that is counted of it.

use markov_core::authoring::{Census, Moments, Pace, Rarities, Simulator};
use markov_core::math::vectorized;
use markov_core::simulation::Stream;

use crate::switch::{Rules, Switch};

#[derive(Clone, Default)]
pub(super) struct Tally {
    pub(super) slots: u64,
    pub(super) offered: u64,
    pub(super) lost: u64,
    pub(super) sent: u64,
    pub(super) packets: u64,
    pub(super) damaged: u64,
    /// All cells in the switch, over the slots.
    pub(super) cells: Moments,
    /// Sums over the slots: the cells in the queues before the fabric, and the empty ones of those queues.
    pub(super) input_cells: f64,
    pub(super) empty_queues: u64,
    /// Whether unlimited queues had grown as far as memory allows.
    pub(super) is_overrun: bool,
    /// The cells whose delay is known.
    pub(super) timed: u64,
    pub(super) delays: Census,
    /// By input and output: the cells that left, and the sum of their delays.
    pub(super) pairs: Vec<(u64, u64)>,
}

/// What every replica of a run shares.
pub(super) struct Setup<'a> {
    pub(super) rules: Rules<'a>,
    pub(super) pace: Pace,
    pub(super) rarities: Rarities,
    /// An empty count of the delays, if their tail is asked for.
    pub(super) delays: Option<Census>,
    pub(super) counts_pairs: bool,
    /// Whether a relative error refers to the loss, or else to the mean delay.
    pub(super) watches_loss: bool,
}

pub(super) struct Counted<'a> {
    setup: &'a Setup<'a>,
    switch: Switch<'a>,
    /// The stream of the sources. The scheduler takes that of the run.
    traffic: Stream,
}

impl<'a> Counted<'a> {
    pub(super) fn empty(setup: &'a Setup, stream: &mut Stream) -> Self {
        let (mut traffic, times_cells) =
            (Stream::new(stream.bits()), setup.delays.is_some() || setup.counts_pairs);
        Self { setup, switch: Switch::empty(&setup.rules, times_cells, &mut traffic), traffic }
    }

    fn count_delays(&mut self, tally: &mut Tally) {
        for (cell, delay) in self.switch.departures() {
            tally.timed += 1;
            tally.delays.observe(delay);
            let pair = usize::from(cell.input) * self.setup.rules.ports + usize::from(cell.output);
            if let Some((cells, delays)) = tally.pairs.get_mut(pair) {
                (*cells, *delays) = (*cells + 1, *delays + delay);
            }
        }
        self.switch.spare_memory();
    }
}

impl Simulator for Counted<'_> {
    type Tally = Tally;

    fn pace(&self) -> Pace {
        self.setup.pace
    }

    fn advance(&mut self, steps: u64, scheduling: &mut Stream) -> Tally {
        let Setup { rules, delays, counts_pairs, .. } = self.setup;
        let pairs = vec![(0, 0); if *counts_pairs { rules.ports.pow(2) } else { 0 }];
        let mut tally = Tally {
            slots: steps,
            delays: delays.clone().unwrap_or_default(),
            pairs,
            ..Tally::default()
        };
        vectorized(
            #[inline(always)]
            || {
                for _ in 0..steps {
                    let slot = self.switch.slot(&mut self.traffic, scheduling);
                    tally.offered += slot.offered;
                    tally.lost += slot.lost;
                    tally.sent += slot.sent;
                    tally.packets += slot.packets;
                    tally.damaged += slot.damaged;
                    // Through `i64`, the conversion is one instruction.
                    tally.cells.observe(self.switch.cells() as i64 as f64);
                    tally.input_cells += self.switch.buffers.cells as i64 as f64;
                    tally.empty_queues += self.switch.buffers.empty_queues;
                    tally.is_overrun |= self.switch.is_overrun();
                    if delays.is_some() || *counts_pairs {
                        self.count_delays(&mut tally);
                    }
                }
            },
        );
        tally
    }

    fn watched(&self, tally: &Tally) -> (f64, f64) {
        match self.setup.watches_loss {
            true => (tally.lost as f64, tally.offered as f64),
            false => (tally.cells.sum(), tally.sent as f64),
        }
    }

    fn backlog(&self, tally: &Tally) -> Moments {
        tally.cells
    }

    fn restart_traffic(&mut self, stream: &mut Stream) {
        self.traffic = Stream::new(stream.bits());
        self.switch.sources = Switch::start_sources(&self.setup.rules, &mut self.traffic);
    }

    fn rarities(&self) -> Rarities {
        self.setup.rarities.clone()
    }
}
