//! Iterative longest queue first.

use super::auction::Auction;
use super::{Matcher, Matching, Ports, Queues, Stream};

#[derive(Clone, Debug)]
pub(super) struct Ilqf {
    iterations: usize,
    /// By output, and by input.
    grants: Vec<Auction>,
    accepts: Vec<Auction>,
}

impl Ilqf {
    pub(super) fn new(ports: usize, iterations: usize) -> Self {
        Self {
            iterations,
            grants: vec![Auction::default(); ports],
            accepts: vec![Auction::default(); ports],
        }
    }
}

impl Matcher for Ilqf {
    #[inline(always)]
    fn schedule(&mut self, queues: Queues, matching: &mut Matching, stream: &mut Stream) {
        for _ in 0..self.iterations {
            let unmatched = matching.free_inputs().count();
            for output in matching.free_outputs().members() {
                for input in queues.inputs_for(output).and(matching.free_inputs()).members() {
                    self.grants[output].enter(
                        queues.of_input(input)[output],
                        stream.bits() as u32,
                        input,
                    );
                }
            }
            for (output, grant) in self.grants.iter_mut().enumerate() {
                if let Some((input, length)) = grant.close() {
                    self.accepts[input].enter(length, stream.bits() as u32, output);
                }
            }
            for (input, accept) in self.accepts.iter_mut().enumerate() {
                accept.close().into_iter().for_each(|(output, _)| matching.connect(input, output));
            }
            if matching.free_inputs().count() == unmatched {
                break;
            }
        }
    }
}
