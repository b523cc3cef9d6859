//! SERENA, after P. Giaccone, B. Prabhakar and D. Shah, "Randomized Scheduling Algorithms for
//! High-Aggregate Bandwidth Switches".

use pim_switch::matcher::{Matcher, Matching, Queues, Stream};

#[derive(Clone)]
pub(crate) struct Serena {
    /// The full matching of the last slot, as the output of each input.
    kept: Vec<usize>,
}

impl Serena {
    pub(crate) fn new(ports: usize) -> Self {
        Self { kept: (0..ports).collect() }
    }

    /// Two full matchings form cycles. Each cycle keeps the edges of the heavier one.
    fn merge(&mut self, queues: Queues, mut proposed: Vec<Option<usize>>) {
        let length = |input, output: usize| i64::from(queues.of_input(input)[output]);
        let mut cycle = Vec::with_capacity(queues.ports());
        for start in 0..queues.ports() {
            let (mut output, mut gain) = (start, 0);
            while let Some(input) = proposed[output].take() {
                cycle.push((input, output));
                gain += length(input, output) - length(input, self.kept[input]);
                output = self.kept[input];
            }
            for (input, output) in cycle.drain(..).filter(|_| gain > 0) {
                self.kept[input] = output;
            }
        }
    }
}

/// A full matching, as the input of each output. An output takes the longest of its queues that
/// have just got a cell, and the other ports pair off in turn.
fn propose(queues: Queues) -> Vec<Option<usize>> {
    let (ports, length) = (queues.ports(), |input, output: usize| queues.of_input(input)[output]);
    let (mut proposed, mut is_free) = (vec![None; ports], vec![true; ports]);
    for (input, output) in queues.arrivals() {
        if proposed[output].is_none_or(|other| length(input, output) > length(other, output)) {
            proposed[output] = Some(input);
        }
    }
    proposed.iter().flatten().for_each(|&input| is_free[input] = false);
    let first = queues.slot() as usize % ports;
    let mut free = (first..ports).chain(0..first).filter(|&input| is_free[input]);
    proposed.into_iter().map(|input| input.or_else(|| free.next())).collect()
}

impl Matcher for Serena {
    fn schedule(&mut self, queues: Queues, matching: &mut Matching, _: &mut Stream) {
        self.merge(queues, propose(queues));
        for (input, &output) in self.kept.iter().enumerate() {
            matching.connect(input, output);
        }
    }
}
