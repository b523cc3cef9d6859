//! The outcome for the tagged cell in one slot of mirrored PIM, by recursion on the iterations left.
//! With inputs and outputs exchanged it is that of PIM. [theory](crate::theory) has the equations
//! and their symbols.

use markov_core::math::{add_scaled, binomial, dot, vectorized};
use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, Array3, Axis, s};

use super::counting::{Pascal, occupancy};
use super::outcome::{BOTH, NEITHER, ONLY_INPUT, ONLY_OUTPUT, OUTCOMES, SENT};

/// Ways for an iteration to go that are rarer than this are left out. They sum to under 1e-20,
/// while a cell with a competitor is sent, and blocked, with a probability of 1/N² or more.
const RARE: f64 = 1e-24;

/// With one of i and j matched: the probabilities that the other ends free, and matched.
type Pending = [f64; 2];

/// The distribution of the outcome with so many iterations left, by n.
pub(crate) struct Tables {
    /// Both ports free: `[n][[outcome, a, f]]`.
    free: Vec<Array3<f64>>,
    /// Only i free: `[n][a]`.
    input: Vec<Vec<Pending>>,
    /// Only j free: `[n][f]`.
    output: Vec<Vec<Pending>>,
}

/// An iteration after the first.
pub(crate) struct Later<'a> {
    /// By n, up to the ports.
    pub(crate) rounds: &'a [Round<'a>],
    /// The greatest n with which i and j can both still be free.
    pub(crate) most_free: usize,
}

impl Tables {
    /// The tables after the first iteration.
    pub(crate) fn after_first(ports: usize, later: &[Later]) -> Self {
        let unmatched = |n| {
            let mut table = Array3::zeros((OUTCOMES, n, n));
            table.index_axis_mut(Axis(0), NEITHER).fill(1.0);
            table
        };
        let pending: Vec<_> = (0..=ports).map(|n| vec![[1.0, 0.0]; n + 1]).collect();
        let last = Self {
            free: (0..ports).map(unmatched).collect(),
            input: pending.clone(),
            output: pending,
        };
        later.iter().rfold(last, |next, &Later { rounds, most_free }| {
            let free =
                |n: usize| if n <= most_free { rounds[n].both_free(&next) } else { unmatched(n) };
            Self {
                free: (0..ports).map(free).collect(),
                input: rounds[..ports].iter().map(|round| round.input_free(&next)).collect(),
                output: rounds.iter().map(|round| round.output_free(&next)).collect(),
            }
        })
    }
}

/// What the other inputs do in an iteration. Each probability comes with its complement.
#[derive(Clone, Copy)]
pub(crate) struct Requests {
    /// g_n: an input has a cell for one of the n free outputs.
    pub(crate) any: (f64, f64),
    /// g_(n−1): it has one for an output other than j.
    pub(crate) other: (f64, f64),
    /// s: the input of a column competitor asks for j.
    pub(crate) tagged: (f64, f64),
}

/// One iteration among n unmatched inputs.
pub(crate) struct Round<'a> {
    n: usize,
    pascal: &'a Pascal,
    /// The probabilities that an input has a cell for one of n outputs, and not.
    asks: (f64, f64),
    /// `[k]`: the distribution of how many of k inputs have a cell for one of the n − 1 outputs
    /// other than j.
    ask_others: Vec<Vec<f64>>,
    /// `[f]`: the distribution of how many of f column competitors ask for j.
    ask_j: Vec<Vec<f64>>,
    /// The occupancy of the n − 1 other outputs.
    fill_others: Vec<Vec<f64>>,
}

fn mix(distribution: &[f64], pending: &[Pending]) -> Pending {
    [0, 1].map(|end| distribution.iter().zip(pending).map(|(p, next)| p * next[end]).sum())
}

impl<'a> Round<'a> {
    pub(crate) fn new(n: usize, requests: Requests, pascal: &'a Pascal) -> Self {
        let laws = |(p, q)| (0..=n).map(|k| binomial(k, p, q)).collect();
        Self {
            n,
            pascal,
            asks: requests.any,
            ask_others: laws(requests.other),
            ask_j: laws(requests.tagged),
            fill_others: occupancy(n.saturating_sub(1)),
        }
    }

    /// The outputs that get matched if j stays free, but for a `probability` of fewer. Competitors only
    /// add to them.
    pub(crate) fn least_matched(&self, probability: f64) -> usize {
        let (askers, mut fewer) = (&self.ask_others[self.n.saturating_sub(1)], 0.0);
        let is_unlikely = |&m: &usize| {
            fewer +=
                askers.iter().zip(&self.fill_others).map(|(p, filled)| p * filled[m]).sum::<f64>();
            fewer < probability
        };
        (0..self.n).take_while(is_unlikely).count()
    }

    /// From weights of a and of f, the weights of the competitors left if i and j stay free while `m`
    /// other outputs get matched. Their product is the joint weight.
    pub(crate) fn staying_free(&self, m: usize, [by_a, by_f]: [&[f64]; 2]) -> [Vec<f64>; 2] {
        let (n, [_, lose]) = (self.n, contest(&self.fill_others, m));
        let (mut row, mut column) = (vec![0.0; n - m], vec![0.0; n - m]);
        for a in 1..n {
            let elsewhere = by_a[a] * a as f64 / (a + 1) as f64;
            self.pascal.add_remaining(&mut row, elsewhere, n - 2, a - 1, m - 1);
        }
        (0..n).for_each(|f| {
            self.add_competitors_left(&mut column, by_f[f], f, n - 1, m, |t| lose[t])
        });
        [row, column]
    }

    /// The distribution of the `marked` competitors left when `removed` of `total` ports are
    /// matched, in `space`.
    fn remaining<'s>(
        &self,
        space: &'s mut [f64],
        total: usize,
        marked: usize,
        removed: usize,
    ) -> &'s [f64] {
        let distribution = &mut space[..=marked.min(total - removed)];
        distribution.fill(0.0);
        self.pascal.add_remaining(distribution, 1.0, total, marked, removed);
        distribution
    }

    /// By a, when j is taken or i has no cell for it.
    pub(crate) fn input_free(&self, next: &Tables) -> Vec<Pending> {
        let n = self.n;
        let mut table = vec![[0.0; 2]; n + 1];
        table[0][0] = 1.0;
        let space = &mut vec![0.0; n + 1];
        let (askers, fill) =
            (binomial(n.saturating_sub(1), self.asks.0, self.asks.1), occupancy(n));
        for m in 1..=n {
            let [win, lose] = contest(&fill, m).map(|by_t| dot(&askers, &by_t));
            for a in 1..=n {
                table[a][1] += win;
                if lose > RARE {
                    let later = mix(self.remaining(space, n - 1, a - 1, m - 1), &next.input[n - m]);
                    add_scaled(&mut table[a], lose, &later);
                }
            }
        }
        table
    }

    /// By f, likewise.
    pub(crate) fn output_free(&self, next: &Tables) -> Vec<Pending> {
        let n = self.n;
        let of_competitors = |f: usize| {
            let mut pending = [0.0, self.ask_j[f][1..].iter().sum()];
            let mut left = vec![0.0; f + 1];
            for m in 0..n {
                left.fill(0.0);
                self.add_competitors_left(&mut left, 1.0, f, n, m, |t| self.fill_others[t][m]);
                add_scaled(&mut pending, 1.0, &mix(&left, &next.output[n - m]));
            }
            pending
        };
        (0..=n).map(|f| if f == 0 { [1.0, 0.0] } else { of_competitors(f) }).collect()
    }

    /// None of the f column competitors among so many `inputs` asks for j, and `matched` of the t that
    /// ask elsewhere succeed, with probability `success(t)`. Adds `weight` times the distribution of the
    /// competitors left.
    fn add_competitors_left(
        &self,
        distribution: &mut [f64],
        weight: f64,
        f: usize,
        inputs: usize,
        matched: usize,
        success: impl Fn(usize) -> f64,
    ) {
        vectorized(
            #[inline(always)]
            || {
                let (none_for_j, askers) = (self.ask_j[f][0], &self.ask_others[inputs - f]);
                for t in f.max(matched)..=inputs {
                    let probability = none_for_j * askers[t - f] * success(t);
                    if probability > RARE {
                        self.pascal.add_remaining(
                            distribution,
                            weight * probability,
                            t,
                            f,
                            matched,
                        );
                    }
                }
            },
        );
    }

    /// `[[outcome, a, f]]`.
    pub(crate) fn both_free(&self, next: &Tables) -> Array3<f64> {
        let n = self.n;
        // Row a is the distribution if i asks for j, or a times the distribution if it asks
        // elsewhere, summed.
        let mut table = Array3::zeros((OUTCOMES, n, n));
        // By f and t: some competitor asks for j, and the same with i asking for j too and losing.
        let (mut j_taken, mut j_lost) = (vec![vec![0.0; n]; n], vec![vec![0.0; n]; n]);
        for f in 0..n {
            let mut sent = 0.0;
            for (u, &probability) in self.ask_j[f].iter().enumerate() {
                let (askers, competitors) = (&self.ask_others[n - 1 - f], u as f64);
                sent += probability / (competitors + 1.0);
                add_scaled(&mut j_taken[f][f - u..], probability * competitors.min(1.0), askers);
                add_scaled(
                    &mut j_lost[f][f - u..],
                    probability * competitors / (competitors + 1.0),
                    askers,
                );
            }
            table.slice_mut(s![SENT, .., f]).fill(sent);
        }
        let space = &mut vec![0.0; n + 1];
        for m in 0..n {
            let filled: Vec<f64> = (0..n).map(|t| self.fill_others[t][m]).collect();
            let by_f: Vec<f64> = j_lost.iter().map(|by_t| dot(by_t, &filled)).collect();
            if by_f.iter().any(|&probability| probability > RARE) {
                for a in 0..n {
                    let later = mix(self.remaining(space, n - 1, a, m), &next.input[n - 1 - m]);
                    add_row(&mut table, ONLY_OUTPUT, a, later[0], &by_f);
                    add_row(&mut table, BOTH, a, later[1], &by_f);
                }
            }
            if m > 0 {
                self.add_asking_elsewhere(&mut table, m, &j_taken, next);
            }
        }
        for (a, mut sums) in table.axis_iter_mut(Axis(1)).enumerate() {
            sums /= (a + 1) as f64;
        }
        table
    }

    /// The terms in which i asks for another output than j, and m other outputs get matched.
    fn add_asking_elsewhere(
        &self,
        table: &mut Array3<f64>,
        m: usize,
        j_taken: &[Vec<f64>],
        next: &Tables,
    ) {
        let (n, left) = (self.n, self.n - m);
        let [win, lose] = contest(&self.fill_others, m);
        let taken =
            |by_t: &[f64]| j_taken.iter().map(|askers| dot(askers, by_t)).collect::<Vec<_>>();
        let (mut both, lost_both) = (taken(&win), taken(&lose));
        let (mut only_input, mut column) = (vec![0.0; n], vec![0.0; n * left]);
        let space = &mut vec![0.0; n + 1];
        for (f, after_loss) in column.chunks_mut(left).enumerate() {
            let after_win = &mut space[..=left];
            after_win.fill(0.0);
            self.add_competitors_left(after_win, 1.0, f, n - 1, m - 1, |t| win[t]);
            self.add_competitors_left(after_loss, 1.0, f, n - 1, m, |t| lose[t]);
            let later = mix(after_win, &next.output[left]);
            only_input[f] = later[0];
            both[f] += later[1];
        }
        if [&only_input, &both, &lost_both, &column].into_iter().flatten().all(|&p| p <= RARE) {
            return;
        }
        let mut row = vec![0.0; n * left];
        for a in 1..n {
            let (competitors, weight) = (self.remaining(space, n - 2, a - 1, m - 1), a as f64);
            let later = mix(competitors, &next.input[left - 1]);
            add_row(table, ONLY_INPUT, a, weight, &only_input);
            add_row(table, BOTH, a, weight, &both);
            add_row(table, ONLY_OUTPUT, a, weight * later[0], &lost_both);
            add_row(table, BOTH, a, weight * later[1], &lost_both);
            add_scaled(&mut row[a * left..], weight, competitors);
        }
        let [row, column] = [row, column]
            .map(|by_rows| Array2::from_shape_vec((n, left), by_rows).expect("n rows"));
        // Both stay free. Row and column thin out independently, so this is a matrix product.
        for (mut sum, later) in table.outer_iter_mut().zip(next.free[left].outer_iter()) {
            // After the last iteration, all outcomes but one have probability 0.
            if later.iter().any(|&probability| probability > 0.0) {
                general_mat_mul(1.0, &row, &later.dot(&column.t()), 1.0, &mut sum);
            }
        }
    }
}

/// By t: the probabilities that i and t others fill m outputs and that i wins its own, or loses it.
fn contest(fill: &[Vec<f64>], m: usize) -> [Vec<f64>; 2] {
    let by_t = |ways: &dyn Fn(usize) -> usize| {
        (1..fill.len())
            .map(|askers| fill[askers][m] * ways(askers) as f64 / askers as f64)
            .collect()
    };
    [by_t(&|_| m), by_t(&|askers| askers.saturating_sub(m))]
}

fn add_row(table: &mut Array3<f64>, outcome: usize, a: usize, weight: f64, by_f: &[f64]) {
    let n = by_f.len();
    let entries = table.as_slice_mut().expect("the table is contiguous");
    add_scaled(&mut entries[(outcome * n + a) * n..], weight, by_f);
}
