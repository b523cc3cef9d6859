//! Each output alone: Q′ = min(Q + A, b) − 1, or 0, where A counts the inputs that send it a cell.

use markov_core::math::{add_scaled, mean, rounded};
use markov_core::{Error, ErrorKind, Result, law, search};

use super::Metrics;
use crate::Model;

/// An unlimited queue is followed over so many means beyond one slot's cells, to a tail of about 1e-30.
const MEANS: f64 = 70.0;

struct Output {
    offered: f64,
    lost: f64,
    mean: f64,
    empty: f64,
    /// Empty if it would be too long.
    lengths: Vec<f64>,
}

pub(super) fn solve(model: &Model) -> Result<Metrics> {
    model.check_bernoulli("exact")?;
    let (ports, load) = (model.ports, model.source()?.rate());
    let (mut columns, mut shares) = (Vec::new(), Vec::new());
    let distinct = if model.routes.is_uniform() { 1 } else { ports };
    for output in 0..distinct {
        let mut column: Vec<f64> = (0..ports)
            .map(|input| load * model.routes.from(input)[output])
            .filter(|&p| p > 0.0)
            .collect();
        column.sort_by(f64::total_cmp);
        let kind = search::place(&mut columns, column);
        shares.resize(columns.len(), 0.0);
        shares[kind] += 1.0 / distinct as f64;
    }
    let outputs: Vec<Output> =
        columns.iter().map(|column| Output::new(column, model.buffer)).collect::<Result<_>>()?;
    let average = |of: fn(&Output) -> f64| {
        outputs.iter().zip(&shares).map(|(output, share)| share * of(output)).sum::<f64>()
    };
    let longest = outputs.iter().map(|output| output.lengths.len()).max().unwrap_or(0);
    let mut queue_law = vec![0.0; model.buffer.map_or(longest, |buffer| buffer + 1)];
    outputs
        .iter()
        .zip(&shares)
        .for_each(|(output, &share)| add_scaled(&mut queue_law, share, &output.lengths));
    queue_law.retain(|_| outputs.iter().all(|output| !output.lengths.is_empty()));
    let (throughput, mean_queue) =
        (average(|output| output.offered - output.lost), average(|output| output.mean));
    Ok(Metrics {
        loss: (average(|output| output.lost) / load).min(1.0),
        throughput: throughput.min(1.0),
        mean_queue,
        mean_delay: mean_queue / throughput,
        empty_probability: average(|output| output.empty).min(1.0),
        queue_law: if model.buffer.is_some() { queue_law } else { law::cut(queue_law) },
        warnings: Vec::new(),
    })
}

impl Output {
    /// For the `chances` that each input sends it a cell.
    fn new(chances: &[f64], buffer: Option<usize>) -> Result<Self> {
        let (arrivals, offered) = (arrivals(chances), chances.iter().sum::<f64>());
        let Some(buffer) = buffer else { return Self::unlimited(&arrivals, offered) };
        let lengths = lengths(&arrivals, buffer);
        // E (A − k)⁺ is the sum of the tails from k on.
        let tails = law::tails(&arrivals);
        let excess = |room: usize| tails.iter().skip(room).rev().sum::<f64>();
        let lost =
            lengths.iter().enumerate().map(|(length, mass)| mass * excess(buffer - length)).sum();
        Ok(Self { offered, lost, mean: mean(&lengths), empty: lengths[0], lengths })
    }

    fn unlimited(arrivals: &[f64], offered: f64) -> Result<Self> {
        let pairs: f64 =
            arrivals.iter().enumerate().map(|(k, p)| (k * k.saturating_sub(1)) as f64 * p).sum();
        if pairs == 0.0 {
            return Ok(Self { offered, lost: 0.0, mean: 0.0, empty: 1.0, lengths: vec![1.0] });
        }
        if rounded(offered, 13) >= 1.0 {
            let message = format!(
                "brings one output {} cells per slot, so its queue is unstable: that must be below 1, unless `buffer` is set",
                rounded(offered, 6)
            );
            return Err(Error::about(ErrorKind::Unstable, "load", message));
        }
        let mean = 0.5 * pairs / (1.0 - offered);
        let levels = law::check_length(MEANS * (mean + 1.0));
        let lengths = levels.map_or(Vec::new(), |levels| lengths(arrivals, levels));
        Ok(Self { offered, lost: 0.0, mean, empty: (1.0 - offered) / arrivals[0], lengths })
    }
}

/// The law of A, without the entries that underflow at its top.
fn arrivals(chances: &[f64]) -> Vec<f64> {
    let mut law = vec![1.0];
    for &chance in chances {
        law.push(0.0);
        (1..law.len()).rev().for_each(|k| law[k] = (1.0 - chance) * law[k] + chance * law[k - 1]);
        law[0] *= 1.0 - chance;
        law.truncate(law.iter().rposition(|&p| p >= f64::MIN_POSITIVE).unwrap_or(0) + 1);
    }
    law
}

/// The law of the length after service, below the `buffer`. The queue falls by one at most, and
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
