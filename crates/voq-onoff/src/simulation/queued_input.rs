//! The input with its cells sorted into queues.

use markov_core::simulation::{Categorical, Census, Moments, Pace, Rarities, Simulator, Stream};

use super::queues::Queues;
use crate::Model;
use crate::input::{Input, Rules};

pub(super) struct Tally {
    pub(super) offered: u64,
    pub(super) accepted: u64,
    pub(super) empty: u64,
    pub(super) cells: Moments,
    pub(super) content: Census,
    pub(super) first_queue: Census,
    pub(super) delay: Census,
    /// Total delay and departures.
    pub(super) by_port: Vec<(u64, u64)>,
}

impl Tally {
    pub(super) fn total_delay(&self) -> u64 {
        self.by_port.iter().map(|port| port.0).sum()
    }
}

/// What every copy of the input shares.
pub(super) struct Setup<'a> {
    pub(super) model: &'a Model,
    pub(super) rules: Rules,
    pub(super) destinations: Categorical,
    pub(super) blank: Census,
    pub(super) watches_loss: bool,
}

pub(super) struct QueuedInput<'a> {
    setup: &'a Setup<'a>,
    input: Input<'a>,
    queues: Queues,
    /// The destination of the burst under way.
    burst_port: Option<usize>,
    now: u64,
}

impl<'a> QueuedInput<'a> {
    pub(super) fn empty(setup: &'a Setup, stream: &mut Stream) -> Self {
        let params = &setup.model.params;
        Self {
            setup,
            input: Input::empty(&setup.rules, stream),
            queues: Queues::new(params.ports, params.arbiter),
            burst_port: None,
            now: 0,
        }
    }
}

impl Simulator for QueuedInput<'_> {
    type Tally = Tally;

    fn pace(&self) -> Pace {
        self.input.rules.pace
    }

    fn advance(&mut self, steps: u64, outer: &mut Stream) -> Tally {
        let Setup { model: Model { params, .. }, destinations, blank, .. } = self.setup;
        let mut tally = Tally {
            offered: 0,
            accepted: 0,
            empty: 0,
            cells: Moments::default(),
            content: blank.clone(),
            first_queue: blank.clone(),
            delay: blank.clone(),
            by_port: vec![(0, 0); params.ports],
        };
        // Local copies stay in registers.
        let (mut input, mut draws) = (self.input, outer.clone());
        let stream = &mut draws;
        for now in self.now..self.now + steps {
            let slot = input.slot(stream);
            if slot.arrived {
                let port = self.burst_port.unwrap_or_else(|| destinations.sample(stream));
                self.burst_port = params.mean_burst.map(|_| port);
                tally.offered += 1;
                if slot.accepted {
                    tally.accepted += 1;
                    self.queues.push(port, now);
                }
            } else {
                self.burst_port = None;
            }
            if slot.served {
                let (port, arrival) = self.queues.serve(stream);
                tally.delay.observe(now - arrival);
                tally.by_port[port].0 += now - arrival;
                tally.by_port[port].1 += 1;
            }
            tally.empty += u64::from(input.content == 0);
            tally.cells.observe(input.content as i64 as f64);
            tally.content.observe(input.content as u64);
            tally.first_queue.observe(self.queues.len(0) as u64);
        }
        (self.now, self.input, *outer) = (self.now + steps, input, draws);
        tally
    }

    fn watched(&self, tally: &Tally) -> (f64, f64) {
        match self.setup.watches_loss {
            true => ((tally.offered - tally.accepted) as f64, tally.offered as f64),
            false => (tally.total_delay() as f64, tally.delay.count() as f64),
        }
    }

    fn backlog(&self, tally: &Tally) -> Moments {
        tally.cells
    }

    fn rarities(&self) -> Rarities {
        Rarities::of_phases(&self.setup.model.source, 1)
    }
}
