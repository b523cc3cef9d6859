//! The input in a plain run, with all that is counted of it.

use markov_core::authoring::{Census, Moments, Pace, Rarities, Simulator};
use markov_core::simulation::Stream;

use crate::Model;
use crate::input::{Input, Rules, pace};
use crate::queues::Queues;

#[derive(Default)]
pub(super) struct Tally {
    pub(super) slots: u64,
    pub(super) offered: u64,
    pub(super) accepted: u64,
    pub(super) served: u64,
    pub(super) empty: u64,
    pub(super) cells: Moments,
    pub(super) occupancy: Census,
    pub(super) first_queue: Census,
    pub(super) delay: Census,
    /// By port: the sum of its lengths over the slots, and its departures. By Little's law, their ratio is its mean delay.
    pub(super) by_port: Vec<(u64, u64)>,
}

/// What every replica of a run shares.
pub(super) struct Setup<'a> {
    pub(super) model: &'a Model,
    pub(super) rules: Rules<'a>,
    /// An empty count of the tails, if any are asked for.
    pub(super) tails: Option<Census>,
    /// Whether a relative error refers to the loss, or else to the mean delay.
    pub(super) watches_loss: bool,
}

pub(super) struct QueuedInput<'a> {
    setup: &'a Setup<'a>,
    input: Input<'a>,
    queues: Queues,
    /// The stream of the cells and the services. The arbiter takes that of the run.
    traffic: Stream,
}

impl<'a> QueuedInput<'a> {
    pub(super) fn empty(setup: &'a Setup, stream: &mut Stream) -> Self {
        let mut traffic = Stream::new(stream.bits());
        Self {
            setup,
            input: Input::empty(&setup.rules, &mut traffic),
            queues: Queues::empty(setup.model, setup.tails.is_some()),
            traffic,
        }
    }
}

impl Simulator for QueuedInput<'_> {
    type Tally = Tally;

    fn pace(&self) -> Pace {
        pace(self.setup.model)
    }

    fn advance(&mut self, steps: u64, arbitration: &mut Stream) -> Tally {
        let (blank, counts_tails) =
            (self.setup.tails.clone().unwrap_or_default(), self.setup.tails.is_some());
        let mut tally = Tally {
            slots: steps,
            occupancy: blank.clone(),
            first_queue: blank.clone(),
            delay: blank,
            ..Tally::default()
        };
        // A cell counts for all the slots that are left when it comes, less those that are left when it goes.
        let mut by_port: Vec<_> =
            self.queues.lengths.iter().map(|length| (length * steps, 0)).collect();
        // Local copies stay in registers.
        let (mut input, mut traffic, mut draws) =
            (self.input, self.traffic.clone(), arbitration.clone());
        for slots_left in (1..=steps).rev() {
            let slot = input.slot(&mut traffic);
            let port = input.source.output();
            let (served, delay) = self.queues.follow(slot, port, input.now, &mut draws);
            by_port[port].0 += slots_left * u64::from(slot.accepted);
            by_port[served].0 -= slots_left * u64::from(slot.served);
            by_port[served].1 += u64::from(slot.served);
            tally.offered += u64::from(slot.arrived);
            tally.accepted += u64::from(slot.accepted);
            tally.empty += u64::from(input.occupancy.0 == 0);
            tally.cells.observe(input.occupancy.0 as i64 as f64);
            if counts_tails {
                tally.occupancy.observe(input.occupancy.0 as u64);
                tally.first_queue.observe(self.queues.lengths[0]);
                tally.delay.observe_if(delay, slot.served);
            }
        }
        (self.input, self.traffic, *arbitration) = (input, traffic, draws);
        Tally { served: by_port.iter().map(|port| port.1).sum(), by_port, ..tally }
    }

    fn watched(&self, tally: &Tally) -> (f64, f64) {
        match self.setup.watches_loss {
            true => ((tally.offered - tally.accepted) as f64, tally.offered as f64),
            false => (tally.cells.sum(), tally.served as f64),
        }
    }

    fn backlog(&self, tally: &Tally) -> Moments {
        tally.cells
    }

    fn restart_traffic(&mut self, stream: &mut Stream) {
        self.traffic = Stream::new(stream.bits());
        self.input.source = self.setup.rules.traffic.start(0, &mut self.traffic);
    }

    fn rarities(&self) -> Rarities {
        Rarities::of_phases(&self.setup.model.source, 1)
    }
}
