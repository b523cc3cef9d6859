//! The library's errors, as the package's exceptions.

use std::fmt::Display;

use pyo3::prelude::*;

pyo3::import_exception!(switchq._errors, InputError);
pyo3::import_exception!(switchq._errors, SolverError);

pub(crate) fn raised(error: impl Into<switchq::Error>) -> PyErr {
    let error = error.into();
    let kind = serde_json::json!(error.kind()).as_str().map(str::to_owned);
    let arguments = (error.to_string(), kind, error.key().map(str::to_owned));
    if error.is_bad_input() {
        InputError::new_err(arguments)
    } else {
        SolverError::new_err(arguments)
    }
}

pub(crate) fn invalid(message: impl Display) -> PyErr {
    InputError::new_err(message.to_string())
}
