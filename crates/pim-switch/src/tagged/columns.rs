//! A sparse matrix by columns, in pieces of one vector. Products with a large band are bound by
//! memory, and most of a band is zeros.

use std::ops::Range;

use markov_core::math::vectorized;

const PIECE: usize = 8;

pub(crate) struct Columns {
    /// By column: where its pieces begin, and after the last where they end.
    starts: Vec<usize>,
    /// The piece of the rows that each stands in.
    places: Vec<u32>,
    pieces: Vec<[f64; PIECE]>,
}

/// A copy of whole pieces.
pub(super) fn padded(v: &[f64]) -> Vec<f64> {
    let mut padded = v.to_vec();
    padded.resize(v.len().next_multiple_of(PIECE), 0.0);
    padded
}

impl Columns {
    /// From the `rows` of each column in which an `entry` can be other than 0.
    pub(super) fn new(
        size: usize,
        rows: impl Fn(usize) -> Range<usize>,
        entry: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let mut this = Self { starts: vec![0], places: Vec::new(), pieces: Vec::new() };
        for j in 0..size {
            let rows = rows(j);
            for place in rows.start / PIECE..rows.end.div_ceil(PIECE) {
                let mut piece = [0.0; PIECE];
                for i in rows.start.max(place * PIECE)..rows.end.min((place + 1) * PIECE) {
                    piece[i % PIECE] = entry(i, j);
                }
                if piece != [0.0; PIECE] {
                    this.places.push(place as u32);
                    this.pieces.push(piece);
                }
            }
            this.starts.push(this.pieces.len());
        }
        this
    }

    /// Σ `v`_i · A_ij, for a [`padded`] `v`.
    #[inline(always)]
    pub(super) fn inflow(&self, j: usize, v: &[f64]) -> f64 {
        let (own, v, mut sums) =
            (self.starts[j]..self.starts[j + 1], v.as_chunks::<PIECE>().0, [0.0; PIECE]);
        for (&place, piece) in self.places[own.clone()].iter().zip(&self.pieces[own]) {
            let masses = &v[place as usize];
            (0..PIECE).for_each(|lane| sums[lane] += masses[lane] * piece[lane]);
        }
        ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
    }

    /// `target` += `weight` · `distribution` · A.
    pub(crate) fn add_flow(&self, target: &mut [f64], weight: f64, distribution: &[f64]) {
        let distribution = padded(distribution);
        vectorized(
            #[inline(always)]
            || {
                for (j, sum) in target.iter_mut().enumerate() {
                    *sum += weight * self.inflow(j, &distribution);
                }
            },
        );
    }
}
