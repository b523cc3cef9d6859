//! Closed forms for bursts into an unlimited buffer.

use markov_core::Result;

use super::Metrics;
use crate::Model;
use crate::single_queue::{Bursts, Decay};

pub(super) fn solve(model: &Model, bursts: Bursts) -> Result<Metrics> {
    let (load, service) = (model.load, model.params.service);
    let delay = bursts.mean_burst() * (1.0 - load) * (1.0 - service) / (service - load);
    let waits = Decay { rate: delay / (1.0 + delay), complement: 1.0 / (1.0 + delay) };
    let decay = bursts.decay(1.0, delay);

    let mut metrics = Metrics::of_means(0.0, load, load * delay);
    metrics.empty = Some(((service - load + load * waits.complement) / service).min(1.0));
    metrics.queue_decay = Some(decay.rate);
    (metrics.queue_tail, metrics.queue_quantile) =
        model.tail_and_quantile(|k| load * waits.rate / service * decay.power(k))?;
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
