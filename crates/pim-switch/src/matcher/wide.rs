//! PIM and iSLIP on any number of ports, one port after another.

use super::{Matcher, Matching, Ports, Queues, Stream};
use crate::Scheduler;

/// For up to 64·`W` ports.
#[derive(Clone, Debug)]
pub(super) struct Wide<const W: usize> {
    iterations: usize,
    /// Whether the inputs pick and the outputs accept.
    is_mirrored: bool,
    /// By accepting port: the ports that picked it. Empty between iterations.
    offers: Vec<[u64; W]>,
    /// iSLIP's pointers by port: where it starts to look when it picks, and when it accepts.
    pointers: Option<Vec<[usize; 2]>>,
}

const PICKING: usize = 0;
const ACCEPTING: usize = 1;

#[inline(always)]
fn copied<const W: usize>(set: &[u64]) -> [u64; W] {
    std::array::from_fn(|n| set.get(n).copied().unwrap_or(0))
}

#[inline(always)]
fn flip_if<const W: usize>(set: &mut [u64; W], port: usize, condition: bool) {
    set[port / 64 % W] ^= u64::from(condition) << (port % 64);
}

impl<const W: usize> Wide<W> {
    pub(super) fn new(scheduler: Scheduler, ports: usize, iterations: usize) -> Self {
        Self {
            iterations,
            is_mirrored: scheduler == Scheduler::PimMirrored,
            offers: vec![[0; W]; ports],
            pointers: (scheduler == Scheduler::Islip).then(|| vec![[0; 2]; ports]),
        }
    }

    #[inline(always)]
    fn choose(&self, options: impl Ports, port: usize, role: usize, stream: &mut Stream) -> usize {
        let chosen = match &self.pointers {
            Some(pointers) => options.first_from(pointers[port][role]),
            None => options.random(stream),
        };
        chosen.unwrap_or(0)
    }
}

impl<const W: usize> Matcher for Wide<W> {
    #[inline(always)]
    fn schedule(&mut self, queues: Queues, matching: &mut Matching, stream: &mut Stream) {
        let is_mirrored = self.is_mirrored;
        let wanted = |picker| {
            copied::<W>(if is_mirrored {
                queues.outputs_of(picker)
            } else {
                queues.inputs_for(picker)
            })
        };
        let (inputs, outputs) =
            (copied::<W>(matching.free_inputs()), copied::<W>(matching.free_outputs()));
        let (mut pickers, mut accepters) =
            if is_mirrored { (inputs, outputs) } else { (outputs, inputs) };
        for iteration in 0..self.iterations {
            // A port that has nothing to pick now will have nothing later.
            for picker in pickers.members() {
                flip_if(&mut pickers, picker, wanted(picker).and(accepters).is_none());
            }
            if pickers.is_none() {
                break;
            }
            let mut picked = [0; W];
            for picker in pickers.members() {
                let accepter = self.choose(wanted(picker).and(accepters), picker, PICKING, stream);
                flip_if(&mut self.offers[accepter], picker, true);
                picked[accepter / 64 % W] |= 1 << (accepter % 64);
            }
            for accepter in picked.members() {
                let offers = std::mem::replace(&mut self.offers[accepter], [0; W]);
                let picker = self.choose(offers, accepter, ACCEPTING, stream);
                flip_if(&mut pickers, picker, true);
                flip_if(&mut accepters, accepter, true);
                let (input, output) =
                    if is_mirrored { (picker, accepter) } else { (accepter, picker) };
                matching.connect_free(input, output);
                if let Some(pointers) = self.pointers.as_mut().filter(|_| iteration == 0) {
                    (pointers[picker][PICKING], pointers[accepter][ACCEPTING]) =
                        (accepter + 1, picker + 1);
                }
            }
        }
    }
}
