//! One wavelength's part in the cumulant generating function of the servers that are held now: the
//! two sweeps of [theory](crate::theory).

use markov_core::math::{add_scaled, dot, vectorized};
use markov_core::{Error, ErrorKind, Result};

use crate::fluid::Flow;
use crate::model::Class;

/// The multiplications of one sweep. A dimensioning takes some hundred sweeps.
pub(super) const MAX_WORK: f64 = 3e8;
pub(super) const ADVICE: &str = "use longer slots, so that sizes and bursts span fewer of them";

fn work_per_step(class: &Class) -> f64 {
    (class.sizes.max().unwrap_or(3) * (class.arrivals.order() + 2) * class.arrivals.order()) as f64
        + 200.0
}

/// What a sweep costs at least.
pub(super) fn work(class: &Class) -> f64 {
    10.0 * class.longest() as f64 * work_per_step(class)
}

/// For the wavelengths of a port.
pub(super) fn of_port(class: &Class, tilt: f64) -> f64 {
    let (arrivals, phases) = (&class.arrivals, 0..class.arrivals.order());
    let (mut weights, mut log_scale) = (vec![1.0; phases.len()], 0.0);
    let mut earlier = weights.clone();
    for age in 0..class.longest() {
        let tail = class.sizes.tail(age);
        let boost = (1.0 - tail) + tilt.exp() * tail;
        for i in phases.clone() {
            earlier[i] = phases
                .clone()
                .map(|j| (arrivals.d0()[[i, j]] + boost * arrivals.d1()[[i, j]]) * weights[j])
                .sum();
        }
        log_scale += earlier[0].ln();
        phases.clone().for_each(|i| weights[i] = earlier[i] / earlier[0]);
    }
    log_scale + arrivals.stationary().dot(&ndarray::aview1(&weights)).ln()
}

/// For the converters of a pool. `flow` is the mean field with every request granted.
pub(super) fn of_pool(class: &Class, flow: &Flow, tilt: f64) -> Result<f64> {
    let mut sweep = Sweep::new(class, flow, tilt);
    let (least, mut total, mut checked) = (class.sizes.max().unwrap_or(1), 0.0, f64::INFINITY);
    vectorized(
        #[inline(always)]
        || {
            for age in 0..(MAX_WORK / work_per_step(class)) as usize {
                total += sweep.step(age).ln();
                if age >= least && age % 4 == 0 {
                    let distance = sweep.distance_from_ones();
                    // Slow phases magnify rounding, so that the distance stalls a little higher.
                    let has_stalled =
                        age % 4096 == 0 && std::mem::replace(&mut checked, distance) <= distance;
                    if distance <= 1e-13 || (has_stalled && distance < 1e-9) || !total.is_finite() {
                        return Ok(total);
                    }
                }
            }
            Err(Error::new(
                ErrorKind::TooLarge,
                format!("the demand for converters has too long a memory: {ADVICE}"),
            ))
        },
    )
}

/// U: the weight of the future of one wavelength, by phase and horizon.
///
/// For geometric sizes three columns do: idle, busy, and busy with a packet that counts.
struct Sweep<'a> {
    class: &'a Class,
    taken: f64,
    boost: f64,
    /// ι: the distribution of the phase of a wavelength that a converted packet takes.
    landing: Vec<f64>,
    /// The probability of size h + 1; empty if sizes are geometric.
    sizes: Vec<f64>,
    weights: Vec<Vec<f64>>,
    earlier: Vec<Vec<f64>>,
    /// B and B* by phase: the weight after starting a packet of one's own, and a converted one.
    starts: Vec<[f64; 2]>,
}

impl<'a> Sweep<'a> {
    fn new(class: &'a Class, flow: &Flow, tilt: f64) -> Self {
        let mut landing = flow.idle.dot(class.arrivals.d0()).to_vec();
        markov_core::math::normalize(&mut landing);
        let sizes: Vec<f64> =
            (1..=class.sizes.max().unwrap_or(0)).map(|size| class.sizes.pmf(size)).collect();
        let now =
            if sizes.is_empty() { vec![1.0, 1.0, tilt.exp()] } else { vec![1.0; sizes.len()] };
        let (weights, starts) = (vec![now; landing.len()], vec![[1.0; 2]; landing.len()]);
        Self {
            class,
            taken: flow.taken,
            boost: tilt.exp(),
            landing,
            sizes,
            earlier: weights.clone(),
            weights,
            starts,
        }
    }

    /// Goes back one slot from `age` slots ago, and returns the factor that was scaled away.
    #[inline(always)]
    fn step(&mut self, age: usize) -> f64 {
        let (arrivals, is_geometric) = (&self.class.arrivals, self.sizes.is_empty());
        // κ: the weight of one more conversion.
        let mut log_conversion = 0.0;
        for ((start, weights), landing) in
            self.starts.iter_mut().zip(&self.weights).zip(&self.landing)
        {
            *start = if is_geometric {
                [weights[1], weights[2]]
            } else {
                let cut = age.min(self.sizes.len());
                let (ended, lasting) =
                    (dot(&self.sizes[..cut], weights), dot(&self.sizes[cut..], &weights[cut..]));
                [ended + lasting, ended + self.boost * lasting]
            };
            log_conversion += landing * (start[1] / weights[0]).ln();
        }
        let (conversion, ends) = (log_conversion.exp(), 1.0 / self.class.sizes.mean());
        for (i, earlier) in self.earlier.iter_mut().enumerate() {
            earlier.fill(0.0);
            for (j, (weights, start)) in self.weights.iter().zip(&self.starts).enumerate() {
                let (silent, arrival) = (arrivals.d0()[[i, j]], arrivals.d1()[[i, j]]);
                earlier[0] += arrival * start[0]
                    + silent
                        * ((1.0 - self.taken) * weights[0] + self.taken * start[1] / conversion);
                add_scaled(
                    &mut earlier[1..],
                    silent + conversion * arrival,
                    &weights[usize::from(is_geometric)..],
                );
            }
            if is_geometric {
                (1..3).for_each(|busy| {
                    earlier[busy] = ends * earlier[0] + (1.0 - ends) * earlier[busy]
                });
            }
        }
        std::mem::swap(&mut self.weights, &mut self.earlier);
        let scale = self.weights[0][0];
        let shrink = 1.0 / scale;
        self.weights
            .iter_mut()
            .for_each(|weights| weights.iter_mut().for_each(|weight| *weight *= shrink));
        scale
    }

    #[inline(always)]
    fn distance_from_ones(&self) -> f64 {
        self.weights.iter().flatten().fold(0.0, |most, weight| most.max((weight - 1.0).abs()))
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::fluid::Fluid;
    use crate::{Arrivals, Model, Params, Port, Sizes};

    #[test]
    fn the_slope_at_zero_is_the_mean_demand() {
        for sizes in [Sizes::Uniform { min: 5, max: 15 }, Sizes::Geometric { mean: 7.0 }] {
            let port = Port::new(sizes)
                .with_load(0.5)
                .with_arrivals(Arrivals::OnOff { mean_on: 5.0, mean_off: 25.0 });
            let model = Model::new(&Params::new(vec![port]).with_conversion_ratio(1.0)).unwrap();
            let (class, flow) =
                (&model.classes[0], Fluid::of(&model).unwrap()[0].flow(1.0).unwrap());
            let slope = |f: &dyn Fn(f64) -> f64| (f(1e-4) - f(-1e-4)) / 2e-4;
            let held = flow.converted * class.sizes.mean();
            assert_relative_eq!(
                slope(&|t| of_pool(class, &flow, t).unwrap()),
                held,
                max_relative = 1e-6
            );
            assert_relative_eq!(slope(&|t| of_port(class, t)), 0.5, max_relative = 1e-6);
        }
    }
}
