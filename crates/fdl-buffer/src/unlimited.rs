//! The unlimited buffer below its maximum load: equations (12), (13), (25) and (26).
//!
//! With Q = q^D, the distribution of the lines has the generating function π_0·Q / (Q − R(y)).

use markov_core::math::{any_of, none_of};

use crate::Model;
use crate::overlap::overlap;

/// Below so many arrivals in a burst's time, the mean horizon is its first term in p to 8 digits,
/// where the closed form has cancelled as many.
const SPARSE: f64 = 1e-8;

pub(crate) struct Unlimited {
    pub(crate) empty_probability: f64,
    pub(crate) mean_horizon: f64,
    /// z_0, and the tail beyond the longest delay that it alone gives. Absent if no burst ever waits.
    pub(crate) pole: Option<(f64, f64)>,
}

impl Unlimited {
    /// For the root y = e^`theta` of R(y) = Q. Nothing at or above the maximum load.
    pub(crate) fn new(model: &Model, granularity: usize, theta: Option<f64>) -> Option<Self> {
        let Some(theta) = theta else {
            return Some(Self { empty_probability: 1.0, mean_horizon: 0.0, pole: None });
        };
        let (sizes, p, d) = (&model.sizes, model.arrivals.rate(), granularity as f64);
        let (quiet, r) = (none_of(p, d), |x| overlap(sizes, p, x, granularity));
        // R(1), R'(1), and y·R'(y) at the root.
        let (up, slope, root_slope) = match sizes.max() {
            None => {
                let (gamma, ends) = (sizes.tail(granularity), any_of(1.0 / sizes.mean(), d));
                (r(0) / ends, r(0) / (ends * ends), quiet * (1.0 + gamma * quiet / r(0)))
            }
            Some(max) => (0..max - 1).step_by(granularity).map(r).zip(1..).fold(
                (0.0, 0.0, 0.0),
                |sum, (r, n)| {
                    let n = f64::from(n);
                    (sum.0 + r, sum.1 + n * r, sum.2 + n * (r.ln() + n * theta).exp())
                },
            ),
        };
        if theta <= 0.0 || up >= quiet {
            return None;
        }
        let empty_probability = 1.0 - up / quiet;
        let mean_horizon = if p * (sizes.mean() + d) < SPARSE {
            let geometric = sizes.mean() * (sizes.mean() - 1.0);
            p * sizes.max().map_or(geometric, |max| (1..max).map(|size| sizes.excess(size)).sum())
        } else {
            d * slope / (quiet - up) + (sizes.mean() - 1.0) - (1.0 - p) * up / (p * quiet)
        };
        let tail = empty_probability * quiet / root_slope * (-(model.lines() as f64) * theta).exp()
            / theta.exp_m1();
        Some(Self {
            empty_probability,
            mean_horizon: mean_horizon.max(0.0),
            pole: Some(((theta / d).exp(), tail)),
        })
    }
}
