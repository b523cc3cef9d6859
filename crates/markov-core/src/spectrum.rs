//! The eigenvalues of a chain, from LAPACK. Needs the `lapack` feature.

use ndarray_linalg::{EigVals, c64};

use crate::{Error, ErrorKind, Result, StochasticMatrix};

/// The eigenvalues of a transition matrix, each to an absolute accuracy of about 1e-15 at best.
///
/// ```
/// use markov_core::{StochasticMatrix, ndarray::array, spectrum::Spectrum};
/// let chain = StochasticMatrix::new(array![[0.9, 0.1], [0.15, 0.85]])?;
/// assert!((Spectrum::new(&chain)?.relaxation_time().unwrap() - 4.0).abs() < 1e-12);
/// # Ok::<(), markov_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Spectrum(Vec<c64>);

impl Spectrum {
    /// Computes all eigenvalues.
    ///
    /// # Errors
    /// [`ErrorKind::Numerical`] if LAPACK's iteration fails.
    pub fn new(chain: &StochasticMatrix) -> Result<Self> {
        let values = chain.as_array().eigvals();
        let mut values = values.map_err(|error| Error::new(ErrorKind::Numerical, error))?.to_vec();
        // A periodic chain has other eigenvalues of modulus 1, so 1 itself is put first by value.
        values.sort_by(|a, b| (a - 1.0).norm().total_cmp(&(b - 1.0).norm()));
        values[1..].sort_by(|a, b| b.norm().total_cmp(&a.norm()));
        Ok(Self(values))
    }

    /// The eigenvalue 1, then the others by decreasing modulus.
    pub fn eigenvalues(&self) -> &[c64] {
        &self.0
    }

    /// The largest eigenvalue after 1, by modulus; 0 for a chain of one state.
    pub fn second_eigenvalue(&self) -> c64 {
        self.0.get(1).copied().unwrap_or_default()
    }

    /// 1 / (1 − |λ₂|), in steps. `None` if the spectral gap is below 1e-13, which LAPACK cannot tell from
    /// the 0 of a periodic or reducible chain.
    pub fn relaxation_time(&self) -> Option<f64> {
        let gap = 1.0 - self.second_eigenvalue().norm();
        (gap > 1e-13).then(|| 1.0 / gap)
    }
}
