//! Which queues are served. A fabric only fills a matching, and moves no cell.

use std::sync::OnceLock;

use markov_core::simulation::Stream;
use markov_core::{Error, ErrorKind, Result, Watch};

use crate::matcher::{AnyMatcher, BuiltIn, Matcher, Matching, Ports, Queues};

#[derive(Clone)]
#[expect(
    clippy::large_enum_variant,
    reason = "splitting copies the pointers of iSLIP without allocating"
)]
pub(super) enum Fabric<'a> {
    /// Cells reach their output queues at once, so there is nothing to match.
    Direct,
    /// Each output draws one of the head cells that want it. This counts those heads by output.
    HeadOfLine(Vec<u32>),
    BuiltIn(BuiltIn),
    Own(AnyMatcher<'a>),
}

impl Fabric<'_> {
    /// Fills the empty `matching`. No output that pushes back may be in it.
    #[inline(always)]
    pub(super) fn schedule(
        &mut self,
        queues: Queues,
        matching: &mut Matching,
        stream: &mut Stream,
    ) {
        match self {
            Self::Direct => {}
            Self::HeadOfLine(contenders) => draw_among_heads(contenders, queues, matching, stream),
            Self::BuiltIn(matcher) => matcher.schedule(queues, matching, stream),
            Self::Own(matcher) => matcher.schedule(queues, matching, stream),
        }
    }

    /// Takes the state of `other`, which is a copy of the same fabric, without its scratch space.
    pub(super) fn take_state_of(&mut self, other: &Self) {
        match (self, other) {
            (Self::BuiltIn(own), Self::BuiltIn(other)) if other.has_state() => {
                own.clone_from(other)
            }
            (Self::Own(own), Self::Own(other)) => own.clone_from(other),
            _ => {}
        }
    }
}

/// The k-th head that wants an output replaces the one before with probability 1/k, which leaves a uniform choice.
fn draw_among_heads(
    contenders: &mut [u32],
    queues: Queues,
    matching: &mut Matching,
    stream: &mut Stream,
) {
    let Some(waiting) = &queues.buffers.waiting else { return };
    contenders.fill(0);
    for head in (0..queues.ports()).filter_map(|input| waiting.cells(input).next()) {
        let output = usize::from(head.output);
        contenders[output] += 1;
        let wins = stream.below(contenders[output] as usize) == 0;
        matching.award_if(head.input.into(), output, wins & !queues.full_outputs().has(output));
    }
}

/// Where any copy of a switch reports an illegal matching, which stops them all.
pub(crate) struct Referee {
    pub(crate) watch: Watch,
    refused: OnceLock<(usize, usize)>,
}

impl Referee {
    pub(super) fn new(watch: &Watch) -> Self {
        Self { watch: watch.child(), refused: OnceLock::new() }
    }

    #[cold]
    pub(super) fn report(&self, pair: (usize, usize)) {
        self.refused.get_or_init(|| pair);
        self.watch.cancel();
    }

    /// The `outcome` of a run under this referee's watch, unless a matching was none.
    pub(crate) fn judge<T>(&self, outcome: Result<T>, ports: usize) -> Result<T> {
        let Some((input, output)) = self.refused.get() else { return outcome };
        let message = format!(
            "connected input {input} to output {output}, but must connect only free ports below {ports}, each once in a matching"
        );
        Err(Error::about(ErrorKind::Invalid, "scheduler", message))
    }
}
