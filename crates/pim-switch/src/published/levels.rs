//! The tagged queue's chain, solved level by level on its band matrices.
//!
//! Each level keeps a phase distribution of sum 1 and its weight relative to the level below, so tiny
//! levels are as accurate as large ones. A sweep costs O(bN³), where elimination costs O(bN⁶).

use markov_core::math::{add_scaled, dot, normalize};
use markov_core::{Error, ErrorKind, Result};

use super::slot::Slot;
use crate::tagged::{Band, flushed};

pub(super) const TOLERANCE: f64 = 1e-13;
const MAX_SWEEPS: usize = 5000;

/// The phase distributions of the lengths 1 to b, kept so that each solve starts from the one before.
pub(super) struct Levels {
    buffer: usize,
    phases: Vec<Vec<f64>>,
}

impl Levels {
    pub(super) fn new(buffer: usize) -> Self {
        Self { buffer, phases: Vec::new() }
    }

    /// ln(π_l / π_0) for l = 0 to b. The sweeps end at a change of `tolerance`.
    pub(super) fn solve(&mut self, slot: &Slot, tolerance: f64) -> Result<Vec<f64>> {
        let (top, up) = (self.buffer - 1, &slot.arrival_blocked);
        let top_down = slot.arrival_sent.plus(&slot.sent);
        let (rises, falls, top_falls) = (up.row_sums(), slot.sent.row_sums(), top_down.row_sums());
        let leaves = rises.iter().zip(&falls).map(|(rise, fall)| rise + fall).collect();
        let inner = slot.arrival_sent.plus(&slot.blocked).factor(leaves);
        let full = up.plus(&slot.blocked).factor(top_falls.clone());
        let [up, down, top_down] = [up, &slot.sent, &top_down].map(Band::by_columns);
        let level = |l: usize| {
            if l == top { (&top_down, &top_falls, &full) } else { (&down, &falls, &inner) }
        };

        let mut entry = slot.entry.clone();
        let entering = normalize(&mut entry);
        self.phases.resize(self.buffer, entry.clone());
        let phases = &mut self.phases;

        let (mut ratios, mut moved) = (vec![0.0; self.buffer], f64::INFINITY);
        for _ in 0..MAX_SWEEPS {
            // The flows across each cut between two levels balance.
            for l in 0..=top {
                let rising = if l == 0 { entering } else { dot(&phases[l - 1], &rises) };
                let ratio = rising / dot(&phases[l], level(l).1);
                moved = moved.max((ratios[l] / ratio - 1.0).abs());
                ratios[l] = ratio;
            }
            if moved < tolerance {
                let mut logs = vec![0.0];
                ratios.iter().enumerate().for_each(|(l, ratio)| logs.push(logs[l] + ratio.ln()));
                return Ok(logs);
            }
            moved = 0.0;
            for l in 0..=top {
                let mut distribution = vec![0.0; entry.len()];
                match l {
                    0 => add_scaled(&mut distribution, entering / ratios[0], &entry),
                    _ => up.add_flow(&mut distribution, 1.0 / ratios[l], &phases[l - 1]),
                }
                if l < top {
                    level(l + 1).0.add_flow(&mut distribution, ratios[l + 1], &phases[l + 1]);
                }
                level(l).2.solve(&mut distribution);
                normalize(&mut distribution);
                moved = moved.max(
                    distribution.iter().zip(&phases[l]).map(|(new, old)| (new - old).abs()).sum(),
                );
                phases[l] = distribution.into_iter().map(flushed).collect();
            }
        }
        Err(Error::new(
            ErrorKind::Numerical,
            "the sweeps over the tagged queue's levels do not converge",
        ))
    }
}

#[cfg(test)]
mod tests {
    use markov_core::StochasticMatrix;
    use ndarray::Array2;

    use super::super::slot::Background;
    use super::*;

    /// The whole chain as one matrix, whose last state is the empty queue.
    fn by_gth(slot: &Slot, buffer: usize) -> Vec<f64> {
        let n = slot.entry.len();
        let mut p = Array2::zeros((buffer * n + 1, buffer * n + 1));
        let mut add = |band: &Band, from: usize, to: usize| {
            let band = band.by_columns();
            for i in 0..n {
                let (unit, mut row): (Vec<f64>, _) =
                    ((0..n).map(|j| f64::from(i == j)).collect(), vec![0.0; n]);
                band.add_flow(&mut row, 1.0, &unit);
                for j in 0..n {
                    p[[(from - 1) * n + i, if to == 0 { buffer * n } else { (to - 1) * n + j }]] +=
                        row[j];
                }
            }
        };
        for l in 1..=buffer {
            let joined = (l + 1).min(buffer);
            add(&slot.arrival_blocked, l, joined);
            add(&slot.arrival_sent, l, joined - 1);
            add(&slot.blocked, l, l);
            add(&slot.sent, l, l - 1);
        }
        (0..n).for_each(|j| p[[buffer * n, j]] = slot.entry[j]);
        p[[buffer * n, buffer * n]] = 1.0 - slot.entry.iter().sum::<f64>();
        let distribution = StochasticMatrix::new(p).unwrap().stationary().unwrap().to_vec();
        distribution
            .chunks(n)
            .take(buffer)
            .map(|level| (level.iter().sum::<f64>() / distribution[buffer * n]).ln())
            .collect()
    }

    #[test]
    fn the_sweeps_agree_with_dense_gth_in_every_level() {
        for (ports, iterations, buffer, load, odds) in
            [(2, 1, 1, 1.0, 0.5), (3, 2, 6, 0.9, 1.0), (4, 3, 12, 1e-3, -9.0), (5, 1, 8, 1.0, 4.0)]
        {
            let background = Background::new(ports, load, odds, (buffer > 1).then_some(odds - 0.5));
            let slot = Slot::new(&background, iterations);
            let logs = Levels::new(buffer).solve(&slot, TOLERANCE).unwrap();
            for (swept, dense) in logs[1..].iter().zip(by_gth(&slot, buffer)) {
                assert!((swept - dense).abs() < 1e-11, "{ports} ports: {swept} against {dense}");
            }
        }
    }
}
