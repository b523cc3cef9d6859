//! EM from several starts, sped up by the SQUAREM extrapolation of Varadhan and Roland.

use std::array::from_fn;

use super::likelihood::{Likelihood, Matrix};
use crate::Arrivals;

/// A long trace is first fitted on so many stretches of so many gaps.
const STRETCHES: usize = 20;
const STRETCH: usize = 10_000;
/// The least probability, so that all phases communicate and no gap is impossible.
const FLOOR: f64 = 1e-13;
/// A cycle that gains less log-likelihood than this ends the climb.
const TOLERANCE: f64 = 1e-4;

#[derive(Clone, Copy)]
struct Mmbp<const M: usize> {
    transitions: Matrix<M>,
    /// The chances of no arrival and of one, by phase.
    outcomes: [[f64; 2]; M],
}

fn law<const N: usize>(weights: [f64; N]) -> [f64; N] {
    let total: f64 = weights.iter().sum();
    let floored = weights.map(|weight| (weight / total).max(FLOOR));
    let total: f64 = floored.iter().sum();
    floored.map(|weight| weight / total)
}

impl<const M: usize> Mmbp<M> {
    fn of(
        transitions: impl Fn(usize, usize) -> f64,
        outcomes: impl Fn(usize, usize) -> f64,
    ) -> Self {
        Self {
            transitions: from_fn(|i| law(from_fn(|j| transitions(i, j)))),
            outcomes: from_fn(|i| law(from_fn(|n| outcomes(i, n)))),
        }
    }

    /// Rates over a factor of `spread` around `rate`, in phases that last so many `arrivals`.
    fn spread_out(rate: f64, spread: f64, arrivals: f64) -> Self {
        let odds = |i: usize| rate / (1.001 - rate) * spread.powf(i as f64 / (M - 1) as f64 - 0.5);
        let leave = |i: usize| odds(i) / (1.0 + odds(i)) / arrivals / (M - 1) as f64;
        Self::of(|i, j| if i == j { 1.0 } else { leave(i) }, |i, n| [1.0, odds(i)][n])
    }

    /// Phases that follow each other in turn, of which so many are `active`: for regular traffic.
    fn cyclic(rate: f64, active: usize) -> Self {
        let step = |i: usize| if i < active { 0.9 } else { (rate * (M - active) as f64).min(0.9) };
        let moves = |i: usize, j: usize| match (j + M - i) % M {
            0 => 1.0 - step(i),
            1 => step(i),
            _ => 0.01 * step(i),
        };
        Self::of(moves, |i, n| if i < active { [0.1, 0.9][n] } else { [1.0, 0.1 * rate][n] })
    }

    /// The log-likelihood here, and one EM step on.
    fn step(&self, data: &Likelihood) -> (f64, Self) {
        let d = from_fn(|n| from_fn(|i| self.transitions[i].map(|p| self.outcomes[i][n] * p)));
        let (log_likelihood, used) = data.expect::<M>(d);
        let next = Self::of(|i, j| used[0][i][j] + used[1][i][j], |i, n| used[n][i].iter().sum());
        (if log_likelihood.is_nan() { f64::NEG_INFINITY } else { log_likelihood }, next)
    }

    fn entries(&self) -> impl Iterator<Item = f64> {
        self.transitions.as_flattened().iter().chain(self.outcomes.as_flattened()).copied()
    }

    /// Follows the parabola through three iterates, in logarithms, at most `reach` steps far.
    fn extrapolated([a, b, c]: [&Self; 3], reach: f64) -> Self {
        let differences = |a: f64, b: f64, c: f64| ((b / a).ln(), (c * a / (b * b)).ln());
        let all =
            a.entries().zip(b.entries()).zip(c.entries()).map(|((a, b), c)| differences(a, b, c));
        let (speed, bend) = all.fold((0.0, 1e-300), |sum, (r, v)| (sum.0 + r * r, sum.1 + v * v));
        let length = f64::sqrt(speed / bend).clamp(1.0, reach);
        let jump = |a: f64, b, c| {
            let (r, v) = differences(a, b, c);
            a * (2.0 * length * r + length * length * v).clamp(-30.0, 30.0).exp()
        };
        Self::of(
            |i, j| jump(a.transitions[i][j], b.transitions[i][j], c.transitions[i][j]),
            |i, n| jump(a.outcomes[i][n], b.outcomes[i][n], c.outcomes[i][n]),
        )
    }

    fn climb(mut self, data: &Likelihood, cycles: usize) -> (f64, Self) {
        let (mut height, mut reach) = (f64::NEG_INFINITY, 4.0);
        for _ in 0..cycles {
            let (_, first) = self.step(data);
            let (plain, second) = first.step(data);
            let (bold, third) = Self::extrapolated([&self, &first, &second], reach).step(data);
            (self, reach) = if bold >= plain {
                (third, 2.0 * reach)
            } else {
                (second, (0.25 * reach).max(2.0))
            };
            let gain = plain.max(bold) - std::mem::replace(&mut height, plain.max(bold));
            if gain < TOLERANCE {
                break;
            }
        }
        (height, self)
    }
}

pub(super) fn best<const M: usize>(gaps: &[u64], mean: f64) -> Arrivals {
    let is_long = gaps.len() > STRETCHES * STRETCH;
    let spaced =
        gaps.chunks_exact((gaps.len() / STRETCHES).max(STRETCH)).map(|part| &part[..STRETCH]);
    let sample = Likelihood::new(&if is_long { spaced.collect() } else { vec![gaps] });
    let shapes = [4.0, 30.0, 1000.0].into_iter().flat_map(|s| [2.0, 20.0, 500.0].map(|n| (s, n)));
    let starts = shapes
        .map(|(spread, arrivals)| Mmbp::<M>::spread_out(1.0 / mean, spread, arrivals))
        .chain([1, M - 1].map(|active| Mmbp::cyclic(1.0 / mean, active)));
    let mut climbs: Vec<_> = starts.map(|start| start.climb(&sample, 8)).collect();
    for (kept, cycles) in [(3, 25), (1, 300)] {
        climbs.sort_by(|a, b| b.0.total_cmp(&a.0));
        climbs = climbs[..kept].iter().map(|(_, mmbp)| mmbp.climb(&sample, cycles)).collect();
    }
    let mut best = climbs[0].1;
    if is_long {
        best = best.climb(&Likelihood::new(&[gaps]), (30_000_000 / gaps.len()).clamp(2, 30)).1;
    }
    let mut order: [usize; M] = from_fn(|i| i);
    order.sort_by(|&i, &j| best.outcomes[i][1].total_cmp(&best.outcomes[j][1]));
    Arrivals::Mmbp {
        transitions: order.map(|i| order.map(|j| best.transitions[i][j]).to_vec()).to_vec(),
        rates: order.map(|i| best.outcomes[i][1]).to_vec(),
    }
}
