//! How a model describes itself, once, to the programs that run it.
//!
//! A model implements [`Model`]. From that data the `switchq` crate takes its scenario keys, its
//! messages, the tables of the model's README, its default methods and the keys that it can size.

mod about;
mod answer;
mod coverage;
mod knob;
mod method;
mod metric;
mod parameter;
mod traffic;
mod unit;

use serde::de::DeserializeOwned;

use crate::Result;
use crate::design::{Aim, Design, Span};
use crate::simulation::{Recording, Run};
pub use about::About;
pub use answer::{Answer, IntoValue, Measured, Value};
pub use coverage::Coverage;
pub use knob::Knob;
pub use method::{Covers, Method, MethodInfo, Nature, Replay};
pub use metric::{Kind, Metric, Shape};
pub use parameter::{Parameter, Presence, Role};
pub use traffic::{Fit, TrafficKeys};
pub use unit::Unit;

/// Runs a system on recorded packets, in place of its own traffic.
pub type OnRecording<M> = fn(&M, &Recording, &Run) -> Result<Answer>;

/// A validated system, with all that can be said and asked about it.
pub trait Model: Sized + 'static {
    /// The system as a user states it.
    type Params: DeserializeOwned;

    /// Its name, parameters, metrics, warnings, knobs and starter.
    const ABOUT: &'static About;
    /// The ways to solve it.
    const METHODS: &'static [Method<Self>];
    /// The way to run it on a [`Recording`], if it has one. The answer includes the metric `episodes`.
    const ON_RECORDING: Option<OnRecording<Self>> = None;
    /// A simpler way to run it on recorded packets, which serves `replay` but not a design.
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

    /// The cells that the whole system can hold, if it is made of several buffers that all have a limit.
    fn memory(_params: &Self::Params) -> Option<usize> {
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
