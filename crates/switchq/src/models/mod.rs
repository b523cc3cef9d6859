//! The seam between scenarios and models. Only this module names a model's crate.

mod manual;

use markov_core::simulation::Run;
use markov_core::{Error, ErrorKind, Result};
use serde::Serialize;
use toml::Value;

use crate::decode::{choices, decode};
pub(crate) use manual::Manual;

pub(crate) struct Model {
    pub(crate) name: &'static str,
    pub(crate) manual: Manual,
    pub(crate) validate: fn(&Value) -> Result<()>,
    pub(crate) methods: &'static [Method],
}

pub(crate) struct Method {
    pub(crate) name: &'static str,
    pub(crate) is_simulated: bool,
    /// From parameters to metrics.
    pub(crate) call: fn(&Value, &Run) -> Result<Value>,
}

/// Registers a crate whose modules have `solve(&model)` or `run(&model, &run)`.
macro_rules! model {
    ($name:literal, $krate:ident, solve: [$($analysis:ident),*], run: [$($simulation:ident),*]) => {
        Model {
            name: $name,
            manual: Manual($krate::MANUAL),
            validate: |params| $krate::Model::new(&decode(params)?).map(drop),
            methods: &[
                $(Method {
                    name: stringify!($analysis),
                    is_simulated: false,
                    call: |params, _| encode($krate::$analysis::solve(&$krate::Model::new(&decode(params)?)?)?),
                },)*
                $(Method {
                    name: stringify!($simulation),
                    is_simulated: true,
                    call: |params, run| encode($krate::$simulation::run(&$krate::Model::new(&decode(params)?)?, run)?),
                },)*
            ],
        }
    };
}

pub(crate) static MODELS: &[Model] = &[
    model!("fdl-buffer", fdl_buffer, solve: [published, exact], run: [simulation]),
    model!("meanfield-optical", meanfield_optical, solve: [published, trajectory, refined, exact], run: [simulation]),
    model!("pim-switch", pim_switch, solve: [saturation, published, exact], run: [simulation]),
    model!("voq-onoff", voq_onoff, solve: [published, exact, refined], run: [simulation]),
    model!("wdm-photonic", wdm_photonic, solve: [published, refined, exact], run: [simulation]),
];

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

    pub(crate) fn method_names(&self) -> impl Iterator<Item = &'static str> {
        self.methods.iter().map(|method| method.name)
    }

    pub(crate) fn method(&self, key: &str, name: &str) -> Result<&'static Method> {
        let found = self.methods.iter().find(|method| method.name == name);
        found.ok_or_else(|| Error::invalid(key, name, choices(name, self.method_names())))
    }
}
