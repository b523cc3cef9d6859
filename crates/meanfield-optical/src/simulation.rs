//! Slot-by-slot simulation of the finite switch.

use markov_core::authoring::{Batches, Coverage};
use markov_core::{Estimate, Result, Run, Warning};
use serde::{Deserialize, Serialize};

use crate::Model;
use crate::switch::{Rules, Switch, Tally, totals};

/// What [`run`] measures, with 95% intervals.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered packets.
    pub loss: Estimate,
    /// The same for each entry of `ports`.
    pub port_loss: Vec<Estimate>,
    /// `nothing-seen`, `work-cap` or `short-run`.
    pub warnings: Vec<Warning>,
}

markov_core::measured!(Metrics, [loss, port_loss]);

/// Simulates the switch.
///
/// # Errors
/// As [`Run::validate`]; [`Invalid`](crate::ErrorKind::Invalid) without `wavelengths`;
/// [`TooLarge`](crate::ErrorKind::TooLarge) above a million wavelengths in all.
///
/// ```
/// use meanfield_optical::{Model, Params, Port, Run, Sizes, simulation};
/// let port = Port::new(Sizes::Uniform { min: 5, max: 15 }).with_load(0.6).with_count(4);
/// let model = Model::new(&Params::new(vec![port]).with_wavelengths(16).with_converters(19))?;
/// let metrics = simulation::run(&model, &Run::default().with_slots(200_000))?;
/// assert!((metrics.loss.value - 0.082).abs() < 0.002);
/// # Ok::<(), meanfield_optical::Error>(())
/// ```
pub fn run(model: &Model, run: &Run) -> Result<Metrics> {
    let rules = Rules::new(model)?;
    let results = |batches: &Batches<Tally>| {
        let of_class =
            |k: usize| batches.probability(|t| (t.counts[k].lost(), t.counts[k].offered));
        let port_loss = (0..model.classes.len()).map(of_class).collect();
        vec![Metrics {
            loss: batches.probability(|t| totals(&t.counts)),
            port_loss,
            warnings: batches.warnings(),
        }]
    };
    Ok(Batches::measure(run, |stream| Switch::empty(&rules, stream), results)?.remove(0))
}

pub(crate) fn covers(model: &Model, run: &Run) -> Result<Coverage> {
    Coverage::of_simulation(Rules::new(model)?.pace(), run)
}
