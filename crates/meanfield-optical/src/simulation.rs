//! Slot-by-slot simulation of the finite switch.

use markov_core::simulation::{Batches, Estimate, Run};
use markov_core::{Result, Warning};
use serde::Serialize;

use crate::Model;
use crate::switch::{Rules, Switch, totals};

/// What [`run`] measures, with 95% intervals.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered packets.
    pub loss: Estimate,
    /// The same for each entry of `ports`.
    pub port_loss: Vec<Estimate>,
    /// `nothing-seen`, `work-cap` or `short-run`.
    pub warnings: Vec<Warning>,
}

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
    let batches = Batches::run_parallel(run, |stream| Switch::empty(&rules, stream))?;
    let of_class = |k: usize| batches.probability(|t| (t.counts[k].lost(), t.counts[k].offered));
    Ok(Metrics {
        loss: batches.probability(|t| totals(&t.counts)),
        port_loss: (0..model.classes.len()).map(of_class).collect(),
        warnings: batches.warnings(),
    })
}
