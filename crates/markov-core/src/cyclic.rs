//! p-cyclic chains, whose transition matrix depends on the time modulo a period.

use ndarray::{Array1, Array2};

use crate::chain::check_shape;
use crate::math::normalize;
use crate::{Error, Result, StochasticMatrix};

/// The periodic law of a chain that applies `steps` in turn: one law of sum 1 before each step.
///
/// # Errors
/// [`Invalid`](crate::ErrorKind::Invalid) if there are no steps or they differ in size; otherwise
/// as [`StochasticMatrix::stationary`] for their product.
///
/// ```
/// use markov_core::{StochasticMatrix, cyclic_stationary, ndarray::array};
/// let empty = StochasticMatrix::new(array![[1.0, 0.0], [1.0, 0.0]])?;
/// let fill = StochasticMatrix::new(array![[0.75, 0.25], [0.0, 1.0]])?;
/// assert_eq!(cyclic_stationary(&[empty, fill])?, [array![0.75, 0.25], array![1.0, 0.0]]);
/// # Ok::<(), markov_core::Error>(())
/// ```
pub fn cyclic_stationary(steps: &[StochasticMatrix]) -> Result<Vec<Array1<f64>>> {
    let states = steps.first().map_or(0, |step| step.as_array().nrows());
    steps.iter().try_for_each(|step| check_shape(step.as_array().view(), (states, states)))?;
    cyclic_stationary_with(states, steps.len(), |time, laws| laws.dot(steps[time].as_array()))
}

/// As [`cyclic_stationary`], for sparse steps: `step(time, laws)` moves every row of `laws` on by
/// one step. The cost is linear in `period`.
///
/// # Errors
/// [`Invalid`](crate::ErrorKind::Invalid) if `period` is 0 or `step` does not conserve mass;
/// otherwise as [`StochasticMatrix::stationary`] for a whole period.
pub fn cyclic_stationary_with(
    states: usize,
    period: usize,
    step: impl Fn(usize, &Array2<f64>) -> Array2<f64>,
) -> Result<Vec<Array1<f64>>> {
    if period == 0 {
        return Err(Error::invalid("period", period, "at least 1"));
    }
    let cycle = (0..period).fold(Array2::eye(states), |laws, time| step(time, &laws));
    let mut laws = vec![StochasticMatrix::new(cycle)?.stationary()?];
    for time in 1..period {
        let before = laws[time - 1].clone().insert_axis(ndarray::Axis(0));
        let mut law = step(time - 1, &before).row(0).to_vec();
        normalize(&mut law);
        laws.push(law.into());
    }
    Ok(laws)
}
