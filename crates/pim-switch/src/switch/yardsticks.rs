//! The two classic switches between which a matching scheduler lies.

use std::collections::VecDeque;

use markov_core::simulation::Stream;

use super::{Fabric, Lengths};

/// One queue per input, whose head blocks the cells behind it.
#[derive(Clone)]
pub(crate) struct Fifo {
    /// The output of each cell, by input.
    cells: Vec<VecDeque<u16>>,
    /// By output: how many heads want it, and the one drawn from those so far.
    contests: Vec<(usize, usize)>,
}

impl Fifo {
    pub(crate) fn new(ports: usize) -> Self {
        Self { cells: vec![VecDeque::new(); ports], contests: vec![(0, 0); ports] }
    }
}

impl Fabric for Fifo {
    fn queues(&self) -> usize {
        self.cells.len()
    }

    fn offer(&mut self, input: usize, output: usize, lengths: &mut Lengths) {
        if lengths.offer(input) {
            self.cells[input].push_back(output as u16);
        }
    }

    fn serve(&mut self, lengths: &mut Lengths, stream: &mut Stream) {
        for (input, cells) in self.cells.iter().enumerate() {
            if let Some(&output) = cells.front() {
                let (heads, winner) = &mut self.contests[usize::from(output)];
                *heads += 1;
                *winner = if stream.below(*heads) == 0 { input } else { *winner };
            }
        }
        for (heads, winner) in self.contests.iter_mut().filter(|contest| contest.0 > 0) {
            *heads = 0;
            self.cells[*winner].pop_front();
            lengths.send(*winner);
        }
    }
}

/// One queue for each of so many outputs.
#[derive(Clone)]
pub(crate) struct OutputQueued(pub(crate) usize);

impl Fabric for OutputQueued {
    fn queues(&self) -> usize {
        self.0
    }

    fn offer(&mut self, _: usize, output: usize, lengths: &mut Lengths) {
        lengths.offer(output);
    }

    fn serve(&mut self, lengths: &mut Lengths, _: &mut Stream) {
        for output in 0..self.0 {
            if lengths.of[output] > 0 {
                lengths.send(output);
            }
        }
    }
}
