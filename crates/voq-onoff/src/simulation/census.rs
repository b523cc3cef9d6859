//! Tails and quantiles of a simulated count.

use markov_core::search;
use markov_core::simulation::{Batches, Estimate, Tails};

/// The last bin of a histogram, which takes all larger values too.
const LAST_BIN: u64 = 1 << 17;
/// A quantile is reported only if this many observations are expected beyond it.
const MIN_BEYOND: f64 = 10.0;
/// The upper bound of a tail levels off where the run sees no more. It still falls with the tail at
/// this multiple of that floor.
const ABOVE_FLOOR: f64 = 3.0;

/// The observations of one quantity in one batch.
#[derive(Clone)]
pub(super) struct Census {
    pub(super) count: u64,
    pub(super) tails: Tails,
    histogram: Option<Vec<u64>>,
}

impl Census {
    pub(super) fn new(tails: Tails, with_histogram: bool) -> Self {
        Self { count: 0, tails, histogram: with_histogram.then(Vec::new) }
    }

    #[inline(always)]
    pub(super) fn observe(&mut self, value: u64) {
        self.count += 1;
        self.tails.observe(value);
        if let Some(histogram) = &mut self.histogram {
            let bin = value.min(LAST_BIN) as usize;
            if bin >= histogram.len() {
                histogram.resize(bin + 1, 0);
            }
            histogram[bin] += 1;
        }
    }

    fn above(&self, k: u64) -> u64 {
        self.histogram.iter().flatten().skip(k as usize + 1).sum()
    }
}

pub(super) struct Quantile {
    pub(super) estimate: Estimate,
    /// Whether the run bounds no tail as small as ε, so that the upper bound is extrapolated.
    pub(super) is_extrapolated: bool,
}

/// The least k whose tail is at most `epsilon`; the bounds come from those of the tail. `None` if
/// the run cannot resolve it.
pub(super) fn quantile<T>(
    batches: &Batches<T>,
    census: impl Fn(&T) -> &Census,
    epsilon: f64,
) -> Option<Quantile> {
    let observations: u64 = batches.tallies().map(|tally| census(tally).count).sum();
    if observations as f64 * epsilon < MIN_BEYOND {
        return None;
    }
    let tail = |k| batches.probability(|tally| (census(tally).above(k), census(tally).count));
    let first = |bound: fn(Estimate) -> f64, level: f64| {
        let found = search::first(0..=LAST_BIN - 1, |k| Ok(bound(tail(k)) <= level));
        found.ok().flatten().map(|k| k as f64)
    };
    let value = first(|tail| tail.value, epsilon)?;
    let floor = ABOVE_FLOOR * tail(LAST_BIN).high;
    let is_extrapolated = floor > epsilon;
    let mut high = first(|tail| tail.high, epsilon.max(floor))?;
    if is_extrapolated {
        // The tail is taken to go on falling as it did from 0 to the floor.
        let busy = tail(0).value;
        if floor >= 0.5 * busy {
            return None;
        }
        high = (high * libm::log(epsilon / busy) / libm::log(floor / busy)).ceil();
    }
    let low = first(|tail| tail.low, epsilon)?;
    Some(Quantile {
        estimate: Estimate::new(value, low.min(value), high.max(value)),
        is_extrapolated,
    })
}
