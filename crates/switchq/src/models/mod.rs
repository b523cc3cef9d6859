//! The seam between scenarios and models. Only this module names a model's crate.

mod lists;
mod manual;

use markov_core::design::Span;
use markov_core::simulation::Run;
use markov_core::{Error, ErrorKind, Result};
use serde::Serialize;
use toml::Value;

use crate::decode::{choices, decode};
use crate::sizing::Question;
pub(crate) use lists::Found;
pub(crate) use manual::Manual;

pub(crate) struct Model {
    pub(crate) name: &'static str,
    pub(crate) manual: Manual,
    pub(crate) validate: fn(&Value) -> Result<()>,
    /// The values that `size` gives a key.
    pub(crate) span: fn(&Value, &str) -> Result<Option<Span>>,
    pub(crate) methods: &'static [Method],
}

pub(crate) struct Method {
    pub(crate) name: &'static str,
    pub(crate) is_simulated: bool,
    /// From parameters to metrics.
    pub(crate) call: fn(&Value, &Run) -> Result<Value>,
    /// Answers a question whose key takes a list, if it is one.
    pub(crate) search_list: fn(&Question, &Value) -> Option<Found>,
}

/// Registers a crate whose modules have `solve(&model)` or `run(&model, &run)`.
macro_rules! model {
    ($name:literal, $krate:ident, solve: [$($analysis:ident),*], run: [$($simulation:ident),*], lists: $lists:ident) => {
        Model {
            name: $name,
            manual: Manual($krate::MANUAL),
            validate: |params| $krate::Model::new(&decode(params)?).map(drop),
            span: |params, key| $krate::design::span(&decode(params)?, key),
            methods: &[
                $(Method {
                    name: stringify!($analysis),
                    is_simulated: false,
                    call: |params, _| encode($krate::$analysis::solve(&$krate::Model::new(&decode(params)?)?)?),
                    search_list: |question, params| lists::$lists(question, params, $krate::$analysis::solve),
                },)*
                $(Method {
                    name: stringify!($simulation),
                    is_simulated: true,
                    call: |params, run| encode($krate::$simulation::run(&$krate::Model::new(&decode(params)?)?, run)?),
                    search_list: |_, _| None,
                },)*
            ],
        }
    };
}

pub(crate) static MODELS: &[Model] = &[
    model!("fdl-buffer", fdl_buffer, solve: [published, exact], run: [simulation, splitting], lists: delays),
    model!("meanfield-optical", meanfield_optical, solve: [published, trajectory, refined, exact], run: [simulation, splitting], lists: none),
    model!("pim-switch", pim_switch, solve: [saturation, published, refined, exact], run: [simulation, splitting], lists: none),
    model!("voq-onoff", voq_onoff, solve: [published, exact, refined], run: [simulation, splitting], lists: none),
    model!("wdm-photonic", wdm_photonic, solve: [published, refined, exact], run: [simulation, splitting], lists: demands),
];

/// From parameters and recorded gaps and sizes to metrics.
type Replay = fn(&Value, &mut dyn Iterator<Item = (u64, u64)>) -> Result<Value>;

/// Names the rows that [`Model::replay`] gives.
pub(crate) static REPLAY: Method = Method {
    name: "replay",
    is_simulated: true,
    call: |_, _| Err(Error::missing("trace", "use `switchq replay`")),
    search_list: |_, _| None,
};

fn encode(metrics: impl Serialize) -> Result<Value> {
    Value::try_from(metrics).map_err(|error| Error::new(ErrorKind::Numerical, error))
}

impl Model {
    pub(crate) fn named(name: &str) -> Result<&'static Self> {
        let found = MODELS.iter().find(|model| model.name == name);
        found.ok_or_else(|| {
            Error::invalid("model", name, choices(name, MODELS.iter().map(|model| model.name)))
        })
    }

    pub(crate) fn replay(&self) -> Result<Replay> {
        if self.name != "fdl-buffer" {
            return Err(Error::invalid("model", self.name, "`fdl-buffer` to replay a trace"));
        }
        Ok(|params, bursts| {
            encode(fdl_buffer::replay::run(&fdl_buffer::Model::new(&decode(params)?)?, bursts)?)
        })
    }

    pub(crate) fn method_names(&self) -> impl Iterator<Item = &'static str> {
        self.methods.iter().map(|method| method.name)
    }

    pub(crate) fn method(&self, key: &str, name: &str) -> Result<&'static Method> {
        let found = self.methods.iter().find(|method| method.name == name);
        found.ok_or_else(|| Error::invalid(key, name, choices(name, self.method_names())))
    }
}
