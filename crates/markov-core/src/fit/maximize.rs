//! EM from several starts, sped up by the SQUAREM extrapolation of Varadhan and Roland.

use std::array::from_fn;

use super::likelihood::{Expectation, Likelihood, Matrix, Room};
use super::stationary;
use crate::Watch;

/// A long trace is first fitted on so many evenly spaced stretches of so many inter-arrival times:
/// enough to determine the 64 numbers of 8 phases, and to show bursts of thousands of arrivals.
const STRETCHES: usize = 20;
const STRETCH: usize = 10_000;
/// The least probability, so that all phases communicate and no inter-arrival time is impossible.
/// It is below the rate of the longest inter-arrival time.
const FLOOR: f64 = 1e-13;
/// A cycle that gains less log-likelihood than this per inter-arrival time ends the climb. Even on a whole
/// sample, that is far below the gain of about 1 that sampling noise gives.
const TOLERANCE: f64 = 1e-7;
/// The starts: the ratio of the greatest rate to the least, and the arrivals that a phase lasts.
/// They run from mild to extreme, since EM rarely changes either by orders of magnitude.
const SPREADS: [f64; 3] = [4.0, 30.0, 1000.0];
const DURATIONS: [f64; 3] = [2.0, 20.0, 500.0];
/// A knock-out: so many of the best starts climb so many cycles. Poor ones show early.
const ROUNDS: [(usize, usize); 3] = [(usize::MAX, 8), (3, 25), (1, 300)];
/// The last climb, on all of a long trace, visits about so many inter-arrival times per step of a
/// cycle: half a second of work for two phases.
const POLISH_GAPS: usize = 15_000_000;
/// An extrapolation multiplies a probability by at most e to this power, which spans 1 to [`FLOOR`].
const MAX_JUMP: f64 = 30.0;

#[derive(Clone, Copy)]
struct Mmbp<const M: usize> {
    transitions: Matrix<M>,
    /// The probabilities of no arrival and of one, by phase.
    outcomes: [[f64; 2]; M],
}

fn distribution<const N: usize>(weights: [f64; N]) -> [f64; N] {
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
            transitions: from_fn(|i| distribution(from_fn(|j| transitions(i, j)))),
            outcomes: from_fn(|i| distribution(from_fn(|n| outcomes(i, n)))),
        }
    }

    /// Rates over a factor of `spread` around `rate`, in phases that last so many `arrivals`.
    fn spread_out(rate: f64, spread: f64, arrivals: f64) -> Self {
        // 1.001 keeps the odds finite when every slot has an arrival.
        let odds = |i: usize| rate / (1.001 - rate) * spread.powf(i as f64 / (M - 1) as f64 - 0.5);
        let leave = |i: usize| odds(i) / (1.0 + odds(i)) / arrivals / (M - 1) as f64;
        Self::of(|i, j| if i == j { 1.0 } else { leave(i) }, |i, n| [1.0, odds(i)][n])
    }

    /// Phases that follow each other in turn, of which so many are `active`: for regular traffic.
    /// No probability starts at 0 or 1, which EM could never leave.
    fn cyclic(rate: f64, active: usize) -> Self {
        let step = |i: usize| if i < active { 0.9 } else { (rate * (M - active) as f64).min(0.9) };
        let moves = |i: usize, j: usize| match (j + M - i) % M {
            0 => 1.0 - step(i),
            1 => step(i),
            _ => 0.01 * step(i),
        };
        Self::of(moves, |i, n| if i < active { [0.1, 0.9][n] } else { [1.0, 0.1 * rate][n] })
    }

    fn expect(&self, data: &Likelihood, room: &mut Room<M>) -> Expectation<M> {
        data.expect(
            from_fn(|n| from_fn(|i| self.transitions[i].map(|p| self.outcomes[i][n] * p))),
            room,
        )
    }

    /// The log-likelihood here, and one EM step on.
    fn step(&self, data: &Likelihood, room: &mut Room<M>) -> (f64, Self) {
        let Expectation { log_likelihood, uses } = self.expect(data, room);
        let next = Self::of(|i, j| uses[0][i][j] + uses[1][i][j], |i, n| uses[n][i].iter().sum());
        (if log_likelihood.is_nan() { f64::NEG_INFINITY } else { log_likelihood }, next)
    }

    /// One more EM step, after which the long run has each phase as often as the data did.
    fn settled(&self, data: &Likelihood) -> Self {
        let uses = self.expect(data, &mut Room::default()).uses;
        let moves =
            stationary::balanced::<M>(from_fn(|i| from_fn(|j| uses[0][i][j] + uses[1][i][j])));
        Self::of(|i, j| moves[i][j], |i, n| uses[n][i].iter().sum())
    }

    fn entries(&self) -> impl Iterator<Item = f64> {
        self.transitions.as_flattened().iter().chain(self.outcomes.as_flattened()).copied()
    }

    /// Follows the parabola through three iterates, in logarithms, at most `reach` steps far.
    fn extrapolated([a, b, c]: [&Self; 3], reach: f64) -> Self {
        let differences = |a: f64, b: f64, c: f64| ((b / a).ln(), (c * a / (b * b)).ln());
        let all =
            a.entries().zip(b.entries()).zip(c.entries()).map(|((a, b), c)| differences(a, b, c));
        // The bend starts above 0, for iterates that have stopped moving.
        let (speed, bend) = all.fold((0.0, 1e-300), |sum, (r, v)| (sum.0 + r * r, sum.1 + v * v));
        let length = f64::sqrt(speed / bend).clamp(1.0, reach);
        let jump = |a: f64, b, c| {
            let (r, v) = differences(a, b, c);
            a * (2.0 * length * r + length * length * v).clamp(-MAX_JUMP, MAX_JUMP).exp()
        };
        Self::of(
            |i, j| jump(a.transitions[i][j], b.transitions[i][j], c.transitions[i][j]),
            |i, n| jump(a.outcomes[i][n], b.outcomes[i][n], c.outcomes[i][n]),
        )
    }

    /// A cycle is two EM steps and a jump, which is kept only if it gains. The reach of the jumps
    /// grows while they do, and shrinks when one fails.
    fn climb(mut self, data: &Likelihood, cycles: usize, watch: &Watch) -> (f64, Self) {
        let room = &mut Room::default();
        let (mut height, mut reach) = (f64::NEG_INFINITY, 4.0);
        for _ in (0..cycles).take_while(|_| watch.check().is_ok()) {
            let (_, first) = self.step(data, room);
            let (plain, second) = first.step(data, room);
            let (bold, third) =
                Self::extrapolated([&self, &first, &second], reach).step(data, room);
            (self, reach) = if bold >= plain {
                (third, 2.0 * reach)
            } else {
                (second, (0.25 * reach).max(2.0))
            };
            let gain = plain.max(bold) - std::mem::replace(&mut height, plain.max(bold));
            if gain < TOLERANCE * data.len() as f64 {
                break;
            }
        }
        (height, self)
    }
}

/// An MMBP of any order, with its phases in order of rate.
pub(super) struct Found {
    pub(super) transitions: Vec<Vec<f64>>,
    pub(super) rates: Vec<f64>,
    /// Of the sample.
    pub(super) log_likelihood: f64,
}

/// The inter-arrival times on which starts, and numbers of phases, compete.
pub(super) fn sample(gaps: &[u64]) -> Likelihood {
    if gaps.len() <= STRETCHES * STRETCH {
        return Likelihood::new(&[gaps]);
    }
    let parts = gaps.chunks_exact(gaps.len() / STRETCHES);
    Likelihood::new(&parts.map(|part| &part[..STRETCH]).collect::<Vec<_>>())
}

/// The best of all starts on `sample`, for inter-arrival times of this `mean`.
pub(super) fn search<const M: usize>(sample: &Likelihood, mean: f64, watch: &Watch) -> Found {
    watch.set_stage(format!("fitting {M} phases"));
    let rate = 1.0 / mean;
    let shapes = SPREADS.into_iter().flat_map(|spread| DURATIONS.map(|lasts| (spread, lasts)));
    let starts = shapes
        .map(|(spread, arrivals)| Mmbp::<M>::spread_out(rate, spread, arrivals))
        .chain([1, M - 1].map(|active| Mmbp::cyclic(rate, active)));
    let mut climbs: Vec<_> = match M {
        1 => vec![(0.0, Mmbp::of(|_, _| 1.0, |_, n| [1.0 - rate, rate][n]))],
        _ => starts.map(|start| (0.0, start)).collect(),
    };
    for (kept, cycles) in ROUNDS {
        climbs =
            climbs.iter().take(kept).map(|(_, mmbp)| mmbp.climb(sample, cycles, watch)).collect();
        climbs.sort_by(|a, b| b.0.total_cmp(&a.0));
    }
    in_order(climbs[0].1, climbs[0].0)
}

/// What [`search`] found, fitted to all the `gaps` and made to keep their rate in the long run.
pub(super) fn finish<const M: usize>(
    found: &Found,
    sample: &Likelihood,
    gaps: &[u64],
    watch: &Watch,
) -> Found {
    let outcomes = |i: usize, n: usize| [1.0 - found.rates[i], found.rates[i]][n];
    let start = Mmbp::<M>::of(|i, j| found.transitions[i][j], outcomes);
    let best = if sample.len() == gaps.len() {
        start.settled(sample)
    } else {
        let all = Likelihood::new(&[gaps]);
        start.climb(&all, (POLISH_GAPS / gaps.len()).clamp(1, 30), watch).1.settled(&all)
    };
    in_order(best, found.log_likelihood)
}

fn in_order<const M: usize>(mmbp: Mmbp<M>, log_likelihood: f64) -> Found {
    let mut order: [usize; M] = from_fn(|i| i);
    order.sort_by(|&i, &j| mmbp.outcomes[i][1].total_cmp(&mmbp.outcomes[j][1]));
    Found {
        transitions: order.map(|i| order.map(|j| mmbp.transitions[i][j]).to_vec()).to_vec(),
        rates: order.map(|i| mmbp.outcomes[i][1]).to_vec(),
        log_likelihood,
    }
}
