//! The stationary distribution by the elimination of Grassmann, Taksar and Heyman, a block at a time.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView2, ArrayViewMut2, Axis, s};
use rayon::prelude::*;

use super::{add_product, invert, product, row_sums};
use crate::{Error, ErrorKind, Result};

/// A block whose expected visits exceed this is halved, so that no product overflows.
const MAX_VISITS: f64 = 1e100;
/// The rows are shared among threads in an even number of bands. Each band packs the same factor again,
/// which costs little from this height on.
const LEAST_BAND: usize = 300;

/// The stationary distribution of an irreducible chain. The diagonal is not read.
pub(crate) fn stationary(p: Array2<f64>) -> Result<Array1<f64>> {
    let block = match p.nrows() {
        0..=128 => 16,
        129..=1000 => 64,
        _ => 256,
    };
    stationary_in_blocks(p, block)
}

fn stationary_in_blocks(mut p: Array2<f64>, largest_block: usize) -> Result<Array1<f64>> {
    let n = p.nrows();
    let mut blocks = Vec::new();
    let mut start = 0;
    while start + 1 < n {
        let mut end = (start + largest_block).min(n - 1);
        while !censor(&mut p, start..end) {
            if end == start + 1 {
                return Err(Error::new(
                    ErrorKind::Numerical,
                    "a state is left with a probability below 1e-308, which f64 cannot hold",
                ));
            }
            end = start + (end - start) / 2;
        }
        blocks.push(start..end);
        start = end;
    }
    Ok(unwind(&p, &blocks))
}

/// Watches the chain only on the states after `block`, and leaves below the block the visits
/// that each later state pays it. Returns false, changing nothing, if those are too many.
fn censor(p: &mut Array2<f64>, block: Range<usize>) -> bool {
    let (top, bottom) =
        p.slice_mut(s![block.start.., block.start..]).split_at(Axis(0), block.len());
    let (inside, leaving) = top.split_at(Axis(1), block.len());
    let (entering, rest) = bottom.split_at(Axis(1), block.len());

    let mut visits = inside.to_owned();
    invert(visits.view_mut(), row_sums(leaving.view()).view());
    let limit = if block.len() == 1 { f64::MAX } else { MAX_VISITS };
    if !visits.iter().all(|&count| count <= limit) {
        return false;
    }
    // A banded chain touches only the first few of the later states.
    let (rows, columns) = (used_rows(entering.view()), used_rows(leaving.t()));
    let (mut entering, mut rest) =
        (entering.slice_move(s![..rows, ..]), rest.slice_move(s![..rows, ..columns]));
    let eliminate = |(mut entering, rest): (ArrayViewMut2<f64>, ArrayViewMut2<f64>)| {
        let visits = product(entering.view(), visits.view());
        add_product(rest, visits.view(), leaving.slice(s![.., ..columns]));
        entering.assign(&visits);
    };
    if rows < 2 * LEAST_BAND {
        eliminate((entering, rest));
    } else {
        // The bands depend only on the matrix, so the result is the same on any number of threads.
        let height = rows.div_ceil(2 * (rows / (2 * LEAST_BAND)));
        let bands = entering
            .axis_chunks_iter_mut(Axis(0), height)
            .zip(rest.axis_chunks_iter_mut(Axis(0), height));
        bands.collect::<Vec<_>>().into_par_iter().for_each(eliminate);
    }
    true
}

fn used_rows(matrix: ArrayView2<f64>) -> usize {
    (0..matrix.nrows()).rfind(|&i| matrix.row(i).iter().any(|&x| x != 0.0)).map_or(0, |i| i + 1)
}

/// Recovers the weight of each block from those of the later states.
///
/// Weights can span more than the range of `f64`, down and up again. So the flow still owed to
/// earlier states is kept near 1, and each finished weight remembers its own binary exponent.
fn unwind(visits: &Array2<f64>, blocks: &[Range<usize>]) -> Array1<f64> {
    let n = visits.nrows();
    let mut weights = Array1::zeros(n);
    let mut exponents = vec![0; n];
    let mut exponent = 0;
    weights[n - 1] = 1.0;
    for block in std::iter::once(n - 1..n).chain(blocks.iter().rev().cloned()) {
        let (mut owed, done) = weights.view_mut().split_at(Axis(0), block.start);
        for i in block.clone() {
            exponents[i] = exponent;
            owed.scaled_add(done[i - block.start], &visits.slice(s![i, ..block.start]));
        }
        let (_, shift) = libm::frexp(owed.sum());
        owed.mapv_inplace(|weight| libm::scalbn(weight, -shift));
        exponent += shift;
    }
    let magnitudes =
        (0..n).filter(|&i| weights[i] > 0.0).map(|i| exponents[i] + libm::frexp(weights[i]).1);
    let top = magnitudes.max().unwrap_or(0);
    let distribution = Array1::from_shape_fn(n, |i| libm::scalbn(weights[i], exponents[i] - top));
    &distribution / distribution.sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulation::Stream;

    #[test]
    fn balance_holds_around_every_block_boundary() {
        let mut stream = Stream::new(1);
        for n in [1, 2, 3, 4, 5, 15, 16, 17, 18, 32, 33, 34, 64, 65, 66, 129, 130] {
            let mut p = Array2::from_shape_simple_fn((n, n), || stream.uniform().powi(8));
            p /= &row_sums(p.view()).insert_axis(Axis(1));
            for block in [1, 2, 16, 64, 128] {
                let distribution = stationary_in_blocks(p.clone(), block).unwrap();
                for (after, before) in distribution.dot(&p).iter().zip(&distribution) {
                    assert!(
                        (after / before - 1.0).abs() < 1e-14,
                        "{n} states in blocks of {block}"
                    );
                }
            }
        }
    }
}
