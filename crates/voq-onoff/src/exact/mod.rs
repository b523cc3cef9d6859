//! Exact results. The input's total occupancy is one queue, whatever the ports and the arbiter.

mod bursts;
mod finite;
mod interarrival;
mod laws;
mod unlimited;

use markov_core::authoring::Coverage;
use markov_core::qbd::Blocks;
use markov_core::{Result, Run, Warning};
use ndarray::Array2;
use serde::{Deserialize, Serialize};

use crate::single_queue::Bursts;
use crate::{Model, Params};
pub(crate) use bursts::mean_delay as mean_delay_of_bursts;
pub use interarrival::interarrival_law;
pub use laws::{Laws, laws};

/// What an analysis finds. Q is the occupancy of the input after service, Q0 that of port 0's queue,
/// and D a cell's delay. A tail needs a `threshold`, and a quantile a `tail_probability`.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered cells.
    pub loss: f64,
    /// Departures per slot.
    pub throughput: f64,
    /// The mean of Q.
    pub mean_queue: f64,
    /// The mean of D, which is 0 for a cell sent in its slot of arrival.
    pub mean_delay: f64,
    /// The mean occupancy before service: the first of equations (12).
    pub mean_backlog: f64,
    /// The mean delay with the slot of service: the second of equations (12).
    pub mean_sojourn: f64,
    /// P(Q = 0).
    pub empty: Option<f64>,
    /// P(Q > k).
    pub queue_tail: Option<f64>,
    /// The quantile of Q.
    pub queue_quantile: Option<u64>,
    /// The limit of P(Q > k + 1) / P(Q > k), for an unlimited buffer.
    pub queue_decay: Option<f64>,
    /// P(Q0 > k).
    pub voq_tail: Option<f64>,
    /// The quantile of Q0.
    pub voq_quantile: Option<u64>,
    /// The decay rate of Q0.
    pub voq_decay: Option<f64>,
    /// P(D > k).
    pub delay_tail: Option<f64>,
    /// The quantile of D.
    pub delay_quantile: Option<u64>,
    /// μ': the service probability of one queue taken alone.
    pub queue_service: Option<f64>,
    /// The least buffer that meets `target_loss`.
    pub buffer_needed: Option<u64>,
    /// The mean delay of each port.
    pub port_mean_delay: Option<Vec<f64>>,
    /// Reasons for doubt; `exact` has none.
    pub warnings: Vec<Warning>,
}

impl Metrics {
    pub(crate) fn of_means(loss: f64, throughput: f64, mean_queue: f64) -> Self {
        let mean_delay = mean_queue / throughput;
        let (mean_backlog, mean_sojourn) = (mean_queue + throughput, mean_delay + 1.0);
        Self {
            loss,
            throughput,
            mean_queue,
            mean_delay,
            mean_backlog,
            mean_sojourn,
            ..Self::default()
        }
    }
}

/// Solves any input. The distributions of D and Q0 depend on the arbiter, and are given only for
/// one port or for `oldest`; `port_mean_delay` also for uniform destinations.
///
/// # Errors
/// [`Infeasible`](crate::ErrorKind::Infeasible) if overload alone loses more than `target_loss`;
/// [`TooLarge`](crate::ErrorKind::TooLarge) if the buffer, given or needed, is beyond the limits.
///
/// ```
/// use voq_onoff::{Model, Params, exact};
/// let params = Params::new(0.85).with_load(0.8).with_mean_burst(8.0).with_target_loss(1e-9);
/// assert_eq!(exact::solve(&Model::new(&params)?)?.buffer_needed, Some(79));
/// # Ok::<(), voq_onoff::Error>(())
/// ```
pub fn solve(model: &Model) -> Result<Metrics> {
    let mut metrics = match (model.params.buffer, Bursts::unlimited(model)) {
        (Some(buffer), _) => finite::solve(model, buffer)?,
        (None, Some(source)) => bursts::solve(model, source)?,
        (None, None) => unlimited::solve(model)?,
    };
    let alike = model.is_fifo() || model.is_uniform();
    metrics.port_mean_delay = alike.then(|| vec![metrics.mean_delay; model.params.ports]);
    metrics.buffer_needed =
        model.params.target_loss.map(|target| finite::buffer_needed(model, target)).transpose()?;
    Ok(metrics)
}

/// Measured: the operations for each level of a finite buffer, beside the cube of the phases.
const OPERATIONS_PER_LEVEL: f64 = 2000.0;

pub(crate) fn covers(model: &Model, _: &Run) -> Result<Coverage> {
    let Params { ports, buffer, mean_burst, .. } = model.params;
    buffer.map(|cells| finite::check_size(model, cells)).transpose()?;
    let per_level = OPERATIONS_PER_LEVEL + (model.source.order() as f64).powi(3);
    let has_one_queue =
        ports == 1 || (model.is_fifo() && (buffer.is_none() || mean_burst.is_none()));
    Ok(Coverage::of_operations(buffer.unwrap_or(1) as f64 * per_level)
        .only_if(buffer.is_none(), &["queue_decay"])
        .only_if(model.is_fifo(), &["delay_tail", "delay_quantile"])
        .only_if(has_one_queue, &["voq_tail", "voq_quantile"])
        .only_if(model.is_fifo() && buffer.is_none(), &["voq_decay"])
        .only_if(model.is_fifo() && Bursts::unlimited(model).is_some(), &["queue_service"])
        .only_if(model.is_fifo() || model.is_uniform(), &["port_mean_delay"]))
}

/// The transitions of (Q, phase): an arrival without service, and service without an arrival.
fn up_and_down(model: &Model) -> (Array2<f64>, Array2<f64>) {
    ((1.0 - model.params.service) * model.source.d1(), model.params.service * model.source.d0())
}

fn inner_level(model: &Model) -> Result<Blocks> {
    let (service, (up, down)) = (model.params.service, up_and_down(model));
    Blocks::new(down, service * model.source.d1() + (1.0 - service) * model.source.d0(), up)
}

fn staying_empty(model: &Model) -> Array2<f64> {
    model.source.d0() + model.params.service * model.source.d1()
}
