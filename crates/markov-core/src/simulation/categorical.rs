//! Draws from a finite distribution in constant time, by Walker's alias method.

use std::hint::select_unpredictable;

use super::Stream;
use crate::{Result, check};

/// Draws are compared on 63 bits, so that a probability of 1 has a threshold too.
const BITS: u32 = 63;
const CERTAIN: u64 = 1 << BITS;

pub(super) fn threshold(probability: f64) -> u64 {
    ((probability * CERTAIN as f64) as u64).min(CERTAIN)
}

/// An equal share of all draws. Those below `bound` give its own index, and the rest `alias`.
#[derive(Clone, Copy, Debug)]
struct Cell {
    bound: u64,
    alias: usize,
}

/// An index, in proportion to given weights.
#[derive(Clone, Debug)]
pub struct Categorical {
    /// Empty if all weights are equal.
    cells: Vec<Cell>,
    /// A cell holds 2 to this power of the draws.
    cell_bits: u32,
    len: usize,
}

impl Categorical {
    /// A sampler that never returns an index of weight 0.
    ///
    /// # Errors
    /// [`Invalid`](crate::ErrorKind::Invalid) if a weight is negative or not finite, or all are 0.
    pub fn new(weights: &[f64]) -> Result<Self> {
        check::weights("weights", weights).map(|distribution| Self::of_valid(&distribution))
    }

    pub(super) fn of_valid(weights: &[f64]) -> Self {
        let len = weights.len();
        if weights.iter().all(|&weight| weight == weights[0]) {
            return Self { cells: Vec::new(), cell_bits: 0, len };
        }
        let mut left = draws_of(weights);
        left.resize(len.next_power_of_two(), 0);
        let cell_bits = BITS - left.len().ilog2();
        let (room, mut cells) = (1 << cell_bits, Vec::new());
        cells.extend((0..left.len()).map(|alias| Cell { bound: 0, alias }));
        let (mut light, mut heavy): (Vec<usize>, Vec<usize>) =
            (0..left.len()).partition(|&index| left[index] < room);
        while let (Some(index), Some(&alias)) = (light.pop(), heavy.last()) {
            cells[index] = Cell { bound: index as u64 * room + left[index], alias };
            left[alias] -= room - left[index];
            if left[alias] < room {
                light.extend(heavy.pop());
            }
        }
        Self { cells, cell_bits, len }
    }

    /// Draws an index.
    #[inline(always)]
    pub fn sample(&self, stream: &mut Stream) -> usize {
        match self.len {
            _ if !self.cells.is_empty() => self.index_of(stream.bits() >> 1),
            1 => 0,
            len => stream.below(len),
        }
    }

    #[inline(always)]
    fn index_of(&self, draw: u64) -> usize {
        let index = (draw >> self.cell_bits) as usize;
        let Cell { bound, alias } = self.cells[index];
        select_unpredictable(draw < bound, index, alias)
    }
}

/// How many of all draws each weight gets. The heaviest takes up the rounding, so that a light one
/// keeps its digits.
fn draws_of(weights: &[f64]) -> Vec<u64> {
    let total: f64 = weights.iter().sum();
    let mut draws: Vec<u64> = weights.iter().map(|weight| threshold(weight / total)).collect();
    let heaviest = (0..draws.len()).max_by_key(|&index| draws[index]).unwrap_or(0);
    draws[heaviest] = 0;
    draws[heaviest] = CERTAIN - draws.iter().sum::<u64>();
    draws
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The share of all draws that gives each index, from the ends of each cell's two parts.
    fn distribution_of(sampler: &Categorical) -> Vec<f64> {
        let (room, mut draws) = (1 << sampler.cell_bits, vec![0; sampler.len]);
        for (start, cell) in (0..).step_by(room as usize).zip(&sampler.cells) {
            let middle = cell.bound.max(start);
            for part in [start..middle, middle..start + room].into_iter().filter(|p| !p.is_empty())
            {
                assert_eq!(sampler.index_of(part.start), sampler.index_of(part.end - 1));
                draws[sampler.index_of(part.start)] += part.end - part.start;
            }
        }
        draws.iter().map(|&count| count as f64 / CERTAIN as f64).collect()
    }

    #[test]
    fn each_index_gets_its_share_of_all_draws_and_a_zero_weight_none() {
        let mut stream = Stream::new(1);
        for len in 2..70 {
            let mut weights: Vec<f64> =
                (0..len).map(|_| stream.uniform().powi(1 << stream.below(5))).collect();
            weights[stream.below(len)] = 0.0;
            let distribution = distribution_of(&Categorical::new(&weights).unwrap());
            crate::math::normalize(&mut weights);
            for (got, weight) in distribution.iter().zip(&weights) {
                assert!((got - weight).abs() <= 1e-14 * weight + 2e-19, "{got} for {weight}");
                assert!(*weight > 0.0 || *got == 0.0);
            }
        }
    }
}
