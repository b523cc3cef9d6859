//! How a model describes itself, once, to the programs that run it.
//!
//! A model implements [`Model`]. From that data the `switchq` crate takes its scenario keys, its
//! messages, the tables of the model's README, its default methods and the keys that it can size.

mod answer;
mod method;
mod terms;

use serde::de::DeserializeOwned;

use crate::Result;
use crate::design::{Aim, Design, Span};
pub use answer::{Answer, IntoValue, Value};
pub use method::{Method, MethodInfo, Nature, Replay};
pub use terms::{About, Kind, Knob, Metric, Parameter, Presence, Role, Shape, Unit};

/// A validated system, with all that can be said and asked about it.
pub trait Model: Sized + 'static {
    /// The system as a user states it.
    type Params: DeserializeOwned;

    /// Its name, parameters, metrics, warnings, knobs and starter.
    const ABOUT: &'static About;
    /// The ways to solve it.
    const METHODS: &'static [Method<Self>];
    /// The way to run it on recorded traffic, if it has one.
    const REPLAY: Option<Replay<Self>> = None;

    /// Validates `params`.
    ///
    /// # Errors
    /// One that names the parameter at fault.
    fn from_params(params: &Self::Params) -> Result<Self>;

    /// The values that a search gives the [`Knob`] `key`, if it takes a number.
    ///
    /// # Errors
    /// As [`from_params`](Self::from_params), where the values depend on the rest of `params`.
    fn span(_params: &Self::Params, _key: &str) -> Result<Option<Span>> {
        Ok(None)
    }

    /// The delay of each fibre delay line in slots, if the system has such lines.
    fn delay_lines(_params: &Self::Params) -> Option<Vec<usize>> {
        None
    }

    /// The search over the [`Knob`] `key`, if it takes a list.
    fn search_list(
        _params: &Self::Params,
        _key: &str,
        _aim: &Aim<Self, Answer>,
    ) -> Option<Result<Design<Value, Answer>>> {
        None
    }
}
