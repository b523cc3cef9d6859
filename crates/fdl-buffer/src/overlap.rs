use markov_core::SizeLaw;
use markov_core::math::{any_of, none_of};

/// ω(x, g) = Σ_(m<g) p·q^m·P(B > x + m + 1), on which both Bernoulli analyses rest.
///
/// It is the probability that a burst on the line `x` slots below some delay makes the next arrival
/// miss that delay, when `g` is the step up to the next line.
pub(crate) fn overlap(sizes: &SizeLaw, p: f64, x: usize, g: usize) -> f64 {
    let Some(max) = sizes.max() else {
        // 1 − qβ, as a sum.
        let ends = (p + (1.0 - p) / sizes.mean()).min(1.0);
        return p * none_of(1.0 / sizes.mean(), (x + 1) as f64) * any_of(ends, g as f64) / ends;
    };
    let terms = g.min(max.saturating_sub(x + 1));
    p * (0..terms).rev().fold(0.0, |sum, m| sizes.tail(x + m + 1) + (1.0 - p) * sum)
}
