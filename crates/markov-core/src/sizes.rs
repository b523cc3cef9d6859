use serde::{Deserialize, Serialize};

use crate::math::{mean, none_of};
use crate::{Result, check};

/// The largest size, and the largest geometric mean.
const MAX_SIZE: usize = 1_000_000;

/// The distribution of a packet's or burst's size in slots, as a user states it. Sizes start at 1.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Sizes {
    /// Always the same size.
    Fixed {
        /// The size.
        size: usize,
    },
    /// P(size = b) = (1 − β)·β^(b−1), with β = 1 − 1/`mean`.
    Geometric {
        /// The mean, at least 1.
        mean: f64,
    },
    /// Every size from `min` to `max` alike.
    Uniform {
        /// The least size.
        min: usize,
        /// The greatest size.
        max: usize,
    },
    /// Listed sizes, in proportion to their weights.
    Table {
        /// The sizes. The weights of a repeated size add up.
        sizes: Vec<usize>,
        /// One non-negative weight per size.
        weights: Vec<f64>,
    },
}

impl Sizes {
    /// Validates the distribution.
    ///
    /// # Errors
    /// [`Invalid`](crate::ErrorKind::Invalid) for a size or mean outside 1 to 1,000,000, `max`
    /// below `min`, or weights that are negative, all 0, or not one per size.
    pub fn law(&self) -> Result<SizeLaw> {
        let size = |key: &str, size: usize| check::within(key, size, 1..=MAX_SIZE);
        let shape = match *self {
            Self::Geometric { mean } => {
                Shape::Geometric(check::within("sizes.mean", mean, 1.0..=MAX_SIZE as f64)?)
            }
            Self::Fixed { size: only } => Shape::bounded(&[size("sizes.size", only)?], &[1.0]),
            Self::Uniform { min, max } => {
                check::within("sizes.max", max, size("sizes.min", min)?..=MAX_SIZE)?;
                let sizes: Vec<usize> = (min..=max).collect();
                Shape::bounded(&sizes, &vec![1.0 / sizes.len() as f64; sizes.len()])
            }
            Self::Table { ref sizes, ref weights } => {
                check::length("sizes.weights", weights.len(), sizes.len(), "size")?;
                for (i, &listed) in sizes.iter().enumerate() {
                    size(&format!("sizes.sizes.{i}"), listed)?;
                }
                Shape::bounded(sizes, &check::weights("sizes.weights", weights)?)
            }
        };
        Ok(SizeLaw(shape))
    }
}

/// A validated distribution of a size B ≥ 1. A geometric distribution is never truncated.
///
/// ```
/// let distribution = markov_core::Sizes::Uniform { min: 5, max: 8 }.law()?;
/// assert_eq!((distribution.mean(), distribution.tail(6), distribution.max()), (6.5, 0.5, Some(8)));
/// # Ok::<(), markov_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct SizeLaw(Shape);

#[derive(Clone, Debug, PartialEq)]
enum Shape {
    Geometric(f64),
    Bounded { pmf: Vec<f64>, tail: Vec<f64>, excess: Vec<f64> },
}

impl Shape {
    fn bounded(sizes: &[usize], probabilities: &[f64]) -> Self {
        let listed = || sizes.iter().zip(probabilities).filter(|(_, p)| **p > 0.0);
        let max = listed().map(|(&size, _)| size).max().unwrap_or(1);
        let mut pmf = vec![0.0; max + 1];
        listed().for_each(|(&size, p)| pmf[size] += p);
        // From the top, so that small tails are not differences.
        let (mut tail, mut excess) = (vec![0.0; max + 1], vec![0.0; max + 1]);
        for k in (0..max).rev() {
            tail[k] = (tail[k + 1] + pmf[k + 1]).min(1.0);
            excess[k] = excess[k + 1] + tail[k];
        }
        excess[0] = mean(&pmf).max(1.0);
        Self::Bounded { pmf, tail, excess }
    }
}

impl SizeLaw {
    /// The mean size.
    pub fn mean(&self) -> f64 {
        self.excess(0)
    }

    /// The greatest possible size, or `None` for a geometric distribution.
    pub fn max(&self) -> Option<usize> {
        match &self.0 {
            Shape::Geometric(_) => None,
            Shape::Bounded { pmf, .. } => Some(pmf.len() - 1),
        }
    }

    /// P(B = `size`).
    pub fn pmf(&self, size: usize) -> f64 {
        match &self.0 {
            Shape::Geometric(_) if size == 0 => 0.0,
            Shape::Geometric(mean) => self.tail(size - 1) / mean,
            Shape::Bounded { pmf, .. } => pmf.get(size).copied().unwrap_or(0.0),
        }
    }

    /// P(B > `size`).
    pub fn tail(&self, size: usize) -> f64 {
        match &self.0 {
            Shape::Geometric(mean) => none_of(1.0 / mean, size as f64),
            Shape::Bounded { tail, .. } => tail.get(size).copied().unwrap_or(0.0),
        }
    }

    /// The mean of max(B − `size`, 0).
    pub fn excess(&self, size: usize) -> f64 {
        match &self.0 {
            Shape::Geometric(mean) => mean * self.tail(size),
            Shape::Bounded { excess, .. } => excess.get(size).copied().unwrap_or(0.0),
        }
    }
}
