//! Rare-event simulation of the physical switch, under any scheduler and traffic.

use markov_core::Result;
pub use markov_core::simulation::RareLoss as Metrics;
use markov_core::simulation::{Need, Run, Split};

use crate::Model;
use crate::matcher::Matcher;
use crate::switch::{Experiment, Fabric, Rules, Switch, conduct, conduct_with};

/// Measures the loss by multilevel splitting.
///
/// # Errors
/// As [`simulation::run`](crate::simulation::run), with a limit of 256 ports;
/// [`NotApplicable`](crate::ErrorKind::NotApplicable) without a `buffer`.
///
/// ```
/// use pim_switch::{Model, Params, Run, exact, splitting};
/// let model = Model::new(&Params::new(2).with_iterations(1).with_buffer(8).with_load(0.3))?;
/// let loss = splitting::run(&model, &Run::default())?.loss;
/// assert!(loss.value < 1e-7 && (loss.value / exact::solve(&model)?.loss - 1.0).abs() < 0.2);
/// # Ok::<(), pim_switch::Error>(())
/// ```
pub fn run(model: &Model, run: &Run) -> Result<Metrics> {
    model.buffer()?;
    conduct(model, run, Splitting)
}

/// As [`run`] under a scheduler of your own, in place of the model's. See [`matcher`](crate::matcher).
///
/// # Errors
/// As [`run`]; [`Invalid`](crate::ErrorKind::Invalid) if a matching is none.
pub fn run_with(model: &Model, run: &Run, matcher: impl Matcher) -> Result<Metrics> {
    model.buffer()?;
    conduct_with(model, run, Splitting, matcher)
}

struct Splitting;

impl Experiment for Splitting {
    const METHOD: &'static str = "splitting";
    const MAX_PORTS: usize = 256;
    type Outcome = Metrics;

    fn on<F: Fabric>(self, rules: &Rules, fabric: F, run: &Run) -> Result<Metrics> {
        Split::run_parallel(run, &[Need::Total], |_, stream| {
            Switch::empty(rules, fabric.clone(), stream)
        })
        .map(Metrics::from)
    }
}
