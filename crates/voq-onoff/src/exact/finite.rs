//! Any arrival process into a finite buffer, at any load: a finite QBD.

use markov_core::math::{mean, rounded};
use markov_core::qbd::{Blocks, finite_stationary};
use markov_core::{Error, ErrorKind, Result, check, search};

use super::{Metrics, inner_level, staying_empty, up_and_down};
use crate::Model;
use crate::model::MAX_BUFFER;

/// By occupancy n: its probability, and the rate of the arrivals that find it.
struct Law {
    occupancy: Vec<f64>,
    arrivals: Vec<f64>,
}

fn largest_buffer(model: &Model) -> usize {
    MAX_BUFFER.min(50_000_000 / model.source.order().pow(2))
}

pub(super) fn check_size(model: &Model, buffer: usize) -> Result<()> {
    check::affordable(
        buffer as f64,
        largest_buffer(model) as f64,
        "levels",
        "use fewer phases or a smaller `buffer`",
    )
}

impl Law {
    fn new(model: &Model, buffer: usize) -> Result<Self> {
        check_size(model, buffer)?;
        let (service, phase_moves) = (model.params.service, model.source.transitions().as_array());
        let bottom = Blocks::bottom(staying_empty(model), up_and_down(model).0)?;
        let top = Blocks::top(service * phase_moves, (1.0 - service) * phase_moves)?;
        let inner = inner_level(model)?;
        let levels = finite_stationary(buffer, |n| {
            Ok(match n {
                0 => &bottom,
                n if n == buffer => &top,
                _ => &inner,
            })
        })?;
        Ok(Self {
            occupancy: levels.iter().map(|level| level.sum()).collect(),
            arrivals: levels.iter().map(|level| level.dot(model.source.phase_rates())).collect(),
        })
    }

    fn loss(&self) -> f64 {
        self.arrivals[self.arrivals.len() - 1] / self.arrivals.iter().sum::<f64>()
    }
}

pub(super) fn occupancy(model: &Model, buffer: usize) -> Result<Vec<f64>> {
    Ok(Law::new(model, buffer)?.occupancy)
}

pub(super) fn solve(model: &Model, buffer: usize) -> Result<Metrics> {
    let distribution = Law::new(model, buffer)?;
    let accepted = &distribution.arrivals[..buffer];
    let throughput = accepted.iter().sum();
    let tails = markov_core::law::tails(&distribution.occupancy);

    let mut metrics =
        Metrics::of_means(distribution.loss(), throughput, mean(&distribution.occupancy));
    metrics.empty = Some(distribution.occupancy[0].min(1.0));
    (metrics.queue_tail, metrics.queue_quantile) =
        model.tail_and_quantile(|k| tails[k.min(buffer as u64) as usize])?;
    if model.is_fifo() {
        (metrics.delay_tail, metrics.delay_quantile) = model.tail_and_quantile(|k| {
            still_waiting(accepted, model.params.service, k + 1) / throughput
        })?;
    }
    if model.params.ports == 1 {
        (metrics.voq_tail, metrics.voq_quantile) = (metrics.queue_tail, metrics.queue_quantile);
    } else if model.is_fifo() && model.params.mean_burst.is_none() {
        (metrics.voq_tail, metrics.voq_quantile) =
            model.tail_and_quantile(|k| thinned_tail(&tails, model.first_share(), k))?;
    }
    Ok(metrics)
}

/// Σ_n `accepted[n]`·P(Binomial(`slots`, μ) ≤ n), in logarithms because `slots` may be huge.
fn still_waiting(accepted: &[f64], service: f64, slots: u64) -> f64 {
    if service == 1.0 {
        return 0.0;
    }
    let (slots, log_idle) = (slots as f64, (-service).ln_1p());
    let (mut log_pmf, mut cdf, mut sum) = (slots * log_idle, 0.0, 0.0);
    for (n, rate) in accepted.iter().enumerate() {
        cdf += log_pmf.exp();
        sum += rate * cdf.min(1.0);
        log_pmf += ((slots - n as f64).max(0.0) / (n + 1) as f64 * service).ln() - log_idle;
    }
    sum
}

/// P(Q0 > k): the cell n + 1 from the head exists and is port 0's (k + 1)-th, summed over n.
fn thinned_tail(tails: &[f64], (share, others): (f64, f64), k: u64) -> f64 {
    let k = k.min(tails.len() as u64) as usize;
    let (mut log_pmf, mut sum) = ((k + 1) as f64 * share.ln(), 0.0);
    for n in k..tails.len() {
        sum += tails[n] * log_pmf.exp();
        log_pmf += (others * (n + 1) as f64 / (n + 1 - k) as f64).ln();
    }
    sum
}

pub(super) fn buffer_needed(model: &Model, target: f64) -> Result<u64> {
    let overload = (model.load - model.params.service) / model.load;
    if target <= overload {
        let allowed =
            format!("above {}, which this overload loses with any buffer", rounded(overload, 6));
        return Err(Error::invalid("target_loss", target, allowed).with_kind(ErrorKind::Infeasible));
    }
    let largest = largest_buffer(model) as u64;
    search::first_at_most(1..=largest, target, |buffer| {
        Ok(Law::new(model, buffer as usize)?.loss())
    })?
    .ok_or_else(|| {
        Error::about(
            ErrorKind::TooLarge,
            "target_loss",
            format!("is {target:?}, which needs a buffer above the limit of {largest}"),
        )
    })
}
