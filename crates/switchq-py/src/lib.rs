//! `switchq._native`: the library's calls for the Python package, which documents them.
#![cfg(feature = "python")]

mod error;
mod fit;
mod markov;
mod models;
mod scenario;
mod table;
mod trace;
mod work;

use std::ffi::OsString;

use pyo3::prelude::*;

#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| switchq::main_with(arguments))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        fit::fit,
        main,
        markov::{Levels, Qbd, finite_qbd, level_dependent_qbd, stationary},
        models::models,
        scenario::{Question, Scenario},
        table::{Table, save_picture},
        trace::{Link, Source},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
