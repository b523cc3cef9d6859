//! Where the error of the loss has been measured, by `cargo xtask accuracy`.

use markov_core::Warning;
use markov_core::math::rounded;
use markov_core::warnings::{APPROXIMATION, UNMEASURED_RANGE};

use super::saddle::{Overflow, Resource};
use crate::model::Class;

/// The error inside the region.
const FACTOR: f64 = 2.5;
/// On a steeper tail the saddle point is too low, by up to 30 times.
const MAX_TILT: f64 = 1.5;
const MAX_ALLOWANCE: f64 = 2.5;
/// With long bursts the loss is 4 times too low at 1.4 already.
const MAX_BURSTY_ALLOWANCE: f64 = 1.0;
/// The peak rate over the mean up to which arrivals are not bursty.
const SMOOTH: f64 = 1.01;
/// With shorter packets the allowance for overshoot is too small, and the loss too high.
const LEAST_SIZE: f64 = 3.0;
/// The ends of the measured cases: the peak rate and the greatest size over their means, and the loss.
const MAX_PEAK: f64 = 20.0;
const MAX_LONGEST: f64 = 4.0;
const LEAST_LOSS: f64 = 1e-15;
/// Below this the loss of a pool under bursts is ever further too low: 3 times at 1e-7.
const LEAST_BURSTY_POOL_LOSS: f64 = 1e-5;
/// A cause with a smaller share of the loss could be 30 times too low, and add only 30%.
const MINOR: f64 = 0.01;

/// What a loss rests on, from the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Basis {
    Exact,
    Measured,
    /// Measured only down to [`LEAST_BURSTY_POOL_LOSS`].
    BurstyPool,
    /// With the reason.
    Unmeasured(&'static str),
}

impl Basis {
    /// That of one saddle point, for a resource that serves these `classes`.
    pub(super) fn of<'a>(
        resource: &Resource,
        overflow: &Overflow,
        classes: impl IntoIterator<Item = &'a Class>,
    ) -> Self {
        let most = |most: (f64, f64), class| (most.0.max(peak(class)), most.1.max(longest(class)));
        let (peak, longest) = classes.into_iter().fold((1.0, 1.0), most);
        let allowance = if peak > SMOOTH { MAX_BURSTY_ALLOWANCE } else { MAX_ALLOWANCE };
        if rounded(resource.holding, 10) < LEAST_SIZE {
            Self::Unmeasured("for packets this short")
        } else if peak > MAX_PEAK {
            Self::Unmeasured("for bursts this sparse")
        } else if longest > MAX_LONGEST {
            Self::Unmeasured("for sizes this far above their mean")
        } else if overflow.tilt > MAX_TILT || overflow.allowance > allowance {
            Self::Unmeasured("where the loss falls this steeply with each wavelength or converter")
        } else {
            Self::Measured
        }
    }

    /// The same for a pool.
    pub(super) fn of_pool<'a>(
        pool: &Resource,
        overflow: &Overflow,
        mut classes: impl Iterator<Item = &'a Class> + Clone,
    ) -> Self {
        let basis = Self::of(pool, overflow, classes.clone());
        if classes.any(|class| peak(class) > SMOOTH) { basis.max(Self::BurstyPool) } else { basis }
    }

    /// That of a `loss` that is made of these `parts`.
    pub(super) fn of_sum(parts: &[(f64, Self)], loss: f64) -> Self {
        let all: f64 = parts.iter().map(|part| part.0).sum();
        let counted = |&(lost, basis): &(f64, Self)| {
            if lost < MINOR * all { basis.min(Self::Measured) } else { basis }
        };
        match parts.iter().map(counted).max().unwrap_or(Self::Exact) {
            Self::Measured if loss < LEAST_LOSS => Self::Unmeasured("for a loss this small"),
            Self::BurstyPool if loss < LEAST_BURSTY_POOL_LOSS => Self::Unmeasured(
                "for a pool under bursts at a loss this small, which it understates",
            ),
            basis => basis,
        }
    }
}

/// The greatest rate of a phase over the mean rate.
fn peak(class: &Class) -> f64 {
    class.arrivals.phase_rates().fold(0.0, |most: f64, &rate| most.max(rate))
        / class.arrivals.rate()
}

/// The greatest size over the mean size; 1 for geometric sizes, which were measured.
fn longest(class: &Class) -> f64 {
    class.sizes.max().map_or(1.0, |size| size as f64 / class.sizes.mean())
}

/// The metrics that answer `target_loss`.
pub(super) const OF_THE_TARGET: &[&str] = &["min_converters", "min_conversion_ratio"];

/// From the bases of the `loss`, and of the loss with the converters that the target `needs`.
pub(super) fn warnings(loss: Basis, needs: Basis) -> Vec<Warning> {
    let unknown = |what: &str, why: &str| {
        UNMEASURED_RANGE.raise(format!("the error of `{what}` is not known {why}: use `splitting`"))
    };
    let message = format!(
        "the loss is approximate, and within a factor of {FACTOR} in cases like this one: check with `splitting`"
    );
    let approximate = APPROXIMATION.raise(message).with_number("factor", FACTOR);
    match (loss, needs) {
        (Basis::Exact, Basis::Exact) => Vec::new(),
        (Basis::Unmeasured(why), _) => vec![unknown("loss", why)],
        (_, Basis::Unmeasured(why)) => {
            vec![approximate, unknown("min_converters", why).about(OF_THE_TARGET)]
        }
        _ => vec![approximate],
    }
}
