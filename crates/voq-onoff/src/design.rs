//! From a target to the buffer, the service or the load that meets it.
//!
//! ```
//! use voq_onoff::{Aim, Params, design, exact};
//! let params = Params::new(0.85).with_load(0.8).with_mean_burst(8.0);
//! let found = design::least_buffer(&params, &Aim::at_most(exact::solve, |m| m.loss, 1e-9))?;
//! assert_eq!((found.value, found.is_met), (79, true));
//! # Ok::<(), voq_onoff::Error>(())
//! ```

use markov_core::design::{Aim, Design, Span};
use markov_core::{Result, check};

use crate::model::MAX_BUFFER;
use crate::{Model, Params};

/// The values that a search gives the parameter `key`, if it is one to search over.
///
/// # Errors
/// None in this model.
pub fn span(_: &Params, key: &str) -> Result<Option<Span>> {
    Ok(match key {
        "buffer" => Some(buffers()),
        "service" => Some(services()),
        "load" => Some(loads()),
        _ => None,
    })
}

fn buffers() -> Span {
    Span::whole(1, MAX_BUFFER).open().monotone()
}

fn services() -> Span {
    Span::real(check::MIN_RATE, 1.0)
}

fn loads() -> Span {
    Span::load(0.999_999_9)
}

/// The least `buffer` that meets `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_buffer<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<usize, M>> {
    aim.search_whole(buffers(), |cells| Model::new(&params.clone().with_buffer(cells)))
}

/// The least `service` that meets `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn least_service<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<f64, M>> {
    aim.search(services(), |service| Model::new(&params.clone().with_service(service)))
}

/// The greatest `load` that meets `aim`.
///
/// # Errors
/// As [`Aim::search`].
pub fn greatest_load<M>(params: &Params, aim: &Aim<Model, M>) -> Result<Design<f64, M>> {
    aim.search(loads(), |load| Model::new(&params.clone().with_load(load)))
}
