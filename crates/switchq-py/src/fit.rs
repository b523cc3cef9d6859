//! The fit of a trace.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde_json::{Map, Value, json};
use switchq::fit::Fitted;
use switchq::{FitRequest, Model, Runner};

use crate::error::{Doubt, doubt};
use crate::trace::{Link, Source};
use crate::work::observed;

/// All that can be asked of the fit, as JSON, so that Python holds only plain data; and its warnings.
/// `columns` says which columns of a data frame were taken for what.
#[pyfunction]
pub(crate) fn fit(
    py: Python,
    source: &Source,
    columns: Option<String>,
    link: &Link,
    phases: String,
    into: Option<PathBuf>,
    observer: Py<PyAny>,
) -> PyResult<(String, Vec<Doubt>)> {
    let (origin, source, link) = (source.origin(link.overhead), source.clone(), link.given);
    observed(py, Some(&observer), move |watch| {
        let runner = Runner::new(Some(1))?.with_watch(watch.clone());
        let mut request = FitRequest::new(link, phases.parse()?);
        // The trace is gone by the time that `plot` may ask for the curves.
        (request.curves, request.into, request.origin) = (true, into, origin);
        let (mut fitted, edits) = runner.fit(&request, || source.read(watch))?;
        fitted.summary.extend(columns.map(|columns| ("columns", columns)));
        fitted.warnings.extend(source.doubt_about_unit(&fitted.options.link));
        let doubts = fitted.warnings.iter().chain(&edits).map(doubt).collect();
        Ok((described(&fitted)?.to_string(), doubts))
    })
}

fn described(fitted: &Fitted) -> switchq::Result<Value> {
    let statistics = fitted.statistics.iter().map(|each| {
        (each.name.clone(), json!({ "measured": each.measured, "fitted": each.fitted }))
    });
    let use_in = |model: &Model| {
        let outcome = match fitted.settings_for(model.about().traffic()) {
            Ok(settings) => json!({ "settings": settings }),
            Err(error) => json!({ "refusal": error.to_string() }),
        };
        (model.name().to_owned(), outcome)
    };
    let link = fitted.options.link;
    Ok(json!({
        "params": fitted.to_json(),
        "toml": fitted.to_toml(),
        "svg": fitted.to_svg()?,
        "load": fitted.load(),
        "units": { "slot_bytes": link.slot_bytes, "line_rate": link.line_rate },
        "statistics": statistics.collect::<Map<_, _>>(),
        "uses": Model::all().iter().map(use_in).collect::<Map<_, _>>(),
    }))
}
