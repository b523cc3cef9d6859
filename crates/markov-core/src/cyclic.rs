//! p-cyclic chains, whose transition matrix depends on the time modulo a period.

use ndarray::{Array1, Array2, ArrayView2};

use crate::chain::check_shape;
use crate::math::{normalize, product};
use crate::{Error, Result, StochasticMatrix};

/// The periodic distribution of a chain that applies `steps` in turn: one distribution of sum 1
/// before each step.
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
    cyclic_stationary_with(
        states,
        steps.len(),
        &(0..states).collect::<Vec<_>>(),
        |time, laws, next| {
            let laws = ArrayView2::from_shape((states, laws.len() / states), laws)
                .expect("a run per state");
            next.iter_mut()
                .zip(product(steps[time].as_array().t(), laws))
                .for_each(|(to, mass)| *to = mass);
        },
    )
}

/// As [`cyclic_stationary`], for sparse steps and a chain that begins in one of `starts`. The cost
/// is linear in `period`.
///
/// `step(time, laws, next)` moves several distributions on at once and overwrites `next`. Both
/// slices hold a run for each state, with one entry per distribution.
///
/// # Errors
/// [`Invalid`](crate::ErrorKind::Invalid) if `period` is 0 or `step` does not conserve mass;
/// otherwise as [`StochasticMatrix::stationary_from`] for a whole period.
pub fn cyclic_stationary_with(
    states: usize,
    period: usize,
    starts: &[usize],
    step: impl Fn(usize, &[f64], &mut [f64]),
) -> Result<Vec<Array1<f64>>> {
    if period == 0 {
        return Err(Error::invalid("period", period, "at least 1"));
    }
    let mut cycle = Array2::eye(states).into_raw_vec_and_offset().0;
    let mut next = cycle.clone();
    for time in 0..period {
        step(time, &cycle, &mut next);
        std::mem::swap(&mut cycle, &mut next);
    }
    let cycle = Array2::from_shape_fn((states, states), |(from, to)| cycle[to * states + from]);
    let mut laws = vec![StochasticMatrix::new(cycle)?.stationary_from(starts)?.to_vec()];
    for time in 1..period {
        let mut distribution = vec![0.0; states];
        step(time - 1, &laws[time - 1], &mut distribution);
        normalize(&mut distribution);
        laws.push(distribution);
    }
    Ok(laws.into_iter().map(Array1::from).collect())
}
