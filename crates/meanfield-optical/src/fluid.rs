//! The fixed point of the mean field, by two nested scalar roots.
//!
//! Rates are per wavelength and slot. An *extra* is an arrival that finds its own wavelength busy.

use markov_core::{Result, StochasticMatrix, Transient, check, find_root};
use ndarray::{Array1, Array2, Axis};

use crate::model::{Class, Model};

/// One class of ports, seen from the slots in which a wavelength is idle.
pub(crate) struct Fluid<'a> {
    pub(crate) class: &'a Class,
    /// Its share of the wavelengths of its pool.
    pub(crate) share: f64,
    own: Start,
    converted: Start,
}

/// A packet's start on an idle wavelength, by the phase there: by D1 for the wavelength's own, and
/// by D0 for a converted one.
struct Start {
    probability: Array1<f64>,
    /// Times the distribution of the phase when the wavelength is next idle.
    next_idle: Array2<f64>,
    /// Times the extras until then.
    extras: Array1<f64>,
}

/// A class in balance.
pub(crate) struct Flow {
    /// a: the mass that is idle before the arrivals, by phase.
    pub(crate) idle: Array1<f64>,
    /// q: the probability that a wavelength still idle after them gets a converted packet.
    pub(crate) taken: f64,
    /// g.
    pub(crate) converted: f64,
    /// ℓ.
    pub(crate) lost: f64,
}

impl<'a> Fluid<'a> {
    pub(crate) fn of(model: &'a Model) -> Result<Vec<Self>> {
        let work = |class: &Class| {
            (class.sizes.max().unwrap_or(0) as f64 + 500.0)
                * (class.arrivals.order() as f64).powi(3)
        };
        let advice = "use fewer phases or longer slots";
        check::affordable(model.classes.iter().map(work).sum(), 5e10, "operations", advice)?;
        model.classes.iter().map(|class| Self::new(class, model.share(class))).collect()
    }

    fn new(class: &'a Class, share: f64) -> Result<Self> {
        let (sizes, arrivals) = (&class.sizes, &class.arrivals);
        let (d, rates, phases) =
            (arrivals.transitions().as_array(), arrivals.phase_rates(), arrivals.order());
        // G = Σ r_L·D^(L−1), and H·D1·1 with H = Σ P(L > i)·D^(i−1).
        let (g, extras) = match sizes.max() {
            None => {
                let ends = 1.0 / sizes.mean();
                let held = Transient::new(&(d * (1.0 - ends)), &Array1::from_elem(phases, ends))?;
                (held.visits() * ends, held.solve(rates) * (1.0 - ends))
            }
            Some(max) => (1..=max).rev().fold(
                (Array2::zeros(d.dim()), Array1::zeros(phases)),
                |(g, extras), size| {
                    let mut g = d.dot(&g);
                    g.diag_mut().mapv_inplace(|x| x + sizes.pmf(size));
                    (g, d.dot(&extras) + rates * sizes.tail(size))
                },
            ),
        };
        let start = |by: &Array2<f64>| Start {
            probability: by.sum_axis(Axis(1)),
            next_idle: by.dot(&g),
            extras: by.dot(&extras),
        };
        Ok(Self { class, share, own: start(arrivals.d1()), converted: start(arrivals.d0()) })
    }

    /// For a given q: a, the mass w still idle after the arrivals, and the extras d.
    fn at(&self, q: f64) -> Result<(Array1<f64>, f64, f64)> {
        let Self { own, converted, class, .. } = self;
        let mut cycle = &own.next_idle + &converted.next_idle * q;
        // At q = 1 periodic phases could fall apart into classes, so we take the limit from below.
        cycle.scaled_add((1.0 - q).max(1e-100), class.arrivals.d0());
        let phases = StochasticMatrix::new(cycle)?.stationary()?;
        let starts = phases.dot(&own.probability) + q * phases.dot(&converted.probability);
        let idle = phases / (1.0 + (class.sizes.mean() - 1.0) * starts);
        let (spare, extras) = (
            idle.dot(&converted.probability),
            idle.dot(&own.extras) + q * idle.dot(&converted.extras),
        );
        Ok((idle, spare, extras))
    }

    /// The balance when the pool grants this share θ of the requests.
    pub(crate) fn flow(&self, granted: f64) -> Result<Flow> {
        let excess =
            |q: f64| self.at(q).map(|(_, spare, extras)| q * spare - granted * spare.min(extras));
        let taken =
            if excess(granted)? <= 0.0 { granted } else { find_root(excess, 0.0, granted)? };
        let (idle, spare, extras) = self.at(taken)?;
        let requests = spare.min(extras);
        let lost = (1.0 - granted) * requests + (extras - requests);
        Ok(Flow { idle, taken, converted: granted * requests, lost })
    }
}

/// u(θ): the converters held per wavelength of a pool. u(1) is σ*.
pub(crate) fn held(pool: &[Fluid], granted: f64) -> Result<f64> {
    pool.iter()
        .map(|fluid| Ok(fluid.share * fluid.flow(granted)?.converted * fluid.class.sizes.mean()))
        .sum()
}

/// The balance of every class of the switch.
pub(crate) fn flows(model: &Model, fluids: &[Fluid]) -> Result<Vec<Flow>> {
    let mut flows = Vec::new();
    for pool in model.pools().into_iter().map(|classes| &fluids[classes]) {
        flows.extend(of_pool(pool, model.ratio(pool[0].class))?);
    }
    Ok(flows)
}

/// ℓ for each class of a pool with this conversion ratio.
pub(crate) fn lost(pool: &[Fluid], ratio: f64) -> Result<Vec<f64>> {
    Ok(of_pool(pool, ratio)?.iter().map(|flow| flow.lost).collect())
}

fn of_pool(pool: &[Fluid], ratio: f64) -> Result<Vec<Flow>> {
    let excess = |granted| Ok(held(pool, granted)? - ratio);
    let granted = if excess(1.0)? <= 0.0 { 1.0 } else { find_root(excess, 0.0, 1.0)? };
    pool.iter().map(|fluid| fluid.flow(granted)).collect()
}
