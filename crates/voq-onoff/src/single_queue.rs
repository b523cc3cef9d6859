//! One queue that gets a share of the bursts and has its own Bernoulli server: equations (22) and
//! (23), in positive terms.

use markov_core::math::none_of;

use crate::Model;

/// The on-off source: bursts end with probability a = 1/B, and s = a/(1 − λ).
#[derive(Clone, Copy)]
pub(crate) struct Bursts {
    load: f64,
    a: f64,
    s: f64,
}

impl Bursts {
    /// The source of a model with `mean_burst` and no `buffer`.
    pub(crate) fn unlimited(model: &Model) -> Option<Self> {
        let a = 1.0 / model.params.mean_burst.filter(|_| model.params.buffer.is_none())?;
        Some(Self { load: model.load, a, s: a / (1.0 - model.load) })
    }

    pub(crate) fn mean_burst(self) -> f64 {
        1.0 / self.a
    }

    /// T(d, ν): the root of equation (23), written for z' = T/(1 + T). Infinite if unstable.
    pub(crate) fn mean_delay(self, share: f64, service: f64) -> f64 {
        let Self { load, a, s } = self;
        let (c2, c1, c0) =
            (a * s * (service - share * load), service * a - (1.0 - service) * s, 1.0 - service);
        if c2 <= 0.0 {
            return f64::INFINITY;
        }
        let root = (c1 * c1 + 4.0 * c2 * c0).sqrt();
        // Whichever form of the quadratic's root does not cancel.
        if c1 > 0.0 { 2.0 * c0 / (c1 + root) } else { (root - c1) / (2.0 * c2) }
    }

    /// ν*: the service probability that gives the queue this mean delay.
    pub(crate) fn service_for(self, share: f64, delay: f64) -> f64 {
        let Self { load, a, s } = self;
        (1.0 + s * delay + share * load * a * s * delay * delay)
            / ((1.0 + a * delay) * (1.0 + s * delay))
    }

    /// σ(d, T): the decay of the queue's length, from equation (22).
    pub(crate) fn decay(self, share: f64, delay: f64) -> Decay {
        let Self { load, a, s } = self;
        let e = share * load * a * s * delay * delay;
        let rate =
            ((1.0 - a) * delay + e * (1.0 + a * delay) / (1.0 + s * delay + e)) / (1.0 + delay);
        Decay { rate, complement: 1.0 / (self.service_for(share, delay) * (1.0 + delay)) }
    }
}

/// A geometric rate with its complement, so that its powers are accurate near 0 and near 1.
#[derive(Clone, Copy)]
pub(crate) struct Decay {
    pub(crate) rate: f64,
    pub(crate) complement: f64,
}

impl Decay {
    pub(crate) fn power(self, k: u64) -> f64 {
        if self.rate < 0.5 { self.rate.powf(k as f64) } else { none_of(self.complement, k as f64) }
    }
}
