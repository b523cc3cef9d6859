//! The copies of a port with several wavelengths, or with void filling.

use markov_core::simulation::{Pace, Splittable, Stream};

use super::stages::Draw;
use super::{ImportanceFunction, LEVELS};
use crate::buffer::{Buffer, Outlet};
use crate::port::{Offer, Port};

#[derive(Clone)]
pub(super) struct Trial<'a> {
    pub(super) buffer: Buffer<'a, Port<'a>>,
    pub(super) importance: &'a ImportanceFunction<'a>,
    /// The stage of a burst whose size is still open, and where it would go.
    pub(super) pending: Option<(usize, Option<Offer>)>,
}

impl Splittable for Trial<'_> {
    fn pace(&self) -> Pace {
        self.buffer.traffic.pace
    }

    fn memory(&self) -> f64 {
        self.importance.memory
    }

    #[inline(always)]
    fn step(&mut self, stream: &mut Stream) -> (u64, f64) {
        let Buffer { traffic, outlet: port, phase, .. } = &mut self.buffer;
        let offered = f64::from(self.pending.is_none());
        let (stage, offer) = self
            .pending
            .take()
            .unwrap_or_else(|| (0, port.arrive(traffic.gaps.sample(phase, stream), stream)));
        if offer.is_none() && !port.fills_voids() {
            return (1, offered);
        }
        match self.importance.stages.draw(stage, stream) {
            Draw::Deeper => self.pending = Some((stage + 1, offer)),
            Draw::Size(size) => return (port.place(offer, size).is_none().into(), offered),
        }
        (0, offered)
    }

    fn backlog(&self) -> f64 {
        self.buffer.outlet.horizons.iter().sum::<u64>() as f64
    }

    /// A blind rule loses when one wavelength is full, and any other only when all are.
    #[inline(always)]
    fn level(&self) -> usize {
        let port = &self.buffer.outlet;
        let promised = self.pending.and_then(|(stage, offer)| {
            offer.map(|offer| (offer.wavelength, offer.delay + self.importance.promises[stage]))
        });
        let horizon = if port.model().assignment.is_blind() {
            port.horizon().max(promised.map_or(0, |(_, horizon)| horizon)) as f64
        } else {
            let growth =
                promised.map_or(0, |(wavelength, horizon)| horizon - port.horizons[wavelength]);
            (port.horizons.iter().sum::<u64>() + growth) as f64 / port.horizons.len() as f64
        };
        (self.importance.levels_per_slot * horizon).min(2.0 * LEVELS) as usize
    }
}
