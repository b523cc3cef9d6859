//! Chains and QBDs on NumPy's arrays.

use std::sync::Arc;

use markov_core::ndarray::Array2;
use markov_core::qbd::{self, Blocks, finite_stationary};
use markov_core::{Result, StochasticMatrix, check};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray2, ToPyArray};
use pyo3::prelude::*;

use crate::error::raised;
use crate::work::interruptibly;

/// So many operations take under a tenth of a second. Below that a thread would only add its cost.
const BRIEF: f64 = 3e8;
/// A QBD's reductions cost about so many eliminations of one block.
const REDUCTIONS: f64 = 30.0;
/// A finite QBD keeps a matrix for each level, with some 16 numbers of overhead. This is 2 GB.
const MAX_STORED: f64 = 2.5e8;

type Matrix<'py> = PyReadonlyArray2<'py, f64>;
type Vector<'py> = Bound<'py, PyArray1<f64>>;

/// A copy, since another Python thread may change the array once the lock is released.
fn owned(matrix: &Matrix) -> Array2<f64> {
    matrix.as_array().as_standard_layout().into_owned()
}

/// Does `work` of about so many `eliminations` of a matrix of this `order`.
fn solved<T: Send + 'static>(
    py: Python,
    (eliminations, order): (f64, usize),
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    // A small matrix costs more than its arithmetic.
    if eliminations * (order as f64 + 16.0).powi(3) < BRIEF {
        return py.detach(work).map_err(raised);
    }
    // The global pool would not survive a fork, so the work gets threads of its own.
    let pool = rayon::ThreadPoolBuilder::new().build().map_err(std::io::Error::other)?;
    interruptibly(py, move |_| Ok(pool.install(work)?))
}

#[pyfunction]
pub(crate) fn stationary<'py>(py: Python<'py>, matrix: Matrix) -> PyResult<Vector<'py>> {
    let matrix = owned(&matrix);
    let law =
        solved(py, (1.0, matrix.nrows()), || StochasticMatrix::new(matrix)?.into_stationary())?;
    Ok(law.into_pyarray(py))
}

#[pyclass(frozen, module = "switchq._native")]
pub(crate) struct Qbd(Arc<qbd::Qbd>);

#[pymethods]
impl Qbd {
    #[new]
    fn new(py: Python, down: Matrix, local: Matrix, up: Matrix) -> PyResult<Self> {
        let [down, local, up] = [down, local, up].each_ref().map(owned);
        let qbd = solved(py, (REDUCTIONS, local.nrows()), || {
            qbd::Qbd::new(Blocks::new(down, local, up)?)
        })?;
        Ok(Self(qbd.into()))
    }

    fn r<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray2<f64>> {
        self.0.r().to_pyarray(py)
    }

    fn g<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray2<f64>> {
        self.0.g().to_pyarray(py)
    }

    fn decay_rate(&self, py: Python) -> PyResult<f64> {
        let qbd = self.0.clone();
        solved(py, (REDUCTIONS, qbd.r().nrows()), move || Ok(qbd.decay_rate()))
    }

    fn stationary(&self, py: Python, bottom: Matrix) -> PyResult<Levels> {
        let (qbd, bottom) = (self.0.clone(), owned(&bottom));
        let cost = (REDUCTIONS, qbd.r().nrows());
        Ok(Levels { levels: solved(py, cost, move || qbd.stationary(&bottom))?.into(), cost })
    }
}

#[pyclass(frozen, module = "switchq._native")]
pub(crate) struct Levels {
    levels: Arc<qbd::Levels>,
    cost: (f64, usize),
}

#[pymethods]
impl Levels {
    fn level<'py>(&self, py: Python<'py>, n: u64) -> PyResult<Vector<'py>> {
        let levels = self.levels.clone();
        Ok(solved(py, self.cost, move || Ok(levels.level(n)))?.into_pyarray(py))
    }

    fn tail(&self, py: Python, n: u64) -> PyResult<f64> {
        let levels = self.levels.clone();
        solved(py, self.cost, move || Ok(levels.tail(n)))
    }

    fn mean(&self) -> f64 {
        self.levels.mean()
    }
}

/// The levels one after another.
#[pyfunction]
pub(crate) fn finite_qbd<'py>(
    py: Python<'py>,
    blocks: [Matrix; 5],
    levels: usize,
) -> PyResult<Vector<'py>> {
    let [down, local, up, bottom, top] = blocks.each_ref().map(owned);
    let stored = levels as f64 * (local.len() + 16) as f64;
    check::affordable(stored, MAX_STORED, "numbers", "take fewer levels").map_err(raised)?;
    let law = solved(py, (levels as f64, local.nrows()), move || {
        let inner = Blocks::new(down.clone(), local, up.clone())?;
        let bottom = Blocks::bottom(bottom, up).map_err(|error| error.within("bottom"))?;
        let top = Blocks::top(down, top).map_err(|error| error.within("top"))?;
        let last = levels.saturating_sub(1);
        finite_stationary(last, |n| {
            Ok(if n == 0 {
                &bottom
            } else if n == last {
                &top
            } else {
                &inner
            })
        })
    })?;
    Ok(PyArray1::from_vec(py, law.iter().flatten().copied().collect()))
}

/// Each level as its down, local and up block.
#[pyfunction]
pub(crate) fn level_dependent_qbd<'py>(
    py: Python<'py>,
    levels: Vec<[Matrix; 3]>,
) -> PyResult<Vec<Vector<'py>>> {
    let levels: Vec<_> = levels.iter().map(|blocks| blocks.each_ref().map(owned)).collect();
    let widest = levels.iter().map(|[_, local, _]| local.nrows()).max().unwrap_or(0);
    let law = solved(py, (levels.len() as f64, widest), move || {
        check::within("levels", levels.len(), 1..=usize::MAX)?;
        finite_stationary(levels.len() - 1, |n| {
            let [down, local, up] = levels[n].clone();
            Blocks::new(down, local, up).map_err(|error| error.within(format!("level {n}")))
        })
    })?;
    Ok(law.into_iter().map(|level| level.into_pyarray(py)).collect())
}
