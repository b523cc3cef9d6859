//! From the cumulant generating function of a demand to what a finite resource refuses.

use std::f64::consts::{PI, SQRT_2};

use markov_core::{Result, find_root};
use statrs::function::erf::erfc;

/// The step of the central differences.
const STEP: f64 = 1e-3;
/// The square of 0.583 = −ζ(1/2)/√(2π): by Siegmund's corrected diffusion approximation, a Gaussian
/// walk overshoots a barrier by so many standard deviations of its step.
const OVERSHOOT_PER_VARIANCE: f64 = 0.34;
/// The steps in which the tilt is bracketed: small, as the cumulant soon overflows beyond the root.
const BRACKET: f64 = 0.5;
/// A resource that this tilt cannot fill never overflows.
const MAX_TILT: f64 = 20.0;

/// The wavelengths of a port, or the converters of a pool.
pub(super) struct Resource {
    pub(super) servers: f64,
    /// The mean number held if nothing were refused.
    pub(super) demand: f64,
    /// The mean slots for which one is held.
    pub(super) holding: f64,
}

pub(super) struct Overflow {
    /// P·R: the packets lost per slot by random fluctuation, weighted by the probability P that the
    /// demand fits.
    pub(super) rare: f64,
    /// 1 − P: the weight of the loss that the mean field gives.
    pub(super) overloaded: f64,
    /// The mean demand less the mean number of busy servers.
    pub(super) refused: f64,
    /// t: the logarithm of the factor by which one more server lowers the loss.
    pub(super) tilt: f64,
    /// The same for the allowance for overshoot, which is the least certain part.
    pub(super) allowance: f64,
}

impl Overflow {
    /// Of a resource that the demand cannot fill.
    const NONE: Self =
        Self { rare: 0.0, overloaded: 0.0, refused: 0.0, tilt: MAX_TILT, allowance: MAX_TILT };
}

impl Resource {
    /// `cumulant` is Λ(t) = ln E[exp(t·demand)].
    pub(super) fn overflow(&self, cumulant: impl Fn(f64) -> Result<f64>) -> Result<Overflow> {
        let Self { servers, demand, holding } = *self;
        // A walk in whole slots overshoots a barrier, as if that lay further off. The shift joins
        // half a server, for whole numbers, to the overshoot of one slot's arrivals and departures.
        let step_variance = 2.0 * servers / holding * (1.0 - 1.0 / holding).max(0.0);
        let x = servers + (0.25 + OVERSHOOT_PER_VARIANCE * step_variance).sqrt();
        let excess = |t: f64| {
            let excess = (cumulant(t + STEP)? - cumulant(t - STEP)?) / (2.0 * STEP) - x;
            // Closer than this, the differences are noise.
            Ok(if !excess.is_finite() {
                f64::INFINITY
            } else if excess.abs() < 1e-9 * x {
                0.0
            } else {
                excess
            })
        };
        let step = if excess(0.0)? < 0.0 { BRACKET } else { -BRACKET };
        let mut far = step;
        while excess(far)? * step < 0.0 && far > -5.0 * MAX_TILT {
            if far >= MAX_TILT {
                return Ok(Overflow::NONE);
            }
            far += step;
        }
        let t = find_root(excess, far - step, far)?;
        let at_t = cumulant(t)?;
        let spread = (cumulant(t + STEP)? - 2.0 * at_t + cumulant(t - STEP)?).sqrt() / STEP;
        if !spread.is_normal() {
            return Ok(Overflow::NONE);
        }
        let z = (2.0 * (t * x - at_t).max(0.0)).sqrt().copysign(t);
        let hazard = density_over_distribution(z);
        let refused = hazard * if z.abs() <= 0.01 { spread } else { (x - demand) / z };
        Ok(Overflow {
            rare: distribution(z) * x / holding * (-t / 2.0).exp() * hazard / spread,
            overloaded: distribution(-z),
            refused: refused.clamp(demand - servers, demand),
            tilt: t,
            allowance: t * (x - servers),
        })
    }
}

/// Φ.
fn distribution(z: f64) -> f64 {
    0.5 * erfc(-z / SQRT_2)
}

/// φ/Φ, by Laplace's continued fraction where both would underflow.
fn density_over_distribution(z: f64) -> f64 {
    if z < -20.0 {
        return (1..12).rev().fold(-z, |rest, k| f64::from(k) / rest - z);
    }
    (-0.5 * z * z).exp() / (2.0 * PI).sqrt() / distribution(z)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_continued_fraction_meets_the_quotient() {
        let (below, above) =
            (density_over_distribution(-20.0 - 1e-12), density_over_distribution(-20.0));
        assert!((below / above - 1.0).abs() < 1e-9);
    }
}
