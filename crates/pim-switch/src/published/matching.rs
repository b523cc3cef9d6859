//! The fate of the tagged cell in one slot of mirrored PIM, by recursion on the iterations left.
//!
//! The tagged queue joins input i to output j. Of n unmatched inputs, i has a other non-empty
//! queues and j has f: the rivals. Every further queue is empty with probability p, afresh in each
//! iteration. In one iteration t other inputs ask for outputs other than j, and m of those outputs
//! get matched. If i asks for one too, it wins with probability m / (t + 1).

use markov_core::math::{add_scaled, binomial, dot, vectorized};
use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, Array3, s};

use super::counting::{Pascal, occupancy};

/// The tagged cell is sent.
pub(super) const SENT: usize = 0;
/// It is blocked, and neither i nor j is matched.
pub(super) const NEITHER: usize = 1;
pub(super) const ONLY_OUTPUT: usize = 2;
pub(super) const ONLY_INPUT: usize = 3;
pub(super) const BOTH: usize = 4;
const FATES: usize = 5;

/// With one of i and j matched: the chances that the other ends free, and matched.
type Pending = [f64; 2];

/// The law of the fate with so many iterations left, by n.
struct Tables {
    /// Both ports free: `[n][[fate, a, f]]`.
    free: Vec<Array3<f64>>,
    /// Only i free: `[n][a]`.
    input: Vec<Vec<Pending>>,
    /// Only j free: `[n][f]`.
    output: Vec<Vec<Pending>>,
}

/// `[[fate, a, f]]` for a whole slot. `q` is 1 − `p`.
pub(super) fn fates(ports: usize, iterations: usize, p: f64, q: f64) -> Array3<f64> {
    let pascal = Pascal::up_to(ports + 1);
    let rounds: Vec<Round> = (0..=ports).map(|n| Round::new(n, p, q, &pascal)).collect();
    let unmatched =
        |n| Array3::from_shape_fn((FATES, n, n), |(fate, ..)| f64::from(fate == NEITHER));
    let pending: Vec<_> = (0..ports).map(|n| vec![[1.0, 0.0]; n + 1]).collect();
    let mut tables = Tables {
        free: (0..ports).map(unmatched).collect(),
        input: pending.clone(),
        output: pending,
    };
    for done in (1..iterations).rev() {
        tables = Tables {
            // While both ports stay free, each iteration done has matched another input.
            free: rounds[..=ports - done].iter().map(|round| round.both_free(&tables)).collect(),
            input: rounds[..ports].iter().map(|round| round.input_free(&tables)).collect(),
            output: rounds[..ports].iter().map(|round| round.output_free(&tables)).collect(),
        };
    }
    rounds[ports].both_free(&tables)
}

/// One iteration among n unmatched inputs.
struct Round<'a> {
    n: usize,
    pascal: &'a Pascal,
    /// The chances that an input has a cell for one of n outputs, and not.
    asks: (f64, f64),
    /// `[k]`: the law of how many of k inputs have a cell for one of the n − 1 outputs other than j.
    ask_others: Vec<Vec<f64>>,
    /// `[f]`: the law of how many of f column rivals ask for j.
    ask_j: Vec<Vec<f64>>,
    /// The occupancy of the n − 1 other outputs.
    fill_others: Vec<Vec<f64>>,
}

fn mix(law: &[f64], pending: &[Pending]) -> Pending {
    [0, 1].map(|end| law.iter().zip(pending).map(|(p, next)| p * next[end]).sum())
}

impl<'a> Round<'a> {
    fn new(n: usize, p: f64, q: f64, pascal: &'a Pascal) -> Self {
        // 1 − p^k and p^k, neither by subtraction.
        let some: Vec<(f64, f64)> =
            std::iter::successors(Some((0.0, 1.0)), |&(g, none)| Some((q + p * g, p * none)))
                .take(n + 1)
                .collect();
        let (elsewhere, for_j) =
            some[..n].iter().fold((0.0, 0.0), |sum, g| (sum.0 + g.0, sum.1 + g.1));
        let (others, count) = (some[n.saturating_sub(1)], n.max(1) as f64);
        Self {
            n,
            pascal,
            asks: some[n],
            ask_others: (0..=n).map(|k| binomial(k, others.0, others.1)).collect(),
            ask_j: (0..=n).map(|f| binomial(f, for_j / count, elsewhere / count)).collect(),
            fill_others: occupancy(n.saturating_sub(1)),
        }
    }

    /// The law of the `marked` rivals left when `removed` of `total` ports are matched.
    fn remaining(&self, total: usize, marked: usize, removed: usize) -> Vec<f64> {
        let mut law = vec![0.0; total - removed + 1];
        self.pascal.add_remaining(&mut law, 1.0, total, marked, removed);
        law
    }

    fn input_free(&self, next: &Tables) -> Vec<Pending> {
        let n = self.n;
        let mut table = vec![[0.0; 2]; n + 1];
        table[0][0] = 1.0;
        let (askers, fill) =
            (binomial(n.saturating_sub(1), self.asks.0, self.asks.1), occupancy(n));
        for m in 1..=n {
            let [win, lose] = contest(&fill, m).map(|by_t| dot(&askers, &by_t));
            for a in 1..=n {
                table[a][1] += win;
                let later = mix(&self.remaining(n - 1, a - 1, m - 1), &next.input[n - m]);
                add_scaled(&mut table[a], lose, &later);
            }
        }
        table
    }

    fn output_free(&self, next: &Tables) -> Vec<Pending> {
        let n = self.n;
        let of_rivals = |f: usize| {
            let mut pending = [0.0, self.ask_j[f][1..].iter().sum()];
            for m in 0..n {
                let mut left = vec![0.0; f + 1];
                self.add_rivals_left(&mut left, f, n, m, |t| self.fill_others[t][m]);
                add_scaled(&mut pending, 1.0, &mix(&left, &next.output[n - m]));
            }
            pending
        };
        (0..=n).map(|f| if f == 0 { [1.0, 0.0] } else { of_rivals(f) }).collect()
    }

    /// None of the f column rivals among so many `inputs` asks for j, and `matched` of the t that
    /// ask elsewhere succeed, with probability `weight(t)`. Adds the law of the rivals left.
    fn add_rivals_left(
        &self,
        law: &mut [f64],
        f: usize,
        inputs: usize,
        matched: usize,
        weight: impl Fn(usize) -> f64,
    ) {
        vectorized(
            #[inline(always)]
            || {
                for t in f.max(matched)..=inputs {
                    let askers = self.ask_j[f][0] * self.ask_others[inputs - f][t - f];
                    self.pascal.add_remaining(law, askers * weight(t), t, f, matched);
                }
            },
        );
    }

    fn both_free(&self, next: &Tables) -> Array3<f64> {
        let n = self.n;
        // Row a is the law if i asks for j, or a times the law if it asks elsewhere, summed.
        let mut table = Array3::zeros((FATES, n, n));
        // By f and t: some rival asks for j, and the same with i asking for j too and losing.
        let (mut j_taken, mut j_lost) = (vec![vec![0.0; n]; n], vec![vec![0.0; n]; n]);
        for f in 0..n {
            for (u, &chance) in self.ask_j[f].iter().enumerate() {
                let (askers, rivals) = (&self.ask_others[n - 1 - f], u as f64);
                table.slice_mut(s![SENT, .., f]).mapv_inplace(|sum| sum + chance / (rivals + 1.0));
                add_scaled(&mut j_taken[f][f - u..], chance * rivals.min(1.0), askers);
                add_scaled(&mut j_lost[f][f - u..], chance * rivals / (rivals + 1.0), askers);
            }
        }
        for m in 0..n {
            let filled: Vec<f64> = (0..n).map(|t| self.fill_others[t][m]).collect();
            let by_f: Vec<f64> = j_lost.iter().map(|by_t| dot(by_t, &filled)).collect();
            for a in 0..n {
                let later = mix(&self.remaining(n - 1, a, m), &next.input[n - 1 - m]);
                add_row(&mut table, ONLY_OUTPUT, a, later[0], &by_f);
                add_row(&mut table, BOTH, a, later[1], &by_f);
            }
            if m > 0 {
                self.add_asking_elsewhere(&mut table, m, &j_taken, next);
            }
        }
        table.indexed_iter_mut().for_each(|((_, a, _), sum)| *sum /= (a + 1) as f64);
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
        let (mut only_input, mut column) = (vec![0.0; n], Array2::zeros((n, left)));
        for f in 0..n {
            let (mut after_win, mut after_loss) = (vec![0.0; left + 1], vec![0.0; left]);
            self.add_rivals_left(&mut after_win, f, n - 1, m - 1, |t| win[t]);
            self.add_rivals_left(&mut after_loss, f, n - 1, m, |t| lose[t]);
            let later = mix(&after_win, &next.output[left]);
            only_input[f] = later[0];
            both[f] += later[1];
            column.row_mut(f).assign(&ndarray::aview1(&after_loss));
        }
        let mut row = Array2::zeros((n, left));
        for a in 1..n {
            let (rivals, weight) = (self.remaining(n - 2, a - 1, m - 1), a as f64);
            let later = mix(&rivals, &next.input[left - 1]);
            add_row(table, ONLY_INPUT, a, weight, &only_input);
            add_row(table, BOTH, a, weight, &both);
            add_row(table, ONLY_OUTPUT, a, weight * later[0], &lost_both);
            add_row(table, BOTH, a, weight * later[1], &lost_both);
            row.row_mut(a).scaled_add(weight, &ndarray::aview1(&rivals));
        }
        // Both stay free. Row and column thin out independently, so this is a matrix product.
        for (mut sum, later) in table.outer_iter_mut().zip(next.free[left].outer_iter()) {
            general_mat_mul(1.0, &row, &later.dot(&column.t()), 1.0, &mut sum);
        }
    }
}

/// By t: the chances that i and t others fill m outputs and that i wins its own, or loses it.
fn contest(fill: &[Vec<f64>], m: usize) -> [Vec<f64>; 2] {
    let by_t = |ways: &dyn Fn(usize) -> usize| {
        (1..fill.len())
            .map(|askers| fill[askers][m] * ways(askers) as f64 / askers as f64)
            .collect()
    };
    [by_t(&|_| m), by_t(&|askers| askers.saturating_sub(m))]
}

fn add_row(table: &mut Array3<f64>, fate: usize, a: usize, weight: f64, by_f: &[f64]) {
    let n = by_f.len();
    let entries = table.as_slice_mut().expect("the table is contiguous");
    add_scaled(&mut entries[(fate * n + a) * n..], weight, by_f);
}

#[cfg(test)]
mod tests {
    use markov_core::simulation::Stream;

    use super::*;

    /// One slot of mirrored PIM, with the tagged queue at input 0 for output 0.
    fn play(
        ports: usize,
        iterations: usize,
        p: f64,
        a: usize,
        f: usize,
        stream: &mut Stream,
    ) -> usize {
        let (mut input_free, mut output_free) = (vec![true; ports], vec![true; ports]);
        for _ in 0..iterations {
            let mut asked = vec![Vec::new(); ports];
            for i in (0..ports).filter(|&i| input_free[i]) {
                let mut has_cell = |j: usize| match (i, j) {
                    (0, _) => j <= a,
                    (_, 0) => i <= f,
                    _ => stream.uniform() > p,
                };
                let options: Vec<usize> =
                    (0..ports).filter(|&j| output_free[j] && has_cell(j)).collect();
                if !options.is_empty() {
                    asked[options[stream.below(options.len())]].push(i);
                }
            }
            for (j, inputs) in asked.iter().enumerate().filter(|(_, inputs)| !inputs.is_empty()) {
                let i = inputs[stream.below(inputs.len())];
                if (i, j) == (0, 0) {
                    return SENT;
                }
                (input_free[i], output_free[j]) = (false, false);
            }
        }
        NEITHER + usize::from(!output_free[0]) + 2 * usize::from(!input_free[0])
    }

    #[test]
    fn the_law_matches_a_monte_carlo_of_the_matching() {
        let (runs, stream) = (100_000, &mut Stream::new(1));
        for (ports, iterations, p, a, f) in [
            (2, 2, 0.5, 1, 1),
            (4, 2, 0.7, 2, 2),
            (5, 1, 0.2, 0, 4),
            (6, 3, 0.4, 5, 0),
            (8, 4, 0.1, 6, 7),
        ] {
            let mut seen = [0.0; FATES];
            (0..runs).for_each(|_| seen[play(ports, iterations, p, a, f, stream)] += 1.0);
            let law = fates(ports, iterations, p, 1.0 - p);
            for fate in 0..FATES {
                let expected = law[[fate, a, f]] * runs as f64;
                assert!(
                    (seen[fate] - expected).abs() <= 4.0 * expected.sqrt(),
                    "{ports} ports, fate {fate}"
                );
            }
        }
    }

    #[test]
    fn every_law_sums_to_one() {
        for (ports, iterations, p) in [(2, 1, 0.0), (7, 7, 0.6), (9, 3, 1.0), (20, 4, 0.9)] {
            let sums = fates(ports, iterations, p, 1.0 - p).sum_axis(ndarray::Axis(0));
            assert!(sums.iter().all(|sum| (sum - 1.0).abs() < 1e-13), "{ports} ports");
        }
    }
}
