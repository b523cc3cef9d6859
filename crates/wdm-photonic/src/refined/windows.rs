//! How far the chain of levels is from the true senders, judged by a Chernoff bound that both
//! allow: see [theory](crate::theory).

use markov_core::find_root;
use markov_core::math::{add_scaled, normalize, product, vectorized};
use ndarray::{Array1, Array2};

use super::Switch;
use super::frames::take_apart;
use super::levels::Levels;

/// The tilts run from 10, for a loss that falls 20,000-fold per cell, down to 0.01 in this ratio.
const TILT_RATIO: f64 = 0.75;
const TILTS: i32 = 25;
const STEEPEST: f64 = 10.0;
/// A window must raise the logarithm of a bound by this much to prolong the search.
const GAIN: f64 = 0.01;
/// Longer windows favour flatter tilts. So the steepest is dropped once the logarithms of all its
/// bounds in a frame are this far behind.
const OUTRUN: f64 = 10.0;
/// Few switches that converge at all take longer to overflow.
const MAX_FRAMES: usize = 2000;
/// A rate of decay is sought from here on, until cells and slots differ by this share.
const FLATTEST: f64 = 4e-3;
const BALANCED: f64 = 3e-5;

/// The generating functions at one tilt, as the window grows.
struct Tilted {
    tilt: f64,
    /// By kind of sender: a frame's moves between its states, weighted by the cells it sends.
    by_state: Vec<Array2<f64>>,
    /// The same between its levels, with the level after as the row.
    by_level: Vec<Array2<f64>>,
    /// By kind: the weighted distribution of its state, scaled to sum 1.
    states: Vec<Array1<f64>>,
    /// The same for the sum of the levels.
    sums: Vec<f64>,
    /// The logarithms for the chain and for the true senders.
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
            states: turns().map(|turn| switch.frames[turn.queue].distribution.clone()).collect(),
            sums: levels.sums.clone(),
            logs: [0.0; 2],
        }
    }

    /// Adds a frame, and returns the logarithms after each of its turns.
    fn frame(&mut self, levels: &Levels) -> Vec<[f64; 2]> {
        let grow = |(distribution, moves): (&mut Array1<f64>, &Array2<f64>)| {
            *distribution =
                product(distribution.view().insert_axis(ndarray::Axis(0)), moves.view())
                    .row(0)
                    .to_owned();
            normalize(distribution.as_slice_mut().expect("it is contiguous")).ln()
        };
        let gains: Vec<f64> = self.states.iter_mut().zip(&self.by_state).map(grow).collect();
        let (mut before, mut part) = (self.sums.clone(), Vec::new());
        let turn = |&kind: &usize| {
            std::mem::swap(&mut before, &mut self.sums);
            self.sums.fill(0.0);
            let (split, moves) = (&levels.splits[kind], &self.by_level[kind]);
            let (count, others) = split.dim();
            let split = split.as_slice().expect("it is contiguous");
            part.resize(count * others, 0.0);
            vectorized(
                #[inline(always)]
                || {
                    take_apart(split, others, &before, &mut part, others);
                    for from in 0..count {
                        for to in (0..count).filter(|&to| moves[[to, from]] > 0.0) {
                            add_scaled(
                                &mut self.sums[to..],
                                moves[[to, from]],
                                &part[from * others..][..others],
                            );
                        }
                    }
                },
            );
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
        let mut is_outrun = all.len() > 1;
        for (k, &kind) in levels.order.iter().enumerate() {
            let turn = levels.kernels[kind].turn;
            let block = layout.queues[turn.queue].count * clock.wavelengths;
            let window = slots + block as f64 / clock.ports as f64;
            for side in 0..2 {
                // E(X − c)⁺ ≤ E exp(t(X − c) − 1)/t. A tilt that overflowed bounds nothing.
                let bounds = all.iter().zip(&logs).map(|(Tilted { tilt, .. }, logs)| {
                    logs[k][side] - tilt * (buffer as f64 + window - 1.0) - (tilt * window).ln()
                });
                let least = bounds.clone().fold(f64::INFINITY, f64::min);
                is_outrun &= !bounds.take(1).any(|steepest| steepest <= least + OUTRUN);
                worst[side] = worst[side].max(least);
            }
            slots += turn.slots(layout) as f64;
        }
        if is_outrun {
            all.remove(0);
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

/// The θ with which the chain's loss falls as exp(−θ·buffer) in the end; 0 in overload.
pub(super) fn decay(switch: &Switch, levels: &Levels) -> f64 {
    let (slots, mut sums) = (switch.layout.clock.frame as f64, levels.sums.clone());
    // The logarithm of the effective cells of a frame under the tilt, over its slots.
    let mut excess_load = |tilt: f64| {
        let mut tilted = Tilted { sums: sums.clone(), ..Tilted::new(switch, levels, tilt) };
        let mut cells = f64::INFINITY;
        for _ in 0..MAX_FRAMES {
            let before = tilted.logs[0];
            tilted.frame(levels);
            let earlier = std::mem::replace(&mut cells, (tilted.logs[0] - before) / tilt);
            if !cells.is_finite() || (cells - earlier).abs() < 0.1 * BALANCED * slots {
                break;
            }
        }
        if !cells.is_finite() {
            return f64::INFINITY;
        }
        sums = tilted.sums;
        Some((cells.max(0.0) / slots).ln()).filter(|excess| excess.abs() > BALANCED).unwrap_or(0.0)
    };
    // Upwards, since a steep tilt leaves a poor start for the next.
    let (mut low, mut high) = (0.0, FLATTEST);
    while excess_load(high) < 0.0 && high < STEEPEST {
        (low, high) = (high, 4.0 * high);
    }
    if low == 0.0 {
        return 0.0;
    }
    find_root(|tilt| Ok(excess_load(tilt)), low, high).unwrap_or(high)
}
