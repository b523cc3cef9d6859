use ndarray::{ArrayView1, ArrayViewMut2, Axis, s};

use super::{add_product, product, row_sums};
use crate::math::{add_scaled, vectorized};

/// The largest matrix that is inverted entry by entry.
const LEAF: usize = 16;

/// Replaces A by (I − A)⁻¹, where `leak` = 1 − A·1 is known without subtraction.
///
/// The diagonal of A is never read: each pivot is its row's leak plus the entries right of it.
/// A singular I − A leaves entries that are not finite.
pub(crate) fn invert(mut a: ArrayViewMut2<f64>, leak: ArrayView1<f64>) {
    match a.nrows() {
        0..=4 => invert_leaf::<4>(a, leak),
        5..=LEAF => invert_leaf::<LEAF>(a, leak),
        n => {
            let half = (n / 2).next_multiple_of(LEAF);
            let (top, bottom) = a.view_mut().split_at(Axis(0), half);
            let (mut a11, mut a12) = top.split_at(Axis(1), half);
            let (mut a21, mut a22) = bottom.split_at(Axis(1), half);
            let (leak1, leak2) = (leak.slice(s![..half]), leak.slice(s![half..]));

            invert(a11.view_mut(), (row_sums(a12.view()) + leak1).view());
            let exits = product(a11.view(), a12.view());
            let visits = product(a21.view(), a11.view());
            add_product(a22.view_mut(), a21.view(), exits.view());
            invert(a22.view_mut(), (visits.dot(&leak1) + leak2).view());

            a12.fill(0.0);
            a21.fill(0.0);
            add_product(a12, exits.view(), a22.view());
            add_product(a21.view_mut(), a22.view(), visits.view());
            add_product(a11, exits.view(), a21.view());
        }
    }
}

/// Gauss-Jordan elimination on rows padded to the width `W`, which compile to whole vectors.
fn invert_leaf<const W: usize>(mut a: ArrayViewMut2<f64>, leak: ArrayView1<f64>) {
    let n = a.nrows();
    let mut rows = [[0.0; W]; W];
    let mut leaks = [0.0; W];
    for i in 0..n {
        leaks[i] = leak[i];
        rows[i].iter_mut().zip(a.row(i)).for_each(|(to, from)| *to = *from);
    }
    vectorized(
        #[inline(always)]
        || {
            for k in 0..n {
                let scale = 1.0 / (leaks[k] + rows[k][k + 1..].iter().sum::<f64>());
                let pivot_row: [f64; W] =
                    std::array::from_fn(|j| if j == k { scale } else { scale * rows[k][j] });
                let keep: [f64; W] = std::array::from_fn(|j| if j == k { 0.0 } else { 1.0 });
                let pivot_leak = scale * leaks[k];
                for i in 0..n {
                    let weight = rows[i][k];
                    let mut row: [f64; W] = std::array::from_fn(|j| keep[j] * rows[i][j]);
                    add_scaled(&mut row, weight, &pivot_row);
                    rows[i] = row;
                    leaks[i] += weight * pivot_leak;
                }
                rows[k] = pivot_row;
            }
        },
    );
    for i in 0..n {
        a.row_mut(i).iter_mut().zip(&rows[i]).for_each(|(to, from)| *to = *from);
    }
}
