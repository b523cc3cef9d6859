//! D-MAP arrivals. The state is the line of an accepted burst and the phase of the next slot, and
//! A(s) is the matrix A of [theory](crate::theory).

use markov_core::{Error, ErrorKind, Result, StochasticMatrix, Transient, check};
use ndarray::linalg::general_mat_mul;
use ndarray::{Array1, Array2, Axis, s};

use super::PerAccepted;
use crate::Model;

/// Two copies of A(s) with so many entries take 800 MB.
const MAX_ENTRIES: f64 = 5e7;

/// The operations of a solve, if they are affordable.
pub(super) fn operations(model: &Model) -> Result<f64> {
    let (m, lines) = (model.arrivals.order(), model.lines());
    let states = (lines + 1) * m;
    check::affordable(
        states as f64,
        4000.0,
        "pairs of line and phase",
        "use fewer lines, or `simulation`",
    )?;
    let max_size = model.sizes.max().unwrap_or(1);
    let support = (1..=max_size).filter(|&size| model.sizes.pmf(size) > 0.0).count();
    let work = (model.longest_delay() + max_size) as f64
        * (model.wavelengths * (states * m * m + 200)) as f64
        + (states * states) as f64 * support as f64;
    check::affordable(work, 5e10, "operations", "use a longer slot, or `simulation`")?;

    check::affordable(
        (model.wavelengths * m * states) as f64,
        MAX_ENTRIES,
        "entries",
        "use fewer lines, or `simulation`",
    )?;

    // The elimination runs at many operations in a cycle.
    Ok(work + (states as f64).powi(3) / 30.0)
}

pub(super) fn solve(model: &Model) -> Result<PerAccepted> {
    operations(model)?;
    let (m, lines) = (model.arrivals.order(), model.lines());
    let states = (lines + 1) * m;
    let mut horizon = Horizon::idle(model)?;
    let from_empty = model.arrivals.stationary().dot(&horizon.next_state[0]);
    let starts: Vec<usize> = (0..m).filter(|&phase| from_empty[phase] > 0.0).collect();
    let mut rows = vec![Array2::zeros((m, states + 1)); lines + 1];
    match model.sizes.max() {
        Some(max_size) => average_bounded(model, max_size, &mut horizon, &mut rows),
        None => average_geometric(model, &mut horizon, &mut rows)?,
    }
    let entry = |i: usize, j: usize| rows[i / m][[i % m, j]];
    // A subnormal way down would make a pivot that has no reciprocal.
    let chain = Array2::from_shape_fn((states, states), |(i, j)| {
        Some(entry(i, j)).filter(|&p| p > 1e-305).unwrap_or(0.0)
    });
    let distribution = StochasticMatrix::new(chain)?.stationary_from(&starts)?;
    Ok(PerAccepted {
        lost: (0..states).map(|i| distribution[i] * entry(i, states)).sum(),
        delay: (0..states).map(|i| distribution[i] * model.delays[i / m] as f64).sum(),
        lines: Some(
            (0..=lines)
                .map(|line| distribution.slice(s![line * m..(line + 1) * m]).sum())
                .collect(),
        ),
    })
}

/// A(s), for s counting up from 0. Under `round-robin` a wavelength gets every c-th arrival, and
/// there is a block for each count of the arrivals since its own.
struct Horizon<'a> {
    model: &'a Model,
    slots: usize,
    next_state: Vec<Array2<f64>>,
    previous: Vec<Array2<f64>>,
}

impl<'a> Horizon<'a> {
    fn idle(model: &'a Model) -> Result<Self> {
        let (arrivals, m) = (&model.arrivals, model.arrivals.order());
        let to_arrival =
            Transient::new(arrivals.d0(), arrivals.phase_rates())?.visits().dot(arrivals.d1());
        let mut next_state =
            vec![Array2::zeros((m, model.delays.len() * m + 1)); model.wavelengths];
        let mut to_own = Array2::eye(m);
        for block in next_state.iter_mut().rev() {
            to_own = to_arrival.dot(&to_own);
            block.slice_mut(s![.., ..m]).assign(&to_own);
        }
        if model.wavelengths > 1 && StochasticMatrix::new(to_own)?.classes().closed.len() > 1 {
            let message = "repeat with the turn of `round-robin`, so the wavelengths get different traffic: use `simulation`";
            return Err(Error::about(ErrorKind::Reducible, "arrivals", message));
        }
        Ok(Self { model, slots: 0, previous: next_state.clone(), next_state })
    }

    fn grow(&mut self) {
        let (arrivals, m) = (&self.model.arrivals, self.model.arrivals.order());
        self.slots += 1;
        std::mem::swap(&mut self.next_state, &mut self.previous);
        let (line, turns) =
            (self.model.delays.partition_point(|&delay| delay < self.slots), self.previous.len());
        let accepts = line < self.model.delays.len();
        for (k, next) in self.next_state.iter_mut().enumerate() {
            let (is_own, after_arrival) = (k + 1 == turns, &self.previous[(k + 1) % turns]);
            if turns == 1 && !accepts {
                general_mat_mul(1.0, arrivals.transitions().as_array(), after_arrival, 0.0, next);
            } else {
                general_mat_mul(1.0, arrivals.d0(), &self.previous[k], 0.0, next);
                match is_own && accepts {
                    true => next
                        .slice_mut(s![.., line * m..(line + 1) * m])
                        .scaled_add(1.0, arrivals.d1()),
                    false => general_mat_mul(1.0, arrivals.d1(), after_arrival, 1.0, next),
                }
            }
            if is_own && !accepts {
                next.column_mut(line * m).scaled_add(1.0, arrivals.phase_rates());
            }
        }
    }
}

/// Row i becomes the mean of A(a_i + B − 1).
fn average_bounded(
    model: &Model,
    max_size: usize,
    horizon: &mut Horizon,
    rows: &mut [Array2<f64>],
) {
    for slots in 0..model.longest_delay() + max_size {
        let first = model.delays.partition_point(|&delay| delay + max_size <= slots);
        for i in (first..rows.len()).take_while(|&i| model.delays[i] <= slots) {
            let weight = model.sizes.pmf(slots - model.delays[i] + 1);
            if weight > 0.0 {
                rows[i].scaled_add(weight, &horizon.next_state[0]);
            }
        }
        horizon.grow();
    }
}

/// The same with the unbounded part summed in closed form, over the rounds of c arrivals.
fn average_geometric(model: &Model, horizon: &mut Horizon, rows: &mut [Array2<f64>]) -> Result<()> {
    let (sizes, arrivals, lines) = (&model.sizes, &model.arrivals, model.lines());
    let gap = |i: usize| model.delays[i + 1] - model.delays[i];
    for i in 0..lines {
        for size in 1..=gap(i) {
            rows[i].scaled_add(sizes.pmf(size), &horizon.next_state[0]);
            horizon.grow();
        }
    }
    let (beta, end) = (sizes.tail(1), sizes.pmf(1));
    // Y counts the slots up to an arrival or the burst's end, and Z leads to the phase after an arrival.
    let y = Transient::new(&(beta * arrivals.d0()), &(end + beta * arrivals.phase_rates()))?;
    let z = beta * y.visits().dot(arrivals.d1());
    let (mut round, mut ending) = (Array2::eye(arrivals.order()), Array1::zeros(arrivals.order()));
    let losses = rows[lines].len_of(Axis(1)) - 1;
    for block in &horizon.next_state {
        let slots = round.dot(y.visits());
        rows[lines].scaled_add(end, &slots.dot(block));
        rows[lines].column_mut(losses).assign(&(beta * slots.dot(arrivals.phase_rates())));
        ending.scaled_add(end, &slots.sum_axis(Axis(1)));
        round = round.dot(&z);
    }
    rows[lines] = Transient::new(&round, &ending)?.visits().dot(&rows[lines]);
    for i in (0..lines).rev() {
        let outlasting = sizes.tail(gap(i)) * &rows[i + 1];
        rows[i] += &outlasting;
    }
    Ok(())
}
