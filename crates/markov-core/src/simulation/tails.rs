use std::sync::Arc;

/// Counts the observations above each of some thresholds, so that one run answers for them all.
#[derive(Clone, Debug, Default)]
pub(super) struct Tails {
    /// In rising order.
    thresholds: Arc<[u64]>,
    lowest: u64,
    above_lowest: u64,
    /// Entry n counts the observations above exactly n + 2 thresholds.
    above_more: Vec<u64>,
}

impl Tails {
    /// Empty counts for these `thresholds`.
    pub(super) fn new(thresholds: impl IntoIterator<Item = u64>) -> Self {
        let mut thresholds: Vec<u64> = thresholds.into_iter().collect();
        thresholds.sort_unstable();
        thresholds.dedup();
        let lowest = thresholds.first().copied().unwrap_or(u64::MAX);
        Self { thresholds: thresholds.into(), lowest, above_lowest: 0, above_more: Vec::new() }
    }

    /// Counts one `value`.
    #[inline(always)]
    pub(super) fn observe(&mut self, value: u64) {
        self.above_lowest += u64::from(value > self.lowest);
        if self.thresholds.len() > 1 && value > self.thresholds[1] {
            let bin = self.thresholds.partition_point(|&k| k < value) - 2;
            if bin >= self.above_more.len() {
                self.above_more.resize(bin + 1, 0);
            }
            self.above_more[bin] += 1;
        }
    }

    /// The observations above `threshold`, which must be one of those given.
    pub(super) fn above(&self, threshold: u64) -> u64 {
        match self.thresholds.partition_point(|&k| k < threshold) {
            0 => self.above_lowest,
            n => self.above_more.iter().skip(n - 1).sum(),
        }
    }
}
