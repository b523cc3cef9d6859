//! Our approximation for a finite number of wavelengths, by a saddle point for each port and pool.
//! The [theory](crate::theory) page derives it.

mod demand;
mod region;
mod saddle;

use markov_core::authoring::Coverage;
use markov_core::warnings::UNMEASURED_RANGE;
use markov_core::{Error, ErrorKind, Result, Run, Warning, check, search};
use serde::{Deserialize, Serialize};

use crate::exact::{Chain, is_memoryless};
use crate::fluid::{self, Flow, Fluid};
use crate::model::{Class, Model};
use crate::warnings::TARGET_UNREACHABLE;
use region::Basis;
use saddle::Resource;

/// The wavelengths up to which a port's exact chain takes a few milliseconds: without a pool, and
/// with one of its own.
const FEW_WAVELENGTHS: usize = 128;
const FEW_WITH_POOL: usize = 32;

/// What [`solve`] gives.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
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
    /// `target-unreachable`; and unless the loss is exact, `approximation` with its measured error
    /// or else `unmeasured-range`.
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
    let mut metrics = with_like_pools(model)?;
    if let Some(alone) = model.heterogeneous_pools() {
        let each = alone.iter().map(with_like_pools).collect::<Result<Vec<_>>>()?;
        (metrics.loss, metrics.port_loss) = model.weighed(each.iter().map(|class| class.loss));
        // The factor of the measured region holds only if it does for every class.
        let doubts = each
            .into_iter()
            .flat_map(|class| class.warnings)
            .filter(|doubt| !doubt.is(&TARGET_UNREACHABLE));
        if let Some(worst) = doubts.max_by_key(|doubt| doubt.is(&UNMEASURED_RANGE))
            && !metrics.warnings.iter().any(|doubt| doubt.is(&UNMEASURED_RANGE))
        {
            metrics.warnings.retain(|doubt| doubt.is(&TARGET_UNREACHABLE));
            metrics.warnings.push(worst);
        }
    }
    Ok(metrics)
}

/// With every pool as large as the first.
fn with_like_pools(model: &Model) -> Result<Metrics> {
    let switch = Switch::new(model)?;
    let (served, target) = (model.pool_wavelengths()?, model.target_loss);
    let here = switch.losses(model.converters(&model.classes[0])?)?;
    let ((loss, port_loss), mut needed) = (model.losses(&here.lost), Basis::Exact);
    let full_conversion_loss = switch.loss(served)?;
    let (mut min_converters, mut warnings) = (None, Vec::new());
    if full_conversion_loss <= target {
        let least = search::bisect(0, served as u64, |c| Ok(switch.loss(c as usize)? <= target))?;
        min_converters = Some(least as usize);
        needed = switch.losses(least as usize)?.basis;
    } else {
        let message = format!(
            "no number of converters reaches a loss of {target:e}, as full conversion loses \
             {full_conversion_loss:.1e}: raise `wavelengths` or `target_loss`, or lower the load"
        );
        warnings.push(TARGET_UNREACHABLE.raise(message).about(region::OF_THE_TARGET));
    }
    warnings.extend(region::warnings(here.basis, needed));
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
    for_want_of_wavelengths: Vec<(f64, Basis)>,
}

/// What is lost with some number of converters.
struct Losses {
    /// By class, per wavelength and slot.
    lost: Vec<f64>,
    basis: Basis,
}

/// Measured: the sweeps of all roots and bisections in one solve.
const SWEEPS: f64 = 1000.0;

pub(crate) fn covers(model: &Model, _: &Run) -> Result<Coverage> {
    model.wavelengths()?;
    model.classes.iter().enumerate().try_for_each(|(k, class)| check_class(k, class))?;
    let work = model.classes.iter().map(demand::work).sum();
    check::affordable(work, demand::MAX_WORK, "operations per sweep", demand::ADVICE)?;
    Ok(Coverage::of_operations(SWEEPS * work))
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
        covers(model, &Run::default())?;
        let fluids = Fluid::of(model)?;
        let port = |class: &Class| {
            if is_memoryless(class) && model.wavelengths()? <= FEW_WAVELENGTHS {
                let chain = Chain { wavelengths: model.wavelengths()?, converters: None };
                return Ok((chain.lost(class)?, Basis::Exact));
            }
            let port = Resource {
                servers: wavelengths,
                demand: wavelengths * class.load(),
                holding: class.sizes.mean(),
            };
            let overflow = port.overflow(|tilt| Ok(wavelengths * demand::of_port(class, tilt)))?;
            let lost = overflow.rare + overflow.overloaded * overflow.refused / port.holding;
            Ok((lost / wavelengths, Basis::of(&port, &overflow, [class])))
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

    fn loss(&self, converters: usize) -> Result<f64> {
        Ok(self.model.losses(&self.losses(converters)?.lost).0)
    }

    fn losses(&self, converters: usize) -> Result<Losses> {
        let (model, mut lost) = (self.model, self.without_converters.clone());
        let (wavelengths, is_full) =
            (model.wavelengths()?, converters == model.pool_wavelengths()?);
        let is_small = model.ports_per_pool() == 1 && wavelengths <= FEW_WITH_POOL && !is_full;
        // Each cause of loss, for all the ports of a class.
        let mut parts = Vec::new();
        for classes in model.pools().into_iter().filter(|_| converters > 0) {
            let (first, class) = (classes.start, &model.classes[classes.start]);
            if is_small && is_memoryless(class) {
                lost[first] = Chain { wavelengths, converters: Some(converters) }.lost(class)?;
                parts.push((class.count as f64 * lost[first], Basis::Exact));
                continue;
            }
            let (in_pool, pool) = self.for_want_of_converters(
                &self.fluids[classes.clone()],
                &self.flows[classes.clone()],
                converters,
            )?;
            for (k, in_pool) in classes.zip(in_pool) {
                let (in_port, port) = self.for_want_of_wavelengths[k];
                lost[k] = lost[k].min(in_port + in_pool);
                let count = model.classes[k].count as f64;
                parts.extend([(count * in_port, port), (count * in_pool, pool)]);
            }
        }
        Ok(Losses { basis: Basis::of_sum(&parts, model.losses(&lost).0), lost })
    }

    fn for_want_of_converters(
        &self,
        fluids: &[Fluid],
        flows: &[Flow],
        converters: usize,
    ) -> Result<(Vec<f64>, Basis)> {
        let served = self.model.pool_wavelengths()? as f64;
        let each = || {
            fluids.iter().zip(flows).map(|(fluid, flow)| (served * fluid.share, fluid.class, flow))
        };
        let rate: f64 = each().map(|(n, _, flow)| n * flow.converted).sum();
        if rate == 0.0 || converters as f64 == served {
            return Ok((vec![0.0; fluids.len()], Basis::Exact));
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
        let basis = Basis::of_pool(&pool, &overflow, fluids.iter().map(|fluid| fluid.class));
        Ok((flows.iter().zip(overload).map(lost).collect(), basis))
    }
}
