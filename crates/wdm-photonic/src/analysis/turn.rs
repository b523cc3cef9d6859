//! An output queue together with one of its senders, service slot by service slot: the *turn* of
//! [theory](crate::theory).

use markov_core::math::{add_scaled, power, vectorized};
use markov_core::{Error, ErrorKind, Result, StochasticMatrix, check};
use ndarray::{Array1, Array2};

use super::input::locked_to_frame;
use super::{Input, Layout, Output, OutputDistribution};
use crate::model::Odds;
use crate::schedule::Clock;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Turn {
    pub(crate) queue: usize,
    pub(crate) share: Odds,
    service_slots: usize,
}

/// An input queue from just before its block to the same point of the next frame.
pub(crate) struct Frame {
    /// T.
    pub(crate) transitions: Array2<f64>,
    /// π.
    pub(crate) distribution: Array1<f64>,
    /// e: the mean cells sent, by the state at the start.
    pub(crate) sent: Array1<f64>,
    /// A.
    arrival: Array2<f64>,
}

/// `apply` to every state's unit vector, as a transition matrix.
fn tabulated(states: usize, apply: impl FnOnce(&mut Vec<f64>)) -> Array2<f64> {
    let mut masses = Array2::eye(states).into_raw_vec_and_offset().0;
    apply(&mut masses);
    Array2::from_shape_fn((states, states), |(from, to)| masses[to * states + from])
}

impl Frame {
    pub(crate) fn of_all(inputs: &[Input], clock: Clock) -> Result<Vec<Self>> {
        let entries = inputs.iter().map(|input| input.states().pow(2) as f64).sum();
        check::affordable(entries, 3e7, "transitions of the input queues", "lower `input_buffer`")?;
        inputs.iter().map(|input| Self::of(input, clock)).collect()
    }

    fn of(input: &Input, clock: Clock) -> Result<Self> {
        // An output without room loses, and so counts, every cell.
        let whole = Turn { queue: 0, share: (1.0, 0.0), service_slots: clock.service_slots() };
        let mut sent = Vec::new();
        let transitions =
            tabulated(input.states(), |masses| sent = whole.run(input, clock, 0, masses, None));
        let distribution =
            StochasticMatrix::new(transitions.clone())?.stationary_from(&input.empty_states());
        let arrival = tabulated(input.states(), |masses| input.arrive(&masses.clone(), masses, 0));
        Ok(Self {
            transitions,
            distribution: distribution.map_err(locked_to_frame)?,
            sent: sent.into(),
            arrival,
        })
    }
}

impl Turn {
    pub(crate) fn all_of(output: &Output, layout: &Layout) -> Vec<Self> {
        let ends = output.senders[1..].iter().map(|next| next.first);
        let ends = ends.chain([output.senders[0].first + layout.clock.service_slots()]);
        let turns = output.senders.iter().zip(ends);
        turns
            .map(|(sender, end)| Self {
                queue: sender.queue,
                share: sender.share,
                service_slots: end - sender.first,
            })
            .collect()
    }

    /// The arrival slots that end in it.
    pub(crate) fn slots(&self, layout: &Layout) -> usize {
        let first = layout.queues[self.queue].first;
        layout.clock.slot_of(first + self.service_slots) - layout.clock.slot_of(first)
    }

    /// The sender's transitions from the end of the turn to its next block.
    pub(crate) fn rest_of_frame(&self, frame: &Frame, layout: &Layout) -> Array2<f64> {
        power(&frame.arrival, (layout.clock.frame - self.slots(layout)) as u64)
    }

    /// The sender's transitions over a whole frame, weighted by exp(`tilt`) for each cell that it
    /// sends to the output.
    pub(crate) fn tilted_frame(&self, input: &Input, clock: Clock, tilt: f64) -> Array2<f64> {
        let share = (self.share.0 * tilt.exp(), self.share.1);
        let whole = Self { share, service_slots: clock.service_slots(), ..*self };
        tabulated(input.states(), |masses| drop(whole.run(input, clock, 0, masses, None)))
    }

    /// Adds the losses and lengths of one turn from this joint distribution of sender and output to `sums`.
    pub(crate) fn observe(
        &self,
        input: &Input,
        clock: Clock,
        mut distribution: Vec<f64>,
        sums: &mut OutputDistribution,
    ) {
        sums.lost += self.run(
            input,
            clock,
            sums.lengths.len() - 1,
            &mut distribution,
            Some(&mut sums.lengths),
        )[0];
    }

    /// Runs several distributions through the turn at once, and returns the cells that each loses. `masses`
    /// is indexed by the sender's state, then the output's length, then the distribution.
    pub(crate) fn run(
        &self,
        input: &Input,
        clock: Clock,
        buffer: usize,
        masses: &mut Vec<f64>,
        mut lengths: Option<&mut [f64]>,
    ) -> Vec<f64> {
        let per_state = masses.len() / input.states();
        let laws = per_state / (buffer + 1);
        let (mut lost, mut next) = (vec![0.0; laws], vec![0.0; masses.len()]);
        let (first, per_length) = (input.queue.first, input.phases() * per_state);
        vectorized(
            #[inline(always)]
            || {
                for k in first..first + self.service_slots {
                    if k < first + input.queue.count {
                        next[..per_length].copy_from_slice(&masses[..per_length]);
                        next[per_length..].fill(0.0);
                        for (from, to) in masses[per_length..]
                            .chunks_exact(per_state)
                            .zip(next.chunks_exact_mut(per_state))
                        {
                            let full = &from[buffer * laws..];
                            add_scaled(to, self.share.1, from);
                            add_scaled(&mut to[laws..], self.share.0, from);
                            add_scaled(&mut to[buffer * laws..], self.share.0, full);
                            add_scaled(&mut lost, self.share.0, full);
                        }
                        std::mem::swap(masses, &mut next);
                    }
                    if clock.slot_of(k + 1) > clock.slot_of(k) {
                        input.arrive(masses, &mut next, 0);
                        std::mem::swap(masses, &mut next);
                        for by_length in masses.chunks_exact_mut(per_state).filter(|_| buffer > 0) {
                            lengths
                                .iter_mut()
                                .for_each(|lengths| add_scaled(lengths, 1.0, by_length));
                            let (empty, others) = by_length.split_at_mut(laws);
                            add_scaled(empty, 1.0, others);
                            others.copy_within(laws.., 0);
                            by_length[buffer * laws..].fill(0.0);
                        }
                    }
                }
            },
        );
        lost
    }
}

/// Calls `frame`, which returns the distribution of the output's length, until no entry is further than
/// `tolerance` of itself from its limit.
pub(crate) fn converge(
    tolerance: f64,
    affordable_frames: f64,
    mut frame: impl FnMut() -> Vec<f64>,
) -> Result<()> {
    let (mut distribution, mut change) = (frame(), f64::INFINITY);
    for count in 1..affordable_frames.min(1e6) as usize {
        let (before, earlier_change) = (std::mem::replace(&mut distribution, frame()), change);
        let changes = distribution
            .iter()
            .zip(before)
            .filter(|(now, _)| **now > 1e-290)
            .map(|(now, before)| (before / now - 1.0).abs());
        change = changes.fold(0.0, f64::max);
        // The changes to come form a geometric series.
        if change < 1e-12 || (count > 8 && change < tolerance * (1.0 - change / earlier_change)) {
            return Ok(());
        }
    }
    let message = format!(
        "the distribution of an output queue does not converge within {:.0} frames, as its buffer or the bursts are too long: use `simulation`",
        affordable_frames.min(1e6)
    );
    Err(Error::new(ErrorKind::TooLarge, message))
}
