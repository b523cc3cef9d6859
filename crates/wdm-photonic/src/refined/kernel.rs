//! One sender's turn, as a transition between pairs of its level and the output's length.

use markov_core::math::{product, share};
use markov_core::{Result, Transient, check};
use ndarray::{Array1, Array2, ArrayView2};

use super::Switch;
use crate::analysis::{OutputDistribution, Turn};

/// Rarer states of a sender do not stretch the scale of its levels.
const RARE: f64 = 1e-9;
/// The levels after a turn that are worked out at once.
pub(super) const ROWS: usize = 3;

/// By the sender's state: the cells that it will send to the output, discounted over about the time
/// that the buffer remembers, less the least of that.
pub(super) fn outlook(switch: &Switch, turn: &Turn, buffer: usize) -> Result<Array1<f64>> {
    let frame = &switch.frames[turn.queue];
    let (memory, length) = (2.0 * buffer as f64, switch.layout.clock.frame as f64);
    let fades = Array1::from_elem(frame.distribution.len(), length / (memory + length));
    let coming = Transient::new(&(&frame.transitions * (memory / (memory + length))), &fades)?
        .solve(&frame.sent)
        * turn.share.0;
    let usual = || {
        coming
            .iter()
            .zip(&frame.distribution)
            .filter(|(_, mass)| **mass > RARE)
            .map(|(&cells, _)| cells)
    };
    let (least, most) = (usual().fold(f64::MAX, f64::min), usual().fold(0.0, f64::max));
    Ok(coming.mapv(|cells| cells.min(most).max(least) - least))
}

pub(super) struct Kernel {
    pub(super) turn: Turn,
    /// By state.
    level_of: Vec<usize>,
    /// By state: its probability given its level.
    given_level: Vec<f64>,
    /// The distribution of the level.
    pub(super) levels: Vec<f64>,
    /// By the length after the turn.
    pub(super) into: Vec<Inflow>,
}

/// How one length is reached in a turn.
pub(super) struct Inflow {
    /// The greatest length that leads to it.
    pub(super) longest: usize,
    /// For each [`ROWS`] levels after: the pairs of length and level before that lead to any of them,
    /// by their number, with the probabilities.
    pub(super) probabilities: Vec<Vec<(usize, [f64; ROWS])>>,
}

impl Kernel {
    pub(super) fn new(
        switch: &Switch,
        turn: Turn,
        level_of: Vec<usize>,
        buffer: usize,
    ) -> Result<Self> {
        let Switch { layout, inputs, frames } = switch;
        let (input, frame) = (&inputs[turn.queue], &frames[turn.queue]);
        let (count, states) = (level_of.iter().max().map_or(1, |top| top + 1), input.states());
        let mut levels = vec![0.0; count];
        level_of.iter().zip(&frame.distribution).for_each(|(&level, mass)| levels[level] += mass);
        let given_level: Vec<f64> = level_of
            .iter()
            .zip(&frame.distribution)
            .map(|(&level, &mass)| share(mass, levels[level]))
            .collect();

        // Lengths that are a whole band apart cannot meet, so they are run together.
        let (rise, fall) = (input.queue.count, turn.slots(layout));
        let band = (rise + fall + 1).min(buffer + 1);
        let columns = (buffer + 1) * band * count;
        let advice = "lower `levels`, the buffers or the frame";
        check::affordable((states * columns) as f64, 5e7, "probabilities for one turn", advice)?;
        check::affordable(
            (states * columns * (rise + fall)) as f64,
            2e10,
            "operations for one turn",
            advice,
        )?;
        let place = |after: usize, before: usize, level: usize| {
            (after * band + before % band) * count + level
        };
        let mut masses = vec![0.0; states * columns];
        for (state, length) in
            (0..states).flat_map(|state| (0..=buffer).map(move |length| (state, length)))
        {
            masses[state * columns + place(length, length, level_of[state])] = given_level[state];
        }
        turn.run(input, layout.clock, buffer, &mut masses, None);

        let is_on = Array2::from_shape_fn((count, states), |(level, state)| {
            f64::from(level_of[state] == level)
        });
        let to_level = product(is_on.view(), turn.rest_of_frame(frame, layout).t());
        let moved = product(
            to_level.view(),
            ArrayView2::from_shape((states, columns), &masses).expect("the sizes match"),
        );
        let into = (0..=buffer).map(|after| {
            let before = after.saturating_sub(rise)..(after + fall).min(buffer) + 1;
            let probability = |level: usize, from: usize| {
                moved.get((level, place(after, from / count, from % count))).copied().unwrap_or(0.0)
            };
            let rows = |first: usize| {
                let pairs = before.start * count..before.end * count;
                let all = pairs
                    .map(|from| (from, std::array::from_fn(|row| probability(first + row, from))));
                all.filter(|(_, probabilities)| *probabilities != [0.0; ROWS]).collect()
            };
            Inflow {
                longest: before.end - 1,
                probabilities: (0..count).step_by(ROWS).map(rows).collect(),
            }
        });
        Ok(Self { turn, into: into.collect(), level_of, given_level, levels })
    }

    /// From `moves` between states, those to each level (row) from each level.
    pub(super) fn lumped(&self, moves: &Array2<f64>) -> Array2<f64> {
        let mut lumped = Array2::zeros((self.levels.len(), self.levels.len()));
        for ((from, to), weight) in moves.indexed_iter() {
            lumped[[self.level_of[to], self.level_of[from]]] += self.given_level[from] * weight;
        }
        lumped
    }

    /// Adds to `sums` what a turn does from this distribution of the output's length (row) and the level.
    pub(super) fn observe(
        &self,
        switch: &Switch,
        distribution: &Array2<f64>,
        sums: &mut OutputDistribution,
    ) {
        let by_state = self.level_of.iter().zip(&self.given_level);
        let joint = by_state.flat_map(|(&level, probability)| {
            distribution.column(level).into_iter().map(move |mass| mass * probability)
        });
        self.turn.observe(
            &switch.inputs[self.turn.queue],
            switch.layout.clock,
            joint.collect(),
            sums,
        );
    }
}
