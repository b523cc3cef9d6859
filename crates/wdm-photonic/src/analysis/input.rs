//! One input queue as a p-cyclic chain (section 3.1), which is exact. Its state y·P + z has the
//! length y and the phase z.

use markov_core::math::{add_scaled, normalize};
use markov_core::{Error, ErrorKind, Result, check, cyclic_stationary_with};
use ndarray::{Array1, Array2};

use super::Layout;
use crate::model::{Model, Odds};
use crate::schedule::Clock;

/// All that an input queue's distribution depends on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Queue {
    pub(crate) source: usize,
    /// r: the share of the source's cells that join it.
    pub(crate) share: Odds,
    pub(crate) buffer: usize,
    /// The start of its block, moved back by whole arrival slots as far as it goes.
    pub(crate) first: usize,
    pub(crate) count: usize,
}

impl Queue {
    /// The arrival slot of each of its service slots, in order and without wrapping.
    pub(crate) fn service(&self, clock: Clock) -> impl Iterator<Item = usize> {
        (self.first..self.first + self.count).map(move |k| clock.slot_of(k))
    }
}

/// A solved input queue. Rates are in cells per slot.
#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub(crate) queue: Queue,
    /// The moves of the phase with a cell for this queue (X), and without (Y).
    moves: [Array2<f64>; 2],
    /// v(x): its service slots in each arrival slot.
    pub(crate) served: Vec<usize>,
    /// π_x: the distribution at the start of each slot.
    laws: Vec<Array1<f64>>,
    pub(crate) lost: f64,
    pub(crate) accepted: f64,
}

impl Input {
    pub(crate) fn solve_all(model: &Model, layout: &Layout) -> Result<Vec<Self>> {
        Self::operations(model, layout)?;
        layout.queues.iter().map(|&queue| Self::solve(model, queue)).collect()
    }

    /// The operations that all queues take, if they are affordable.
    pub(crate) fn operations(model: &Model, layout: &Layout) -> Result<f64> {
        let frame = layout.clock.frame as f64;
        let sizes = layout.queues.iter().map(|queue| {
            let phases = model.sources[queue.source].order() as f64;
            (phases, phases * (queue.buffer + 1) as f64)
        });
        let advice = "lower `input_buffer` or the frame, or use `simulation`";
        check::affordable(
            sizes.clone().map(|(_, n)| n).fold(0.0, f64::max),
            3000.0,
            "states in one input queue",
            advice,
        )?;
        check::affordable(
            sizes.clone().map(|(_, n)| frame * (n + 10.0)).sum(),
            5e7,
            "probabilities",
            advice,
        )?;
        let operations = sizes.map(|(p, n)| n * n * (2.0 * frame * p + n / 30.0)).sum();
        check::affordable(operations, 5e10, "operations", advice).map(|()| operations)
    }

    fn solve(model: &Model, queue: Queue) -> Result<Self> {
        let (clock, source) = (model.schedule.clock, &model.sources[queue.source]);
        let moves = [source.d1() * queue.share.0, source.d0() + source.d1() * queue.share.1];
        let mut served = vec![0; clock.frame];
        queue.service(clock).for_each(|x| served[x % clock.frame] += 1);
        let mut input = Self { queue, moves, served, laws: Vec::new(), lost: 0.0, accepted: 0.0 };
        let laws = cyclic_stationary_with(
            input.states(),
            clock.frame,
            &input.empty_states(),
            |x, laws, next| {
                input.arrive(laws, next, input.served[x]);
            },
        );
        input.laws = laws.map_err(locked_to_frame)?;
        for (x, &served) in input.served.iter().enumerate() {
            let sent: f64 =
                input.lengths_at(x).enumerate().map(|(y, mass)| mass * y.min(served) as f64).sum();
            input.accepted += sent / clock.frame as f64;
            if served == 0 {
                input.lost += input.arriving(x, queue.buffer) / clock.frame as f64;
            }
        }
        Ok(input)
    }

    pub(crate) fn phases(&self) -> usize {
        self.moves[0].nrows()
    }

    pub(crate) fn states(&self) -> usize {
        self.phases() * (self.queue.buffer + 1)
    }

    /// Where the queue starts. That matters only if the traffic is deterministic.
    pub(crate) fn empty_states(&self) -> Vec<usize> {
        (0..self.phases()).collect()
    }

    /// Takes up to `served` cells away and then applies A, the arrival. `from` and `to` hold a run
    /// of equal length for each state.
    #[inline(always)]
    pub(crate) fn arrive(&self, from: &[f64], to: &mut [f64], served: usize) {
        let (phases, width) = (self.phases(), from.len() / self.states());
        to.fill(0.0);
        for (state, masses) in from.chunks_exact(width).enumerate() {
            let (left, phase) = ((state / phases).saturating_sub(served), state % phases);
            for (length, moves) in
                [(left + 1).min(self.queue.buffer), left].into_iter().zip(&self.moves)
            {
                for next in (0..phases).filter(|&next| moves[[phase, next]] > 0.0) {
                    add_scaled(
                        &mut to[(length * phases + next) * width..],
                        moves[[phase, next]],
                        masses,
                    );
                }
            }
        }
    }

    /// The distribution of the length at the start of slot `x`.
    pub(crate) fn lengths_at(&self, x: usize) -> impl Iterator<Item = f64> {
        self.laws[x].exact_chunks(self.phases()).into_iter().map(|by_phase| by_phase.sum())
    }

    /// The distribution of the length over all slots.
    pub(crate) fn lengths(&self) -> Vec<f64> {
        let mut lengths = vec![0.0; self.queue.buffer + 1];
        (0..self.laws.len()).for_each(|x| {
            lengths.iter_mut().zip(self.lengths_at(x)).for_each(|(sum, mass)| *sum += mass)
        });
        normalize(&mut lengths);
        lengths
    }

    /// b_x(y): the probability that slot `x` starts at this `length` and brings a cell.
    fn arriving(&self, x: usize, length: usize) -> f64 {
        (0..self.phases())
            .map(|z| self.laws[x][length * self.phases() + z] * self.moves[0].row(z).sum())
            .sum()
    }

    /// The distribution of the slots from an accepted cell's arrival to its service: equation (27),
    /// weighted by phase and normalised.
    pub(crate) fn delays(&self) -> Vec<f64> {
        let (frame, count) = (self.served.len(), self.queue.count);
        let service: Vec<usize> =
            (0..frame).flat_map(|x| std::iter::repeat_n(x, self.served[x])).collect();
        let (mut delays, mut past) = (Vec::new(), 0);
        for (x, &served) in self.served.iter().enumerate() {
            past += served;
            for length in (0..=self.queue.buffer).filter(|&y| served > 0 || y < self.queue.buffer) {
                let turn = past + length.saturating_sub(served);
                let delay = turn / count * frame + service[turn % count] - x;
                delays.resize(delays.len().max(delay + 1), 0.0);
                delays[delay] += self.arriving(x, length);
            }
        }
        normalize(&mut delays);
        delays
    }
}

pub(super) fn locked_to_frame(error: Error) -> Error {
    if error.kind() != ErrorKind::Reducible {
        return error;
    }
    let message = "has periodic phases that lock to the frame, so the result depends on the first \
                   phase: let a phase last, as with `mean_on` above 1, or change the frame";
    Error::about(ErrorKind::Reducible, "arrivals", message)
}
