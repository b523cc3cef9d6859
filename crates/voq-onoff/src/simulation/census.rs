//! Means, tails and quantiles of a simulated count.

use markov_core::simulation::{Batches, Estimate};

/// The last bin of a histogram, which takes all larger values too.
const LAST_BIN: usize = 1 << 17;
/// A quantile is reported only if this many observations are expected beyond it.
const MIN_BEYOND: f64 = 10.0;

/// The observations of one quantity in one batch.
#[derive(Clone)]
pub(super) struct Census {
    threshold: u64,
    pub(super) count: u64,
    pub(super) beyond: u64,
    histogram: Option<Vec<u64>>,
}

impl Census {
    pub(super) fn new(threshold: Option<u64>, with_histogram: bool) -> Self {
        Self {
            threshold: threshold.unwrap_or(u64::MAX),
            count: 0,
            beyond: 0,
            histogram: with_histogram.then(Vec::new),
        }
    }

    #[inline(always)]
    pub(super) fn observe(&mut self, value: u64) {
        self.count += 1;
        self.beyond += u64::from(value > self.threshold);
        if let Some(histogram) = &mut self.histogram {
            let bin = value.min(LAST_BIN as u64) as usize;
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

/// The least k whose tail is at most `epsilon`; the bounds come from those of the tail. `None` if
/// the run cannot resolve it.
pub(super) fn quantile<T>(
    batches: &Batches<T>,
    census: impl Fn(&T) -> &Census,
    epsilon: f64,
) -> Option<Estimate> {
    let observations: u64 = batches.tallies().map(|tally| census(tally).count).sum();
    if observations as f64 * epsilon < MIN_BEYOND {
        return None;
    }
    let first = |bound: fn(Estimate) -> f64| {
        let tail = |k| batches.probability(|tally| (census(tally).above(k), census(tally).count));
        let found =
            markov_core::search::first(0..=LAST_BIN as u64 - 1, |k| Ok(bound(tail(k)) <= epsilon));
        found.ok().flatten().map(|k| k as f64)
    };
    let value = first(|tail| tail.value)?;
    Some(Estimate::new(
        value,
        first(|tail| tail.low)?.min(value),
        first(|tail| tail.high)?.max(value),
    ))
}
