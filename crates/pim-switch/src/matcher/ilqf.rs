//! Iterative longest queue first.

use super::{Auction, Matcher, Matching, Queues, Stream};

#[derive(Clone)]
pub(crate) struct Ilqf {
    iterations: usize,
    /// By output, and by input.
    grants: Vec<Auction>,
    accepts: Vec<Auction>,
}

impl Ilqf {
    pub(crate) fn new(ports: usize, iterations: usize) -> Self {
        Self {
            iterations,
            grants: vec![Auction::default(); ports],
            accepts: vec![Auction::default(); ports],
        }
    }
}

impl Matcher for Ilqf {
    fn schedule(&mut self, queues: Queues, matching: &mut Matching, stream: &mut Stream) {
        for _ in 0..self.iterations {
            let matched = matching.pairs.len();
            for input in (0..queues.ports()).filter(|&input| matching.is_input_free(input)) {
                for (output, &length) in queues.of_input(input).iter().enumerate() {
                    if length > 0 && matching.is_output_free(output) {
                        self.grants[output].enter(length, stream.bits() as u32, input);
                    }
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
            if matching.pairs.len() == matched {
                break;
            }
        }
    }
}
