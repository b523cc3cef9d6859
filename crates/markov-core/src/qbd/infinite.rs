use ndarray::{Array1, Array2, Axis, Zip};

use super::Blocks;
use crate::chain::{self, check_rows, check_shape, fundamental};
use crate::dense::{add_product, perron_root, product, row_sums};
use crate::math::{power, rounded};
use crate::{Error, ErrorKind, Result};

/// Each reduction doubles the levels covered, so this reaches any drift that `f64` can show.
const MAX_REDUCTIONS: usize = 80;

/// A positive recurrent QBD with the same blocks on every level from 1 up.
///
/// ```
/// use markov_core::ndarray::array;
/// use markov_core::qbd::{Blocks, Qbd};
/// let qbd = Qbd::new(Blocks::new(array![[0.5]], array![[0.25]], array![[0.25]])?)?;
/// let levels = qbd.stationary(&array![[0.75]])?;
/// assert!((levels.mean() - 1.0).abs() < 1e-15);
/// assert!((levels.tail(99) / 0.5f64.powi(100) - 1.0).abs() < 1e-13);
/// # Ok::<(), markov_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Qbd {
    blocks: Blocks,
    g: Array2<f64>,
    r: Array2<f64>,
}

impl Qbd {
    /// Finds G and R by cyclic reduction, without subtraction.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] unless the blocks are square; [`ErrorKind::Reducible`] if the phases
    /// have several closed classes; [`ErrorKind::Unstable`] unless the level drifts down;
    /// [`ErrorKind::Numerical`] if the reduction does not converge.
    pub fn new(blocks: Blocks) -> Result<Self> {
        blocks.check_neighbours(blocks.phases(), blocks.phases())?;
        let Blocks { down, local, up } = &blocks;
        let phases = chain::stationary((down + local + up).view())?;
        let (falls, rises) = (row_sums(down.view()), row_sums(up.view()));
        let (fall, rise) = (phases.dot(&falls), phases.dot(&rises));
        // A drift within rounding of 0 is taken as null recurrence.
        if rise >= fall * (1.0 - 8.0 * f64::EPSILON) {
            let (rise, fall) = (rounded(rise, 12), rounded(fall, 12));
            let message = format!(
                "the level rises at rate {rise:?}, which must be below the rate {fall:?} at which it falls"
            );
            return Err(Error::new(ErrorKind::Unstable, message));
        }
        let visits = fundamental(censored_level(&blocks)?, &falls)?;
        let (g, r) = (product(visits.view(), down.view()), product(up.view(), visits.view()));
        Ok(Self { blocks, g, r })
    }

    /// G: the distribution of the phase on first reaching the level below.
    pub fn g(&self) -> &Array2<f64> {
        &self.g
    }

    /// R: the expected visits to the level above before the next return. x_(n+1) = x_n·R.
    pub fn r(&self) -> &Array2<f64> {
        &self.r
    }

    /// The limit of P(level > n + 1) / P(level > n): the spectral radius of R.
    pub fn decay_rate(&self) -> f64 {
        perron_root(&self.r)
    }

    /// The stationary distribution when level 0 stays with `bottom_local` and goes up like the others.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] unless `bottom_local` and the up block form rows of sum 1;
    /// [`ErrorKind::Reducible`] if there are several closed classes; [`ErrorKind::Numerical`] if
    /// the drift is too small to resolve.
    pub fn stationary(&self, bottom_local: &Array2<f64>) -> Result<Levels> {
        let Blocks { down, up, .. } = &self.blocks;
        let bottom_local = &chain::unrounded(bottom_local.clone());
        check_shape(bottom_local.view(), up.dim())?;
        check_rows(&[bottom_local.view(), up.view()], up.nrows())?;
        let bottom = chain::stationary((bottom_local + &self.r.dot(down)).view())?;
        // The one subtraction: it costs no more digits than the drift itself has lost.
        let sums = fundamental(self.r.clone(), &(1.0 - row_sums(self.r.view())))?;
        let from_here = row_sums(sums.view());
        let total = bottom.dot(&from_here);
        if total <= 0.0 {
            return Err(Error::new(ErrorKind::Numerical, "the drift is too near 0 to resolve"));
        }
        let above = self.r.dot(&from_here);
        let bottom = bottom / total;
        let mean = bottom.dot(&sums.dot(&above));
        Ok(Levels { bottom, r: self.r.clone(), above, mean })
    }
}

/// U = local + up·G, by watching the chain on every second level, again and again.
fn censored_level(blocks: &Blocks) -> Result<Array2<f64>> {
    let Blocks { mut down, mut local, mut up } = blocks.clone();
    let mut censored = local.clone();
    for _ in 0..MAX_REDUCTIONS {
        let (falls, rises) = (row_sums(down.view()), row_sums(up.view()));
        // What is missing is up·G^(2^k). Once a long fall forgets its starting phase, that power
        // is known, so a weak drift costs no further steps.
        if let Some(landing) = common_row(&down, &falls) {
            add_product(
                censored.view_mut(),
                rises.view().insert_axis(Axis(1)),
                landing.view().insert_axis(Axis(0)),
            );
            return Ok(censored);
        }
        let visits = fundamental(local.clone(), &(falls + rises))?;
        let (fall, rise) = (product(visits.view(), down.view()), product(visits.view(), up.view()));
        let returns = product(up.view(), fall.view());
        censored += &returns;
        up = product(up.view(), rise.view());
        let negligible = |gain: &f64, sum: &f64| *gain <= f64::EPSILON * sum;
        if up.sum() <= f64::EPSILON && Zip::from(&returns).and(&censored).all(negligible) {
            return Ok(censored);
        }
        local += &returns;
        add_product(local.view_mut(), down.view(), rise.view());
        down = product(down.view(), fall.view());
    }
    Err(Error::new(ErrorKind::Numerical, "cyclic reduction does not converge"))
}

/// The distribution that every non-zero row of `matrix` is a multiple of, if there is one up to rounding.
fn common_row(matrix: &Array2<f64>, sums: &Array1<f64>) -> Option<Array1<f64>> {
    let columns = matrix.sum_axis(Axis(0));
    let distribution = &columns / columns.sum();
    // Rounding grows with the length of the sums.
    let noise = (3.0 * (matrix.nrows() as f64).sqrt()).max(16.0) * f64::EPSILON;
    let agrees = |(row, &sum): (ndarray::ArrayView1<f64>, &f64)| {
        row.iter().zip(&distribution).all(|(&x, &share)| (x - sum * share).abs() <= noise * x)
    };
    matrix.rows().into_iter().zip(sums).all(agrees).then_some(distribution)
}

/// The stationary distribution of a [`Qbd`].
#[derive(Clone, Debug)]
pub struct Levels {
    bottom: Array1<f64>,
    r: Array2<f64>,
    /// R(I − R)⁻¹·1.
    above: Array1<f64>,
    mean: f64,
}

impl Levels {
    /// The probability of each phase on level `n`.
    pub fn level(&self, n: u64) -> Array1<f64> {
        self.bottom.dot(&power(&self.r, n))
    }

    /// P(level > `n`), summed directly.
    pub fn tail(&self, n: u64) -> f64 {
        self.level(n).dot(&self.above)
    }

    /// The mean level.
    pub fn mean(&self) -> f64 {
        self.mean
    }
}
