//! One step backwards in the chain of accepted bursts, in sums of positive terms.
//!
//! U(r, n) is a value of the state in which a burst takes line n while the other wavelengths have
//! the horizons r. V(h) is what is then expected at the next such state, from a slot that starts
//! with the horizons h. Each is a vector over the phases.

use markov_core::math::{add_scaled, any_of, binomial, none_of};
use markov_core::{Result, Transient};
use ndarray::{Array1, Array2};

use super::states::{States, Ticks};
use crate::Model;

const LOST: u32 = u32::MAX;

pub(super) struct Sweep<'a> {
    model: &'a Model,
    top: usize,
    all: Ticks,
    others: Ticks,
    /// By h: the place of the (r, n) that the rule picks.
    choices: Vec<u32>,
    /// By r, and by the horizon of one more wavelength: the number of them all.
    joined: Vec<u32>,
    /// By k, and by j: the probability that j of k lumped horizons come back within reach.
    returning: Vec<Vec<f64>>,
    /// By k: the slots spent in an h with k lumped horizons and the others 0, which can stay as it is.
    lingering: Vec<Array2<f64>>,
    /// The sizes of a bounded distribution, with their probabilities.
    sizes: Vec<(usize, f64)>,
    at_slot: Vec<f64>,
    at_next_slot: Vec<f64>,
}

impl<'a> Sweep<'a> {
    pub(super) fn new(model: &'a Model, top: usize) -> Result<Self> {
        let (c, m, lumps) =
            (model.wavelengths, model.arrivals.order(), model.sizes.max().is_none());
        let (all, others, ends) =
            (States::new(c, top), States::new(c - 1, top), 1.0 / model.sizes.mean());
        let (mut choices, mut joined) = (Vec::new(), Vec::new());
        all.each(|horizons| choices.push(choice(model, horizons, &others)));
        others.each(|rest| {
            joined.extend((0..=top).map(|horizon| {
                let (below, above) = rest.split_at(rest.partition_point(|&other| other < horizon));
                all.number(below.iter().copied().chain([horizon]).chain(above.iter().copied()))
            }));
        });
        let lingering = |k: usize| {
            let (stay, leave, arrivals) =
                (none_of(ends, k as f64), any_of(ends, k as f64), &model.arrivals);
            let inverse = match k < c {
                true => Transient::new(
                    &(stay * arrivals.d0()),
                    &(leave + stay * arrivals.phase_rates()),
                ),
                false => Transient::new(
                    &(stay * arrivals.transitions().as_array()),
                    &Array1::from_elem(m, leave),
                ),
            };
            Ok(inverse?.visits().as_standard_layout().into_owned())
        };
        let (most_lumped, sizes) = (
            if lumps { c } else { 0 },
            (1..=model.sizes.max().unwrap_or(0)).map(|size| (size, model.sizes.pmf(size))),
        );
        Ok(Self {
            model,
            top,
            all: Ticks::new(&all, lumps),
            others: Ticks::new(&others, lumps),
            returning: (0..=most_lumped).map(|k| binomial(k, ends, 1.0 - ends)).collect(),
            lingering: (0..=most_lumped).map(lingering).collect::<Result<_>>()?,
            sizes: sizes.filter(|size| size.1 > 0.0).collect(),
            at_slot: vec![0.0; choices.len() * m],
            at_next_slot: vec![0.0; joined.len() / (top + 1) * model.delays.len() * m],
            choices,
            joined,
        })
    }

    /// The entries of U: by r, line and phase.
    pub(super) fn len(&self) -> usize {
        self.at_next_slot.len()
    }

    /// Writes the next U, with `per_loss` added for each burst that is lost on the way.
    pub(super) fn apply(&mut self, values: &[f64], per_loss: f64, next: &mut [f64]) {
        // With the phases known to the compiler, its loops over them vanish.
        match self.model.arrivals.order() {
            1 => self.steps(1, values, per_loss, next),
            2 => self.steps(2, values, per_loss, next),
            m => self.steps(m, values, per_loss, next),
        }
    }

    #[inline(always)]
    fn steps(&mut self, m: usize, values: &[f64], per_loss: f64, next: &mut [f64]) {
        self.wait_for_a_burst(m, values, per_loss);
        self.average_over_its_size(m);
        let (width, mut ticks) = (self.model.delays.len() * m, self.others.next.iter());
        for (row, &overs) in next.chunks_exact_mut(width).zip(&self.others.overs) {
            row.fill(0.0);
            for (probability, &later) in
                self.returning[usize::from(overs)].iter().zip(ticks.by_ref())
            {
                add_scaled(
                    row,
                    *probability,
                    &self.at_next_slot[later as usize * width..][..width],
                );
            }
        }
    }

    /// V(h) in rising order, since a slot leads only to h itself and below.
    #[inline(always)]
    fn wait_for_a_burst(&mut self, m: usize, values: &[f64], per_loss: f64) {
        let arrivals = &self.model.arrivals;
        let flat = |matrix: &Array2<f64>| matrix.iter().copied().collect::<Vec<_>>();
        let [d0, d1, p] =
            [arrivals.d0(), arrivals.d1(), arrivals.transitions().as_array()].map(flat);
        let (rates, mut ticks) = (arrivals.phase_rates().to_vec(), self.all.next.iter());
        let times = |matrix: &[f64], i: usize, vector: &[f64]| {
            (0..m).map(|j| matrix[i * m + j] * vector[j]).sum::<f64>()
        };
        let mut scratch = vec![0.0; m];
        let later = &mut scratch[..m];
        for (h, (&overs, &choice)) in self.all.overs.iter().zip(&self.choices).enumerate() {
            let (below, own) = self.at_slot.split_at_mut(h * m);
            let mut can_stay = false;
            later.fill(0.0);
            for (probability, &next) in
                self.returning[usize::from(overs)].iter().zip(ticks.by_ref())
            {
                match below.get(next as usize * m..(next as usize + 1) * m) {
                    Some(value) => add_scaled(later, *probability, value),
                    None => can_stay = true,
                }
            }
            for i in 0..m {
                own[i] = match choice {
                    LOST => times(&p, i, later) + per_loss * rates[i],
                    _ => times(&d0, i, later) + times(&d1, i, &values[choice as usize * m..]),
                };
            }
            if can_stay {
                later.copy_from_slice(&own[..m]);
                let visits = &self.lingering[usize::from(overs)];
                (0..m).for_each(|i| own[i] = (0..m).map(|j| visits[[i, j]] * later[j]).sum());
            }
        }
    }

    /// F(r, n): the mean of V over the horizon a_n + B − 1 that joins r.
    #[inline(always)]
    fn average_over_its_size(&mut self, m: usize) {
        let (delays, ends) = (&self.model.delays, 1.0 / self.model.sizes.mean());
        let rows = self
            .at_next_slot
            .chunks_exact_mut(delays.len() * m)
            .zip(self.joined.chunks_exact(self.top + 1));
        for (row, joined) in rows {
            for i in 0..m {
                let value = |horizon: usize| self.at_slot[joined[horizon] as usize * m + i];
                // A geometric size ends in each further slot alike, so one pass serves every line.
                let (mut mean, mut reached) = (value(self.top), self.top);
                for (line, &delay) in delays.iter().enumerate().rev() {
                    if self.sizes.is_empty() {
                        mean = (delay..reached)
                            .rev()
                            .fold(mean, |beyond, h| ends * value(h) + (1.0 - ends) * beyond);
                        reached = delay;
                    } else {
                        mean = self
                            .sizes
                            .iter()
                            .map(|&(size, probability)| probability * value(delay + size - 1))
                            .sum();
                    }
                    row[line * m + i] = mean;
                }
            }
        }
    }
}

/// The place in U of what the rule picks among these sorted `horizons`.
fn choice(model: &Model, horizons: &[usize], others: &States) -> u32 {
    let offer = |(i, &horizon): (usize, &usize)| {
        let delay = model.delay_for(horizon as u64)?;
        Some((model.assignment.rank(horizon as u64, delay), i, delay as usize))
    };
    horizons.iter().enumerate().filter_map(offer).min().map_or(LOST, |(_, picked, delay)| {
        let rest = others.number(horizons[..picked].iter().chain(&horizons[picked + 1..]).copied());
        rest * model.delays.len() as u32
            + model.delays.partition_point(|&shorter| shorter < delay) as u32
    })
}
