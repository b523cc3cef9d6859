//! Any arrival process into an unlimited buffer: an infinite QBD.

use markov_core::math::power;
use markov_core::qbd::Qbd;
use markov_core::{Result, Transient};
use ndarray::Array2;

use super::{Metrics, inner_level, staying_empty};
use crate::Model;

pub(super) fn solve(model: &Model) -> Result<Metrics> {
    let qbd = Qbd::new(inner_level(model)?)?;
    let levels = qbd.stationary(&staying_empty(model))?;
    let decay = qbd.decay_rate().min(1.0);

    let mut metrics = Metrics::of_means(0.0, model.load, levels.mean());
    metrics.empty = Some(levels.level(0).sum().min(1.0));
    metrics.queue_decay = Some(decay);
    (metrics.queue_tail, metrics.queue_quantile) = model.tail_and_quantile(|k| levels.tail(k))?;
    if !model.is_fifo() {
        return Ok(metrics);
    }
    let (service, phases, r) = (model.params.service, model.source.stationary(), qbd.r());
    let waits = (1.0 - service) * Array2::eye(phases.len()) + service * r;
    (metrics.delay_tail, metrics.delay_quantile) = model.tail_and_quantile(|k| {
        phases.dot(&power(&waits, k + 1)).dot(model.source.phase_rates()) / model.load
    })?;

    // S = dR(I − (1 − d)R)⁻¹ thins R to port 0. In reversed time R is substochastic with a known
    // leak, P(empty | phase), so the inverse needs no subtraction.
    let (share, others) = model.first_share();
    let reversed = Array2::from_shape_fn(r.dim(), |(i, j)| phases[j] * r[[j, i]] / phases[i]);
    let skipped =
        Transient::new(&(others * &reversed), &(share + others * levels.level(0) / phases))?;
    let thinned = share * reversed.dot(skipped.visits());
    (metrics.voq_tail, metrics.voq_quantile) =
        model.tail_and_quantile(|k| phases.dot(&power(&thinned, k + 1)).sum())?;
    metrics.voq_decay = Some(share * decay / (share + others * (1.0 - decay)));
    Ok(metrics)
}
