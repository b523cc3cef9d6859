//! Our approximations for the `random` arbiter, on top of the exact totals.

mod region;
mod splits;

use markov_core::authoring::Coverage;
use markov_core::{Error, ErrorKind, Result, Run, check, find_root};

pub use crate::exact::{Laws, Metrics, interarrival_law, laws};
use crate::single_queue::Bursts;
use crate::warnings::TAIL_OVERSTATED;
use crate::{Arbiter, Model, exact};

/// Adds to [`exact::solve`] the distribution of one queue if destinations are uniform, and otherwise the
/// mean delay of each port. These warn `approximation` with their measured error, or else
/// `unmeasured-range`. Few ports with a slow server also warn `tail-overstated`.
///
/// # Errors
/// [`ErrorKind::NotApplicable`] without `mean_burst`, with a `buffer`, or for another arbiter;
/// [`ErrorKind::TooLarge`] when ports³ / (1 − `queue_decay`) makes it take minutes.
///
/// ```
/// use voq_onoff::{Model, Params, refined};
/// let params = Params::new(0.85).with_ports(32).with_load(0.6).with_mean_burst(8.0);
/// let metrics = refined::solve(&Model::new(&params.with_tail_probability(1e-6))?)?;
/// assert_eq!(metrics.voq_quantile, Some(17));
/// # Ok::<(), voq_onoff::Error>(())
/// ```
pub fn solve(model: &Model) -> Result<Metrics> {
    let (bursts, params) = (bursts(model)?, &model.params);
    let mut metrics = exact::solve(model)?;
    if !model.is_uniform() {
        metrics.port_mean_delay = Some(port_delays(model, bursts, metrics.mean_delay)?);
        metrics.warnings.extend(region::of_delays(model, bursts));
    } else if solves_one_queue(model) {
        let distribution = splits::Law::new(model, bursts.decay(1.0, metrics.mean_delay))?;
        (metrics.voq_tail, metrics.voq_quantile) =
            model.tail_and_quantile(|k| distribution.tail(k))?;
        if params.ports <= 8 && params.service < 0.8 {
            let message = "with few ports and a slow server `refined` overstates small tails";
            metrics.warnings.push(TAIL_OVERSTATED.raise(message));
        }
        metrics.warnings.extend(region::of_tails(model, bursts, metrics.voq_tail));
    }
    Ok(metrics)
}

fn bursts(model: &Model) -> Result<Bursts> {
    let message = "`refined` needs `mean_burst` and no `buffer`: use `exact` or `simulation`";
    let bursts =
        Bursts::unlimited(model).ok_or_else(|| Error::new(ErrorKind::NotApplicable, message))?;
    let message = "`refined` needs the `random` `arbiter`: use `exact` or `simulation`";
    check::applicable(model.params.arbiter == Arbiter::Random, message).map(|()| bursts)
}

pub(crate) fn covers(model: &Model, run: &Run) -> Result<Coverage> {
    let (bursts, mut coverage) = (bursts(model)?, exact::covers(model, run)?);
    let added: &[&str] =
        if model.is_uniform() { &["voq_tail", "voq_quantile"] } else { &["port_mean_delay"] };
    coverage.lacks.retain(|metric| !added.contains(metric));
    if solves_one_queue(model) {
        let decay = bursts.decay(1.0, exact::mean_delay_of_bursts(model, bursts));
        coverage.seconds = Coverage::of_operations(splits::Law::operations(model, decay)?).seconds;
    }
    Ok(coverage)
}

/// Whether the distribution of one queue is asked for, and differs from that of the whole input.
fn solves_one_queue(model: &Model) -> bool {
    let params = &model.params;
    model.is_uniform()
        && params.ports > 1
        && (params.threshold.is_some() || params.tail_probability.is_some())
}

/// Port j is served at μ/(1 + κ(1 − d_j)), with the one κ that gives the exact overall delay.
fn port_delays(model: &Model, bursts: Bursts, mean_delay: f64) -> Result<Vec<f64>> {
    let (shares, service) = (&model.shares, model.params.service);
    let delay =
        |kappa: f64, share: f64| bursts.mean_delay(share, service / (1.0 + kappa * (1.0 - share)));
    let excess =
        |kappa| shares.iter().map(|&share| share * delay(kappa, share)).sum::<f64>() - mean_delay;
    let unstable = |&share: &f64| (service / (model.load * share) - 1.0) / (1.0 - share);
    let limit = shares.iter().map(unstable).fold(f64::INFINITY, f64::min);
    let kappa = if excess(0.0) >= 0.0 {
        0.0
    } else {
        find_root(|kappa| Ok(excess(kappa)), 0.0, 2.0 * limit)?
    };
    Ok(shares.iter().map(|&share| delay(kappa, share)).collect())
}
