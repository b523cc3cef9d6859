//! How far the chain of levels is from the true feeders, judged by a Chernoff bound that both
//! allow: see [theory](crate::theory).

use markov_core::math::{add_scaled, normalize, product};
use ndarray::{Array1, Array2};

use super::Switch;
use super::chain::Levels;

/// The tilts run from 10, for a loss that falls 20,000-fold per cell, down to 0.01 in this ratio.
const TILT_RATIO: f64 = 0.75;
const TILTS: i32 = 25;
const STEEPEST: f64 = 10.0;
/// A window must raise the logarithm of a bound by this much to prolong the search.
const GAIN: f64 = 0.01;
/// Few switches that settle at all take longer to overflow.
const MAX_FRAMES: usize = 2000;

/// The generating functions at one tilt, as the window grows.
struct Tilted {
    tilt: f64,
    /// By kind of feeder: a frame's moves between its states, weighted by the cells it sends.
    by_state: Vec<Array2<f64>>,
    /// The same between its levels, with the level after as the row.
    by_level: Vec<Array2<f64>>,
    /// By kind: the weighted law of its state, scaled to sum 1.
    states: Vec<Array1<f64>>,
    /// The same for the sum of the levels.
    sums: Vec<f64>,
    /// The logarithms for the chain and for the true feeders.
    logs: [f64; 2],
}

impl Tilted {
    fn new(switch: &Switch, levels: &Levels, tilt: f64) -> Self {
        let turns = || levels.kernels.iter().map(|kernel| kernel.turn);
        let by_state: Vec<_> = turns()
            .map(|turn| turn.tilted_frame(&switch.inputs[turn.queue], switch.layout.clock, tilt))
            .collect();
        let lumped = levels.kernels.iter().zip(&by_state);
        Self {
            tilt,
            by_level: lumped.map(|(kernel, moves)| kernel.lumped(moves)).collect(),
            by_state,
            states: turns().map(|turn| switch.frames[turn.queue].law.clone()).collect(),
            sums: levels.sums.clone(),
            logs: [0.0; 2],
        }
    }

    /// Adds a frame, and returns the logarithms after each of its turns.
    fn frame(&mut self, levels: &Levels) -> Vec<[f64; 2]> {
        let grow = |(law, moves): (&mut Array1<f64>, &Array2<f64>)| {
            *law =
                product(law.view().insert_axis(ndarray::Axis(0)), moves.view()).row(0).to_owned();
            normalize(law.as_slice_mut().expect("it is contiguous")).ln()
        };
        let gains: Vec<f64> = self.states.iter_mut().zip(&self.by_state).map(grow).collect();
        let turn = |&kind: &usize| {
            let mut parts = levels.splits[kind].clone();
            for (level, mut part) in parts.rows_mut().into_iter().enumerate() {
                part *= &ndarray::aview1(&self.sums[level..][..part.len()]);
            }
            self.sums.fill(0.0);
            let moved = product(self.by_level[kind].view(), parts.view());
            for (level, row) in moved.rows().into_iter().enumerate() {
                add_scaled(&mut self.sums[level..], 1.0, row.as_slice().expect("it is contiguous"));
            }
            self.logs[0] += normalize(&mut self.sums).ln();
            self.logs[1] += gains[kind];
            self.logs
        };
        levels.order.iter().map(turn).collect()
    }
}

/// An estimate of the chain's loss over the true one, for an output with this `buffer`.
pub(super) fn excess(switch: &Switch, levels: &Levels, buffer: usize) -> f64 {
    let (layout, clock) = (&switch.layout, switch.layout.clock);
    let tilts = (0..TILTS).map(|k| STEEPEST * TILT_RATIO.powi(k));
    let mut all: Vec<Tilted> = tilts.map(|tilt| Tilted::new(switch, levels, tilt)).collect();
    let (mut worst, mut last_gain, mut slots) = ([f64::NEG_INFINITY; 2], 0, 0.0);
    for frame in 0..MAX_FRAMES {
        let (before, logs): (_, Vec<_>) =
            (worst, all.iter_mut().map(|at| at.frame(levels)).collect());
        for (k, &kind) in levels.order.iter().enumerate() {
            let turn = levels.kernels[kind].turn;
            let block = layout.queues[turn.queue].count * clock.wavelengths;
            let window = slots + block as f64 / clock.ports as f64;
            for side in 0..2 {
                // E(X − c)⁺ ≤ E exp(t(X − c) − 1)/t. A tilt that overflowed bounds nothing.
                let bounds = all.iter().zip(&logs).map(|(Tilted { tilt, .. }, logs)| {
                    logs[k][side] - tilt * (buffer as f64 + window - 1.0) - (tilt * window).ln()
                });
                worst[side] = worst[side].max(bounds.fold(f64::INFINITY, f64::min));
            }
            slots += turn.slots(layout) as f64;
        }
        if (0..2).any(|side| worst[side] > before[side] + GAIN) {
            last_gain = frame;
        }
        // A longer window may still be worse, after a dip.
        if frame > 2 * last_gain + 4 {
            break;
        }
    }
    (worst[0] - worst[1]).exp()
}
