//! The distinct queues of a switch. Two that differ only by a shift in time are one.

use std::collections::HashMap;

use markov_core::search::place;
use markov_core::{Error, ErrorKind, Result};

use super::Queue;
use crate::model::{Model, Odds};
use crate::schedule::Clock;

/// An input queue as an output sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sender {
    /// Its place in [`Layout::queues`].
    pub(crate) queue: usize,
    /// The start of its block, on the output's own clock.
    pub(crate) first: usize,
    /// p: the share of its cells that are for this output.
    pub(crate) share: Odds,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Output {
    pub(crate) buffer: usize,
    /// In the order of their blocks.
    pub(crate) senders: Vec<Sender>,
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(crate) clock: Clock,
    pub(crate) queues: Vec<Queue>,
    /// By input and wavelength; absent without traffic.
    pub(crate) queue_of: Vec<Vec<Option<usize>>>,
    pub(crate) outputs: Vec<Output>,
    /// By output; absent without traffic.
    pub(crate) output_of: Vec<Option<usize>>,
}

impl Layout {
    /// The queues of `model`, unless they share memory: the analyses solve each queue alone.
    pub(crate) fn of(model: &Model) -> Result<Self> {
        if !model.pools.is_empty() {
            let message = "must be left out for an analysis, which solves each queue alone: use `simulation` or `splitting`";
            return Err(Error::about(ErrorKind::NotApplicable, "shared_input_buffer", message));
        }
        let clock = model.schedule.clock;
        let queue_of = vec![vec![None; clock.wavelengths]; clock.ports];
        let mut layout = Self {
            clock,
            queues: Vec::new(),
            queue_of,
            outputs: Vec::new(),
            output_of: Vec::new(),
        };
        let mut known = HashMap::new();
        for (i, c) in model.queues().filter(|&(i, c)| model.traffic(i, c) > 0.0) {
            let ((first, count), share) = (model.schedule.block(i, c), model.share(i, c));
            let queue = Queue {
                source: model.source_of[i],
                share,
                buffer: model.input_buffers[i][c],
                first: first % clock.unit(),
                count,
            };
            let key = (
                queue.source,
                share.0.to_bits(),
                share.1.to_bits(),
                queue.buffer,
                queue.first,
                count,
            );
            layout.queue_of[i][c] = Some(*known.entry(key).or_insert_with(|| {
                layout.queues.push(queue);
                layout.queues.len() - 1
            }));
        }
        for j in 0..clock.ports {
            let output = layout.output(model, j).map(|output| place(&mut layout.outputs, output));
            layout.output_of.push(output);
        }
        Ok(layout)
    }

    fn output(&self, model: &Model, j: usize) -> Option<Output> {
        let (c, slots) = (model.receivers[j], self.clock.service_slots());
        let sender = |i: usize| {
            let (queue, row) = (self.queue_of[i][c]?, model.routes.from(i));
            let whole = self.queues[queue].share.0;
            let others =
                model.listeners[c].iter().filter(|&&other| other != j).map(|&other| row[other]);
            let p = (row[j] / whole).min(1.0);
            let share = (p, if p > 0.5 { others.sum::<f64>() / whole } else { 1.0 - p });
            (p > 0.0).then_some(Sender { queue, first: model.schedule.block(i, c).0, share })
        };
        let mut senders: Vec<Sender> = (0..self.clock.ports).filter_map(sender).collect();
        let shift = senders.first()?.first / self.clock.unit() * self.clock.unit();
        senders.iter_mut().for_each(|sender| sender.first = (sender.first + slots - shift) % slots);
        senders.sort_by_key(|sender| sender.first);
        Some(Output { buffer: model.output_buffers[j], senders })
    }
}
