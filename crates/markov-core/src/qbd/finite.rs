use std::borrow::Borrow;

use ndarray::{Array1, Array2, s};

use super::Blocks;
use crate::chain::{self, check_shape, fundamental};
use crate::dense::{add_product, product, row_sums};
use crate::{Result, check};

/// The most states solved as one dense chain, when the levels cannot be eliminated in turn.
const MAX_DENSE_STATES: f64 = 4000.0;

/// The stationary distribution of a QBD on levels 0 to `top`: one vector per level, of total sum 1.
///
/// `blocks(n)` gives the transitions out of level n, owned or borrowed. Levels may differ in their
/// number of phases. The cost is linear in the levels and cubic in the phases.
///
/// # Errors
/// Those of `blocks`; [`Invalid`](crate::ErrorKind::Invalid) if neighbouring levels do not fit;
/// [`Reducible`](crate::ErrorKind::Reducible) if there are several closed classes;
/// [`TooLarge`](crate::ErrorKind::TooLarge) if level 0 is transient and there are over 4000 states.
///
/// ```
/// use markov_core::ndarray::array;
/// use markov_core::qbd::{Blocks, finite_stationary};
/// let levels = finite_stationary(100, |n| match n {
///     0 => Blocks::bottom(array![[0.95]], array![[0.05]]),
///     100 => Blocks::top(array![[0.5]], array![[0.5]]),
///     _ => Blocks::new(array![[0.5]], array![[0.45]], array![[0.05]]),
/// })?;
/// assert!((levels[100][0] / 0.9e-100 - 1.0).abs() < 1e-13);
/// # Ok::<(), markov_core::Error>(())
/// ```
pub fn finite_stationary<B: Borrow<Blocks>>(
    top: usize,
    mut blocks: impl FnMut(usize) -> Result<B>,
) -> Result<Vec<Array1<f64>>> {
    let mut upper = blocks(top)?;
    check_shape(upper.borrow().up.view(), (upper.borrow().phases(), 0))?;
    // The chain watched on a level until it first goes below it.
    let mut censored = upper.borrow().local.clone();
    let mut rates = Vec::new();
    for n in (0..top).rev() {
        let lower = blocks(n)?;
        let (below, above) = (lower.borrow(), upper.borrow());
        check_shape(below.up.view(), (below.phases(), above.phases()))?;
        check_shape(above.down.view(), (above.phases(), below.phases()))?;
        let Ok(visits) = fundamental(censored, &row_sums(above.down.view())) else {
            return as_one_chain(top, blocks);
        };
        let rate = product(below.up.view(), visits.view());
        censored = below.local.clone();
        add_product(censored.view_mut(), rate.view(), above.down.view());
        rates.push(rate);
        upper = lower;
    }
    check_shape(upper.borrow().down.view(), (upper.borrow().phases(), 0))?;
    Ok(climb(chain::stationary(censored.view())?, &rates))
}

/// x_n = x_(n−1)·R_n, each level scaled by a power of 2 because overload would overflow.
fn climb(bottom: Array1<f64>, rates_from_top: &[Array2<f64>]) -> Vec<Array1<f64>> {
    let mut levels = vec![(bottom, 0i64)];
    for (n, rate) in rates_from_top.iter().rev().enumerate() {
        let (below, exponent) = &levels[n];
        let mut level = Array1::zeros(rate.ncols());
        below.iter().zip(rate.rows()).for_each(|(&mass, row)| level.scaled_add(mass, &row));
        let (_, shift) = libm::frexp(level.sum());
        level.mapv_inplace(|mass| libm::scalbn(mass, -shift));
        levels.push((level, exponent + i64::from(shift)));
    }
    let highest = levels.iter().map(|&(_, exponent)| exponent).max().unwrap_or(0);
    let scale = |exponent: i64| libm::scalbn(1.0, (exponent - highest).max(-2000) as i32);
    let total: f64 = levels.iter().map(|(level, exponent)| level.sum() * scale(*exponent)).sum();
    levels.into_iter().map(|(level, exponent)| level * (scale(exponent) / total)).collect()
}

/// For a chain that cannot always get back down, so that its lowest levels may be transient.
fn as_one_chain<B: Borrow<Blocks>>(
    top: usize,
    mut blocks: impl FnMut(usize) -> Result<B>,
) -> Result<Vec<Array1<f64>>> {
    let (mut levels, mut starts) = (Vec::new(), vec![0]);
    for n in 0..=top {
        levels.push(blocks(n)?);
        starts.push(starts[n] + levels[n].borrow().phases());
        let advice = "the chain cannot always return to level 0, so leave out the transient levels";
        check::affordable(starts[n + 1] as f64, MAX_DENSE_STATES, "states or more", advice)?;
    }
    let span = |n: usize| if n <= top { starts[n]..starts[n + 1] } else { 0..0 };
    let mut p = Array2::zeros((starts[top + 1], starts[top + 1]));
    for (n, level) in levels.iter().map(Borrow::borrow).enumerate() {
        let below = n.checked_sub(1).map_or(0..0, span);
        level.check_neighbours(below.len(), span(n + 1).len())?;
        p.slice_mut(s![span(n), below]).assign(&level.down);
        p.slice_mut(s![span(n), span(n)]).assign(&level.local);
        p.slice_mut(s![span(n), span(n + 1)]).assign(&level.up);
    }
    let distribution = chain::stationary(p.view())?;
    Ok((0..=top).map(|n| distribution.slice(s![span(n)]).to_owned()).collect())
}
