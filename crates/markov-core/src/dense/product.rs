use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, ArrayView2, ArrayViewMut2};

/// `c += a · b`.
///
/// # Panics
/// Unless the shapes fit.
pub fn add_product(mut c: ArrayViewMut2<f64>, a: ArrayView2<f64>, b: ArrayView2<f64>) {
    general_mat_mul(1.0, &a, &b, 1.0, &mut c);
}

/// `a · b`.
///
/// # Panics
/// Unless the shapes fit.
pub fn product(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Array2<f64> {
    let mut c = Array2::zeros((a.nrows(), b.ncols()));
    add_product(c.view_mut(), a, b);
    c
}
