//! Scalar and vector helpers that keep the relative accuracy of small probabilities.

use ndarray::Array2;

pub use crate::dense::{add_product, product};

/// 0 in place of a number below `negligible`, whose products would be subnormal and slow.
#[inline(always)]
pub fn flushed(x: f64, negligible: f64) -> f64 {
    if x < negligible { 0.0 } else { x }
}

/// (1 − p)^n, accurate for tiny `p`, with 0⁰ = 1.
pub fn none_of(p: f64, n: f64) -> f64 {
    if n == 0.0 { 1.0 } else { (n * (-p).ln_1p()).exp() }
}

/// 1 − (1 − p)^n, without the cancellation.
pub fn any_of(p: f64, n: f64) -> f64 {
    if n == 0.0 { 0.0 } else { -(n * (-p).ln_1p()).exp_m1() }
}

/// The binomial distribution of `n` trials. The probability `q` of a failure is passed too, because 1 − `p`
/// loses its digits when `p` is near 1.
///
/// ```
/// assert_eq!(markov_core::math::binomial(2, 0.5, 0.5), [0.25, 0.5, 0.25]);
/// ```
pub fn binomial(n: usize, p: f64, q: f64) -> Vec<f64> {
    // Outwards from the mode, so that nothing overflows and only negligible terms underflow.
    let mode = (((n + 1) as f64 * p) as usize).min(n);
    let mut distribution = vec![0.0; n + 1];
    distribution[mode] = 1.0;
    for k in mode..n {
        distribution[k + 1] = distribution[k] * ((n - k) as f64 * p) / ((k + 1) as f64 * q);
    }
    for k in (0..mode).rev() {
        distribution[k] = distribution[k + 1] * ((k + 1) as f64 * q) / ((n - k) as f64 * p);
    }
    normalize(&mut distribution);
    distribution
}

/// The distribution of the sum of two independent counts. Both distributions must have an entry.
pub fn convolve(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; a.len() + b.len() - 1];
    for (i, &weight) in a.iter().enumerate() {
        add_scaled(&mut sum[i..], weight, b);
    }
    sum
}

/// Σ k · `distribution[k]`.
pub fn mean(distribution: &[f64]) -> f64 {
    distribution.iter().enumerate().map(|(k, p)| k as f64 * p).sum()
}

/// Scales `values` to sum 1, unless they sum to 0, and returns their former sum.
pub fn normalize(values: &mut [f64]) -> f64 {
    let total: f64 = values.iter().sum();
    if total > 0.0 {
        values.iter_mut().for_each(|value| *value /= total);
    }
    total
}

/// `part / whole`, or 0 where there is no whole.
pub fn share(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

/// `value` to so many significant `digits`, for messages and for tidy sweep values.
pub fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value)
}

/// `target += weight · source`, over the shorter of the two.
#[inline(always)]
pub fn add_scaled(target: &mut [f64], weight: f64, source: &[f64]) {
    for (t, s) in target.iter_mut().zip(source) {
        *t += weight * s;
    }
}

/// Σ a·b over the shorter of the two, in eight running sums that a vector unit can keep at once.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let len = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..len].as_chunks::<8>(), b[..len].as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    let rest = a_rest.iter().zip(b_rest).fold(0.0, |sum, (a, b)| sum + a * b);
    rest + (((sums[0] + sums[4]) + (sums[2] + sums[6]))
        + ((sums[1] + sums[5]) + (sums[3] + sums[7])))
}

/// Runs `work` compiled for the best vector unit of the processor at hand.
///
/// Only inlined code gains: mark the closure and what it calls `#[inline(always)]`.
/// The results are the same on every processor, since no operation is fused or reordered.
#[inline(always)]
pub fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// The greatest common divisor; that of 0 and `b` is `b`.
pub fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// `matrix`^`exponent`, by repeated squaring.
///
/// # Panics
/// Unless `matrix` is square.
pub fn power(matrix: &Array2<f64>, exponent: u64) -> Array2<f64> {
    let times = |a: &Array2<f64>, b: &Array2<f64>| crate::dense::product(a.view(), b.view());
    (0..u64::BITS - exponent.leading_zeros()).rev().fold(
        Array2::eye(matrix.nrows()),
        |half, bit| {
            let square = times(&half, &half);
            if exponent >> bit & 1 == 1 { times(&square, matrix) } else { square }
        },
    )
}

/// The shortest text that reads back as `x`, with an exponent where that is easier to read.
pub fn number_text(x: f64) -> String {
    if x == 0.0 || (1e-4..1e15).contains(&x.abs()) { format!("{x}") } else { format!("{x:e}") }
}

/// A time in `seconds` as people say it, to one or two digits.
pub fn duration_text(seconds: f64) -> String {
    let units = [(86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes")];
    let (size, unit) =
        units.into_iter().find(|(size, _)| seconds >= 2.0 * size).unwrap_or((1.0, "s"));
    format!(
        "{} {unit}",
        number_text(rounded(seconds / size, if seconds < 10.0 * size { 1 } else { 2 }))
    )
}
