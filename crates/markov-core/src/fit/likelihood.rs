//! The likelihood Π D0^(g−1)·D1 of a list of inter-arrival times, and the expected transitions behind it.
//!
//! The expected use of an entry of D0 or D1 is the entry times the derivative of the
//! log-likelihood by it. [`Likelihood::expect`] finds the derivatives in three steps:
//!
//! 1. [`Tape::multiply`] builds the matrix D0^(g−1)·D1 of each distinct inter-arrival time g.
//! 2. [`smooth`] runs the forward-backward recursion over the inter-arrival times, for the
//!    derivative by each such matrix.
//! 3. [`Tape::differentiate`] undoes the products by the chain rule, down to D0 and D1.
//!
//! So the work grows with the number of inter-arrival times, and not with the number of slots.

use std::array::from_fn;

use crate::math::vectorized;

pub(super) type Matrix<const M: usize> = [[f64; M]; M];

/// Inter-arrival times are smoothed over at most so many at a time, so that the forward pass stays
/// in the cache.
const BLOCK: usize = 1 << 14;
/// Inter-arrival times are rounded to so many bits, which keeps their matrices few. None moves by
/// over 0.4%, while the sharpest inter-arrival time that 8 phases can make varies by tens of per cent.
const BITS: u32 = 8;
/// The forward vector is scaled back to sum 1 once it falls below this. One inter-arrival time
/// takes far less than the remaining 280 orders of magnitude, and most steps are spared a division.
const RESCALE_BELOW: f64 = 1e-30;

/// The places of the two given matrices on a tape. The products follow.
const D0: usize = 0;
const D1: usize = 1;
const FIRST_PRODUCT: usize = 2;

/// Inter-arrival times, prepared for the many evaluations of a fit.
pub(super) struct Likelihood {
    tape: Tape,
    /// The place of each inter-arrival time's matrix, in stretches that are taken as independent.
    stretches: Vec<Vec<u32>>,
}

/// What the inter-arrival times say about a process.
pub(super) struct Expectation<const M: usize> {
    pub(super) log_likelihood: f64,
    /// The expected number of slots with each transition, without and with an arrival.
    pub(super) uses: [Matrix<M>; 2],
}

/// The memory of an evaluation, kept for the next.
#[derive(Default)]
pub(super) struct Room<const M: usize> {
    factors: Vec<Factor<M>>,
    /// The derivative of the log-likelihood by each factor.
    slopes: Vec<Matrix<M>>,
    /// For each inter-arrival time of a block: the forward vector before it, and the scale applied
    /// after it.
    history: Vec<([f64; M], f64)>,
}

impl Likelihood {
    pub(super) fn new(stretches: &[&[u64]]) -> Self {
        let mut rounded = vec![None; (u64::BITS as usize) << BITS];
        for &gap in stretches.iter().copied().flatten() {
            rounded[rank(gap)] = Some(coarse(gap));
        }
        let distinct: Vec<u64> = rounded.iter().flatten().copied().collect();
        let (tape, ends) = Tape::record(&distinct);
        let mut places = vec![0; rounded.len()];
        distinct.into_iter().zip(ends).for_each(|(gap, place)| places[rank(gap)] = place);
        let placed = |gaps: &&[u64]| gaps.iter().map(|&gap| places[rank(gap)]).collect();
        Self { tape, stretches: stretches.iter().map(placed).collect() }
    }

    /// The number of inter-arrival times.
    pub(super) fn len(&self) -> usize {
        self.stretches.iter().map(Vec::len).sum()
    }

    /// The E step of EM, for the process `d` = [D0, D1].
    pub(super) fn expect<const M: usize>(
        &self,
        d: [Matrix<M>; 2],
        room: &mut Room<M>,
    ) -> Expectation<M> {
        vectorized(
            #[inline(always)]
            || {
                let Room { factors, slopes, history } = room;
                self.tape.multiply(d, factors);
                slopes.clear();
                slopes.resize(factors.len(), [[0.0; M]; M]);
                let mut log_likelihood = 0.0;
                for stretch in &self.stretches {
                    log_likelihood += smooth(stretch, factors, slopes, history);
                }
                self.tape.differentiate(factors, slopes);
                let uses = [D0, D1].map(|n| from_fn(|i| from_fn(|j| d[n][i][j] * slopes[n][i][j])));
                Expectation { log_likelihood, uses }
            },
        )
    }
}

/// `gap` rounded to its leading [`BITS`].
fn coarse(gap: u64) -> u64 {
    let dropped = dropped(gap);
    let half = 1 << dropped >> 1;
    (gap + half) >> dropped << dropped
}

/// A small number for each rounded inter-arrival time, in their order: its exponent, then its leading bits.
fn rank(gap: u64) -> usize {
    let gap = coarse(gap);
    (dropped(gap) << BITS) as usize + (gap >> dropped(gap)) as usize
}

fn dropped(gap: u64) -> u32 {
    (u64::BITS - gap.leading_zeros()).saturating_sub(BITS)
}

/// A recipe of matrix products: the places of the left and the right factor of each.
struct Tape(Vec<(usize, usize)>);

/// A matrix on the tape. Products are scaled to sum 1, since D0^g underflows.
struct Factor<const M: usize> {
    matrix: Matrix<M>,
    transposed: Matrix<M>,
    /// What the product of its two scaled factors was multiplied by.
    scale: f64,
    /// The logarithm of the true matrix over the scaled one.
    log_size: f64,
}

impl Tape {
    /// The tape for `gaps` in rising order, and the place of each one's matrix. That is the matrix
    /// of the inter-arrival time before, times a power D0^(2^k) for each bit of their difference.
    fn record(gaps: &[u64]) -> (Self, Vec<u32>) {
        let mut tape = Self(Vec::new());
        let mut powers = vec![D0];
        for bit in 0..gaps.last().map_or(0, |longest| longest.ilog2() as usize) {
            powers.push(tape.push(powers[bit], powers[bit]));
        }
        let (mut shorter, mut place, mut places) = (1, D1, Vec::new());
        for &gap in gaps {
            for bit in (0..powers.len()).filter(|bit| (gap - shorter) >> bit & 1 == 1) {
                place = tape.push(powers[bit], place);
            }
            places.push(place as u32);
            shorter = gap;
        }
        (tape, places)
    }

    /// Adds a product, and returns its place.
    fn push(&mut self, left: usize, right: usize) -> usize {
        self.0.push((left, right));
        FIRST_PRODUCT + self.0.len() - 1
    }

    /// The matrix at every place.
    #[inline(always)]
    fn multiply<const M: usize>(&self, d: [Matrix<M>; 2], factors: &mut Vec<Factor<M>>) {
        let factor = |matrix: Matrix<M>, scale, log_size| Factor {
            transposed: from_fn(|i| from_fn(|j| matrix[j][i])),
            matrix,
            scale,
            log_size,
        };
        factors.clear();
        factors.extend(d.map(|matrix| factor(matrix, 1.0, 0.0)));
        for &(left, right) in &self.0 {
            let (left, right) = (&factors[left], &factors[right]);
            let mut product = [[0.0; M]; M];
            for i in 0..M {
                product[i] = times(&left.matrix[i], &right.matrix);
            }
            let total: f64 = times(&[1.0; M], &product).iter().sum();
            let (scale, log_size) = (1.0 / total, left.log_size + right.log_size + total.ln());
            product.as_flattened_mut().iter_mut().for_each(|x| *x *= scale);
            factors.push(factor(product, scale, log_size));
        }
    }

    /// Passes each product's slope S on to its factors: A·B gives S·Bᵀ to A, and Aᵀ·S to B.
    #[inline(always)]
    fn differentiate<const M: usize>(&self, factors: &[Factor<M>], slopes: &mut [Matrix<M>]) {
        for (n, &(left, right)) in self.0.iter().enumerate().rev() {
            let (slope, scale) = (slopes[FIRST_PRODUCT + n], factors[FIRST_PRODUCT + n].scale);
            for i in 0..M {
                add(&mut slopes[left][i], scale, &times(&slope[i], &factors[right].transposed));
                add(&mut slopes[right][i], scale, &times(&factors[left].transposed[i], &slope));
            }
        }
    }
}

/// The forward-backward recursion over the inter-arrival times whose matrices are at `places`. It
/// adds to each matrix's slope, and returns the log-likelihood.
#[inline(always)]
fn smooth<const M: usize>(
    places: &[u32],
    factors: &[Factor<M>],
    slopes: &mut [Matrix<M>],
    history: &mut Vec<([f64; M], f64)>,
) -> f64 {
    // Nothing is known of the phase at the start.
    let (mut forward, mut log_likelihood) = ([1.0 / M as f64; M], 0.0);
    for block in places.chunks(BLOCK) {
        history.clear();
        for (n, &place) in block.iter().enumerate() {
            let (factor, before) = (&factors[place as usize], forward);
            forward = times(&before, &factor.matrix);
            log_likelihood += factor.log_size;
            let (total, mut scale) = (forward.iter().sum::<f64>(), 1.0);
            // With a sum of 1 at the end, forward·backward is 1 at every arrival.
            if total < RESCALE_BELOW || n + 1 == block.len() {
                scale = 1.0 / total;
                forward.iter_mut().for_each(|x| *x *= scale);
                log_likelihood += total.ln();
            }
            history.push((before, scale));
        }
        let mut backward = [1.0; M];
        for (&place, (before, scale)) in block.iter().zip(&*history).rev() {
            backward.iter_mut().for_each(|x| *x *= scale);
            for (row, &weight) in slopes[place as usize].iter_mut().zip(before) {
                add(row, weight, &backward);
            }
            backward = times(&backward, &factors[place as usize].transposed);
        }
    }
    log_likelihood
}

/// `row`·`matrix`, as a sum of whole rows, which a vector unit takes at once.
#[inline(always)]
fn times<const M: usize>(row: &[f64; M], matrix: &Matrix<M>) -> [f64; M] {
    let mut product = [0.0; M];
    for i in 0..M {
        add(&mut product, row[i], &matrix[i]);
    }
    product
}

#[inline(always)]
fn add<const M: usize>(target: &mut [f64; M], weight: f64, source: &[f64; M]) {
    for j in 0..M {
        target[j] += weight * source[j];
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    const D: [Matrix<2>; 2] = [[[0.9, 0.05], [0.1, 0.5]], [[0.04, 0.01], [0.1, 0.3]]];

    /// Slot by slot, with no tape.
    fn plain_log_likelihood(gaps: &[u64], d: [Matrix<2>; 2]) -> f64 {
        let slots = gaps.iter().flat_map(|&gap| (1..=gap).map(move |slot| slot == gap));
        let step = |(distribution, log): ([f64; 2], f64), arrives: bool| {
            let [a, b] = times(&distribution, &d[usize::from(arrives)]);
            ([a / (a + b), b / (a + b)], log + (a + b).ln())
        };
        slots.fold(([0.5; 2], 0.0), step).1
    }

    #[test]
    fn the_uses_are_the_entries_times_the_slopes_of_the_plain_likelihood() {
        let gaps = [1, 7, 200, 2, 2, 33, 1, 255].repeat(20);
        let found = Likelihood::new(&[&gaps]).expect(D, &mut Room::default());
        let plain = plain_log_likelihood(&gaps, D);
        assert_relative_eq!(found.log_likelihood, plain, max_relative = 1e-12);
        for (n, i, j) in (0..8).map(|k| (k / 4, k / 2 % 2, k % 2)) {
            let mut moved = D;
            moved[n][i][j] *= 1.0 + 1e-6;
            let slope = (plain_log_likelihood(&gaps, moved) - plain) / 1e-6;
            assert_relative_eq!(found.uses[n][i][j], slope, max_relative = 1e-3);
        }
    }
}
