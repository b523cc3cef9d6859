//! Makes the long run of a fitted process look like the data.
//!
//! The likelihood sees one finite path. If the rate changes once, the likeliest process never
//! changes back, and its long run has the last rate alone.

use std::array::from_fn;

use super::likelihood::Matrix;
use crate::math::{rounded, share};
use crate::warnings::RATE_SHIFT;
use crate::{Arrivals, Dmap, Result, Warning};

/// A phase that the data entered fewer times than this has no measurable length.
const MIN_VISITS: f64 = 2.5;
/// A phase matters if it has this share of the time or the arrivals, and a rate that is this
/// factor away from the mean.
const MIN_SHARE: f64 = 0.1;
const MIN_CONTRAST: f64 = 1.25;

/// The counts of `moves` between phases, with one more from where the path ends to where it began.
/// Each phase is then left as often as it is entered, so the stationary distribution of the counts is the
/// share of the time that the path spent in each.
pub(super) fn balanced<const M: usize>(moves: Matrix<M>) -> Matrix<M> {
    let surplus: [f64; M] = from_fn(|i| (0..M).map(|j| moves[j][i] - moves[i][j]).sum());
    let (ends, starts) = (surplus.map(|x| x.max(0.0)), surplus.map(|x| (-x).max(0.0)));
    let total = ends.iter().sum();
    from_fn(|i| from_fn(|j| moves[i][j] + ends[i] * share(starts[j], total)))
}

/// The process with the odds of an arrival scaled alike in all phases, so that its long-run rate
/// is `rate`. This takes up what rounded inter-arrival times and the closing move leave.
pub(super) fn with_rate(
    transitions: Vec<Vec<f64>>,
    rates: Vec<f64>,
    rate: f64,
) -> Result<Arrivals> {
    let unscaled = Arrivals::Mmbp { transitions: transitions.clone(), rates: rates.clone() };
    let dmap = unscaled.dmap(None, 1.0)?;
    let scaled = |log_factor: f64| {
        let factor = log_factor.exp();
        rates.iter().map(move |&p| factor * p / (factor * p + (1.0 - p)))
    };
    // These ends take any rate of a fit to 0 and to 1, and the halvings exhaust a float.
    let (mut low, mut high) = (-80.0, 80.0);
    for _ in 0..64 {
        let middle = 0.5 * (low + high);
        let found: f64 = scaled(middle).zip(dmap.stationary()).map(|(p, time)| p * time).sum();
        *if found < rate { &mut low } else { &mut high } = middle;
    }
    Ok(Arrivals::Mmbp { transitions, rates: scaled(high).collect() })
}

/// Warns of a phase that matters, and that so many `slots` of data saw only once or twice.
pub(super) fn rate_shift(dmap: &Dmap, slots: f64) -> Option<Warning> {
    let (time, moves) = (dmap.stationary(), dmap.transitions().as_array());
    let contrast = |i: usize| dmap.phase_rates()[i] / dmap.rate();
    let phase = (0..dmap.order()).find(|&i| {
        let leaves: f64 = (0..dmap.order()).filter(|&j| j != i).map(|j| moves[[i, j]]).sum();
        slots * time[i] * leaves < MIN_VISITS
            && time[i] * contrast(i).max(1.0) > MIN_SHARE
            && contrast(i).ln().abs() > MIN_CONTRAST.ln()
    })?;
    let message = format!(
        "the rate is {} times its mean for {}% of the time, in only one or two stretches. The fit \
         repeats them for ever: fit the busy stretch alone, or measure for longer",
        rounded(contrast(phase), 2),
        rounded(100.0 * time[phase], 2)
    );
    Some(RATE_SHIFT.raise(message))
}
