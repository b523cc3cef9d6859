//! Traffic from a file or from arrays, and the link that carried it.

use std::path::PathBuf;
use std::sync::Arc;

use markov_core::math::{duration_text, number_text, rounded};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use switchq::fit::warnings::trace::UNIT_ASSUMED;
use switchq::fit::{self, Origin, ReadOptions, Trace, parse_line_rate};
use switchq::{GivenLink, Warning, Watch};

use crate::error::invalid;

/// The load below which the reader of files doubts times that it took as seconds.
const NEARLY_IDLE: f64 = 1e-3;

enum Packets {
    File(PathBuf, Box<ReadOptions>),
    Timed { seconds: Vec<f64>, bytes: Option<Vec<u32>>, is_unit_assumed: bool },
    Sizes(Vec<u32>, Vec<f64>),
}

#[pyclass(frozen, module = "switchq._native")]
#[derive(Clone)]
pub(crate) struct Source(Arc<Packets>);

#[pymethods]
impl Source {
    /// The names of the options for reading a file.
    #[staticmethod]
    fn options() -> Vec<String> {
        let defaults = serde_json::json!(ReadOptions::default());
        defaults.as_object().into_iter().flat_map(|options| options.keys().cloned()).collect()
    }

    /// `options` are JSON.
    #[staticmethod]
    fn file(path: PathBuf, options: &str) -> PyResult<Self> {
        let options = serde_path_to_error::deserialize(
            &serde_json::from_str::<serde_json::Value>(options).map_err(invalid)?,
        );
        Ok(Self(Packets::File(path, options.map_err(invalid)?).into()))
    }

    /// The times are counted from the first.
    #[staticmethod]
    fn timed(
        seconds: PyReadonlyArray1<f64>,
        sizes: Option<PyReadonlyArray1<u32>>,
        is_unit_assumed: bool,
    ) -> Self {
        let (seconds, bytes) =
            (seconds.as_array().to_vec(), sizes.map(|sizes| sizes.as_array().to_vec()));
        Self(Packets::Timed { seconds, bytes, is_unit_assumed }.into())
    }

    #[staticmethod]
    fn sizes(sizes: PyReadonlyArray1<u32>, counts: PyReadonlyArray1<f64>) -> Self {
        Self(Packets::Sizes(sizes.as_array().to_vec(), counts.as_array().to_vec()).into())
    }
}

impl Source {
    pub(crate) fn read(&self, watch: &Watch) -> switchq::Result<Trace> {
        Ok(match &*self.0 {
            Packets::File(path, options) => {
                Trace::open(path, &options.clone().with_watch(watch.clone()))
            }
            Packets::Timed { seconds, bytes, .. } => Trace::from_packets(seconds, bytes.as_deref()),
            Packets::Sizes(sizes, counts) => {
                Trace::from_sizes(sizes.iter().copied().zip(counts.iter().copied()))
            }
        }?)
    }

    pub(crate) fn origin(&self, overhead: Option<u32>) -> Origin {
        match &*self.0 {
            Packets::File(path, options) => Origin::new(path, options, overhead),
            _ => Origin::default(),
        }
    }

    /// The warning for bare numbers that leave the `link` nearly idle if they are seconds.
    pub(crate) fn doubt_about_unit(&self, link: &fit::Link) -> Option<Warning> {
        let Packets::Timed { seconds, bytes: Some(bytes), is_unit_assumed: true } = &*self.0 else {
            return None;
        };
        let (duration, bits) =
            (*seconds.last()?, bytes.iter().map(|&n| 8.0 * f64::from(n)).sum::<f64>());
        let load = bits / (duration * link.line_rate? as f64);
        (load < NEARLY_IDLE).then(|| {
            UNIT_ASSUMED.raise(format!(
                "the times were taken as seconds, so the trace lasts {} and has a load of only {}: give `time_unit` to confirm or change that",
                duration_text(duration),
                number_text(rounded(load, 2))
            ))
        })
    }
}

/// What was said of the link. A scenario's units can supply the rest.
#[pyclass(frozen, module = "switchq._native")]
pub(crate) struct Link {
    pub(crate) given: GivenLink,
    pub(crate) overhead: Option<u32>,
}

#[pymethods]
impl Link {
    #[new]
    fn new(
        slot_bytes: Option<u32>,
        line_rate: Option<&str>,
        overhead: Option<u32>,
    ) -> PyResult<Self> {
        let rate = |text| {
            parse_line_rate(text)
                .map_err(|why| invalid(format!("`line_rate` is {text}, but {why}")))
        };
        Ok(Self {
            given: GivenLink::new(slot_bytes, line_rate.map(rate).transpose()?, overhead),
            overhead,
        })
    }
}
