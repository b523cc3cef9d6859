//! Rare sizes that overshoot the buffer by far. One such burst loses very many others, so it can
//! carry the loss and yet be far too rare for a run that looks for the commonest way to a loss.

use crate::Model;

/// A burst that outlasts the buffer by so many arrivals loses about as many, which is still a small clump.
const SMALL_CLUMP: f64 = 4.0;
/// The overshoots within a band differ by at most this factor, so one that matters is not much
/// rarer than the others.
const BAND_WIDTH: f64 = 8.0;
/// A plain run sees sizes that are commoner than this.
const RARE: f64 = 1e-3;
/// Long bursts count for the system's memory unless they carry less than this share of the load.
const NEGLIGIBLE_LOAD: f64 = 1e-3;

/// Rising sizes, each the lower end (not included) of a band that some size lies in.
pub(super) fn thresholds(model: &Model) -> Vec<u64> {
    let Some(greatest) = model.sizes.max() else { return Vec::new() };
    let tail = |size: u64| model.sizes.tail(size as usize);
    let first = SMALL_CLUMP / model.arrivals.rate();
    let overshoots = std::iter::successors(Some(first), |slots| Some(BAND_WIDTH * slots));
    let ends = overshoots.map(|slots| (model.longest_delay() as f64 + slots) as u64);
    let ends: Vec<u64> = ends.take_while(|&end| end < greatest as u64).collect();
    let is_band = |&(n, &end): &(usize, &u64)| {
        tail(end) < RARE && tail(end) > ends.get(n + 1).map_or(0.0, |&next| tail(next))
    };
    ends.iter().enumerate().filter(is_band).map(|(_, &end)| end).collect()
}

/// The arrivals during the longest burst that has a notable share of the load. Geometric sizes
/// have no such surprises.
pub(super) fn longest_burst(model: &Model) -> f64 {
    let sizes = &model.sizes;
    let is_notable = |&size: &usize| sizes.excess(size) > NEGLIGIBLE_LOAD * sizes.mean();
    let longest = (0..sizes.max().unwrap_or(0)).rev().find(is_notable);
    longest.unwrap_or(0) as f64 * model.arrivals.rate()
}

/// Whether the buffer is still working off a burst above some size: until the horizon is back
/// where that burst found it.
#[derive(Clone, Copy)]
pub(super) struct Aftermath {
    above: u64,
    until: Option<u64>,
}

impl Aftermath {
    pub(super) fn of_sizes_above(above: u64) -> Self {
        Self { above, until: None }
    }

    pub(super) fn lasts(self) -> bool {
        self.until.is_some()
    }

    #[inline(always)]
    pub(super) fn note_horizon(&mut self, horizon: u64) {
        self.until = self.until.filter(|&until| horizon > until);
    }

    #[inline(always)]
    pub(super) fn note_burst(&mut self, size: u64, horizon: u64) {
        self.until = self.until.or((size > self.above).then_some(horizon));
    }
}
