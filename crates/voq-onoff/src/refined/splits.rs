//! The chain of (cells n, non-empty queues K, on or off), seen after the arrival: see
//! [theory](crate::theory).

use markov_core::qbd::{Blocks, finite_stationary};
use markov_core::{Result, check};
use ndarray::Array2;

use crate::Model;
use crate::single_queue::Decay;

/// The mass cut off, relative to the smallest tail reported.
const CUT: f64 = 1e-12;

pub(super) struct Law {
    /// y(n, K), by n and then K − 1.
    mass: Vec<Vec<f64>>,
    ports: usize,
    service: f64,
}

/// A first guess at the smallest tail that is asked for.
fn smallest_tail(model: &Model, decay: Decay) -> f64 {
    let params = &model.params;
    let at_threshold =
        params.threshold.map_or(1.0, |k| 1e-3 * decay.power(k + 1) / params.ports as f64);
    at_threshold.min(params.tail_probability.unwrap_or(1.0)).max(1e-290)
}

/// The levels beyond which a negligible part of this `tail` is left.
fn levels_for(tail: f64, decay: Decay) -> f64 {
    ((CUT * tail).ln() / (-decay.complement).max(-1.0 + 1e-15).ln_1p()).ceil() + 2.0
}

/// The operations for so many `levels`, if they are affordable.
fn check_size(model: &Model, levels: f64) -> Result<f64> {
    let phases = 2.0 * levels.min(model.params.ports as f64);
    let advice = "use fewer `ports` or a lower `load`, or bound the tail by `exact`'s `queue_tail`";
    check::affordable(levels * (phases.powi(2) + 50.0), 6e7, "stored numbers", advice)?;
    check::affordable(levels * phases.powi(3), 3e10, "operations", advice)
        .map(|()| levels * phases.powi(3))
}

impl Law {
    pub(super) fn new(model: &Model, decay: Decay) -> Result<Self> {
        let (params, mut smallest) = (&model.params, smallest_tail(model, decay));
        loop {
            let levels = levels_for(smallest, decay);
            let distribution = Self::cut_at(model, levels)?;
            let found = params.threshold.map_or(1.0, |k| distribution.tail(k)).max(1e-290);
            if found >= smallest {
                return Ok(distribution);
            }
            smallest = 0.5 * found;
        }
    }

    /// The operations that it takes at least, unless they are too many.
    pub(super) fn operations(model: &Model, decay: Decay) -> Result<f64> {
        check_size(model, levels_for(smallest_tail(model, decay), decay))
    }

    fn cut_at(model: &Model, levels: f64) -> Result<Self> {
        check_size(model, levels)?;
        let top = levels as usize;
        let distribution = finite_stationary(top, |n| blocks(model, n, top))?;
        let by_queues = |level: &ndarray::Array1<f64>| {
            level.exact_chunks(2).into_iter().map(|pair| pair.sum()).collect()
        };
        Ok(Self {
            mass: distribution.iter().map(by_queues).collect(),
            ports: model.params.ports,
            service: model.params.service,
        })
    }

    /// P(Q0 > k), after service.
    pub(super) fn tail(&self, k: u64) -> f64 {
        let mut sum = 0.0;
        for (n, level) in self.mass.iter().enumerate().filter(|&(n, _)| n as u64 > k) {
            let (n, k) = (n as f64, k as f64);
            // The probability that one of K parts exceeds k, and k + 1.
            let (mut above, mut well_above) = (1.0, f64::from(n > k + 1.0));
            for (queues, mass) in (1..).map(f64::from).zip(level) {
                sum += mass * ((queues - self.service) * above + self.service * well_above);
                above *= (n - k - queues).max(0.0) / (n - queues).max(1.0);
                well_above *= (n - k - 1.0 - queues).max(0.0) / (n - queues).max(1.0);
            }
        }
        sum / self.ports as f64
    }
}

/// Phase 2(K − 1) is off and the next is on. Level 0 has the one phase (0, off).
fn blocks(model: &Model, n: usize, top: usize) -> Result<Blocks> {
    let (ports, service) = (model.params.ports, model.params.service);
    let phases = |level: usize| if level > top { 0 } else { (2 * level.min(ports)).max(1) };
    let mut to = [n.checked_sub(1).map_or(0, phases), phases(n), phases(n + 1)]
        .map(|width| Array2::zeros((phases(n), width)));
    let source = model.source.transitions().as_array();
    for from in 0..phases(n) {
        let (queues, on) = (if n == 0 { 0 } else { from / 2 + 1 }, from % 2);
        let mut add = |cells: usize, queues: usize, on: usize, p: f64| match p {
            0.0 => (),
            _ if cells > top => to[1][[from, from]] += p,
            _ => to[cells + 1 - n][[from, 2 * queues.saturating_sub(1) + on]] += p,
        };
        let (empties, keeps) = match n {
            0 | 1 => (1.0, 0.0),
            _ => ((queues - 1) as f64 / (n - 1) as f64, (n - queues) as f64 / (n - 1) as f64),
        };
        let served = if n == 0 { 0.0 } else { service };
        // Cells and queues after service, with the probability that a burst's own queue has emptied.
        for (cells, left, own_emptied, p) in [
            (n, queues, 0.0, 1.0 - served),
            (n.saturating_sub(1), queues, 0.0, served * keeps),
            (
                n.saturating_sub(1),
                queues.saturating_sub(1),
                1.0 / queues.max(1) as f64,
                served * empties,
            ),
        ] {
            let opens = if on == 1 { own_emptied } else { (ports - left) as f64 / ports as f64 };
            add(cells, left, 0, p * source[[on, 0]]);
            add(cells + 1, left + 1, 1, p * source[[on, 1]] * opens);
            add(cells + 1, left, 1, p * source[[on, 1]] * (1.0 - opens));
        }
    }
    let [down, local, up] = to;
    Blocks::new(down, local, up)
}
