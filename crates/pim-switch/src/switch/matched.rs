//! Virtual output queues under any [`Matcher`].

use std::sync::OnceLock;

use markov_core::simulation::Stream;
use markov_core::{Error, ErrorKind, Result, Watch};

use super::{Fabric, Lengths, crossbar};
use crate::matcher::{Matcher, Matching, Queues};

/// Where any copy of a switch reports a matching that is none, which stops them all.
pub(super) struct Referee {
    pub(super) watch: Watch,
    refused: OnceLock<(usize, usize)>,
}

impl Referee {
    pub(super) fn new(watch: &Watch) -> Self {
        Self { watch: watch.child(), refused: OnceLock::new() }
    }

    pub(super) fn verdict(&self, ports: usize) -> Result<()> {
        let Some((input, output)) = self.refused.get() else { return Ok(()) };
        let message = format!(
            "connected input {input} to output {output}, but must connect only free ports below {ports}, each once in a slot"
        );
        Err(Error::about(ErrorKind::Invalid, "scheduler", message))
    }
}

#[derive(Clone)]
pub(super) struct Matched<'a, M> {
    ports: usize,
    matcher: M,
    matching: Matching,
    referee: &'a Referee,
}

impl<'a, M> Matched<'a, M> {
    pub(super) fn new(ports: usize, matcher: M, referee: &'a Referee) -> Self {
        Self { ports, matcher, matching: Matching::new(ports), referee }
    }
}

impl<M: Matcher> Fabric for Matched<'_, M> {
    fn queues(&self) -> usize {
        self.ports * self.ports
    }

    fn pressure(&self, lengths: &Lengths) -> f32 {
        crossbar::pressure(self.ports, lengths)
    }

    #[inline(always)]
    fn offer(&mut self, input: usize, output: usize, lengths: &mut Lengths) {
        lengths.offer(input * self.ports + output);
    }

    #[inline(always)]
    fn serve(&mut self, lengths: &mut Lengths, stream: &mut Stream) {
        let Self { ports, matcher, matching, referee } = self;
        matching.clear();
        matcher.schedule(Queues { ports: *ports, lengths: &lengths.of }, matching, stream);
        if let Some(pair) = matching.refused {
            referee.refused.get_or_init(|| pair);
            referee.watch.cancel();
        }
        for queue in matching.pairs.iter().map(|(input, output)| input * *ports + output) {
            if lengths.of[queue] > 0 {
                lengths.send(queue);
            }
        }
    }
}
