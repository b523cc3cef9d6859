//! The two switches that have a small exact chain: PIM on 2 ports, and output queues on any number.

mod bernoulli;
mod inputs;
mod modulated;
mod output_queued;
mod two_ports;

use markov_core::authoring::Coverage;
use markov_core::{Result, Run};

pub use crate::metrics::Metrics;
use crate::plain::PlainSwitch;
use crate::{Model, Scheduler};

/// Solves either form of PIM on 2 ports under uniform Bernoulli traffic, with (b + 1)⁴ states. Solves
/// `output-queued` under Bernoulli traffic of any rates, with or without a `buffer`. With a `buffer`
/// and identical inputs it also takes bursts, packets of geometric size, and `arrivals` of two phases.
///
/// # Errors
/// [`NotApplicable`](crate::ErrorKind::NotApplicable) for any other switch;
/// [`TooLarge`](crate::ErrorKind::TooLarge) for PIM with a buffer above 10;
/// [`Unstable`](crate::ErrorKind::Unstable) if an unlimited output is offered a cell per slot or more;
/// [`Invalid`](crate::ErrorKind::Invalid) without a load.
///
/// ```
/// use pim_switch::{Model, Params, Scheduler, exact};
/// let params = Params::new(2).with_iterations(1).with_buffer(3).with_load(0.6);
/// assert!((exact::solve(&Model::new(&params)?)?.loss - 5.825e-3).abs() < 1e-6);
/// let params = Params::new(16).with_scheduler(Scheduler::OutputQueued).with_load(0.9);
/// assert!((exact::solve(&Model::new(&params)?)?.mean_delay - 4.21875).abs() < 1e-12);
/// # Ok::<(), pim_switch::Error>(())
/// ```
pub fn solve(model: &Model) -> Result<Metrics> {
    match model.scheduler {
        Scheduler::OutputQueued => {
            output_queued::solve(&PlainSwitch::new(model, "exact")?, model.delay_question)
        }
        _ => two_ports::solve(&PlainSwitch::of_the_paper(model, "exact")?),
    }
}

pub(crate) fn covers(model: &Model, _: &Run) -> Result<Coverage> {
    match model.scheduler {
        Scheduler::OutputQueued => {
            output_queued::covers(&PlainSwitch::new(model, "exact")?, model.delay_question)
        }
        _ => two_ports::covers(&PlainSwitch::of_the_paper(model, "exact")?),
    }
}
