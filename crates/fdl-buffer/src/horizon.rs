//! The distribution of the horizon that Bernoulli arrivals see, from the distribution of the lines.

use markov_core::math::normalize;
use markov_core::{Result, check, law};

use crate::Model;
use crate::exact::bernoulli;

/// A distribution that a method gives on request. Entry h is the probability of h slots.
#[derive(Clone, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
#[non_exhaustive]
pub struct Laws {
    /// The horizon H that an arrival sees, whether it is accepted or not. It ends where the tail is 1e-18.
    pub horizon_law: Option<Vec<f64>>,
}

/// Geometric sizes are followed over so many means, to a tail of 1e-30.
const MEANS: f64 = 69.0;

pub(crate) fn distribution(model: &Model) -> Result<Vec<f64>> {
    let (p, longest) = (model.arrivals.rate(), model.longest_delay());
    let greatest = model.sizes.max().map_or(MEANS * model.sizes.mean(), |max| max as f64);
    let ends = ends(
        model,
        &bernoulli::line_distribution(model)?,
        law::check_length(longest as f64 + greatest)?,
    )?;
    // The horizon counts down from an end. It passes h unless an arrival was accepted on the way.
    let (mut distribution, mut passing) = (vec![0.0; ends.len()], 0.0);
    for h in (0..ends.len()).rev() {
        passing = ends[h] + if h < longest { (1.0 - p) * passing } else { passing };
        distribution[h] = if h == 0 { passing } else { p * passing };
    }
    normalize(&mut distribution);
    Ok(law::cut(distribution))
}

/// Entry h is the probability that an accepted burst leaves a horizon of h in the next slot.
fn ends(model: &Model, lines: &[f64], length: usize) -> Result<Vec<f64>> {
    let (sizes, mut ends) = (&model.sizes, vec![0.0; length]);
    let starts = model.delays.iter().zip(lines);
    let Some(max) = sizes.max() else {
        starts.for_each(|(&delay, mass)| ends[delay] = mass * sizes.pmf(1));
        (1..length).for_each(|h| ends[h] += sizes.tail(1) * ends[h - 1]);
        return Ok(ends);
    };
    let support: Vec<usize> = (1..=max).filter(|&size| sizes.pmf(size) > 0.0).collect();
    check::affordable(
        (lines.len() * support.len()) as f64,
        2e10,
        "operations",
        "use a longer slot",
    )?;
    for (delay, mass) in starts {
        support.iter().for_each(|&size| ends[delay + size - 1] += mass * sizes.pmf(size));
    }
    Ok(ends)
}
