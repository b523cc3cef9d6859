//! Quasi-birth-death chains: the state is a level and a phase, and the level moves by at most 1.

mod finite;
mod infinite;

pub use finite::finite_stationary;
pub use infinite::{Levels, Qbd};

use ndarray::Array2;

use crate::Result;
use crate::chain::{check_rows, check_shape, unrounded};

/// The transitions out of one level, from its phases (rows) to those of the level reached.
#[derive(Clone, Debug, PartialEq)]
pub struct Blocks {
    down: Array2<f64>,
    local: Array2<f64>,
    up: Array2<f64>,
}

impl Blocks {
    /// Validates the blocks to the level below, the same level and the level above.
    ///
    /// # Errors
    /// [`Invalid`](crate::ErrorKind::Invalid) unless `local` is square and the three, side by
    /// side, form rows of probabilities of sum 1.
    pub fn new(down: Array2<f64>, local: Array2<f64>, up: Array2<f64>) -> Result<Self> {
        let (phases, [down, local, up]) = (local.nrows(), [down, local, up].map(unrounded));
        check_shape(local.view(), (phases, phases))?;
        check_rows(&[down.view(), local.view(), up.view()], phases)?;
        let by_rows = |block: Array2<f64>| {
            if block.is_standard_layout() { block } else { block.as_standard_layout().into_owned() }
        };
        Ok(Self { down: by_rows(down), local: by_rows(local), up: by_rows(up) })
    }

    /// The blocks of level 0, which has no level below.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn bottom(local: Array2<f64>, up: Array2<f64>) -> Result<Self> {
        Self::new(Array2::zeros((local.nrows(), 0)), local, up)
    }

    /// The blocks of the last level, which has no level above.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn top(down: Array2<f64>, local: Array2<f64>) -> Result<Self> {
        let up = Array2::zeros((local.nrows(), 0));
        Self::new(down, local, up)
    }

    fn phases(&self) -> usize {
        self.local.nrows()
    }

    /// Checks that these blocks lead to levels of so many phases.
    fn check_neighbours(&self, below: usize, above: usize) -> Result<()> {
        check_shape(self.down.view(), (self.phases(), below))?;
        check_shape(self.up.view(), (self.phases(), above))
    }
}
