//! The distributions of balls in bins and of draws without replacement.

/// C(n, k), by rows.
pub(crate) struct Pascal(Vec<Vec<f64>>);

impl Pascal {
    pub(crate) fn up_to(n: usize) -> Self {
        let next = |row: &Vec<f64>| Some(markov_core::math::convolve(row, &[1.0, 1.0]));
        Self(std::iter::successors(Some(vec![1.0]), next).take(n + 1).collect())
    }

    /// Adds `weight` times the distribution of how many `marked` items remain once `removed` of all `total`
    /// are taken at random.
    #[inline(always)]
    pub(super) fn add_remaining(
        &self,
        distribution: &mut [f64],
        weight: f64,
        total: usize,
        marked: usize,
        removed: usize,
    ) {
        if weight == 0.0 {
            return;
        }
        let (least, most) = (marked.saturating_sub(removed), marked.min(total - removed));
        let weight = weight / self.0[total][removed];
        let ways =
            self.0[marked][least..].iter().zip(&self.0[total - marked][removed + least - marked..]);
        for (p, (stay, go)) in distribution[least..=most].iter_mut().zip(ways) {
            *p += weight * stay * go;
        }
    }
}

/// `[t][m]`: the probability that t balls fill exactly m of so many `bins`, for t and m up to `bins` + 1.
pub(super) fn occupancy(bins: usize) -> Vec<Vec<f64>> {
    let mut table = vec![vec![0.0; bins + 2]; bins + 2];
    table[0][0] = 1.0;
    for t in 1..=bins + 1 {
        for m in 1..=t.min(bins) {
            let ways = m as f64 * table[t - 1][m] + (bins - m + 1) as f64 * table[t - 1][m - 1];
            table[t][m] = ways / bins as f64;
        }
    }
    table
}
