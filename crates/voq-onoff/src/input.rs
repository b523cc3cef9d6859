//! The physical input as a whole: its source, its buffer limit and its server.

use markov_core::simulation::{Chance, Pace, SlotSampler, Stream};

use crate::Model;

/// The samplers and limits of a model.
pub(crate) struct Rules {
    source: SlotSampler,
    service: Chance,
    pub(crate) buffer: usize,
    pub(crate) pace: Pace,
}

impl Rules {
    pub(crate) fn new(model: &Model) -> Self {
        Self {
            source: SlotSampler::new(&model.source),
            service: Chance::new(model.params.service),
            buffer: model.params.buffer.unwrap_or(usize::MAX),
            pace: Pace::new(1.0, model.load, 1.0),
        }
    }
}

/// What happened in a slot.
pub(crate) struct Slot {
    pub(crate) arrived: bool,
    pub(crate) accepted: bool,
    pub(crate) served: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub(crate) rules: &'a Rules,
    pub(crate) phase: usize,
    pub(crate) content: usize,
}

impl<'a> Input<'a> {
    pub(crate) fn empty(rules: &'a Rules, stream: &mut Stream) -> Self {
        Self { rules, phase: rules.source.start(stream), content: 0 }
    }

    #[inline(always)]
    pub(crate) fn slot(&mut self, stream: &mut Stream) -> Slot {
        let arrived = self.rules.source.sample(&mut self.phase, stream);
        let accepted = arrived & (self.content < self.rules.buffer);
        self.content += usize::from(accepted);
        let served = self.rules.service.sample(stream) & (self.content > 0);
        self.content -= usize::from(served);
        Slot { arrived, accepted, served }
    }
}
