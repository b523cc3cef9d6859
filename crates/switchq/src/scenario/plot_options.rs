//! The `[plot]` table of a scenario.

use markov_core::{Error, Result, check};
use serde::Deserialize;
use toml::Value;

use super::units::{self, Units};
use crate::Model;
use crate::base::decode::decode;

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PlotOptions {
    pub(crate) x: Option<String>,
    /// A metric, or a list of them.
    pub(crate) y: Option<Value>,
    pub(crate) colour: Option<String>,
    pub(crate) x_label: Option<String>,
    pub(crate) y_label: Option<String>,
    pub(crate) log_x: bool,
    pub(crate) log_y: Option<bool>,
    pub(crate) y_range: Option<[f64; 2]>,
}

impl PlotOptions {
    /// The default plot of one column.
    pub(crate) fn of_column(name: &str) -> Self {
        Self { y: Some(name.into()), ..Self::default() }
    }

    pub(crate) fn metrics(&self) -> Result<Vec<String>> {
        match &self.y {
            None => Ok(Vec::new()),
            Some(Value::String(name)) => Ok(vec![name.clone()]),
            Some(names) => decode(names).map_err(|error| error.within("y")),
        }
    }

    pub(super) fn check(&self, model: Model, units: Option<Units>) -> Result<()> {
        self.metrics()?
            .iter()
            .try_for_each(|name| units::column(model, units, "y", name).map(drop))?;
        if let Some([low, high]) = self.y_range {
            let least = if self.log_y == Some(true) { 1e-300 } else { 0.0 };
            check::within("y_range.0", low, least..=1e300)?;
            // Ticks need bounds that differ within their printed digits.
            if !(high > low * (1.0 + 1e-6) && (1e-290..=1e300).contains(&high)) {
                return Err(Error::invalid("y_range", [low, high], "a low and a higher bound"));
            }
        }
        Ok(())
    }
}
