//! The paper's analysis: exact for one queue (section III), an approximation for N (section IV).

use markov_core::{Error, ErrorKind, Result, check};

use crate::Model;
use crate::exact;
pub use crate::exact::{Laws, Metrics};
use crate::single_queue::Bursts;

/// Evaluates the paper's formulas, with the exponent of equation (25) read as 1/N.
///
/// Where μ' of equation (25) exceeds 1, equation (23) has no root and the paper no answer. We then
/// take μ' = 1, report it uncapped, and warn `service-capped`. Any N > 1 warns `n-queue-approximation`.
///
/// # Errors
/// [`ErrorKind::NotApplicable`] without `mean_burst`, or with a `buffer` or uneven `destinations`.
///
/// ```
/// use voq_onoff::{Model, Params, published};
/// let params = Params::new(0.85).with_ports(32).with_load(0.6).with_mean_burst(8.0);
/// let metrics = published::solve(&Model::new(&params)?)?;
/// assert!((metrics.queue_service.unwrap() - 2.7777).abs() < 1e-4);
/// assert_eq!(metrics.warnings[0].code, "service-capped");
/// # Ok::<(), voq_onoff::Error>(())
/// ```
pub fn solve(model: &Model) -> Result<Metrics> {
    let bursts = Bursts::unlimited(model).ok_or_else(|| {
        Error::new(
            ErrorKind::NotApplicable,
            "`published` needs `mean_burst` and no `buffer`: use `exact`",
        )
    })?;
    check::applicable(
        model.is_uniform(),
        "`published` needs uniform `destinations`: use `exact` or `refined`",
    )?;
    if model.params.ports == 1 {
        return exact::solve(model);
    }
    let (n, load, service) = (model.params.ports as f64, model.load, model.params.service);
    // ξ = 1 − π0, from equation (24).
    let busy =
        ((-load * (1.0 - service) / (service * (1.0 - load))).max(-1.0).ln_1p() / n).exp_m1().abs();
    let queue_service = service / (n * busy);
    let capped = queue_service.min(1.0);
    let delay = bursts.mean_delay(1.0 / n, capped);
    let decay = bursts.decay(1.0 / n, delay);

    let mut metrics = Metrics::of_means(0.0, load, n * busy * capped * (1.0 + delay));
    (metrics.voq_tail, metrics.voq_quantile) =
        model.tail_and_quantile(|k| busy * decay.power(k))?;
    metrics.voq_decay = Some(decay.rate);
    metrics.queue_service = Some(queue_service).filter(|service| service.is_finite());
    if queue_service > 1.0 {
        metrics.warnings.push(crate::warnings::SERVICE_CAPPED.raise(format!("the paper's service probability is {queue_service:.3}, which exceeds 1, so its equations have no solution; this result rests on our cap at 1"),
        ));
    }
    metrics.warnings.push(crate::warnings::N_QUEUE_APPROXIMATION.raise("the N-queue approximation, as we complete it, can be off several times over: use `exact` for means and `refined` for tails",
    ));
    Ok(metrics)
}

/// The law of equation (4), which the paper has for one port alone.
///
/// # Errors
/// As [`exact::laws`].
pub fn laws(model: &Model) -> Result<Laws> {
    if model.params.ports == 1 { exact::laws(model) } else { Ok(Laws { queue_law: None }) }
}
