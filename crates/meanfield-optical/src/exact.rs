//! The finite switch as a Markov chain, in the cases where it is small.

use markov_core::authoring::Coverage;
use markov_core::math::binomial;
use markov_core::{Result, Run, StochasticMatrix, Warning, check};
use ndarray::{Array1, Array2};
use serde::{Deserialize, Serialize};

use crate::model::{Class, Model};
use crate::published;

const MAX_STATES: f64 = 3000.0;

/// What [`solve`] gives.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered packets.
    pub loss: f64,
    /// The same for each entry of `ports`.
    pub port_loss: Vec<f64>,
    /// None so far: the result is exact.
    pub warnings: Vec<Warning>,
}

/// Solves a switch without converters, for any traffic. With Bernoulli arrivals and geometric
/// sizes it also solves full conversion, and any pool that serves one port.
///
/// # Errors
/// [`NotApplicable`](crate::ErrorKind::NotApplicable) in other cases;
/// [`TooLarge`](crate::ErrorKind::TooLarge) above 3000 states;
/// [`Invalid`](crate::ErrorKind::Invalid) without `wavelengths`.
///
/// ```
/// use meanfield_optical::{Model, Params, Port, Sizes, exact};
/// let port = Port::new(Sizes::Geometric { mean: 10.0 }).with_load(0.6);
/// let params = Params::new(vec![port]).with_wavelengths(50).with_conversion_ratio(1.0);
/// assert!((exact::solve(&Model::new(&params)?)?.loss - 9.2825e-5).abs() < 1e-9);
/// # Ok::<(), meanfield_optical::Error>(())
/// ```
pub fn solve(model: &Model) -> Result<Metrics> {
    if let Some(alone) = model.heterogeneous_pools() {
        let each = alone.iter().map(|class| Ok(solve(class)?.loss)).collect::<Result<Vec<_>>>()?;
        let (loss, port_loss) = model.weighed(each.into_iter());
        return Ok(Metrics { loss, port_loss, warnings: Vec::new() });
    }
    if has_no_converters(model)? {
        // The wavelengths are then independent, so their number does not matter.
        let published::Metrics { loss, port_loss, .. } =
            published::solve(&model.without_converters())?;
        return Ok(Metrics { loss, port_loss, warnings: Vec::new() });
    }
    let port = port_chain(model)?;
    let lost = model.classes.iter().map(|class| port.lost(class)).collect::<Result<Vec<_>>>()?;
    let (loss, port_loss) = model.losses(&lost);
    Ok(Metrics { loss, port_loss, warnings: Vec::new() })
}

fn has_no_converters(model: &Model) -> Result<bool> {
    Ok(model.ratio(&model.classes[0]) == 0.0 || model.converters(&model.classes[0])? == 0)
}

/// The chain of one port, if it has one that is affordable.
fn port_chain(model: &Model) -> Result<Chain> {
    check::applicable(
        model.classes.iter().all(is_memoryless),
        "`exact` needs `bernoulli` arrivals and `geometric` sizes, unless there are no converters: use `refined`",
    )?;
    let (wavelengths, converters) = (model.wavelengths()?, model.converters(&model.classes[0])?);
    let is_full = converters == model.pool_wavelengths()?;
    check::applicable(
        is_full || model.ports_per_pool() == 1,
        "`exact` needs full conversion, or one port per pool: use `refined`",
    )?;
    let port = Chain { wavelengths, converters: (!is_full).then_some(converters) };
    let states = port.states() as f64 * (model.classes.len() as f64).cbrt();
    check::affordable(states, MAX_STATES, "states", "lower `wavelengths`, or use `refined`")
        .map(|()| port)
}

pub(crate) fn covers(model: &Model, _: &Run) -> Result<Coverage> {
    let operations = |alike: &Model| match has_no_converters(alike)? {
        true => Ok(0.0),
        // Dense products run at several operations in a cycle.
        false => {
            Ok(0.2 * (port_chain(alike)?.states() as f64).powi(3) * alike.classes.len() as f64)
        }
    };
    let all = model.heterogeneous_pools().map_or_else(
        || operations(model),
        |alone| alone.iter().map(operations).sum::<Result<f64>>(),
    );
    all.map(Coverage::of_operations)
}

/// Whether a port of this class is a [`Chain`].
pub(crate) fn is_memoryless(class: &Class) -> bool {
    class.arrivals.order() == 1 && class.sizes.max().is_none()
}

/// One port before the arrivals. Its state counts the packets without and with a converter.
pub(crate) struct Chain {
    pub(crate) wavelengths: usize,
    /// Absent if they never run out: no packet is then counted as converted.
    pub(crate) converters: Option<usize>,
}

impl Chain {
    fn index(&self, direct: usize, converted: usize) -> usize {
        converted * (2 * self.wavelengths + 3 - converted) / 2 + direct
    }

    fn states(&self) -> usize {
        self.index(0, self.converters.unwrap_or(0) + 1)
    }

    /// The packets lost per wavelength and slot.
    pub(crate) fn lost(&self, class: &Class) -> Result<f64> {
        let (w, n) = (self.wavelengths, self.states());
        let (p, ends) = (class.arrivals.rate(), 1.0 / class.sizes.mean());
        let of_each = |p: f64, q: f64| (0..=w).map(|n| binomial(n, p, q)).collect::<Vec<_>>();
        let (arriving, staying) = (of_each(p, 1.0 - p), of_each(1.0 - ends, ends));
        let (mut arrivals, mut departures, mut lost) =
            (Array2::zeros((n, n)), Array2::zeros((n, n)), Array1::zeros(n));
        for (direct, converted) in
            (0..=self.converters.unwrap_or(0)).flat_map(|c| (0..=w - c).map(move |u| (u, c)))
        {
            let (from, busy) = (self.index(direct, converted), direct + converted);
            let mut arrive = |own: usize, extras: usize, room: usize, probability: f64| {
                let granted = extras.min(room);
                let to = match self.converters {
                    Some(_) => self.index(direct + own, converted + granted),
                    None => direct + granted,
                };
                arrivals[[from, to]] += probability;
                lost[from] += probability * (extras - granted) as f64;
            };
            match self.converters {
                None => arriving[w]
                    .iter()
                    .enumerate()
                    .for_each(|(all, &probability)| arrive(0, all, w - busy, probability)),
                Some(converters) => pairs(&arriving[w - busy], &arriving[busy]).for_each(
                    |(own, extras, probability)| {
                        arrive(
                            own,
                            extras,
                            (w - busy - own).min(converters - converted),
                            probability,
                        );
                    },
                ),
            }
            for (direct, converted, probability) in pairs(&staying[direct], &staying[converted]) {
                departures[[from, self.index(direct, converted)]] = probability;
            }
        }
        Ok(StochasticMatrix::new(arrivals.dot(&departures))?.stationary()?.dot(&lost) / w as f64)
    }
}

/// The joint distribution of two independent counts.
fn pairs<'a>(a: &'a [f64], b: &'a [f64]) -> impl Iterator<Item = (usize, usize, f64)> + 'a {
    a.iter()
        .enumerate()
        .flat_map(move |(i, p)| b.iter().enumerate().map(move |(j, q)| (i, j, p * q)))
}
