//! The likelihood Π D0^(g−1)·D1 of a list of gaps, and the expected transitions behind it.
//!
//! The expected use of an entry of D0 or D1 is the entry times the derivative of the
//! log-likelihood by it. So the products are recorded once, as a tape, and run backwards.

use std::array::from_fn;
use std::collections::HashMap;

pub(super) type Matrix<const M: usize> = [[f64; M]; M];

/// Gaps are smoothed over at most so many at a time, which bounds the memory.
const BLOCK: usize = 1 << 16;
/// Gaps are rounded to so many bits, which bounds the tape and moves none by over 0.013%.
const BITS: u32 = 13;

pub(super) struct Likelihood {
    /// The factors of each product. Places 0 and 1 are D0 and D1; product n has place n + 2.
    tape: Vec<(usize, usize)>,
    /// The place of each gap's matrix, in stretches that are taken as independent.
    stretches: Vec<Vec<u32>>,
}

fn coarse(gap: u64) -> u64 {
    let dropped = (u64::BITS - gap.leading_zeros()).saturating_sub(BITS);
    (gap + (1 << dropped >> 1)) >> dropped << dropped
}

fn sum<const M: usize>(term: impl Fn(usize) -> f64) -> f64 {
    (0..M).map(term).sum()
}

impl Likelihood {
    pub(super) fn new(stretches: &[&[u64]]) -> Self {
        let mut places: HashMap<u64, u32> = HashMap::new();
        stretches.iter().copied().flatten().for_each(|&gap| _ = places.insert(coarse(gap), 0));
        let mut distinct: Vec<u64> = places.keys().copied().collect();
        distinct.sort_unstable();
        let bits = distinct.last().map_or(0, |longest| longest.ilog2() as usize);
        let square = |bit: usize| if bit == 0 { 0 } else { bit + 1 };
        let mut tape: Vec<_> = (0..bits).map(|bit| (square(bit), square(bit))).collect();
        let (mut shorter, mut place) = (1, 1);
        for gap in distinct {
            for bit in (0..=bits).filter(|bit| (gap - shorter) >> bit & 1 == 1) {
                tape.push((square(bit), place));
                place = tape.len() + 1;
            }
            places.insert(gap, place as u32);
            shorter = gap;
        }
        let placed = |gaps: &&[u64]| gaps.iter().map(|&gap| places[&coarse(gap)]).collect();
        Self { tape, stretches: stretches.iter().map(placed).collect() }
    }

    /// The log-likelihood, and the expected transitions without and with an arrival.
    pub(super) fn expect<const M: usize>(&self, d: [Matrix<M>; 2]) -> (f64, [Matrix<M>; 2]) {
        // Each product is scaled to sum 1; `logs` holds what was taken out in all.
        let (mut values, mut scales, mut logs) = (d.to_vec(), vec![1.0; 2], vec![0.0; 2]);
        for &(left, right) in &self.tape {
            let (a, b) = (&values[left], &values[right]);
            let product: Matrix<M> = from_fn(|i| from_fn(|j| sum::<M>(|k| a[i][k] * b[k][j])));
            let total: f64 = product.as_flattened().iter().sum();
            values.push(product.map(|row| row.map(|x| x / total)));
            scales.push(1.0 / total);
            logs.push(logs[left] + logs[right] + total.ln());
        }
        let mut slopes = vec![[[0.0; M]; M]; values.len()];
        let smoothed = |stretch: &Vec<u32>| smooth(stretch, &values, &logs, &mut slopes);
        let log_likelihood = self.stretches.iter().map(smoothed).sum();
        for (n, &(left, right)) in self.tape.iter().enumerate().rev() {
            let (slope, scale) = (slopes[n + 2], scales[n + 2]);
            for (i, j) in (0..M).flat_map(|i| (0..M).map(move |j| (i, j))) {
                slopes[left][i][j] += scale * sum::<M>(|k| slope[i][k] * values[right][j][k]);
                slopes[right][i][j] += scale * sum::<M>(|k| values[left][k][i] * slope[k][j]);
            }
        }
        (log_likelihood, from_fn(|n| from_fn(|i| from_fn(|j| d[n][i][j] * slopes[n][i][j]))))
    }
}

/// The forward-backward recursion. It adds to each matrix's derivative, and returns the log-likelihood.
fn smooth<const M: usize>(
    places: &[u32],
    values: &[Matrix<M>],
    logs: &[f64],
    slopes: &mut [Matrix<M>],
) -> f64 {
    let (mut forward, mut log_likelihood, mut likelihood) = ([1.0 / M as f64; M], 0.0, 1.0);
    let mut history = Vec::with_capacity(BLOCK.min(places.len()));
    for block in places.chunks(BLOCK) {
        history.clear();
        for place in block.iter().map(|&place| place as usize) {
            let next: [f64; M] = from_fn(|j| sum::<M>(|i| forward[i] * values[place][i][j]));
            let total: f64 = next.iter().sum();
            let scale = 1.0 / total;
            history.push((forward, scale));
            forward = next.map(|x| x * scale);
            log_likelihood += logs[place];
            likelihood *= total;
            if likelihood < 1e-100 {
                log_likelihood += std::mem::replace(&mut likelihood, 1.0).ln();
            }
        }
        let mut backward = [1.0; M];
        for (&place, (before, scale)) in block.iter().zip(&history).rev() {
            let (after, place) = (backward.map(|x| x * scale), place as usize);
            for i in 0..M {
                (0..M).for_each(|j| slopes[place][i][j] += before[i] * after[j]);
            }
            backward = from_fn(|i| sum::<M>(|j| values[place][i][j] * after[j]));
        }
    }
    log_likelihood + likelihood.ln()
}
