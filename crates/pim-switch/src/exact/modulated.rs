//! One output queue under bursty inputs: Q′ = min(Q + A, b) − 1, or 0, where the phase tells A.
//!
//! The queue falls by one at most, and only in a quiet phase, which brings no cell. So the levels are
//! censored from the top, and a way down from a level is summed up by the quiet phase in which it ends.
//! With N inputs there are N + 1 of those among N²/2 phases, which keeps the matrices small.

use markov_core::math::product;
use markov_core::{Result, StochasticMatrix, Transient};
use ndarray::{Array1, Array2, ArrayView2, Axis, concatenate, s};

use super::inputs::Inputs;

/// Masses are scaled down beyond this, since in overload they grow with the level.
const GREATEST_MASS: f64 = 1e100;

/// The distribution of the length after service, and the cells lost per slot.
pub(super) fn solve(inputs: &Inputs, buffer: usize) -> Result<(Vec<f64>, f64)> {
    let chain =
        Chain { inputs, top: buffer - 1, quiet: inputs.cells.partition_point(|&cells| cells == 0) };
    let mut levels: Vec<Level> = Vec::with_capacity(buffer);
    for level in (1..=chain.top).rev() {
        levels.push(chain.level(level, &levels)?);
    }
    let mut masses = chain.bottom(&levels)?;
    // Entry k has what the levels so far send straight to the k-th next one, by its phase there.
    let mut jumps: Vec<Array1<f64>> = Vec::new();
    let (mut lengths, mut lost) = (Vec::with_capacity(buffer), 0.0);
    for level in 0..=chain.top {
        if level > 0 {
            masses = chain.masses_of(&levels[..=chain.top - level], &jumps);
            jumps.drain(..jumps.len().min(1));
        }
        lengths.push(masses.sum());
        lost += masses
            .iter()
            .zip(&inputs.cells)
            .map(|(mass, cells)| mass * (level + cells).saturating_sub(buffer) as f64)
            .sum::<f64>();
        chain.add_jumps(level, &masses, &mut jumps);
        if masses.sum() > GREATEST_MASS {
            lengths
                .iter_mut()
                .chain([&mut lost])
                .chain(jumps.iter_mut().flatten())
                .for_each(|x| *x /= GREATEST_MASS);
        }
    }
    let total = markov_core::math::normalize(&mut lengths);
    Ok((lengths, lost / total))
}

/// Phases are in the order of their cells, so the `quiet` ones come first.
struct Chain<'a> {
    inputs: &'a Inputs,
    top: usize,
    quiet: usize,
}

/// The chain on one level, watched until it first goes below.
///
/// Its states are the quiet phases from which it has just come down to the level, and then the busy
/// phases that keep the level. The other busy phases leave upwards.
struct Level {
    /// By phase that leaves upwards: the quiet phase from which the chain comes back down.
    returns: Array2<f64>,
    /// The expected visits to each state, from each.
    visits: Array2<f64>,
    /// By phase: the quiet phase from which the chain first goes below.
    descents: Array2<f64>,
    /// The same by the quiet phase from which it has come down to the level.
    passage: Array2<f64>,
}

impl Chain<'_> {
    /// The phases that bring so many `cells`, with the rows of their transitions.
    fn bringing(&self, cells: usize) -> std::ops::Range<usize> {
        let first = |least: usize| self.inputs.cells.partition_point(|&own| own < least);
        first(cells)..first(cells + 1)
    }

    fn rows(&self, phases: std::ops::Range<usize>) -> ArrayView2<'_, f64> {
        self.inputs.transitions.slice(s![phases, ..])
    }

    /// The first phase that leaves a `level` upwards. At the top, none does.
    fn first_rising(&self, level: usize) -> usize {
        if level == self.top { self.inputs.cells.len() } else { self.bringing(1).end }
    }

    fn most_cells(&self) -> usize {
        self.inputs.cells.last().copied().unwrap_or(0)
    }

    /// The `returns` of a level, from the levels `above` it, of which the nearest is the last.
    fn returns(&self, level: usize, above: &[Level]) -> Array2<f64> {
        let first = self.first_rising(level);
        let mut returns = Array2::zeros((self.inputs.cells.len() - first, self.quiet));
        // The way down through the levels between, which grows with the height of the jump.
        let (mut way_down, mut height) = (Array2::eye(self.quiet), 1);
        for cells in (2..=self.most_cells()).filter(|_| level < self.top) {
            if height < (cells - 1).min(above.len()) {
                way_down = product(above[above.len() - height].passage.view(), way_down.view());
                height += 1;
            }
            let phases = self.bringing(cells);
            let first_descent =
                product(self.rows(phases.clone()), above[above.len() - height].descents.view());
            returns
                .slice_mut(s![phases.start - first..phases.end - first, ..])
                .assign(&product(first_descent.view(), way_down.view()));
        }
        returns
    }

    /// From masses by phase (columns), the masses with which the states of a level are entered.
    fn entering(&self, masses: ArrayView2<f64>, returns: &Array2<f64>) -> Array2<f64> {
        let first_rising = masses.ncols() - returns.nrows();
        let from_above = product(masses.slice(s![.., first_rising..]), returns.view());
        concatenate![Axis(1), from_above, masses.slice(s![.., self.quiet..first_rising])]
    }

    fn level(&self, level: usize, above: &[Level]) -> Result<Level> {
        let (returns, states) =
            (self.returns(level, above), self.rows(0..self.first_rising(level)));
        let leaving = states.slice(s![.., ..self.quiet]);
        let visits = Transient::new(&self.entering(states, &returns), &leaving.sum_axis(Axis(1)))?
            .visits()
            .clone();
        let from_states = product(visits.view(), leaving);
        let (passage, of_busy) = from_states.view().split_at(Axis(0), self.quiet);
        let descents = concatenate![
            Axis(0),
            Array2::eye(self.quiet),
            of_busy,
            product(returns.view(), passage)
        ];
        Ok(Level { returns, visits, descents, passage: passage.to_owned() })
    }

    /// The masses of level 0 by phase, up to a factor. There a quiet phase keeps the level too.
    fn bottom(&self, above: &[Level]) -> Result<Array1<f64>> {
        let states = self.rows(0..self.first_rising(0));
        let mut censored = self.entering(states, &self.returns(0, above));
        censored
            .slice_mut(s![.., ..self.quiet])
            .scaled_add(1.0, &states.slice(s![.., ..self.quiet]));
        Ok(StochasticMatrix::new(censored)?.into_stationary()?.dot(&states))
    }

    /// The masses of the last of these `levels` by phase, from the `jumps` to it and beyond it.
    fn masses_of(&self, levels: &[Level], jumps: &[Array1<f64>]) -> Array1<f64> {
        let Some((own, above)) = levels.split_last() else { return Array1::zeros(0) };
        let mut coming_down = Array1::zeros(self.quiet);
        for (jump, level) in jumps.iter().skip(1).zip(above.iter().rev()).rev() {
            coming_down = coming_down.dot(&level.passage) + jump.dot(&level.descents);
        }
        let mut first = coming_down.dot(&self.rows(0..self.quiet));
        jumps.iter().take(1).for_each(|jump| first += jump);
        let entering = self.entering(first.view().insert_axis(Axis(0)), &own.returns);
        entering.row(0).dot(&own.visits).dot(&self.rows(0..own.visits.nrows())) + first
    }

    fn add_jumps(&self, level: usize, masses: &Array1<f64>, jumps: &mut Vec<Array1<f64>>) {
        for cells in (2..=self.most_cells()).filter(|_| level < self.top) {
            let (phases, height) = (self.bringing(cells), (cells - 1).min(self.top - level));
            jumps.resize(jumps.len().max(height), Array1::zeros(masses.len()));
            for phase in phases {
                jumps[height - 1].scaled_add(masses[phase], &self.inputs.transitions.row(phase));
            }
        }
    }
}
