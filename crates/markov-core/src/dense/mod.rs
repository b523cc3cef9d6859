//! Dense kernels on non-negative matrices. None subtracts, so every entry of a result keeps its
//! relative accuracy, whatever the order of the operations.

mod gth;
mod inverse;
mod product;

pub(crate) use gth::stationary;
pub(crate) use inverse::invert;
pub use product::{add_product, product};

use ndarray::{Array1, Array2, ArrayView2};

pub(crate) fn row_sums(matrix: ArrayView2<f64>) -> Array1<f64> {
    matrix.rows().into_iter().map(|row| row.sum()).collect()
}

/// The spectral radius of a square non-negative matrix, also a periodic or reducible one.
///
/// It is the limit of ‖A^n‖^(1/n), taken along n = 2^k by squaring.
///
/// # Panics
/// If the matrix is not square.
///
/// ```
/// let matrix = markov_core::ndarray::array![[0.0, 0.5], [0.125, 0.0]];
/// assert!((markov_core::perron_root(&matrix) - 0.25).abs() < 1e-15);
/// ```
pub fn perron_root(matrix: &Array2<f64>) -> f64 {
    let mut power = matrix.clone();
    let mut log_root = 0.0;
    for k in 0..64 {
        let norm = power.sum();
        if norm == 0.0 {
            return 0.0;
        }
        log_root += norm.ln() * 0.5f64.powi(k);
        power /= norm;
        power = product(power.view(), power.view());
    }
    log_root.exp()
}
