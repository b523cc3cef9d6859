//! Closed forms for bursts into an unlimited buffer.

use markov_core::Result;

use super::Metrics;
use crate::Model;
use crate::single_queue::{Bursts, Decay};

pub(crate) fn mean_delay(model: &Model, bursts: Bursts) -> f64 {
    let (load, service) = (model.load, model.params.service);
    bursts.mean_burst() * (1.0 - load) * (1.0 - service) / (service - load)
}

/// The mean delay, and the geometric distribution of the wait under FIFO.
fn waits(model: &Model, bursts: Bursts) -> (f64, Decay) {
    let delay = mean_delay(model, bursts);
    (delay, Decay { rate: delay / (1.0 + delay), complement: 1.0 / (1.0 + delay) })
}

/// P(Q = 0), P(Q > 0), and the decay of the geometric distribution beyond 0.
pub(super) fn occupancy(model: &Model, bursts: Bursts) -> (f64, f64, Decay) {
    let ((delay, waits), load, service) = (waits(model, bursts), model.load, model.params.service);
    let empty = ((service - load + load * waits.complement) / service).min(1.0);
    (empty, load * waits.rate / service, bursts.decay(1.0, delay))
}

pub(super) fn solve(model: &Model, bursts: Bursts) -> Result<Metrics> {
    let ((delay, waits), (empty, busy, decay), load) =
        (waits(model, bursts), occupancy(model, bursts), model.load);
    let mut metrics = Metrics::of_means(0.0, load, load * delay);
    (metrics.empty, metrics.queue_decay) = (Some(empty), Some(decay.rate));
    (metrics.queue_tail, metrics.queue_quantile) =
        model.tail_and_quantile(|k| busy * decay.power(k))?;
    if model.is_fifo() {
        // Equations (22) and (23) are exact here: THEORY.md says why.
        let share = model.shares[0];
        let (own_service, own_decay) =
            (bursts.service_for(share, delay), bursts.decay(share, delay));
        (metrics.delay_tail, metrics.delay_quantile) =
            model.tail_and_quantile(|k| waits.power(k + 1))?;
        (metrics.voq_tail, metrics.voq_quantile) = model
            .tail_and_quantile(|k| share * load * waits.rate / own_service * own_decay.power(k))?;
        (metrics.voq_decay, metrics.queue_service) = (Some(own_decay.rate), Some(own_service));
    }
    Ok(metrics)
}
