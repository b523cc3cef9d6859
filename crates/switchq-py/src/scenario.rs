//! A scenario, and what can be asked of it.

use std::path::PathBuf;

use pyo3::prelude::*;
use switchq::{Goal, Runner, fit};

use crate::error::{Doubt, doubt, raised};
use crate::table::Table;
use crate::trace::{Link, Source};
use crate::work::{interruptibly, observed};

#[pyclass(frozen, module = "switchq._native")]
pub(crate) struct Question(switchq::Question);

#[pymethods]
impl Question {
    /// `goal` is a target, or else the metric to minimize. A range ends in whether it is whole.
    #[new]
    fn new(
        vary: &str,
        goal: &str,
        minimize: bool,
        range: Option<(f64, f64, bool)>,
        greatest: bool,
    ) -> PyResult<Self> {
        let question = match minimize {
            true => switchq::Question::new(vary, goal, Goal::Minimum),
            false => switchq::Question::target(vary, goal).map_err(raised)?,
        };
        let question = match range {
            Some((low, high, true)) => question.with_whole_range(low, high),
            Some((low, high, false)) => question.with_range(low, high),
            None => question,
        };
        Ok(Self(if greatest { question.greatest() } else { question }))
    }
}

#[pyclass(frozen, module = "switchq._native")]
pub(crate) struct Scenario {
    scenario: switchq::Scenario,
    jobs: Option<usize>,
}

impl Scenario {
    fn table(
        &self,
        py: Python,
        observer: &Py<PyAny>,
        work: impl FnOnce(&Runner, &switchq::Scenario) -> switchq::Result<switchq::Table>
        + Send
        + 'static,
    ) -> PyResult<Table> {
        let (scenario, jobs) = (self.scenario.clone(), self.jobs);
        observed(py, Some(observer), move |watch| {
            work(&Runner::new(jobs)?.with_watch(watch.clone()), &scenario)
        })
        .map(Table::new)
    }

    /// The whole link of a trace, and any doubt about the trace's unit of time on it.
    fn link(&self, source: &Source, link: &Link) -> PyResult<(fit::Link, Option<Doubt>)> {
        let link = link.given.beside(Some(&self.scenario)).map_err(raised)?;
        Ok((link, source.doubt_about_unit(&link).as_ref().map(doubt)))
    }
}

#[pymethods]
impl Scenario {
    /// `settings` are JSON.
    #[new]
    fn new(
        py: Python,
        name: PathBuf,
        settings: String,
        full: bool,
        jobs: Option<usize>,
    ) -> PyResult<Self> {
        let scenario =
            interruptibly(py, move |_| switchq::Scenario::load_with_json(name, &settings, full))?;
        Ok(Self { scenario, jobs })
    }

    fn model(&self) -> &'static str {
        self.scenario.model()
    }

    fn text(&self) -> &str {
        self.scenario.text()
    }

    /// The warning that a run, or the answer to a `question`, will take long.
    fn forecast(&self, py: Python, question: Option<&Question>) -> PyResult<Option<Doubt>> {
        let (scenario, jobs) = (self.scenario.clone(), self.jobs);
        let question = question.map(|question| question.0.clone());
        interruptibly(py, move |_| {
            let runner = Runner::new(jobs)?;
            let warning = match &question {
                Some(question) => runner.forecast_of_size(&scenario, question),
                None => runner.forecast(&scenario, None),
            };
            Ok(warning.as_ref().map(doubt))
        })
    }

    fn run(&self, py: Python, observer: Py<PyAny>) -> PyResult<Table> {
        self.table(py, &observer, Runner::run)
    }

    fn size(&self, py: Python, question: &Question, observer: Py<PyAny>) -> PyResult<Table> {
        let question = question.0.clone();
        self.table(py, &observer, move |runner, scenario| runner.size(scenario, &question))
    }

    fn size_on_trace(
        &self,
        py: Python,
        question: &Question,
        source: &Source,
        link: &Link,
        observer: Py<PyAny>,
    ) -> PyResult<(Table, Option<Doubt>)> {
        let (question, source, (link, doubt)) =
            (question.0.clone(), source.clone(), self.link(source, link)?);
        let table = self.table(py, &observer, move |runner, scenario| {
            runner.check_size_on_trace(scenario, &question)?;
            runner.size_on_trace(scenario, &question, source.read(runner.watch())?, &link)
        })?;
        Ok((table, doubt))
    }

    /// If it `compares`, the scenario's own traffic gets a row also where no method is named.
    fn replay(
        &self,
        py: Python,
        source: &Source,
        link: &Link,
        compares: bool,
        observer: Py<PyAny>,
    ) -> PyResult<(Table, Option<Doubt>)> {
        let (source, (link, doubt)) = (source.clone(), self.link(source, link)?);
        let replay = if compares { Runner::compare_with_trace } else { Runner::replay_trace };
        let table = self.table(py, &observer, move |runner, scenario| {
            runner.check_replay(scenario)?;
            replay(runner, scenario, source.read(runner.watch())?, &link)
        })?;
        Ok((table, doubt))
    }
}
