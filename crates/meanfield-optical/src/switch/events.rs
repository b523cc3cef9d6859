//! What happens in one slot to the wavelengths that are in one phase: how many have an event, and which.

use markov_core::simulation::{Categorical, Stream};
use markov_core::{Dmap, Result};

/// A number of trials is taken by its digits in this base, so that a few small tables serve all.
const BASE: usize = 16;
/// No draw of 63 bits is this rare.
const OUT_OF_REACH: f64 = 1e-20;

/// Draws binomial counts of one probability, for any number of trials up to a limit.
struct Binomial {
    /// By place and digit: the least count of so many trials, and the distribution of what comes on top.
    tables: Vec<Vec<(usize, Categorical)>>,
}

/// The least count of a binomial distribution that a draw can give, and the weights from there on. Outwards
/// from the mode that is O(√n) terms, where the whole distribution would take seconds with many phases.
fn within_reach(n: usize, p: f64, q: f64) -> (usize, Vec<f64>) {
    let mode = (((n + 1) as f64 * p) as usize).min(n);
    let onwards = |weight: &mut f64, ratio: f64| {
        *weight *= ratio;
        (*weight >= OUT_OF_REACH).then_some(*weight)
    };
    let falls = (0..mode).rev().map(|k| (k + 1) as f64 * q / ((n - k) as f64 * p));
    let rises = (mode..n).map(|k| (n - k) as f64 * p / ((k + 1) as f64 * q));
    let below: Vec<f64> = falls.scan(1.0, onwards).collect();
    let least = mode - below.len();
    (least, below.into_iter().rev().chain([1.0]).chain(rises.scan(1.0, onwards)).collect())
}

impl Binomial {
    fn new(most: usize, success: f64, failure: f64) -> Result<Self> {
        let table = |trials: usize| {
            let (least, weights) = within_reach(trials, success, failure);
            Ok((least, Categorical::new(&weights)?))
        };
        let units = std::iter::successors(Some(1), |unit| Some(unit * BASE));
        let place = |unit| (0..=most).step_by(unit).take(BASE).map(table).collect();
        let places = units.take_while(|&unit| success > 0.0 && unit <= most).map(place);
        Ok(Self { tables: places.collect::<Result<_>>()? })
    }

    #[inline(always)]
    fn sample(&self, mut trials: usize, stream: &mut Stream) -> usize {
        let mut count = 0;
        for place in &self.tables {
            let (least, more) = &place[trials % BASE];
            (count, trials) = (count + least + more.sample(stream), trials / BASE);
        }
        count
    }
}

pub(super) struct Events {
    arrivals: Binomial,
    /// Changes of phase, among the wavelengths without an arrival.
    changes: Binomial,
    /// The next phase after each of the two.
    pub(super) after_arrival: Categorical,
    pub(super) after_change: Categorical,
    /// The probability of either.
    pub(super) probability: f64,
}

impl Events {
    /// For up to so many `wavelengths` in one `phase` of `traffic`.
    pub(super) fn new(traffic: &Dmap, phase: usize, wavelengths: usize) -> Result<Self> {
        let (with, mut without) =
            (traffic.d1().row(phase).to_vec(), traffic.d0().row(phase).to_vec());
        let stay = std::mem::take(&mut without[phase]);
        let [arrive, change]: [f64; 2] = [with.iter().sum(), without.iter().sum()];
        let quiet = change + stay;
        let next =
            |weights: &[f64], sum| Categorical::new(if sum > 0.0 { weights } else { &[1.0] });
        Ok(Self {
            arrivals: Binomial::new(wavelengths, arrive, quiet)?,
            changes: match change > 0.0 {
                true => Binomial::new(wavelengths, change / quiet, stay / quiet)?,
                false => Binomial::new(wavelengths, 0.0, 1.0)?,
            },
            after_arrival: next(&with, arrive)?,
            after_change: next(&without, change)?,
            probability: arrive + change,
        })
    }

    /// The arrivals, and the changes of phase without one, among so many `wavelengths`.
    #[inline(always)]
    pub(super) fn among(&self, wavelengths: usize, stream: &mut Stream) -> (usize, usize) {
        let arrivals = self.arrivals.sample(wavelengths, stream);
        (arrivals, self.changes.sample(wavelengths - arrivals, stream))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_have_the_binomial_mean_and_variance_at_each_digit_s_ends() {
        const DRAWS: usize = 40_000;
        let mut stream = Stream::new(1);
        for p in [0.0, 0.06, 0.5, 0.97, 1.0] {
            let sampler = Binomial::new(4100, p, 1.0 - p).unwrap();
            for trials in [0, 1, 15, 16, 17, 255, 256, 4095, 4096, 4100] {
                let (mean, variance) = (trials as f64 * p, trials as f64 * p * (1.0 - p));
                let errors = (0..DRAWS).map(|_| sampler.sample(trials, &mut stream) as f64 - mean);
                let (sum, squares) = errors.fold((0.0, 0.0), |(a, b), e| (a + e, b + e * e));
                assert!(sum.abs() <= 4.5 * (variance * DRAWS as f64).sqrt(), "{trials} at {p}");
                let spread = ((2.0 * variance * variance + variance) / DRAWS as f64).sqrt();
                assert!(
                    (squares / DRAWS as f64 - variance).abs() <= 4.5 * spread,
                    "{trials} at {p}"
                );
            }
        }
    }
}
