//! Traffic from a file or from arrays, and its fit.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use switchq::fit::{ReadOptions, Trace, parse_line_rate};
use switchq::{FitRequest, GivenLink, Runner, Warning, Watch};

use crate::error::invalid;
use crate::work::interruptibly;

enum Packets {
    File(PathBuf, Box<ReadOptions>),
    Timed(Vec<f64>, Option<Vec<u32>>),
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

    #[staticmethod]
    fn timed(times: PyReadonlyArray1<f64>, sizes: Option<PyReadonlyArray1<u32>>) -> Self {
        Self(
            Packets::Timed(times.as_array().to_vec(), sizes.map(|sizes| sizes.as_array().to_vec()))
                .into(),
        )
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
            Packets::Timed(times, sizes) => Trace::from_packets(times, sizes.as_deref()),
            Packets::Sizes(sizes, counts) => {
                Trace::from_sizes(sizes.iter().copied().zip(counts.iter().copied()))
            }
        }?)
    }
}

/// What was said of the link. A scenario's units can supply the rest.
#[pyclass(frozen, module = "switchq._native")]
pub(crate) struct Link(pub(crate) GivenLink);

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
        Ok(Self(GivenLink::new(slot_bytes, line_rate.map(rate).transpose()?, overhead)))
    }
}

#[pyclass(frozen, module = "switchq._native")]
pub(crate) struct Fitted {
    fitted: Arc<switchq::fit::Fitted>,
    edits: Vec<Warning>,
}

#[pyfunction]
pub(crate) fn fit(
    py: Python,
    source: &Source,
    link: &Link,
    phases: String,
    into: Option<PathBuf>,
) -> PyResult<Fitted> {
    let (source, link) = (source.clone(), link.0);
    interruptibly(py, move |watch| {
        let runner = Runner::new(Some(1))?.with_watch(watch.clone());
        let mut request = FitRequest::new(link, phases.parse()?);
        // The trace is gone by the time that `plot` may ask for them.
        (request.curves, request.into) = (true, into);
        let (fitted, edits) = runner.fit(&request, || source.read(watch))?;
        Ok(Fitted { fitted: fitted.into(), edits })
    })
}

#[pymethods]
impl Fitted {
    fn to_json(&self) -> String {
        self.fitted.to_json()
    }

    fn to_toml(&self) -> String {
        self.fitted.to_toml()
    }

    fn load(&self) -> Option<f64> {
        self.fitted.load()
    }

    fn link(&self) -> (u32, Option<u64>) {
        let link = self.fitted.options.link;
        (link.slot_bytes, link.line_rate)
    }

    fn statistics(&self) -> Vec<(String, f64, f64)> {
        let statistics = self.fitted.statistics.iter();
        statistics.map(|each| (each.name.clone(), each.measured, each.fitted)).collect()
    }

    fn warnings(&self) -> Vec<String> {
        self.fitted.warnings.iter().chain(&self.edits).map(Warning::with_code).collect()
    }

    fn to_svg(&self, py: Python) -> PyResult<String> {
        let fitted = self.fitted.clone();
        interruptibly(py, move |_| fitted.to_svg())
    }
}
