//! From a target to the converters, the wavelengths or the load that meet it.
//!
//! ```
//! use meanfield_optical::{Aim, Params, Port, Sizes, design, refined};
//! let ports = Port::new(Sizes::Uniform { min: 5, max: 15 }).with_load(0.6).with_count(4);
//! let params = Params::new(vec![ports]).with_wavelengths(200);
//! let found = design::least_converters(&params, &Aim::at_most(refined::solve, |m| m.loss, 1e-9))?;
//! assert_eq!(found.value, 391);
//! # Ok::<(), meanfield_optical::Error>(())
//! ```

use markov_core::Result;
use markov_core::design::{Aim, Design, Span};

use crate::model::MAX_WAVELENGTHS;
use crate::{Model, Params, Port};

/// The values that a search gives the parameter `key`, if it is one to search over.
///
/// # Errors
/// As [`Model::new`], where the values depend on the rest of `params`.
pub fn span(params: &Params, key: &str) -> Result<Option<Span>> {
    Ok(match key {
        "converters" => Some(converters(params)?),
        "conversion_ratio" => Some(ratios(params)?),
        "wavelengths" => Some(wavelengths()),
        _ if key.starts_with("ports.") && key.ends_with(".load") => Some(loads(params)?),
        _ => None,
    })
}

fn without_pool(params: &Params) -> Params {
    Params { conversion_ratio: None, converters: None, ..params.clone() }
}

fn check_one_ratio(params: &Params) -> Result<()> {
    let message = "every class has its own `conversion_ratio`, so the switch's changes nothing: vary that of one class";
    markov_core::check::applicable(
        params.ports.is_empty() || params.ports.iter().any(|port| port.conversion_ratio.is_none()),
        message,
    )
}

fn served(params: &Params) -> Result<usize> {
    check_one_ratio(params)?;
    Model::new(&without_pool(params).with_conversion_ratio(0.0))?.pool_wavelengths()
}

fn converters(params: &Params) -> Result<Span> {
    Ok(Span::whole(0, served(params)?).monotone())
}

/// A finite pool has whole converters.
fn ratios(params: &Params) -> Result<Span> {
    check_one_ratio(params)?;
    Ok(match params.wavelengths {
        Some(_) => Span::fractions(served(params)?).monotone(),
        None => Span::real(0.0, 1.0).monotone(),
    })
}

/// Not monotone, as the pool's size is rounded.
fn wavelengths() -> Span {
    Span::whole(1, MAX_WAVELENGTHS).open()
}

fn loads(params: &Params) -> Result<Span> {
    let least = |least: f64, (k, port): (usize, &Port)| {
        Ok(least.min(port.sizes.law().map_err(|error| error.within(format!("ports.{k}")))?.mean()))
    };
    params.ports.iter().enumerate().try_fold(1e6, least).map(Span::load)
}

/// The least `converters` per pool that meet `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_converters<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<usize, M>> {
    aim.search_whole(converters(params)?, |c| Model::new(&without_pool(params).with_converters(c)))
}

/// The least `conversion_ratio` that meets `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_conversion_ratio<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<f64, M>> {
    aim.search(ratios(params)?, |x| Model::new(&without_pool(params).with_conversion_ratio(x)))
}

/// The least `wavelengths` that meet `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_wavelengths<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<usize, M>> {
    aim.search_whole(wavelengths(), |w| Model::new(&params.clone().with_wavelengths(w)))
}

/// The greatest `load`, the same at every port, that meets `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn greatest_load<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<f64, M>> {
    aim.search(loads(params)?, |load| {
        let ports = params.ports.iter().map(|port| port.clone().with_load(load));
        Model::new(&params.clone().with_ports(ports.collect()))
    })
}
