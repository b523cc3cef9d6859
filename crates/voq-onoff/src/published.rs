//! The paper's analysis: exact for one queue (section III), an approximation for N (section IV).

use markov_core::authoring::Coverage;
use markov_core::{Error, ErrorKind, Result, Run, check};

use crate::Model;
use crate::exact;
pub use crate::exact::{Laws, Metrics, interarrival_law};
use crate::single_queue::Bursts;
use crate::warnings::{N_QUEUE_APPROXIMATION, SERVICE_CAPPED};

/// Evaluates the paper's formulas, with the exponent of equation (25) read as 1/N.
///
/// The paper builds μ', the service probability of one queue, as μ times the probability of winning,
/// so it means μ' ≤ μ. Where (25) gives more, we take μ' = μ, report the value of (25), and warn
/// `service-capped`. The wait is that of equation (12). Any N > 1 warns `n-queue-approximation`.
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
    let bursts = bursts(model)?;
    if model.params.ports == 1 {
        return exact::solve(model);
    }
    let (n, load, service) = (model.params.ports as f64, model.load, model.params.service);
    // ξ = 1 − π0, from equation (24).
    let busy =
        ((-load * (1.0 - service) / (service * (1.0 - load))).max(-1.0).ln_1p() / n).exp_m1().abs();
    let queue_service = service / (n * busy);
    let capped = queue_service.min(service);
    let delay = bursts.mean_delay(1.0 / n, capped);
    let decay = bursts.decay(1.0 / n, delay);

    // The wait of (12) is 1/(μ'(1 − ρ)) = 1 + T, which includes the slot of service.
    let mut metrics = Metrics::of_means(0.0, load, load * delay);
    (metrics.voq_tail, metrics.voq_quantile) =
        model.tail_and_quantile(|k| busy * decay.power(k))?;
    metrics.voq_decay = Some(decay.rate);
    metrics.queue_service = Some(queue_service).filter(|service| service.is_finite());
    if queue_service > service {
        metrics.warnings.push(SERVICE_CAPPED.raise(format!(
            "equation (25) serves one queue with probability {queue_service:.3}, more often than the \
             whole input; this result rests on our cap at {service}"
        )));
    }
    metrics.warnings.push(N_QUEUE_APPROXIMATION.raise(
        "the N-queue approximation, as we complete it, can be off several times over: use `exact` \
         for means and `refined` for tails",
    ));
    Ok(metrics)
}

/// The distribution of equation (4), which the paper has for one port alone.
///
/// # Errors
/// As [`exact::laws`].
pub fn laws(model: &Model) -> Result<Laws> {
    if model.params.ports == 1 { exact::laws(model) } else { Ok(Laws { queue_law: None }) }
}

fn bursts(model: &Model) -> Result<Bursts> {
    let message = "`published` needs `mean_burst` and no `buffer`: use `exact`";
    let bursts =
        Bursts::unlimited(model).ok_or_else(|| Error::new(ErrorKind::NotApplicable, message))?;
    check::applicable(
        model.is_uniform(),
        "`published` needs uniform `destinations`: use `exact` or `refined`",
    )
    .map(|()| bursts)
}

pub(crate) fn covers(model: &Model, _: &Run) -> Result<Coverage> {
    let of_one_port = [
        "empty",
        "queue_tail",
        "queue_quantile",
        "queue_decay",
        "delay_tail",
        "delay_quantile",
        "buffer_needed",
        "port_mean_delay",
        "queue_law",
    ];
    bursts(model).map(|_| Coverage::quick().only_if(model.params.ports == 1, &of_one_port))
}
