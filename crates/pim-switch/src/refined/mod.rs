//! Our approximation of real PIM, from the tagged queue's chains with its row and with its column.
//! Its loss has three fitted constants. The [theory](crate::theory) page derives it.

mod backlog;
mod fixed_point;
mod line;
mod matching;
mod region;

use markov_core::authoring::Coverage;
use markov_core::{Error, ErrorKind, Result, Run, check};

pub use crate::metrics::Metrics;
use crate::plain::PlainSwitch;
use crate::{Model, Scheduler, saturation};

const MAX_PORTS: usize = 64;
/// The limit on b·N. A pass costs its square, and this makes it a tenth of a second.
const MAX_STATES: f64 = 3200.0;
/// The measured operations of a solve: for the backlogs, over (b·N)²; for the two chains, over b·N³;
/// and for each iteration of the matching after the first, over N⁴.
const OPERATIONS: [f64; 3] = [300.0, 160.0, 80.0];

/// Fitted: the growth of the correcting exponent with the logarithm of the buffer.
const FITTED_SLOPE: f64 = 0.045;
/// Fitted: the buffer from which the correction starts, with one iteration and with more.
const FITTED_ONSETS: [f64; 2] = [2.0, 9.0];

/// Solves the chains of the row and the column at their fixed point.
///
/// A result warns `approximation` with its measured error, or else `unmeasured-range`.
///
/// # Errors
/// [`ErrorKind::NotApplicable`] unless the scheduler is `pim` and the traffic uniform and Bernoulli;
/// [`ErrorKind::TooLarge`] above 64 ports or b·N = 3200; [`ErrorKind::Invalid`] without buffer or
/// load; [`ErrorKind::Numerical`] if it does not converge, as happens with long buffers in overload.
///
/// ```
/// use pim_switch::{Model, Params, refined};
/// let params = Params::new(16).with_iterations(1).with_buffer(10).with_load(0.55);
/// let metrics = refined::solve(&Model::new(&params)?)?;
/// assert!((metrics.loss - 3.0e-8).abs() < 1e-9); // the simulated switch loses 2.8e-8
/// # Ok::<(), pim_switch::Error>(())
/// ```
pub fn solve(model: &Model) -> Result<Metrics> {
    covers(model, &Run::default())?;
    let switch = PlainSwitch::of_the_paper(model, "refined")?;
    let (ports, buffer, load) = (switch.ports, switch.finite_buffer()?, switch.load()?);
    if ports == 1 {
        return Ok(Metrics::of_one_port(buffer, load));
    }
    let capacity = saturation::solve(model)?.throughput;
    let lengths = fixed_point::lengths(ports, switch.iterations, buffer, load)
        .ok_or_else(|| not_converged(load, capacity))?;
    let mut metrics = Metrics::of(&lengths, ports, load);
    metrics.loss = corrected_loss(&lengths, switch.iterations);
    metrics.throughput = load * (1.0 - metrics.loss);
    metrics.mean_delay = ports as f64 * metrics.mean_queue / metrics.throughput;
    metrics.warnings.push(region::warning(model, buffer, load > capacity, metrics.loss));
    Ok(metrics)
}

pub(crate) fn covers(model: &Model, _: &Run) -> Result<Coverage> {
    PlainSwitch::new(model, "refined")?.needs(
        model.scheduler == Scheduler::Pim,
        "scheduler",
        "`pim`",
    )?;
    let switch = PlainSwitch::of_the_paper(model, "refined")?;
    model.check_ports("refined", MAX_PORTS, "use `saturation` or `simulation`")?;
    let (ports, buffer, _) = (switch.ports as f64, switch.finite_buffer()? as f64, switch.load()?);
    check::affordable(
        buffer,
        (MAX_STATES / ports).floor(),
        "levels",
        "lower `buffer`, or use `simulation`",
    )?;
    let sizes = [
        (buffer * ports).powi(2),
        buffer * ports.powi(3),
        (switch.iterations - 1) as f64 * ports.powi(4),
    ];
    Ok(Coverage::of_operations(markov_core::math::dot(&OPERATIONS, &sizes)))
}

/// Two moments do not hold the whole backlog, so π_b falls too fast with b. This moves it a little
/// towards π_1, on a logarithmic scale.
fn corrected_loss(lengths: &[f64], iterations: usize) -> f64 {
    let (buffer, onset) = (lengths.len() - 1, FITTED_ONSETS[usize::from(iterations > 1)]);
    let (full, exponent) = (lengths[buffer], FITTED_SLOPE * (buffer as f64 / onset).ln().max(0.0));
    full.powf(1.0 - exponent) * lengths[1].max(full).powf(exponent)
}

fn not_converged(load: f64, capacity: f64) -> Error {
    let overload = format!(
        " at a load above the saturation throughput of {capacity:.3}, where the loss is about {:.2e}",
        1.0 - capacity / load
    );
    let cause = if load > capacity { &overload } else { "" };
    Error::new(
        ErrorKind::Numerical,
        format!("`refined` does not converge{cause}: use `simulation`"),
    )
}
