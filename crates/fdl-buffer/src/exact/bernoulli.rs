//! Memoryless arrivals, by a flow balance that adds one line at a time: see [theory](crate::theory).

use markov_core::math::none_of;
use markov_core::{Result, check};

use super::PerAccepted;
use crate::Model;
use crate::overlap::overlap;

pub(super) fn solve(model: &Model) -> Result<PerAccepted> {
    add_lines(model, |_| {})
}

/// The distribution of the line that an accepted burst takes.
pub(crate) fn line_distribution(model: &Model) -> Result<Vec<f64>> {
    let mut shares = vec![(0.0, 1.0)];
    add_lines(model, |share| shares.push(share))?;
    Ok(markov_core::law::from_shares(&shares))
}

/// The operations of a solve, if they are affordable.
pub(super) fn operations(model: &Model) -> Result<f64> {
    let lines = model.lines() as f64;
    let Some(max_size) = model.sizes.max() else { return Ok(lines) };
    let terms = model.granularity.map_or(max_size.min(model.longest_delay()), |d| max_size / d);
    let work =
        lines * (terms as f64).min(lines * model.granularity.map_or(max_size as f64, |_| 1.0));
    check::affordable(work, 2e10, "operations", "use fewer lines or a longer slot").map(|()| work)
}

/// `seen` is told the [`balance`] of each new line.
fn add_lines(model: &Model, mut seen: impl FnMut((f64, f64))) -> Result<PerAccepted> {
    let (sizes, p, delays) = (&model.sizes, model.arrivals.rate(), &model.delays);
    let Some(max_size) = sizes.max() else { return Ok(geometric(model, seen)) };
    operations(model)?;

    let evenly: Option<Vec<f64>> = model
        .granularity
        .map(|d| (0..max_size).step_by(d).map(|x| overlap(sizes, p, x, d)).collect());
    let (mut distribution, mut delay) = (vec![1.0], 0.0);
    // Bursts on the lines below `first` end before the top line's delay.
    let mut first = 0;
    for (top, pair) in delays.windows(2).enumerate() {
        let gap = pair[1] - pair[0];
        first += delays[first..].partition_point(|&a| a + max_size <= pair[0]);
        let c = |i: usize| match &evenly {
            Some(table) => table[top - i],
            None => overlap(sizes, p, pair[0] - delays[i], gap),
        };
        let (old, new) =
            balance((first..=top).map(|i| distribution[i] * c(i)).sum(), none_of(p, gap as f64));
        distribution[first..].iter_mut().for_each(|mass| *mass = flushed(*mass * old));
        distribution.push(new);
        seen((old, new));
        delay = old * delay + new * pair[1] as f64;
    }
    let beyond = |i: usize| distribution[i] * sizes.excess(model.longest_delay() - delays[i] + 1);
    Ok(PerAccepted {
        lost: p * (first..distribution.len()).map(beyond).sum::<f64>(),
        delay,
        lines: None,
    })
}

/// The shares of the old lines and of a new top line, from the flows up to it and down from it.
pub(crate) fn balance(up: f64, down: f64) -> (f64, f64) {
    if up == 0.0 { (1.0, 0.0) } else { (down / (up + down), up / (up + down)) }
}

/// Subnormal numbers carry no digits and are slow on many processors.
fn flushed(mass: f64) -> f64 {
    if mass < f64::MIN_POSITIVE { 0.0 } else { mass }
}

/// Geometric sizes need only Σ π_i·β^(a_n − a_i) of the distribution.
fn geometric(model: &Model, mut seen: impl FnMut((f64, f64))) -> PerAccepted {
    let (sizes, p) = (&model.sizes, model.arrivals.rate());
    let (mut reach, mut delay) = (1.0, 0.0);
    for pair in model.delays.windows(2) {
        let gap = pair[1] - pair[0];
        let (old, new) = balance(reach * overlap(sizes, p, 0, gap), none_of(p, gap as f64));
        reach = flushed(old * reach * sizes.tail(gap) + new);
        seen((old, new));
        delay = old * delay + new * pair[1] as f64;
    }
    PerAccepted { lost: p * sizes.excess(1) * reach, delay, lines: None }
}
