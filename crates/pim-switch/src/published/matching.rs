//! The outcome for the tagged cell when every queue but its competitors is empty with probability p, afresh
//! in each iteration.

use ndarray::Array3;

use crate::tagged::{Later, Pascal, Requests, Round, Tables};

/// Iterations that match so few inputs are left out: beside 1, no `f64` would show them.
const UNLIKELY: f64 = 1e-20;

/// `[[outcome, a, f]]` for a whole slot. `q` is 1 − `p`.
pub(super) fn outcomes(ports: usize, iterations: usize, p: f64, q: f64) -> Array3<f64> {
    let pascal = Pascal::up_to(ports + 1);
    let rounds: Vec<Round> =
        (0..=ports).map(|n| Round::new(n, requests(n, p, q), &pascal)).collect();
    let mut most_free = ports;
    let later = (1..iterations).map(|_| {
        // While both ports stay free, each iteration done has matched another input.
        let left = |n: usize| n.saturating_sub(rounds[n].least_matched(UNLIKELY).max(1));
        most_free = (0..=most_free).map(left).max().unwrap_or(0);
        Later { rounds: &rounds, most_free }
    });
    rounds[ports].both_free(&Tables::after_first(ports, &later.collect::<Vec<_>>()))
}

fn requests(n: usize, p: f64, q: f64) -> Requests {
    // 1 − p^k and p^k, neither by subtraction.
    let some: Vec<(f64, f64)> =
        std::iter::successors(Some((0.0, 1.0)), |&(g, none)| Some((q + p * g, p * none)))
            .take(n + 1)
            .collect();
    let (elsewhere, for_j) = some[..n].iter().fold((0.0, 0.0), |sum, g| (sum.0 + g.0, sum.1 + g.1));
    let count = n.max(1) as f64;
    Requests {
        any: some[n],
        other: some[n.saturating_sub(1)],
        tagged: (for_j / count, elsewhere / count),
    }
}

#[cfg(test)]
mod tests {
    use markov_core::simulation::Stream;

    use super::*;
    use crate::tagged::outcome::{NEITHER, OUTCOMES, SENT};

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
            let mut seen = [0.0; OUTCOMES];
            (0..runs).for_each(|_| seen[play(ports, iterations, p, a, f, stream)] += 1.0);
            let distribution = outcomes(ports, iterations, p, 1.0 - p);
            for outcome in 0..OUTCOMES {
                let expected = distribution[[outcome, a, f]] * runs as f64;
                assert!(
                    (seen[outcome] - expected).abs() <= 4.0 * expected.sqrt(),
                    "{ports} ports, outcome {outcome}"
                );
            }
        }
    }

    #[test]
    fn every_law_sums_to_one() {
        for (ports, iterations, p) in [(2, 1, 0.0), (7, 7, 0.6), (9, 3, 1.0), (20, 4, 0.9)] {
            let sums = outcomes(ports, iterations, p, 1.0 - p).sum_axis(ndarray::Axis(0));
            assert!(sums.iter().all(|sum| (sum - 1.0).abs() < 1e-13), "{ports} ports");
        }
    }
}
