//! Our approximation for a finite number of wavelengths.
//!
//! A port, or a pool, would hold a random number of servers if nothing were refused. The cumulant
//! generating function of that demand gives its loss by a saddle point. The two losses are added.

mod demand;
mod saddle;

use markov_core::{Error, ErrorKind, Result, Warning, check, search};
use serde::Serialize;

use crate::fluid::{self, Flow, Fluid};
use crate::model::{Class, Model};
use saddle::Resource;

/// What [`solve`] gives.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered packets.
    pub loss: f64,
    /// The same for each entry of `ports`.
    pub port_loss: Vec<f64>,
    /// `min_converters` over the wavelengths that a pool serves.
    pub min_conversion_ratio: Option<f64>,
    /// The least converters per pool that meet `target_loss`; absent if no number does.
    pub min_converters: Option<usize>,
    /// The loss with a converter for every wavelength.
    pub full_conversion_loss: f64,
    /// `target-unreachable` or `approximation`.
    pub warnings: Vec<Warning>,
}

/// Gives the loss, and the converters that `target_loss` takes. The cost does not depend on the
/// numbers of ports and wavelengths.
///
/// # Errors
/// [`ErrorKind::Invalid`] without `wavelengths`; [`ErrorKind::NotApplicable`] for a load of 1 or
/// more, or periodic phases; [`ErrorKind::TooLarge`] if sizes or bursts are too long.
///
/// ```
/// use meanfield_optical::{Model, Params, Port, Sizes, refined};
/// let port = Port::new(Sizes::Uniform { min: 5, max: 15 }).with_load(0.6).with_count(4);
/// let params = Params::new(vec![port]).with_wavelengths(50).with_conversion_ratio(1.0);
/// let metrics = refined::solve(&Model::new(&params)?)?;
/// assert_eq!(metrics.min_converters, None);
/// assert_eq!(metrics.warnings[0].code, "target-unreachable");
/// # Ok::<(), meanfield_optical::Error>(())
/// ```
pub fn solve(model: &Model) -> Result<Metrics> {
    let switch = Switch::new(model)?;
    let (served, target) = (model.pool_wavelengths()?, model.target_loss);
    let (loss, port_loss) = switch.losses(model.converters()?)?;
    let full_conversion_loss = switch.losses(served)?.0;
    let (mut min_converters, mut warnings) = (None, Vec::new());
    if full_conversion_loss <= target {
        min_converters =
            Some(search::bisect(0, served as u64, |c| Ok(switch.losses(c as usize)?.0 <= target))?
                as usize);
    } else {
        let message = format!(
            "no number of converters reaches a loss of {target:e}, as full conversion loses \
             {full_conversion_loss:.1e}: raise `wavelengths` or `target_loss`, or lower the load"
        );
        warnings.push(Warning::new("target-unreachable", message));
    }
    warnings.push(Warning::new(
        "approximation",
        "the loss is approximate: near 1e-9 the true one is up to 1.3 times higher, and 2.2 times with \
         on-off arrivals, where measured: check with `splitting`",
    ));
    let min_conversion_ratio = min_converters.map(|converters| converters as f64 / served as f64);
    Ok(Metrics {
        loss,
        port_loss,
        min_conversion_ratio,
        min_converters,
        full_conversion_loss,
        warnings,
    })
}

/// All that does not depend on the number of converters. Lists are by class, and losses are per
/// wavelength and slot.
struct Switch<'a> {
    model: &'a Model,
    fluids: Vec<Fluid<'a>>,
    /// The mean field with every request granted.
    flows: Vec<Flow>,
    without_converters: Vec<f64>,
    for_want_of_wavelengths: Vec<f64>,
}

fn check_class(k: usize, class: &Class) -> Result<()> {
    let refuse = |key: &str, why: String| {
        Err(Error::about(ErrorKind::NotApplicable, &format!("ports.{k}.{key}"), why))
    };
    if class.load() > 1.0 - 1e-12 {
        let load = markov_core::math::rounded(class.load(), 10);
        return refuse(
            "load",
            format!(
                "is {load}, but must be below 1 for `refined`: use `published` or `simulation`"
            ),
        );
    }
    if let period @ 2.. = class.arrivals.transitions().period()? {
        let advice = "let a phase last, as with `mean_on` above 1, or use `simulation`";
        return refuse(
            "arrivals",
            format!("has period {period}, but must be aperiodic for `refined`: {advice}"),
        );
    }
    Ok(())
}

impl<'a> Switch<'a> {
    fn new(model: &'a Model) -> Result<Self> {
        let wavelengths = model.wavelengths()? as f64;
        model.classes.iter().enumerate().try_for_each(|(k, class)| check_class(k, class))?;
        let work = model.classes.iter().map(demand::work).sum();
        check::affordable(work, demand::MAX_WORK, "operations per sweep", demand::ADVICE)?;
        let fluids = Fluid::of(model)?;
        let port = |class: &Class| {
            let port = Resource {
                servers: wavelengths,
                demand: wavelengths * class.load(),
                holding: class.sizes.mean(),
            };
            let overflow = port.overflow(|tilt| Ok(wavelengths * demand::of_port(class, tilt)))?;
            Ok((overflow.rare + overflow.overloaded * overflow.refused / port.holding)
                / wavelengths)
        };
        Ok(Self {
            model,
            flows: fluids.iter().map(|fluid| fluid.flow(1.0)).collect::<Result<_>>()?,
            without_converters: fluids
                .iter()
                .map(|fluid| Ok(fluid.flow(0.0)?.lost))
                .collect::<Result<_>>()?,
            for_want_of_wavelengths: model.classes.iter().map(port).collect::<Result<_>>()?,
            fluids,
        })
    }

    fn losses(&self, converters: usize) -> Result<(f64, Vec<f64>)> {
        let mut lost = self.without_converters.clone();
        for classes in self.model.pools().into_iter().filter(|_| converters > 0) {
            let in_pool = self.for_want_of_converters(
                &self.fluids[classes.clone()],
                &self.flows[classes.clone()],
                converters,
            )?;
            for (k, in_pool) in classes.zip(in_pool) {
                lost[k] = lost[k].min(self.for_want_of_wavelengths[k] + in_pool);
            }
        }
        Ok(self.model.losses(&lost))
    }

    fn for_want_of_converters(
        &self,
        fluids: &[Fluid],
        flows: &[Flow],
        converters: usize,
    ) -> Result<Vec<f64>> {
        let served = self.model.pool_wavelengths()? as f64;
        let each = || {
            fluids.iter().zip(flows).map(|(fluid, flow)| (served * fluid.share, fluid.class, flow))
        };
        let rate: f64 = each().map(|(n, _, flow)| n * flow.converted).sum();
        if rate == 0.0 || converters as f64 == served {
            return Ok(vec![0.0; fluids.len()]);
        }
        let demand: f64 =
            each().map(|(n, class, flow)| n * flow.converted * class.sizes.mean()).sum();
        let pool = Resource { servers: converters as f64, demand, holding: demand / rate };
        let overflow = pool.overflow(|tilt| {
            each().map(|(n, class, flow)| Ok(n * demand::of_pool(class, flow, tilt)?)).sum()
        })?;
        let overload = fluid::lost(fluids, (demand - overflow.refused).max(0.0) / served)?;
        let lost = |(flow, overload): (&Flow, f64)| {
            overflow.rare * flow.converted / rate + overflow.overloaded * overload
        };
        Ok(flows.iter().zip(overload).map(lost).collect())
    }
}
