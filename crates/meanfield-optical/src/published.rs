//! The paper's mean field, which is the limit of infinitely many wavelengths.

use markov_core::{Result, Warning};
use serde::Serialize;

use crate::Model;
use crate::fluid::{self, Fluid};

/// Above this loss a switch of 50 wavelengths is within about 10% of the limit.
const SMALL_LOSS: f64 = 0.1;

/// What [`solve`] gives.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered packets.
    pub loss: f64,
    /// The same for each entry of `ports`.
    pub port_loss: Vec<f64>,
    /// σ*: the conversion ratio beyond which converters stop helping.
    pub min_conversion_ratio: f64,
    /// `infinite-wavelengths`.
    pub warnings: Vec<Warning>,
}

/// Finds the fixed point directly, where the paper iterates. A loss below 0.1 warns
/// `infinite-wavelengths`.
///
/// # Errors
/// [`TooLarge`](crate::ErrorKind::TooLarge) if the greatest size times the cube of the phases is
/// over 5e10; [`Reducible`](crate::ErrorKind::Reducible) if periodic arrivals lock to the sizes.
///
/// ```
/// use meanfield_optical::{Arrivals, Model, Params, Port, Sizes, published};
/// let bursty = Arrivals::OnOff { mean_on: 5.0, mean_off: 25.0 };
/// let port = Port::new(Sizes::Uniform { min: 5, max: 15 }).with_load(0.9).with_arrivals(bursty);
/// let model = Model::new(&Params::new(vec![port]).with_conversion_ratio(0.5))?;
/// assert!((published::solve(&model)?.min_conversion_ratio - 0.7705).abs() < 1e-4);
/// # Ok::<(), meanfield_optical::Error>(())
/// ```
pub fn solve(model: &Model) -> Result<Metrics> {
    let fluids = Fluid::of(model)?;
    let (mut lost, mut min_conversion_ratio) = (Vec::new(), 0.0f64);
    for pool in model.pools().into_iter().map(|classes| &fluids[classes]) {
        lost.extend(fluid::lost(pool, model.ratio)?);
        min_conversion_ratio = min_conversion_ratio.max(fluid::held(pool, 1.0)?.min(1.0));
    }
    let (loss, port_loss) = model.losses(&lost);
    let message = "the mean field has infinitely many wavelengths; a real switch loses more, and \
                   needs more converters than `min_conversion_ratio`: use `refined`";
    let misleads = loss < SMALL_LOSS && model.ratio > 0.0;
    let warnings = misleads
        .then(|| crate::warnings::INFINITE_WAVELENGTHS.raise(message))
        .into_iter()
        .collect();
    Ok(Metrics { loss, port_loss, min_conversion_ratio, warnings })
}
