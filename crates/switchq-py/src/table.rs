//! Results, in the forms that the library writes.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use switchq::Picture;

use crate::error::Doubt;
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
    #[new]
    fn from_archive(py: Python, archive: String) -> PyResult<Self> {
        interruptibly(py, move |_| switchq::Table::from_archive(&archive)).map(Self::new)
    }

    /// For `pickle`.
    fn __getnewargs__(&self, py: Python) -> PyResult<(String,)> {
        self.written(py, |table| Ok((table.to_archive(),)))
    }

    fn columns(&self, py: Python) -> PyResult<Vec<(String, bool)>> {
        self.written(py, |table| Ok(table.columns()))
    }

    fn warnings(&self) -> Vec<Doubt> {
        let both = self.0.raised().iter().zip(self.0.warnings());
        both.map(|(warning, line)| (warning.code, warning.message.clone(), line.clone())).collect()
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

    fn to_svg(&self, py: Python, x: Option<String>, y: Vec<String>) -> PyResult<String> {
        self.written(py, move |table| {
            let (plot, sheet) = table.drawing_of(x.as_deref(), &y)?;
            plot.to_svg(&sheet)
        })
    }

    /// The same plot as JSON.
    fn to_chart(&self, py: Python, x: Option<String>, y: Vec<String>) -> PyResult<String> {
        self.written(py, move |table| {
            let (plot, sheet) = table.drawing_of(x.as_deref(), &y)?;
            plot.to_json(&sheet)
        })
    }
}

/// Writes a plot in the format that `path` names.
#[pyfunction]
pub(crate) fn save_picture(py: Python, svg: String, path: PathBuf) -> PyResult<()> {
    interruptibly(py, move |_| Picture::save(&svg, &path))
}
