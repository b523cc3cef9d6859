//! A scenario, and what can be asked of it.

use std::path::PathBuf;

use pyo3::prelude::*;
use switchq::{Goal, Runner};

use crate::error::raised;
use crate::fit::{Link, Source};
use crate::table::Table;
use crate::work::interruptibly;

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
        work: impl FnOnce(&Runner, &switchq::Scenario) -> switchq::Result<switchq::Table>
        + Send
        + 'static,
    ) -> PyResult<Table> {
        let (scenario, jobs) = (self.scenario.clone(), self.jobs);
        interruptibly(py, move |watch| {
            work(&Runner::new(jobs)?.with_watch(watch.clone()), &scenario)
        })
        .map(Table::new)
    }
}

#[pymethods]
impl Scenario {
    #[new]
    fn new(
        py: Python,
        name: PathBuf,
        settings: Vec<String>,
        full: bool,
        jobs: Option<usize>,
    ) -> PyResult<Self> {
        let scenario =
            interruptibly(py, move |_| switchq::Scenario::load_with(name, settings, full))?;
        Ok(Self { scenario, jobs })
    }

    fn run(&self, py: Python) -> PyResult<Table> {
        self.table(py, Runner::run)
    }

    fn size(&self, py: Python, question: &Question) -> PyResult<Table> {
        let question = question.0.clone();
        self.table(py, move |runner, scenario| runner.size(scenario, &question))
    }

    fn replay(&self, py: Python, source: &Source, link: &Link) -> PyResult<Table> {
        let (source, link) = (source.clone(), link.0.beside(Some(&self.scenario)).map_err(raised)?);
        self.table(py, move |runner, scenario| {
            runner.check_replay(scenario)?;
            runner.replay_trace(scenario, source.read(runner.watch())?, &link)
        })
    }
}
