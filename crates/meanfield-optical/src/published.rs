//! The paper's mean field, which is the limit of infinitely many wavelengths.

use std::ops::Range;

use markov_core::{Result, Warning, law};
use serde::{Deserialize, Serialize};

use crate::fluid::{self, Flow, Fluid};
use crate::model::{Class, Model};

/// Above this loss a switch of 50 wavelengths is within about 10% of the limit.
const SMALL_LOSS: f64 = 0.1;

/// What [`solve`] gives.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered packets.
    pub loss: f64,
    /// The same for each entry of `ports`.
    pub port_loss: Vec<f64>,
    /// σ*: the conversion ratio beyond which converters stop helping.
    pub min_conversion_ratio: f64,
    /// σ* of each entry of `ports`, with a pool of its own.
    pub port_min_conversion_ratio: Vec<f64>,
    /// The mean of those over all ports: what pools per port need, if each is sized for its own port.
    pub mean_port_min_conversion_ratio: f64,
    /// 1 − α^c_0: the share of the converters that are busy before a slot's arrivals. Absent without any.
    pub converter_occupancy: Option<f64>,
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
    let flows = fluid::flows(model, &fluids)?;
    let needed = |fluid: &Fluid| Ok(fluid.flow(1.0)?.converted * fluid.class.sizes.mean());
    let needed: Vec<f64> = fluids.iter().map(needed).collect::<Result<_>>()?;
    let of_pool = |classes: Range<usize>| classes.map(|k| fluids[k].share * needed[k]).sum::<f64>();
    let min_conversion_ratio = model.pools().into_iter().map(of_pool).fold(0.0, f64::max).min(1.0);
    let (loss, port_loss) = model.losses(&flows.iter().map(|flow| flow.lost).collect::<Vec<_>>());
    let converter_occupancy =
        converter_starts(model, &flows).map(|starts| busy(model, &starts).min(1.0));
    let message = "the mean field has infinitely many wavelengths; a real switch loses more, and \
                   needs more converters than `min_conversion_ratio`: use `refined`";
    let misleads = loss < SMALL_LOSS && converter_occupancy.is_some();
    let warnings = misleads
        .then(|| crate::warnings::INFINITE_WAVELENGTHS.raise(message))
        .into_iter()
        .collect();
    let port_min_conversion_ratio: Vec<f64> = needed.iter().map(|ratio| ratio.min(1.0)).collect();
    let by_class = model.classes.iter().zip(&port_min_conversion_ratio);
    let over_ports: f64 = by_class.map(|(class, ratio)| class.count as f64 * ratio).sum();
    Ok(Metrics {
        loss,
        port_loss,
        min_conversion_ratio,
        port_min_conversion_ratio,
        mean_port_min_conversion_ratio: over_ports / model.ports() as f64,
        converter_occupancy,
        warnings,
    })
}

/// The distributions of the fixed point before a slot's arrivals, over the whole switch: cases 1 to 3 of
/// section 3.2. Entry h is the share that is busy for h more slots.
#[derive(Clone, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
#[non_exhaustive]
pub struct Laws {
    /// α^c. Absent without converters.
    pub converter_horizon_law: Option<Vec<f64>>,
    /// α^w.
    pub wavelength_horizon_law: Vec<f64>,
}

/// The horizons at the fixed point. With geometric sizes they end where the tail is 1e-18.
///
/// # Errors
/// As [`solve`]; [`TooLarge`](crate::ErrorKind::TooLarge) above two million entries.
pub fn laws(model: &Model) -> Result<Laws> {
    let flows = fluid::flows(model, &Fluid::of(model)?)?;
    let longest = |class: &Class| {
        class.sizes.max().map_or(-law::CUT.ln() * class.sizes.mean(), |max| max as f64)
    };
    let length = law::check_length(model.classes.iter().map(longest).fold(0.0, f64::max))?;
    // In balance, as many have h slots to go as start in a slot with a size above h.
    let distribution = |starts: Vec<f64>| {
        let at = |h| {
            model.classes.iter().zip(&starts).map(|(class, rate)| rate * class.sizes.tail(h)).sum()
        };
        [(1.0 - busy(model, &starts)).max(0.0)].into_iter().chain((1..length).map(at)).collect()
    };
    let accepted = |(class, flow): (&Class, &Flow)| {
        let own = flow.idle.dot(class.arrivals.phase_rates());
        (own + flow.converted) * class.count as f64 / model.ports() as f64
    };
    Ok(Laws {
        converter_horizon_law: converter_starts(model, &flows).map(distribution),
        wavelength_horizon_law: distribution(
            model.classes.iter().zip(&flows).map(accepted).collect(),
        ),
    })
}

/// By class: the packets that start in a slot, per converter of the switch.
fn converter_starts(model: &Model, flows: &[Flow]) -> Option<Vec<f64>> {
    let converters: f64 =
        model.classes.iter().map(|class| class.count as f64 * model.ratio(class)).sum();
    let starts = |(class, flow): (&Class, &Flow)| class.count as f64 * flow.converted / converters;
    (converters > 0.0).then(|| model.classes.iter().zip(flows).map(starts).collect())
}

/// The share that is busy before the arrivals: a packet's first slot does not count.
fn busy(model: &Model, starts: &[f64]) -> f64 {
    model.classes.iter().zip(starts).map(|(class, rate)| rate * class.sizes.excess(1)).sum()
}
