//! One output queue under Bernoulli traffic: Q′ = min(Q + A, b) − 1, or 0, where A counts the inputs
//! that send it a cell.

use markov_core::authoring::TailQuestion;
use markov_core::math::{mean, rounded};
use markov_core::{Error, ErrorKind, Result, law};

/// An unlimited queue is followed over so many means beyond what is asked, to a tail of about 1e-30.
const MEANS: f64 = 70.0;

pub(super) struct Output {
    pub(super) offered: f64,
    pub(super) lost: f64,
    pub(super) mean: f64,
    pub(super) empty: f64,
    /// Empty if it would be too long.
    pub(super) lengths: Vec<f64>,
}

/// The mean length of an unlimited queue, to which each input sends a cell with one of these `probabilities`.
fn unlimited_mean(probabilities: &[f64]) -> f64 {
    let (offered, pairs) =
        probabilities.iter().fold((0.0, 0.0), |(sum, pairs), p| (sum + p, pairs + sum * p));
    if pairs == 0.0 { 0.0 } else { pairs / (1.0 - offered) }
}

/// The levels of an unlimited queue that answer a `question` about the delay, unless they are too many.
pub(super) fn levels(probabilities: &[f64], (bound, epsilon): TailQuestion) -> Option<usize> {
    // The tail falls by a factor of e in about one mean.
    let means = MEANS - epsilon.map_or(0.0, f64::ln);
    law::check_length(
        means * (unlimited_mean(probabilities).abs() + 1.0) + bound.unwrap_or(0) as f64,
    )
    .ok()
}

impl Output {
    /// For the `probabilities` that each input sends it a cell.
    pub(super) fn new(
        probabilities: &[f64],
        buffer: Option<usize>,
        question: TailQuestion,
    ) -> Result<Self> {
        let (arrivals, offered) = (arrivals(probabilities), probabilities.iter().sum::<f64>());
        let Some(buffer) = buffer else {
            return Self::unlimited(probabilities, &arrivals, question);
        };
        let lengths = lengths(&arrivals, buffer);
        // E (A − k)⁺ is the sum of the tails from k on.
        let tails = law::tails(&arrivals);
        let excess = |room: usize| tails.iter().skip(room).rev().sum::<f64>();
        let lost =
            lengths.iter().enumerate().map(|(length, mass)| mass * excess(buffer - length)).sum();
        Ok(Self { offered, lost, mean: mean(&lengths), empty: lengths[0], lengths })
    }

    fn unlimited(probabilities: &[f64], arrivals: &[f64], question: TailQuestion) -> Result<Self> {
        let (offered, mean) = (probabilities.iter().sum(), unlimited_mean(probabilities));
        if mean == 0.0 {
            return Ok(Self { offered, lost: 0.0, mean, empty: 1.0, lengths: vec![1.0] });
        }
        if rounded(offered, 13) >= 1.0 {
            let message = format!(
                "brings one output {} cells per slot, so its queue is unstable: that must be below 1, unless `buffer` is set",
                rounded(offered, 6)
            );
            return Err(Error::about(ErrorKind::Unstable, "load", message));
        }
        let lengths =
            levels(probabilities, question).map_or(Vec::new(), |levels| lengths(arrivals, levels));
        Ok(Self { offered, lost: 0.0, mean, empty: (1.0 - offered) / arrivals[0], lengths })
    }
}

/// The distribution of A, without the entries that underflow at its top.
fn arrivals(probabilities: &[f64]) -> Vec<f64> {
    let mut distribution = vec![1.0];
    for &p in probabilities {
        distribution.push(0.0);
        (1..distribution.len())
            .rev()
            .for_each(|k| distribution[k] = (1.0 - p) * distribution[k] + p * distribution[k - 1]);
        distribution[0] *= 1.0 - p;
        distribution
            .truncate(distribution.iter().rposition(|&p| p >= f64::MIN_POSITIVE).unwrap_or(0) + 1);
    }
    distribution
}

/// The distribution of the length after service, below the `buffer`. The queue falls by one at most, and
/// only if nothing arrives, so the flows across each level balance one level at a time.
fn lengths(arrivals: &[f64], buffer: usize) -> Vec<f64> {
    let tails = law::tails(arrivals);
    // The last levels as shares of all so far, and what each new level left to the older ones.
    let (mut recent, mut shares) = (vec![1.0], vec![(0.0, 1.0)]);
    for _ in 1..buffer {
        let up: f64 = recent.iter().rev().zip(&tails[1..]).map(|(mass, tail)| mass * tail).sum();
        let (old, new) = if up == 0.0 {
            (1.0, 0.0)
        } else {
            (arrivals[0] / (up + arrivals[0]), up / (up + arrivals[0]))
        };
        recent.iter_mut().for_each(|mass| *mass *= old);
        recent.push(if new < f64::MIN_POSITIVE { 0.0 } else { new });
        recent.drain(..recent.len().saturating_sub(tails.len()));
        shares.push((old, new));
    }
    law::from_shares(&shares)
}
