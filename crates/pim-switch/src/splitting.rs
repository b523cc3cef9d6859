//! Rare-event simulation of the physical switch, under any scheduler and traffic.

use markov_core::Result;
pub use markov_core::simulation::RareLoss as Metrics;
use markov_core::simulation::{Need, Run, Split};

use crate::Model;
use crate::switch::{Experiment, Fabric, Rules, Switch, conduct};

/// Measures the loss by multilevel splitting.
///
/// # Errors
/// As [`simulation::run`](crate::simulation::run), with a limit of 256 ports.
///
/// ```
/// use pim_switch::{Model, Params, Run, exact, splitting};
/// let model = Model::new(&Params::new(2).with_iterations(1).with_buffer(8).with_load(0.3))?;
/// let loss = splitting::run(&model, &Run::default())?.loss;
/// assert!(loss.value < 1e-7 && (loss.value / exact::solve(&model)?.loss - 1.0).abs() < 0.2);
/// # Ok::<(), pim_switch::Error>(())
/// ```
pub fn run(model: &Model, run: &Run) -> Result<Metrics> {
    conduct(model, Splitting(run))
}

struct Splitting<'a>(&'a Run);

impl Experiment for Splitting<'_> {
    const METHOD: &'static str = "splitting";
    const MAX_PORTS: usize = 256;
    type Outcome = Metrics;

    fn on<F: Fabric>(self, rules: &Rules, fabric: F) -> Result<Metrics> {
        Split::run_parallel(self.0, &[Need::Total], |_, stream| {
            Switch::empty(rules, fabric.clone(), stream)
        })
        .map(Metrics::from)
    }
}
