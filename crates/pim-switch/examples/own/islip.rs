//! iSLIP, after N. McKeown, written against the public trait for up to 64 ports.

use pim_switch::matcher::{Matcher, Matching, Ports, Queues, Stream};

#[derive(Clone)]
pub(crate) struct Islip {
    iterations: usize,
    /// The round-robin pointers of the outputs and of the inputs.
    grant: [u8; 64],
    accept: [u8; 64],
    /// The outputs that have granted each input. It is empty between iterations.
    grants: [u64; 64],
}

impl Islip {
    pub(crate) fn new(iterations: usize) -> Self {
        Self { iterations, grant: [0; 64], accept: [0; 64], grants: [0; 64] }
    }
}

impl Matcher for Islip {
    #[inline(always)]
    fn schedule(&mut self, queues: Queues, matching: &mut Matching, _: &mut Stream) {
        let mut outputs = matching.free_outputs()[0];
        for iteration in 0..self.iterations {
            let (free, mut granted, mut requested) = (matching.free_inputs()[0], 0_u64, 0_u64);
            // An output that nobody requests now is not requested later either.
            for output in outputs.members() {
                requested |= u64::from(queues.inputs_for(output)[0] & free != 0) << output;
            }
            for output in requested.members() {
                let requests = queues.inputs_for(output)[0] & free;
                let input = requests.first_from(self.grant[output].into()).unwrap_or(0);
                self.grants[input] |= 1 << output;
                granted |= 1 << input;
            }
            for input in granted.members() {
                let grants = std::mem::take(&mut self.grants[input]);
                let output = grants.first_from(self.accept[input].into()).unwrap_or(0);
                matching.connect(input, output);
                // Only the first iteration moves the pointers, so that no queue starves.
                if iteration == 0 {
                    (self.grant[output], self.accept[input]) = (input as u8 + 1, output as u8 + 1);
                }
            }
            outputs = requested & matching.free_outputs()[0];
        }
    }
}
