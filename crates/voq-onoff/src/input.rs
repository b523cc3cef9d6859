//! The physical input as a whole: its source, its buffer and its server. Which queue a cell joins
//! and which is served changes none of these.

use markov_core::Result;
use markov_core::authoring::{Chance, Pace, Source, Traffic};
use markov_core::simulation::Stream;

use crate::Model;

/// Measured: a slot costs so many queue updates, the unit of a [`Pace`].
const SLOT_COST: f64 = 3.0;

/// What all copies of an input share.
pub(crate) struct Rules<'a> {
    pub(crate) traffic: Traffic<'a>,
    pub(crate) service: Chance,
    pub(crate) buffer: usize,
}

impl<'a> Rules<'a> {
    /// With the model's own cells and their destinations.
    pub(crate) fn new(model: &Model) -> Result<Self> {
        let traffic = match model.params.mean_burst {
            Some(mean) => Traffic::bursts(mean, &[model.load], &[&model.shares])?,
            None => Traffic::cells(&[&model.source], &[&model.shares])?,
        };
        Ok(Self::under(traffic, model))
    }

    pub(crate) fn under(traffic: Traffic<'a>, model: &Model) -> Self {
        Self {
            traffic,
            service: Chance::new(model.params.service),
            buffer: model.params.buffer.unwrap_or(usize::MAX),
        }
    }
}

pub(crate) fn pace(model: &Model) -> Pace {
    Pace::new(1.0, model.load, SLOT_COST)
}

/// What happened in a slot.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub(crate) arrived: bool,
    pub(crate) accepted: bool,
    pub(crate) served: bool,
}

/// The cells that the whole input holds.
#[derive(Clone, Copy, Default)]
pub(crate) struct Occupancy(pub(crate) usize);

impl Occupancy {
    /// A cell that has `arrived` is admitted if there is room. Then one leaves if the input `is_served`.
    #[inline(always)]
    pub(crate) fn slot(&mut self, buffer: usize, arrived: bool, is_served: bool) -> Slot {
        let accepted = arrived & (self.0 < buffer);
        self.0 += usize::from(accepted);
        let served = is_served & (self.0 > 0);
        self.0 -= usize::from(served);
        Slot { arrived, accepted, served }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub(crate) rules: &'a Rules<'a>,
    pub(crate) source: Source<'a>,
    pub(crate) occupancy: Occupancy,
    pub(crate) now: u64,
}

impl<'a> Input<'a> {
    pub(crate) fn empty(rules: &'a Rules, stream: &mut Stream) -> Self {
        Self { rules, source: rules.traffic.start(0, stream), occupancy: Occupancy(0), now: 0 }
    }

    /// The draws of a slot do not depend on the occupancy, so every buffer and arbiter meets the same
    /// cells and the same services.
    #[inline(always)]
    pub(crate) fn slot(&mut self, stream: &mut Stream) -> Slot {
        let (arrived, _) = self.rules.traffic.cell_at(0, &mut self.source, self.now, stream);
        self.now += 1;
        self.occupancy.slot(self.rules.buffer, arrived, self.rules.service.sample(stream))
    }
}
