//! What the voids cost an unlimited buffer of granularity D: equations (6) and (10).

use markov_core::math::{any_of, none_of, power};
use markov_core::{Dmap, Result, SizeLaw, Transient, find_root};
use ndarray::Array1;

pub(crate) struct Capacity {
    /// Σ_k P(B > kD + m + 1) for m below D: the mean lines climbed after an inter-arrival time of m + 1.
    climbs: Vec<f64>,
    mean_size: f64,
}

impl Capacity {
    pub(crate) fn new(sizes: &SizeLaw, granularity: usize) -> Self {
        let climb = |m: usize| match sizes.max() {
            Some(max) => (m + 1..max).step_by(granularity).map(|size| sizes.tail(size)).sum(),
            None => sizes.tail(m + 1) / any_of(1.0 / sizes.mean(), granularity as f64),
        };
        Self { climbs: (0..granularity).map(climb).collect(), mean_size: sizes.mean() }
    }

    /// ρ_eq: the arrival rate times the mean of a burst and its void.
    pub(crate) fn equivalent_load(&self, arrivals: &Dmap) -> Result<f64> {
        let granularity = self.climbs.len();
        let (mut quiet_then_arrival, mut next) =
            (arrivals.phase_rates().clone(), Array1::zeros(arrivals.order()));
        let (mut leak, mut occupied) = (next.clone(), next.clone());
        for (m, climb) in self.climbs.iter().enumerate() {
            leak += &quiet_then_arrival;
            occupied.scaled_add((m + 1) as f64 + granularity as f64 * climb, &quiet_then_arrival);
            for (entry, row) in next.iter_mut().zip(arrivals.d0().rows()) {
                *entry = row.dot(&quiet_then_arrival);
            }
            std::mem::swap(&mut quiet_then_arrival, &mut next);
        }
        let quiet = power(arrivals.d0(), granularity as u64);
        Ok(arrivals
            .stationary()
            .dot(arrivals.d1())
            .dot(&Transient::new(&quiet, &leak)?.solve(&occupied)))
    }

    /// The load of Bernoulli arrivals at which ρ_eq is 1: the root of R(1) = q^D.
    pub(crate) fn max_load(&self) -> Result<f64> {
        let granularity = self.climbs.len() as f64;
        if self.climbs[0] == 0.0 || granularity == 1.0 {
            return Ok(1.0);
        }
        let drift = |p: f64| {
            let up = p * self.climbs.iter().rev().fold(0.0, |sum, climb| climb + (1.0 - p) * sum);
            Ok(up - none_of(p, granularity))
        };
        let (low, high) = (0.5 / (self.mean_size + granularity), (2.0 / self.mean_size).min(1.0));
        Ok(find_root(drift, low, high)? * self.mean_size)
    }
}
