//! Virtual output queues, matched by PIM or iSLIP.

use markov_core::simulation::Stream;

use super::ports::Ports;
use super::{Fabric, Lengths};
use crate::{Model, Scheduler};

#[derive(Clone)]
pub(crate) struct Crossbar<const W: usize> {
    iterations: usize,
    /// Whether the inputs pick and the outputs accept.
    is_mirrored: bool,
    /// By picking port: the accepting ports with which it shares a non-empty queue.
    wanted: Vec<Ports<W>>,
    /// By accepting port: the ports that picked it. Empty between iterations.
    offers: Vec<Ports<W>>,
    /// iSLIP's grant and accept pointers, by port.
    pointers: Option<Vec<[usize; 2]>>,
}

impl<const W: usize> Crossbar<W> {
    pub(crate) fn new(model: &Model) -> Self {
        Self {
            iterations: model.iterations,
            is_mirrored: model.scheduler == Scheduler::PimMirrored,
            wanted: vec![Ports::EMPTY; model.ports],
            offers: vec![Ports::EMPTY; model.ports],
            pointers: (model.scheduler == Scheduler::Islip).then(|| vec![[0; 2]; model.ports]),
        }
    }

    #[inline(always)]
    fn choose(&self, options: Ports<W>, port: usize, side: usize, stream: &mut Stream) -> usize {
        match &self.pointers {
            Some(pointers) => options.first_from(pointers[port][side]),
            None => options.random(stream),
        }
    }
}

impl<const W: usize> Fabric for Crossbar<W> {
    fn queues(&self) -> usize {
        self.wanted.len().pow(2)
    }

    #[inline(always)]
    fn pressure(&self, lengths: &Lengths) -> f32 {
        pressure(self.wanted.len(), lengths)
    }

    #[inline(always)]
    fn offer(&mut self, input: usize, output: usize, lengths: &mut Lengths) {
        let (picker, accepter) = if self.is_mirrored { (input, output) } else { (output, input) };
        lengths.offer(picker * self.wanted.len() + accepter);
        self.wanted[picker].insert_if(accepter, true);
    }

    #[inline(always)]
    fn serve(&mut self, lengths: &mut Lengths, stream: &mut Stream) {
        let ports = self.wanted.len();
        let (mut pickers, mut accepters) = (Ports::<W>::below(ports), Ports::below(ports));
        for iteration in 0..self.iterations {
            // A port that has nothing to pick now will have nothing later.
            let mut unseen = pickers;
            while let Some(picker) = unseen.pop() {
                pickers.remove_if(picker, self.wanted[picker].and(accepters).is_empty());
            }
            if pickers.is_empty() {
                break;
            }
            let (mut picking, mut picked) = (pickers, Ports::<W>::EMPTY);
            while let Some(picker) = picking.pop() {
                let accepter = self.choose(self.wanted[picker].and(accepters), picker, 0, stream);
                self.offers[accepter].insert_if(picker, true);
                picked.insert_if(accepter, true);
            }
            while let Some(accepter) = picked.pop() {
                let offers = std::mem::replace(&mut self.offers[accepter], Ports::EMPTY);
                let picker = self.choose(offers, accepter, 1, stream);
                pickers.remove_if(picker, true);
                accepters.remove_if(accepter, true);
                let left = lengths.send(picker * ports + accepter);
                self.wanted[picker].remove_if(accepter, left == 0);
                if let Some(pointers) = self.pointers.as_mut().filter(|_| iteration == 0) {
                    pointers[picker][0] = accepter + 1;
                    pointers[accepter][1] = picker + 1;
                }
            }
        }
    }
}

/// A queue grows when rivals at its two ports keep it waiting, so their cells count in part:
/// less as its room runs out, since they then have less time to matter.
#[inline(always)]
pub(super) fn pressure(ports: usize, lengths: &Lengths) -> f32 {
    let of = &lengths.of;
    let most = |lengths: &[u32]| lengths.iter().fold(0, |a, &b| b.max(a));
    let (longest, mut rivalry) = (most(of), 0.0f32);
    for row in of.chunks_exact(ports).filter(|row| longest > 1 && most(row) == longest) {
        let at_picker = row.iter().sum::<u32>() - longest;
        for accepter in (0..ports).filter(|&accepter| row[accepter] == longest) {
            let at_accepter = of[accepter..].iter().step_by(ports).sum::<u32>() - longest;
            rivalry = rivalry.max(0.2 * at_picker as f32 + 0.1 * at_accepter as f32);
        }
    }
    let room = (lengths.buffer - longest) as f32;
    longest as f32 + rivalry * room / (room + 3.0)
}
