//! A scheduler of one's own, and the buffer that it needs for a loss of 1e-6.

use pim_switch::matcher::{Matcher, Matching, Queues, Stream};
use pim_switch::{Aim, Model, Params, Run, Scheduler, design, splitting};

/// The inputs take turns to go first, and each takes its longest queue whose output is still free.
#[derive(Clone, Default)]
struct Greedy {
    first: usize,
}

impl Matcher for Greedy {
    fn schedule(&mut self, queues: Queues, matching: &mut Matching, stream: &mut Stream) {
        let ports = queues.ports();
        self.first = (self.first + 1) % ports;
        for input in (self.first..ports).chain(0..self.first) {
            let lengths = queues.of_input(input);
            let open = (0..ports).filter(|&to| lengths[to] > 0 && matching.is_output_free(to));
            if let Some(output) = open.max_by_key(|&to| (lengths[to], stream.bits())) {
                matching.connect(input, output);
            }
        }
    }
}

fn main() -> pim_switch::Result<()> {
    let params = Params::new(8).with_scheduler(Scheduler::Custom).with_load(0.7);
    let measure = |model: &Model| splitting::run_with(model, &Run::default(), Greedy::default());
    let found = design::least_buffer(&params, &Aim::at_most(measure, |m| m.loss.high, 1e-6))?;
    println!("a buffer of {} loses {:.1e}", found.value, found.metrics.loss.value);
    Ok(())
}
