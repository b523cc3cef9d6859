//! Results, in the forms that the library writes.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use switchq::{Picture, Plot};

use crate::work::interruptibly;

#[pyclass(frozen, module = "switchq._native")]
pub(crate) struct Table(Arc<switchq::Table>);

impl Table {
    pub(crate) fn new(table: switchq::Table) -> Self {
        Self(table.into())
    }

    /// Writing out a large table is long work too.
    fn written<T: Send + 'static>(
        &self,
        py: Python,
        write: impl FnOnce(&switchq::Table) -> switchq::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let table = self.0.clone();
        interruptibly(py, move |_| write(&table))
    }
}

#[pymethods]
impl Table {
    fn columns(&self, py: Python) -> PyResult<Vec<(String, bool)>> {
        self.written(py, |table| Ok(table.columns()))
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    fn to_json(&self, py: Python) -> PyResult<String> {
        self.written(py, |table| Ok(table.to_json()))
    }

    fn to_csv(&self, py: Python) -> PyResult<String> {
        self.written(py, |table| Ok(table.sheet().to_csv(None)))
    }

    fn to_text(&self, py: Python) -> PyResult<String> {
        self.written(py, |table| Ok(table.to_text()))
    }

    fn to_text_columns(&self, py: Python) -> PyResult<Vec<Vec<String>>> {
        self.written(py, |table| Ok(table.to_text_columns()))
    }

    fn to_svg(&self, py: Python) -> PyResult<String> {
        self.written(py, |table| Plot::of(table.scenario())?.to_svg(&table.sheet()))
    }
}

/// Writes a plot in the format that `path` names.
#[pyfunction]
pub(crate) fn save_picture(py: Python, svg: String, path: PathBuf) -> PyResult<()> {
    interruptibly(py, move |_| Picture::save(&svg, &path))
}
