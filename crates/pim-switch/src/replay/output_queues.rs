//! A turn of output queues with a buffer each, from train to train instead of from slot to slot.
//!
//! While the same k trains come to an output, its queue grows by k − 1 cells in each slot, up to its
//! buffer. So the work follows the packets, and not their cells. The result is that of the slot loop.

use markov_core::authoring::{Source, Traffic, TurnCounts};
use markov_core::simulation::Stream;
use markov_core::{Result, Watch};

use super::WATCH_EVERY;
use crate::Model;

/// A train that is coming to an output.
#[derive(Clone, Copy)]
struct Train {
    /// The slot after its last cell.
    end: u64,
    input: u16,
    is_damaged: bool,
}

#[derive(Clone, Default)]
struct Output {
    /// The first slot that has not been run, and the length before it.
    now: u64,
    length: u64,
    /// By rising input, which is the order of admission.
    trains: Vec<Train>,
    is_in_episode: bool,
}

pub(super) fn turn(
    traffic: &Traffic,
    model: &Model,
    stream: &mut Stream,
    watch: &Watch,
) -> Result<TurnCounts> {
    let buffer = model.buffer.map_or(u64::MAX, |cells| cells as u64);
    let mut sources: Vec<Source> =
        (0..model.ports).map(|input| traffic.start(input, stream)).collect();
    let (mut outputs, mut counts) = (vec![Output::default(); model.ports], TurnCounts::default());
    let mut starts = Starts::new(sources.iter().map(|source| source.next_recorded(0)));
    for step in 0u64.. {
        if step.is_multiple_of(WATCH_EVERY) {
            watch.check()?;
        }
        let Some(input) = starts.earliest() else { break };
        let Some(train) = traffic.whole_train(input, &mut sources[input], stream) else { break };
        starts.replace(input, sources[input].next_recorded(0));
        let output = &mut outputs[sources[input].output()];
        output.run_until(train.start, buffer, &mut counts);
        let place = output.trains.partition_point(|other| usize::from(other.input) < input);
        output.trains.insert(
            place,
            Train {
                end: train.start + u64::from(train.cells),
                input: input as u16,
                is_damaged: false,
            },
        );
    }
    outputs.iter_mut().for_each(|output| output.run_until(u64::MAX, buffer, &mut counts));
    Ok(counts)
}

impl Output {
    /// Runs the slots before `end`.
    #[inline(always)]
    fn run_until(&mut self, end: u64, buffer: u64, counts: &mut TurnCounts) {
        while let Some(first_end) = self.trains.iter().map(|train| train.end).min() {
            let until = first_end.min(end);
            self.fill(until - self.now, buffer, counts);
            self.now = until;
            if first_end > end {
                return;
            }
            self.trains.retain(|train| train.end > until);
        }
        let slots = (end - self.now).min(self.length);
        counts.waited += sum_of_steps(self.length - slots, 1, slots);
        (self.now, self.length) = (end, self.length - slots);
        self.is_in_episode &= self.length > 0;
    }

    /// Runs so many `slots` in which every present train brings a cell.
    #[inline(always)]
    fn fill(&mut self, slots: u64, buffer: u64, counts: &mut TurnCounts) {
        let (cells, room) = (self.trains.len() as u64, buffer - self.length);
        let growth = cells - 1;
        // The queue takes all cells for as long as it ends the slot below its buffer.
        let unharmed = if slots * growth < room { slots } else { (room - 1) / growth };
        counts.waited += sum_of_steps(self.length + growth, growth, unharmed);
        self.length += unharmed * growth;
        let lossy = slots - unharmed;
        if lossy == 0 {
            return;
        }
        // The first of the other slots fills the queue, and each further one admits a single cell.
        let admitted_first = buffer - self.length;
        counts.lost += (cells - admitted_first) + (lossy - 1) * growth;
        let spared = if lossy == 1 { admitted_first as usize } else { 1 };
        for train in &mut self.trains[spared..] {
            counts.damaged += u64::from(!std::mem::replace(&mut train.is_damaged, true));
        }
        self.length = buffer - 1;
        counts.waited += u128::from(lossy * self.length);
        // With room for one cell, every slot is a busy period of its own.
        counts.episodes += if buffer == 1 { lossy } else { u64::from(!self.is_in_episode) };
        self.is_in_episode = buffer > 1;
    }
}

/// The sum of `count` numbers that rise by `step` from `first`.
#[inline(always)]
fn sum_of_steps(first: u64, step: u64, count: u64) -> u128 {
    u128::from(count) * u128::from(2 * first + step * count.saturating_sub(1)) / 2
}

/// The next start of each input, as a tournament: each node holds the earlier of its two children.
struct Starts {
    /// The start in the high half, and the input in the low one. The leaves are the second half.
    nodes: Vec<u128>,
}

const NEVER: u128 = u128::MAX;

impl Starts {
    fn new(starts: impl ExactSizeIterator<Item = Option<u64>>) -> Self {
        let mut this = Self { nodes: vec![NEVER; 2 * starts.len().next_power_of_two()] };
        starts.enumerate().for_each(|(input, start)| this.replace(input, start));
        this
    }

    /// The input whose train starts first; among equals the lowest.
    #[inline(always)]
    fn earliest(&self) -> Option<usize> {
        (self.nodes[1] != NEVER).then_some(self.nodes[1] as usize)
    }

    #[inline(always)]
    fn replace(&mut self, input: usize, start: Option<u64>) {
        let (mut node, mut winner) = (
            self.nodes.len() / 2 + input,
            start.map_or(NEVER, |start| u128::from(start) << 64 | input as u128),
        );
        while node > 0 {
            self.nodes[node] = winner;
            let other = self.nodes[node ^ 1];
            (node, winner) =
                (node / 2, std::hint::select_unpredictable(other < winner, other, winner));
        }
    }
}

#[cfg(test)]
mod tests {
    use markov_core::simulation::Recording;

    use super::*;
    use crate::switch::Rules;
    use crate::{Params, Scheduler};

    #[test]
    fn a_turn_by_trains_counts_what_a_turn_by_slots_counts() {
        let (stream, watch, mut episodes) = (&mut Stream::new(1), Watch::default(), 0);
        for case in 0..300 {
            let (longest, silence) = (1 + stream.below(12), 3 + stream.below(40));
            let packets: Vec<_> = (0..150)
                .map(|_| {
                    ((longest / 2 + stream.below(silence)) as u64, 1 + stream.below(longest) as u64)
                })
                .collect();
            let recording = Recording::new(packets).unwrap();
            let Ok(line) = recording.line() else { continue };
            let mut params = Params::new(1 + case % 7)
                .with_scheduler(Scheduler::OutputQueued)
                .with_packets_per_flow(1 + case % 3);
            params.buffer = Some(stream.below(20)).filter(|&cells| cells > 0);
            let model = Model::new(&params).unwrap();
            let rules = Rules::under(
                Traffic::recorded(line, &model.routing()).unwrap(),
                &model,
                None,
                &watch,
            )
            .unwrap();
            let by_trains = turn(&rules.traffic, &model, &mut stream.clone(), &watch).unwrap();
            assert_eq!(
                by_trains,
                super::super::turn_by_slots(&rules, stream, None, &watch).unwrap(),
                "{params:?}"
            );
            episodes += by_trains.episodes;
        }
        assert!(episodes > 1000, "{episodes}");
    }
}
