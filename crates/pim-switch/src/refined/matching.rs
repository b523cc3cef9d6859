//! Who is served in a slot of PIM, given the competitors in the tagged queue's row and column.
//!
//! In PIM the outputs pick, so the recursion runs with the sides exchanged: its a is the column's
//! competitors y, and its f the row's competitors x. The other ports are taken to look like the
//! tagged ones.

use markov_core::math::{add_scaled, dot, mean, normalize};
use ndarray::{Array2, Axis};

use crate::tagged::{Later, Pascal, Requests, Round, Tables, outcome};

/// Halving an interval this often leaves a few units of the last digit.
const BISECTIONS: usize = 50;
/// A number of free ports that is rarer than this cannot be scaled to a distribution.
const UNREACHED: f64 = 1e-200;
/// Under load it is rare that many ports stay free, and dear to solve. Below this share of an
/// iteration's weight it moves no unknown by the tolerance of the fixed point.
const NEGLIGIBLE: f64 = 1e-10;
/// For the last free port, and for numbers of free ports that never occur.
const ALONE: Requests = Requests { any: (0.0, 1.0), other: (0.0, 1.0), tagged: (1.0, 0.0) };

/// The probabilities of service in a row or a column, by its own competitors and then by the other's.
pub(super) struct Service {
    /// μ: the tagged queue is served.
    pub(super) tagged: Array2<f64>,
    /// ν: one of the competitors is.
    pub(super) competitor: Array2<f64>,
    /// ν when the tagged queue is empty.
    pub(super) competitor_alone: Vec<f64>,
}

/// The service of the row and of the column, from the distributions of their competitors beside a
/// non-empty queue.
pub(super) fn services(iterations: usize, competitors: [Vec<f64>; 2]) -> [Service; 2] {
    let ports = competitors[0].len();
    let pascal = Pascal::up_to(ports + 1);
    let rounds = rounds(iterations, competitors, &pascal);
    let later: Vec<Later> =
        rounds[1..].iter().map(|&(ref rounds, most_free)| Later { rounds, most_free }).collect();
    let (first, next) = (&rounds[0].0[ports], Tables::after_first(ports, &later));
    let outcomes = first.both_free(&next);
    let of = |outcome| outcomes.index_axis(Axis(0), outcome);
    let matched = |table: Vec<[f64; 2]>| table.iter().map(|ends| ends[1]).collect();
    let row = Service {
        tagged: of(outcome::SENT).t().to_owned(),
        competitor: (&of(outcome::ONLY_OUTPUT) + &of(outcome::BOTH)).reversed_axes(),
        competitor_alone: matched(first.output_free(&next)),
    };
    let column = Service {
        tagged: of(outcome::SENT).to_owned(),
        competitor: &of(outcome::ONLY_INPUT) + &of(outcome::BOTH),
        competitor_alone: matched(first.input_free(&next)),
    };
    [row, column]
}

/// By iteration: the round for each number of free ports, and the most that are worth solving. A
/// round's requests follow from the competitors that reach it.
fn rounds(
    iterations: usize,
    competitors: [Vec<f64>; 2],
    pascal: &Pascal,
) -> Vec<(Vec<Round<'_>>, usize)> {
    let ports = competitors[0].len();
    let nothing: Vec<[Vec<f64>; 2]> = (0..=ports).map(|n| [vec![0.0; n], vec![0.0; n]]).collect();
    let mut next = nothing.clone();
    next[ports] = competitors;
    let iteration = |k: usize| {
        let reaching = std::mem::replace(&mut next, nothing.clone());
        let weights: Vec<f64> = reaching.iter().map(|[row, _]| row.iter().sum()).collect();
        let least = NEGLIGIBLE * weights.iter().sum::<f64>();
        let most_free = weights.iter().rposition(|&weight| weight >= least).unwrap_or(ports);
        let round = |(n, [mut row, mut column]): (usize, [Vec<f64>; 2])| {
            let weight = normalize(&mut row).min(normalize(&mut column));
            if n <= 1 || weight < UNREACHED {
                return Round::new(n, ALONE, pascal);
            }
            let round = Round::new(n, requests(&row, &column), pascal);
            for m in (1..n).filter(|_| k < iterations && n <= most_free) {
                let [column, row] = round.staying_free(m, [&column, &row]);
                add_scaled(&mut next[n - m][0], weight * column.iter().sum::<f64>(), &row);
                add_scaled(&mut next[n - m][1], weight * row.iter().sum::<f64>(), &column);
            }
            round
        };
        (reaching.into_iter().enumerate().map(round).collect(), most_free)
    };
    (1..=iterations).map(iteration).collect()
}

/// The probability of winning a draw that each of 0, 1, … others enters with probability `enters`.
fn wins(enters: f64) -> impl Iterator<Item = f64> {
    (1..).scan((0.0, 1.0), move |(sum, power), count| {
        (*sum, *power) = (*sum + *power, *power * (1.0 - enters));
        Some(*sum / f64::from(count))
    })
}

/// The requests under which any grant is accepted as often as the tagged output's.
fn requests(row: &[f64], column: &[f64]) -> Requests {
    let (n, competitors) = (row.len() as f64, mean(row));
    let grants: f64 = column.iter().zip(wins(1.0)).map(|(mass, wins)| mass * wins).sum();
    let (grants, accepted) =
        (grants.min(1.0), dot(row, &wins(grants).take(row.len()).collect::<Vec<_>>()));
    let (low, high) = (0..BISECTIONS).fold((0.0, 1.0), |(low, high), _| {
        let middle = 0.5 * (low + high);
        let is_low = wins(middle / n).nth(row.len() - 1) > Some(accepted);
        if is_low { (middle, high) } else { (low, middle) }
    });
    let any: f64 = 0.5 * (low + high);
    // The grants to other inputs, less those from the competitors' outputs, over the outputs left.
    let elsewhere = any * (n - 1.0).powi(2) / n - competitors * (1.0 - grants);
    let other = (elsewhere / (n - 1.0 - competitors).max(1e-9)).clamp(0.0, 1.0);
    let odds = |p: f64| (p, 1.0 - p);
    Requests { any: odds(any), other: odds(other), tagged: odds(grants) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected values come from a separate implementation.
    #[test]
    fn service_among_uneven_competitors() {
        for (iterations, expected) in
            [(1, [0.26666667, 0.33333333, 0.54922560]), (3, [0.32584121, 0.38879917, 0.66816673])]
        {
            let competitors = [vec![0.4, 0.3, 0.2, 0.1], vec![0.1, 0.2, 0.3, 0.4]];
            let [row, column] = services(iterations, competitors);
            let found = [row.tagged[[1, 2]], row.competitor[[1, 2]], column.competitor[[2, 1]]];
            assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-8), "{found:?}");
        }
    }
}
