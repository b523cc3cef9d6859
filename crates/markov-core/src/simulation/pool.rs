//! Memory that several queues share.

use crate::{Error, Result, check};

/// The range of α. Beyond it, a threshold acts as a buffer of one cell, or as complete sharing.
const ALPHAS: std::ops::RangeInclusive<f64> = 1e-9..=1e9;

/// A shared memory with dynamic thresholds, after Choudhury and Hahne.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pool {
    /// M: the cells that it holds.
    pub cells: u32,
    /// α; infinite for complete sharing.
    pub alpha: f64,
}

impl Pool {
    /// A pool of so many `cells`, if there is one. `key` is the parameter that states them.
    ///
    /// # Errors
    /// [`Invalid`](crate::ErrorKind::Invalid) for an `alpha` outside 1e-9 to 1e9, or without a pool.
    pub fn new(key: &str, cells: Option<usize>, alpha: Option<f64>) -> Result<Option<Self>> {
        let alpha = alpha.map(|alpha| check::within("alpha", alpha, ALPHAS)).transpose()?;
        match (cells, alpha) {
            (None, Some(_)) => {
                Err(Error::missing(key, "`alpha` is the threshold of a shared memory"))
            }
            _ => Ok(cells
                .map(|cells| Self { cells: cells as u32, alpha: alpha.unwrap_or(f64::INFINITY) })),
        }
    }

    /// Whether a queue of this `length` may take one more cell, while the pool holds so many `in_all`.
    #[inline(always)]
    pub fn admits(self, length: u32, in_all: u32) -> bool {
        // In a full pool, ∞ · 0 is NaN, which refuses as it should.
        f64::from(length) < self.alpha * f64::from(self.cells - in_all)
    }

    /// The length that a queue reaches if it is the only one to grow.
    pub fn longest_queue(self) -> f64 {
        (f64::from(self.cells) / (1.0 + self.alpha.recip())).ceil()
    }
}
