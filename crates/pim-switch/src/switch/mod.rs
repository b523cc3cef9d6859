//! The physical switch, which moves from slot to slot.
//!
//! In a slot, the sources offer their cells, and the buffers admit or refuse each. The fabric then
//! finds a matching, and every matched queue passes a cell on. A faster fabric does so several times
//! and fills output queues, each of which sends one cell. Lengths are observed at the end.

mod fabric;
mod outputs;
mod rules;

use markov_core::authoring::{Arrival, CellQueues, Source, Waiting};
use markov_core::math::vectorized;
use markov_core::simulation::Stream;

use crate::buffers::{Admission, Buffers, Crossing, Layout};
use crate::matcher::{Matching, Queues};
use fabric::Fabric;
pub(crate) use outputs::OutputQueues;
pub(crate) use rules::{Rules, pace};

/// What happened in one slot.
#[derive(Clone, Copy, Default)]
pub(crate) struct Slot {
    pub(crate) offered: u64,
    pub(crate) lost: u64,
    pub(crate) sent: u64,
    /// The packets that began, and those that suffered their first loss.
    pub(crate) packets: u64,
    pub(crate) damaged: u64,
}

pub(crate) struct Switch<'a> {
    pub(crate) rules: &'a Rules<'a>,
    /// The number of the coming slot.
    pub(crate) now: u64,
    pub(crate) sources: Vec<Source<'a>>,
    pub(crate) buffers: Buffers,
    pub(crate) outputs: Option<OutputQueues>,
    fabric: Fabric<'a>,
    // The rest holds only the latest slot.
    arrivals: Vec<Arrival>,
    arrived: usize,
    matching: Matching,
    crossings: Vec<Crossing>,
    /// The cells that left, if single cells are kept.
    departures: Vec<Waiting>,
}

impl<'a> Switch<'a> {
    /// An empty switch, whose sources start from `traffic`. If it `times_cells`, it knows the delay of each.
    pub(crate) fn empty(rules: &'a Rules, times_cells: bool, traffic: &mut Stream) -> Self {
        let (ports, buffers) = (rules.ports, rules.empty_buffers(times_cells));
        Self {
            rules,
            now: 0,
            sources: Self::start_sources(rules, traffic),
            outputs: rules.speedup.map(|speedup| OutputQueues::behind(&buffers, speedup)),
            buffers,
            fabric: rules.fabric.clone(),
            arrivals: vec![Arrival::default(); ports],
            arrived: 0,
            matching: Matching::new(ports),
            crossings: vec![Crossing::default(); ports],
            departures: Vec::new(),
        }
    }

    pub(crate) fn start_sources(rules: &'a Rules, traffic: &mut Stream) -> Vec<Source<'a>> {
        (0..rules.ports).map(|input| rules.traffic.start(input, traffic)).collect()
    }

    /// Runs one slot. The sources draw only from `traffic` and the scheduler only from `scheduling`,
    /// so every scheduler and every buffer is offered the same cells. It is to be run [`vectorized`].
    #[inline(always)]
    pub(crate) fn slot(&mut self, traffic: &mut Stream, scheduling: &mut Stream) -> Slot {
        let mut slot = self.arrive(traffic);
        self.departures.clear();
        slot.sent = match self.outputs.is_some() {
            true => self.serve_with_speedup(scheduling),
            false => self.serve(scheduling),
        };
        self.now += 1;
        slot
    }

    #[inline(always)]
    fn arrive(&mut self, traffic: &mut Stream) -> Slot {
        // A local copy of the stream stays in registers.
        let (rules, mut draws) = (self.rules, traffic.clone());
        let (count, packets) =
            rules.traffic.arrive(&mut self.sources, self.now, &mut self.arrivals, &mut draws);
        (*traffic, self.arrived) = (draws, count);
        let admission = if self.is_overrun() {
            Admission { buffer: 0, ..rules.admission }
        } else {
            rules.admission
        };
        let cells = &mut self.arrivals[..count];
        let lost = self.buffers.admit(cells, admission, self.now);
        let mut damaged = 0;
        if lost > 0 && rules.has_packets {
            let lost_cells = cells.iter().filter(|cell| cell.is_lost);
            damaged = lost_cells
                .filter(|cell| self.sources[usize::from(cell.input)].damage_packet())
                .count() as u64;
        }
        Slot { offered: count as u64, lost, sent: 0, packets, damaged }
    }

    /// Without a speedup, a cell that crosses the fabric leaves the switch.
    #[inline(always)]
    fn serve(&mut self, stream: &mut Stream) -> u64 {
        if self.buffers.layout == Layout::Outputs {
            return self.buffers.release_all(|cell| self.departures.push(cell));
        }
        let count = self.match_and_release(&[], stream);
        self.buffers.take_waiting(&self.crossings[..count], |cell| self.departures.push(cell));
        count as u64
    }

    fn serve_with_speedup(&mut self, stream: &mut Stream) -> u64 {
        let Some(mut outputs) = self.outputs.take() else { return 0 };
        vectorized(
            #[inline(always)]
            || {
                for _ in 0..outputs.earn_one_slot() {
                    outputs.hide_full_outputs(&mut self.buffers);
                    let count = self.match_and_release(&outputs.full, stream);
                    outputs.restore_hidden(&mut self.buffers);
                    outputs.receive(&self.crossings[..count], &mut self.buffers);
                }
            },
        );
        self.outputs.insert(outputs).send(|cell| self.departures.push(cell))
    }

    /// One matching, while these outputs are `full`. Returns the number of cells that cross.
    #[inline(always)]
    fn match_and_release(&mut self, full: &[u64], stream: &mut Stream) -> usize {
        let queues = Queues {
            buffers: &self.buffers,
            arrivals: &self.arrivals[..self.arrived],
            full,
            slot: self.now,
        };
        self.matching.clear();
        self.fabric.schedule(queues, &mut self.matching, stream);
        if let Some(pair) = self.matching.refused() {
            self.rules.referee.report(pair);
        }
        self.buffers.release(self.matching.pairs(), &mut self.crossings)
    }

    /// All cells in the switch.
    #[inline(always)]
    pub(crate) fn cells(&self) -> u64 {
        self.buffers.cells + self.outputs.as_ref().map_or(0, |outputs| outputs.cells)
    }

    /// Whether unlimited queues have grown as far as memory allows, so that cells are refused.
    #[inline(always)]
    pub(crate) fn is_overrun(&self) -> bool {
        self.cells() >= self.rules.most_cells
    }

    /// The cells that were offered in the latest slot.
    pub(crate) fn arrivals(&self) -> &[Arrival] {
        &self.arrivals[..self.arrived]
    }

    /// The cells that left in the latest slot, each with its delay, if cells are timed.
    #[inline(always)]
    pub(crate) fn departures(&self) -> impl Iterator<Item = (Waiting, u64)> {
        self.departures.iter().map(|&cell| (cell, cell.age(self.now - 1)))
    }

    /// Stops timing the cells if they are too many to keep, and the fabric can do without them.
    pub(crate) fn spare_memory(&mut self) {
        if self.cells() > CellQueues::CAPACITY && !self.fabric.looks_at_cells() {
            self.buffers.waiting = None;
            self.outputs.iter_mut().for_each(|outputs| outputs.waiting = None);
        }
    }

    /// Lets so many `slots` pass in which no cell waits.
    pub(crate) fn skip(&mut self, slots: u64) {
        self.now += slots;
        self.outputs.iter_mut().for_each(|outputs| outputs.skip(slots));
    }
}

impl Clone for Switch<'_> {
    fn clone(&self) -> Self {
        Self {
            sources: self.sources.clone(),
            buffers: self.buffers.clone(),
            outputs: self.outputs.clone(),
            fabric: self.fabric.clone(),
            arrivals: self.arrivals.clone(),
            matching: self.matching.clone(),
            crossings: self.crossings.clone(),
            departures: self.departures.clone(),
            ..*self
        }
    }

    /// Copies all that the future depends on, and nothing of the latest slot.
    fn clone_from(&mut self, other: &Self) {
        self.now = other.now;
        self.sources.clone_from(&other.sources);
        self.buffers.clone_from(&other.buffers);
        self.outputs.clone_from(&other.outputs);
        self.fabric.take_state_of(&other.fabric);
    }
}
