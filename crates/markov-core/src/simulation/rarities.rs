//! The parts of the traffic that a run can miss, as its parameters foretell them.

use crate::{Dmap, SizeLaw};

/// A part counts as seen once a run expects it so often: it is then missed once in 22,000 runs.
const SIGHTINGS: f64 = 10.0;
/// Sizes rarer than this are in no run of 1e13 steps, and carry too little load to move a result.
const LEAST_TAIL: f64 = 1e-30;

#[derive(Clone, Copy, Debug)]
struct Rarity {
    /// The mean slots from one occurrence to the next, and of one occurrence.
    period: f64,
    duration: f64,
    /// The share of the traffic, or of the time, that it makes up.
    share: f64,
}

/// The phases and sizes of some traffic, each with how seldom it comes and how much it matters.
#[derive(Clone, Debug, Default)]
pub struct Rarities(Vec<Rarity>);

/// What a run of some length may not have met.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Unseen {
    /// Its share of the traffic, which bounds what it adds to a probability.
    pub(super) share: f64,
    /// What it can add to a mean queue or delay: a queue grows by at most a cell in each slot.
    pub(super) backlog: f64,
    /// The slots in which the greatest part of it would be seen.
    pub(super) slots_needed: f64,
}

impl Rarities {
    /// The phases of so many independent `sources`.
    pub fn of_phases(dmap: &Dmap, sources: usize) -> Self {
        let rarity = |(phase, cycle, duration): (usize, f64, f64)| {
            let time = dmap.stationary()[phase];
            let arrivals = crate::math::share(time * dmap.phase_rates()[phase], dmap.rate());
            // More sources bring a phase more often, but make it end no sooner.
            let period = (cycle / sources as f64).max(duration);
            Rarity { period, duration, share: time.max(arrivals) }
        };
        let mut phases = dmap.excursions();
        // A run that starts in another phase can miss the commonest one too.
        let commonest = (0..dmap.order()).find(|phase| {
            dmap.stationary()[*phase] > 0.0 && phases.iter().all(|other| other.0 != *phase)
        });
        let way_back = phases.iter().map(|&(.., duration)| duration).reduce(f64::max);
        phases.extend(commonest.zip(way_back).map(|(phase, slots)| (phase, slots, slots)));
        Self(phases.into_iter().map(rarity).collect())
    }

    /// The sizes of packets that come at `rate` per slot, by octaves. An octave is like what a run
    /// has seen if the run has seen sizes half as great.
    pub fn of_sizes(distribution: &SizeLaw, rate: f64) -> Self {
        let load_above =
            |size: usize| distribution.excess(size) + size as f64 * distribution.tail(size);
        let octaves =
            (1..40).map(|n| 1usize << n).take_while(|&size| distribution.tail(size) > LEAST_TAIL);
        let rarity = |size: usize| Rarity {
            period: 1.0 / (rate * distribution.tail(size / 2)),
            duration: 2.0 * size as f64,
            share: (load_above(size) - load_above(2 * size)) / distribution.mean(),
        };
        Self(octaves.map(rarity).filter(|rarity| rarity.share > 0.0).collect())
    }

    /// Both together.
    #[must_use]
    pub fn and(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    pub(super) fn longest_duration(&self) -> f64 {
        self.0.iter().map(|rarity| rarity.duration).fold(0.0, f64::max)
    }

    pub(super) fn unseen_in(&self, slots: f64) -> Unseen {
        let missed = || self.0.iter().filter(move |rarity| slots < SIGHTINGS * rarity.period);
        let greatest = missed().max_by(|a, b| a.share.total_cmp(&b.share));
        Unseen {
            share: missed().map(|rarity| rarity.share).sum::<f64>().min(1.0),
            backlog: missed().map(|rarity| rarity.share * rarity.duration).sum(),
            slots_needed: greatest.map_or(0.0, |rarity| SIGHTINGS * rarity.period),
        }
    }
}
