//! The library's errors as the package's exceptions, and its warnings.

use std::fmt::Display;

use pyo3::prelude::*;
use switchq::Warning;

pyo3::import_exception!(switchq._errors, InputError);

pub(crate) fn raised(error: impl Into<switchq::Error>) -> PyErr {
    let error = error.into();
    let kind = serde_json::json!(error.kind()).as_str().map(str::to_owned);
    let arguments = (error.to_string(), kind, error.key(), error.is_bad_input());
    Python::attach(|py| {
        let made = py.import("switchq._errors")?.call_method1("from_library", arguments)?;
        Ok(PyErr::from_value(made))
    })
    .unwrap_or_else(|failure| failure)
}

/// A warning as its code, its message, and the whole line in which the command shows that.
pub(crate) type Doubt = (&'static str, String, String);

pub(crate) fn doubt(warning: &Warning) -> Doubt {
    (warning.code, warning.message.clone(), warning.with_code())
}

pub(crate) fn invalid(message: impl Display) -> PyErr {
    InputError::new_err(message.to_string())
}
