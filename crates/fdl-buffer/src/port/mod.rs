//! The physical port with several wavelengths, or with void filling.

mod voids;

use markov_core::simulation::Stream;

use crate::buffer::{Outlet, Tally};
use crate::{Assignment, Model};
use voids::Voids;

/// The horizons whose ranks are kept in a table, which then fits a processor's second cache.
const TABULATED: u64 = 1 << 16;
const NO_OFFER: u64 = u64::MAX;

/// What all copies of a port share.
pub(crate) struct Rules<'a> {
    pub(crate) model: &'a Model,
    /// By horizon, up to one beyond the longest delay; empty if that is too far.
    ranks: Vec<u64>,
    least_size: u64,
}

impl<'a> Rules<'a> {
    pub(crate) fn new(model: &'a Model) -> Self {
        let (sizes, longest) = (&model.sizes, model.longest_delay() as u64);
        let least_size =
            (1..=sizes.max().unwrap_or(1)).find(|&size| sizes.pmf(size) > 0.0).unwrap_or(1);
        let bare = Self { model, ranks: Vec::new(), least_size: least_size as u64 };
        let horizons = (0..=longest + 1).take_while(|_| longest < TABULATED);
        Self { ranks: horizons.map(|horizon| bare.rank(horizon)).collect(), ..bare }
    }

    /// The same for recorded bursts, which may be of any size.
    pub(crate) fn for_any_size(self) -> Self {
        Self { least_size: 1, ..self }
    }

    #[inline(always)]
    fn rank(&self, horizon: u64) -> u64 {
        match self.ranks.len().checked_sub(1) {
            Some(last) => self.ranks[last.min(horizon as usize)],
            None => self
                .model
                .delay_for(horizon)
                .map_or(NO_OFFER, |delay| self.model.assignment.rank(horizon, delay)),
        }
    }
}

/// A wavelength, and the delay that it offers behind its last burst.
#[derive(Clone, Copy)]
pub(crate) struct Offer {
    pub(crate) wavelength: usize,
    pub(crate) delay: u64,
}

#[derive(Clone)]
pub(crate) struct Port<'a> {
    rules: &'a Rules<'a>,
    /// By wavelength, counted from the latest arrival.
    pub(crate) horizons: Vec<u64>,
    voids: Voids,
    turn: usize,
}

impl<'a> Port<'a> {
    pub(crate) fn empty(rules: &'a Rules) -> Self {
        Self { rules, horizons: vec![0; rules.model.wavelengths], voids: Voids::default(), turn: 0 }
    }

    pub(crate) fn fills_voids(&self) -> bool {
        self.rules.model.assignment == Assignment::VoidFilling
    }

    /// Moves on to the next arrival, and picks its wavelength as far as that needs no size.
    #[inline(always)]
    pub(crate) fn arrive(&mut self, gap: u64, stream: &mut Stream) -> Option<Offer> {
        let Self { rules, horizons, voids, turn } = self;
        horizons.iter_mut().for_each(|horizon| *horizon = horizon.saturating_sub(gap));
        voids.pass(gap, rules.least_size);
        let wavelength = match rules.model.assignment {
            Assignment::Random => stream.below(horizons.len()),
            Assignment::RoundRobin => {
                std::mem::replace(turn, if *turn + 1 == horizons.len() { 0 } else { *turn + 1 })
            }
            _ => {
                let better = |best: (u64, usize), (n, &horizon): (usize, &u64)| {
                    let rank = rules.rank(horizon);
                    std::hint::select_unpredictable(rank < best.0, (rank, n), best)
                };
                horizons.iter().enumerate().fold((NO_OFFER, 0), better).1
            }
        };
        Some(Offer { wavelength, delay: rules.model.delay_for(horizons[wavelength])? })
    }

    /// Places the burst that has arrived, and returns its delay unless it is lost.
    #[inline(always)]
    pub(crate) fn place(&mut self, offer: Option<Offer>, size: u64) -> Option<u64> {
        if self.fills_voids() {
            let behind =
                offer.map(|offer| (offer.delay, offer.delay - self.horizons[offer.wavelength]));
            if let Some(delay) = self.voids.fill(self.rules.model, size, behind) {
                return Some(delay);
            }
            offer.into_iter().for_each(|offer| {
                self.voids.leave(self.horizons[offer.wavelength], offer.delay, offer.wavelength)
            });
        }
        let Offer { wavelength, delay } = offer?;
        self.horizons[wavelength] = delay + size;
        Some(delay)
    }
}

impl Outlet for Port<'_> {
    fn model(&self) -> &Model {
        self.rules.model
    }

    fn horizon(&self) -> u64 {
        self.horizons.iter().copied().max().unwrap_or(0)
    }

    fn is_calm_after(&self, slots: u64) -> bool {
        2 * self.horizons.iter().filter(|&&horizon| horizon <= slots).count() >= self.horizons.len()
    }

    #[inline(always)]
    fn take(&mut self, gap: u64, size: u64, stream: &mut Stream, tally: &mut Tally) -> Option<u64> {
        let offer = self.arrive(gap, stream);
        let (work, delay) = (self.horizons.iter().sum(), self.place(offer, size));
        tally.count(gap, work, delay.is_some(), delay.unwrap_or(0), size);
        delay
    }
}
