//! The `[units]` table of a scenario: what a slot is in seconds, bytes and metres of fibre.

use markov_core::{Error, ErrorKind, Result, check};
use serde::Deserialize;
use toml::Value;

use crate::Model;
use crate::base::measure::Measure;
use crate::base::value::{brief, inline};
use crate::registry::Column;

/// In a vacuum, in metres per second.
const SPEED_OF_LIGHT: f64 = 299_792_458.0;
/// The group index of standard single-mode fibre at 1550 nm.
const FIBRE_INDEX: f64 = 1.468;
/// Beyond that of any slow-light waveguide in use.
const MAX_FIBRE_INDEX: f64 = 1000.0;

pub(super) const KEYS: &[&str] = &["line_rate", "slot_bytes", "fibre_index"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Written {
    line_rate: Option<Value>,
    slot_bytes: u64,
    fibre_index: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Units {
    /// In bits per second.
    pub(crate) line_rate: Option<u64>,
    pub(crate) slot_bytes: u32,
    pub(crate) fibre_index: f64,
}

impl Written {
    pub(super) fn checked(&self) -> Result<Units> {
        let rate = |value: &Value| {
            let text = value.as_str().map_or_else(|| inline(value), Into::into);
            switchq_trace::parse_line_rate(&text).map_err(|why| {
                Error::about(
                    ErrorKind::Invalid,
                    "line_rate",
                    format!("is {}, but {why}", brief(value)),
                )
            })
        };
        let index = self.fibre_index.unwrap_or(FIBRE_INDEX);
        Ok(Units {
            line_rate: self.line_rate.as_ref().map(rate).transpose()?,
            slot_bytes: check::within("slot_bytes", self.slot_bytes, 1..=u32::MAX.into())? as u32,
            fibre_index: check::within("fibre_index", index, 1.0..=MAX_FIBRE_INDEX)?,
        })
    }
}

impl Units {
    /// One slot or cell in that `measure`. Without a line rate it has only bytes.
    pub(crate) fn slot_in(self, measure: Measure) -> Option<f64> {
        let bytes = f64::from(self.slot_bytes);
        let seconds = self.line_rate.map(|rate| 8.0 * bytes / rate as f64);
        match measure {
            Measure::Bytes => Some(bytes),
            Measure::Seconds => seconds,
            Measure::Metres => Some(seconds? * SPEED_OF_LIGHT / self.fibre_index),
        }
    }
}

/// The column of a `name` such as `loss` or `mean_delay_seconds`. An error is about `key`.
pub(super) fn column(model: Model, units: Option<Units>, key: &str, name: &str) -> Result<Column> {
    let (plain, measure) = Measure::split(name);
    let physical = model.column(key, &plain).ok().and_then(Column::physical);
    let Some((column, measure)) = physical.zip(measure).filter(|(c, m)| c.measure == Some(*m))
    else {
        return model.column(key, name);
    };
    units.and_then(|units| units.slot_in(measure)).map(|_| column).ok_or_else(|| {
        let message = format!("is {name:?}, which needs [units] with `line_rate` and `slot_bytes`");
        Error::about(ErrorKind::Invalid, key, message)
    })
}
