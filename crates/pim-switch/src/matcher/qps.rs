//! Queue-proportional sampling, in several iterations (QPS-r).

use super::auction::Auction;
use super::{Matcher, Matching, Queues, Stream};

#[derive(Clone, Debug)]
pub(super) struct Qps {
    iterations: usize,
    /// By input and output: the cells for that output and all before it.
    running_sums: Vec<u32>,
    /// The free inputs that have cells, and the outputs that they have just proposed to.
    proposers: Vec<usize>,
    proposed: Vec<usize>,
    by_output: Vec<Auction>,
}

impl Qps {
    pub(super) fn new(ports: usize, iterations: usize) -> Self {
        let (running_sums, by_output) = (vec![0; ports * ports], vec![Auction::default(); ports]);
        Self { iterations, running_sums, proposers: Vec::new(), proposed: Vec::new(), by_output }
    }
}

impl Matcher for Qps {
    #[inline(always)]
    fn schedule(&mut self, queues: Queues, matching: &mut Matching, stream: &mut Stream) {
        let ports = queues.ports();
        self.proposers.clear();
        for (input, sums) in self.running_sums.chunks_exact_mut(ports).enumerate() {
            let add = |sum: u32, (running, length): (&mut u32, &u32)| {
                *running = sum + length;
                *running
            };
            let cells = sums.iter_mut().zip(queues.of_input(input)).fold(0, add);
            self.proposers.extend((cells > 0 && matching.is_input_free(input)).then_some(input));
        }
        for _ in 0..self.iterations {
            for &input in &self.proposers {
                let sums = &self.running_sums[input * ports..][..ports];
                let cell = stream.below(sums[ports - 1] as usize) as u32;
                let output = sums.iter().map(|&sum| u32::from(sum <= cell)).sum::<u32>() as usize;
                self.by_output[output].enter(
                    queues.of_input(input)[output],
                    stream.bits() as u32,
                    input,
                );
                self.proposed.push(output);
            }
            for output in self.proposed.drain(..) {
                if let Some((input, _)) =
                    self.by_output[output].close().filter(|_| matching.is_output_free(output))
                {
                    matching.connect(input, output);
                }
            }
            self.proposers.retain(|&input| matching.is_input_free(input));
        }
    }
}
