use ndarray::{Array1, Array2, ArrayView2, Axis};

use crate::check::{self, SUM_TOLERANCE};
use crate::classes::{self, Classes};
use crate::math::rounded;
use crate::{Error, ErrorKind, Result, dense};

/// The transition matrix of a finite chain: square, non-negative, each row of sum 1.
#[derive(Clone, Debug, PartialEq)]
pub struct StochasticMatrix(Array2<f64>);

impl StochasticMatrix {
    /// Validates `matrix`. Rows may miss 1 by 1e-9; the solvers never read the diagonal. An entry
    /// that only rounding puts below 0 or above 1, here and in every other matrix, is moved there.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`], by position, if it is empty or not square, if an entry is negative
    /// or NaN, or if a row does not sum to 1.
    ///
    /// ```
    /// use markov_core::{StochasticMatrix, ndarray::array};
    /// let error = StochasticMatrix::new(array![[0.9, 0.3], [0.1, 0.7]]).unwrap_err();
    /// assert!(error.to_string().contains("row 0 sums to 1.2"));
    /// ```
    pub fn new(matrix: Array2<f64>) -> Result<Self> {
        let matrix = unrounded(matrix);
        check_rows(&[matrix.view()], matrix.nrows())?;
        check_shape(matrix.view(), (matrix.nrows(), matrix.nrows()))?;
        Ok(Self(matrix))
    }

    /// The entries.
    pub fn as_array(&self) -> &Array2<f64> {
        &self.0
    }

    /// The closed classes and the transient states.
    pub fn classes(&self) -> Classes {
        Classes::of(self.0.view())
    }

    /// The period of the closed class: 1 if the chain is aperiodic.
    ///
    /// # Errors
    /// [`ErrorKind::Reducible`] if there are several closed classes.
    pub fn period(&self) -> Result<usize> {
        Ok(classes::period(self.0.view(), only_closed_class(self.0.view())?[0]))
    }

    /// The stationary distribution, each entry to nearly full relative accuracy. Transient states get 0.
    ///
    /// # Errors
    /// [`ErrorKind::Reducible`], naming them, if there are several closed classes;
    /// [`ErrorKind::Numerical`] if a state is left with a probability too small for `f64`.
    ///
    /// ```
    /// use markov_core::{StochasticMatrix, ndarray::array};
    /// let chain = StochasticMatrix::new(array![[1.0, 1e-17], [3e-17, 1.0]])?;
    /// assert!((chain.stationary()?[1] - 0.25).abs() < 1e-15);
    /// # Ok::<(), markov_core::Error>(())
    /// ```
    pub fn stationary(&self) -> Result<Array1<f64>> {
        stationary_on(self.0.view(), &only_closed_class(self.0.view())?)
    }

    /// As [`stationary`](Self::stationary), in the matrix's own memory, which saves a copy.
    ///
    /// # Errors
    /// As [`stationary`](Self::stationary).
    pub fn into_stationary(self) -> Result<Array1<f64>> {
        let class = only_closed_class(self.0.view())?;
        if class.len() == self.0.nrows() && self.0.is_standard_layout() {
            return dense::stationary(self.0);
        }
        stationary_on(self.0.view(), &class)
    }

    /// The long-run distribution of the chain started in one of `starts`, ignoring what they cannot reach.
    ///
    /// # Errors
    /// As [`stationary`](Self::stationary), among the states reached; [`ErrorKind::Invalid`] if
    /// `starts` is empty or names no state.
    pub fn stationary_from(&self, starts: &[usize]) -> Result<Array1<f64>> {
        let n = self.0.nrows();
        if starts.is_empty() || starts.iter().any(|&start| start >= n) {
            return Err(Error::invalid("starts", starts, format!("one or more states below {n}")));
        }
        let mut reached = vec![false; n];
        for &start in starts {
            let unseen = (0..n).filter(|&i| !reached[i]).collect();
            classes::reach(self.0.view(), start, unseen)
                .into_iter()
                .for_each(|i| reached[i] = true);
        }
        let mut closed = self.classes().closed;
        closed.retain(|class| reached[class[0]]);
        stationary_on(self.0.view(), &only(closed)?)
    }
}

fn only_closed_class(p: ArrayView2<f64>) -> Result<Vec<usize>> {
    only(Classes::of(p).closed)
}

fn only(mut closed: Vec<Vec<usize>>) -> Result<Vec<usize>> {
    if closed.len() == 1 {
        return Ok(closed.remove(0));
    }
    let brief = |items: Vec<String>, all: usize| {
        items.join(", ") + if all > items.len() { ", ..." } else { "" }
    };
    let name = |class: &Vec<usize>| {
        format!("{{{}}}", brief(class.iter().take(8).map(usize::to_string).collect(), class.len()))
    };
    let names = brief(closed.iter().take(4).map(name).collect(), closed.len());
    let message = format!(
        "the chain has {} closed classes, {names}, so its long-run distribution depends on where it starts",
        closed.len()
    );
    Err(Error::new(ErrorKind::Reducible, message))
}

fn stationary_on(p: ArrayView2<f64>, class: &[usize]) -> Result<Array1<f64>> {
    if class.len() == p.nrows() {
        return dense::stationary(p.as_standard_layout().into_owned());
    }
    let size = class.len();
    let on_class =
        dense::stationary(Array2::from_shape_fn((size, size), |(i, j)| p[[class[i], class[j]]]))?;
    let mut distribution = Array1::zeros(p.nrows());
    class.iter().zip(on_class).for_each(|(&state, mass)| distribution[state] = mass);
    Ok(distribution)
}

/// The stationary distribution of a matrix that this crate built, and so need not validate.
pub(crate) fn stationary(p: ArrayView2<f64>) -> Result<Array1<f64>> {
    stationary_on(p, &only_closed_class(p)?)
}

pub(crate) fn check_shape(matrix: ArrayView2<f64>, expected: (usize, usize)) -> Result<()> {
    if matrix.dim() == expected {
        return Ok(());
    }
    let (found, (rows, columns)) = (matrix.dim(), expected);
    let message =
        format!("a matrix is {} by {}, but must be {rows} by {columns}", found.0, found.1);
    Err(Error::new(ErrorKind::Invalid, message))
}

/// The matrix with [`check::unrounded`] entries.
pub(crate) fn unrounded(matrix: Array2<f64>) -> Array2<f64> {
    // The look is vectorised, and nearly every matrix needs no more.
    let is_clean = matrix.fold(true, |clean, &x| clean & (0.0..=1.0).contains(&x));
    if is_clean { matrix } else { matrix.mapv_into(check::unrounded) }
}

/// Checks that `blocks`, side by side, form `rows` rows of probabilities of sum 1.
pub(crate) fn check_rows(blocks: &[ArrayView2<f64>], rows: usize) -> Result<()> {
    let invalid = |message: String| Err(Error::new(ErrorKind::Invalid, message));
    if rows == 0 {
        return invalid("a matrix is empty, but must have a row".into());
    }
    let mut sums = Array1::zeros(rows);
    for block in blocks {
        check_shape(block.view(), (rows, block.ncols()))?;
        if !block.fold(true, |valid, &x| valid & (x >= 0.0))
            && let Some(((i, j), x)) = block.indexed_iter().find(|(_, x)| x.is_nan() || **x < 0.0)
        {
            return invalid(format!("row {i}, column {j} is {x:?}, but must be from 0 to 1"));
        }
        sums += &dense::row_sums(block.view());
    }
    let is_one = |sum: &f64| (sum - 1.0).abs() <= SUM_TOLERANCE;
    let Some(i) = sums.iter().position(|sum| !is_one(sum)) else { return Ok(()) };
    let transposed = blocks.len() == 1 && blocks[0].sum_axis(Axis(0)).iter().all(is_one);
    let hint = if transposed { "; the columns sum to 1, so transpose the matrix" } else { "" };
    invalid(format!("row {i} sums to {:?}, but must sum to 1{hint}", rounded(sums[i], 12)))
}

/// Solves with I − P for a chain that leaks out of its states, without subtraction.
///
/// ```
/// use markov_core::{Transient, ndarray::array};
/// // 1 − P rounds to 0 here, but the leak is known.
/// let transient = Transient::new(&array![[1.0]], &array![1e-20])?;
/// assert_eq!(transient.visits()[[0, 0]], 1e20);
/// # Ok::<(), markov_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Transient(Array2<f64>);

impl Transient {
    /// Inverts I − `stay`. `leak` is each state's probability of leaving: 1 minus its row sum, but
    /// taken from where it is known accurately.
    ///
    /// # Errors
    /// [`ErrorKind::Invalid`] unless `stay` is square and, with `leak`, forms rows of
    /// probabilities of sum 1; [`ErrorKind::Numerical`] if some state never leaks.
    pub fn new(stay: &Array2<f64>, leak: &Array1<f64>) -> Result<Self> {
        let (stay, leak) =
            (unrounded(stay.as_standard_layout().into_owned()), leak.mapv(check::unrounded));
        check_shape(stay.view(), (leak.len(), leak.len()))?;
        check_rows(&[stay.view(), leak.view().insert_axis(Axis(1))], leak.len())?;
        fundamental(stay, &leak).map(Self)
    }

    /// (I − P)⁻¹: the expected visits to each state (column) from each start (row).
    pub fn visits(&self) -> &Array2<f64> {
        &self.0
    }

    /// The column x with (I − P)·x = `reward`: the expected reward gathered before leaving.
    ///
    /// # Panics
    /// Unless `reward` has one entry per state.
    pub fn solve(&self, reward: &Array1<f64>) -> Array1<f64> {
        self.0.dot(reward)
    }
}

/// (I − `stay`)⁻¹ for matrices that this crate built.
pub(crate) fn fundamental(mut stay: Array2<f64>, leak: &Array1<f64>) -> Result<Array2<f64>> {
    dense::invert(stay.view_mut(), leak.view());
    if stay.sum().is_finite() {
        return Ok(stay);
    }
    Err(Error::new(ErrorKind::Numerical, "I − P is singular: some states are never left"))
}
