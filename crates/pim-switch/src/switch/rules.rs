//! What happens in a slot: the arrivals, the service and the count.

use markov_core::Result;
use markov_core::simulation::{Categorical, Pace, Rarities, SlotSampler, Stream};

use super::{Fabric, Lengths, delays};
use crate::{Model, Scheduler};

/// Queues without a limit still have one, so that memory stays bounded and sums of lengths fit 32
/// bits: so many cells for one input, or in all if each cell is stored.
const UNLIMITED: (usize, usize) = (1 << 31, 1 << 25);

/// From here on, 32 bits give a load to 1e-8 of itself.
const LEAST_PLAIN_LOAD: f64 = 0.02;

#[derive(Clone, Copy)]
pub(super) struct Source {
    phase: usize,
    /// The output of the burst under way.
    burst: Option<usize>,
}

/// The samplers and limits of a model.
pub(crate) struct Rules {
    source: SlotSampler,
    /// By input.
    outputs: Vec<Categorical>,
    has_bursts: bool,
    /// For uniform Bernoulli traffic: the load, in the 32 bits of a draw that decide an arrival.
    plain_load: Option<u64>,
    pub(crate) buffer: u32,
    pub(super) pace: Pace,
    pub(super) memory: f64,
    pub(super) rarities: Rarities,
}

impl Rules {
    pub(super) fn new(model: &Model) -> Result<Self> {
        let (source, ports) = (model.source()?, model.ports as f64);
        let unlimited =
            (if model.scheduler == Scheduler::Fifo { UNLIMITED.1 } else { UNLIMITED.0 })
                / model.ports;
        let is_plain = source.order() == 1
            && !model.has_bursts
            && model.routes.is_uniform()
            && source.rate() >= LEAST_PLAIN_LOAD;
        Ok(Self {
            source: SlotSampler::new(source),
            outputs: (0..model.ports)
                .map(|input| Categorical::new(model.routes.from(input)))
                .collect::<Result<_>>()?,
            has_bursts: model.has_bursts,
            plain_load: is_plain.then(|| (source.rate() * 2f64.powi(32)).round() as u64),
            memory: source.longest_cycle(),
            rarities: Rarities::of_phases(source, model.ports),
            buffer: model.buffer.unwrap_or(unlimited) as u32,
            pace: Pace::new(1.0, ports * source.rate(), ports * (2.0 + ports / 64.0)),
        })
    }

    /// The same for a scheduler that looks at every queue in every slot.
    pub(super) fn matched(self) -> Self {
        let ports = self.outputs.len() as f64;
        Self { pace: Pace::new(1.0, self.pace.arrivals(), ports * (4.0 + ports / 2.0)), ..self }
    }

    pub(super) fn sources(&self, stream: &mut Stream) -> Vec<Source> {
        self.outputs
            .iter()
            .map(|_| Source { phase: self.source.start(stream), burst: None })
            .collect()
    }

    #[inline(always)]
    fn arrive(
        &self,
        sources: &mut [Source],
        fabric: &mut impl Fabric,
        lengths: &mut Lengths,
        stream: &mut Stream,
    ) {
        let Some(load) = self.plain_load else {
            for (input, (source, outputs)) in sources.iter_mut().zip(&self.outputs).enumerate() {
                let burst = source.burst.take();
                if self.source.sample(&mut source.phase, stream) {
                    let output = burst.unwrap_or_else(|| outputs.sample(stream));
                    source.burst = self.has_bursts.then_some(output);
                    fabric.offer(input, output, lengths);
                }
            }
            return;
        };
        // One draw gives an input's arrival and its output. The cells are listed first, since a
        // branch on each would be mispredicted.
        const AT_ONCE: usize = 32;
        let ports = sources.len();
        for first in (0..ports).step_by(AT_ONCE) {
            let (mut cells, mut count) = ([(0, 0); AT_ONCE], 0);
            for input in first..ports.min(first + AT_ONCE) {
                let draw = stream.bits();
                cells[count % AT_ONCE] =
                    (input as u16, ((u64::from(draw as u32) * ports as u64) >> 32) as u16);
                count += usize::from(draw >> 32 < load);
            }
            for &(input, output) in &cells[..count] {
                fabric.offer(input.into(), output.into(), lengths);
            }
        }
    }

    #[inline(always)]
    pub(super) fn slot(
        &self,
        sources: &mut [Source],
        fabric: &mut impl Fabric,
        lengths: &mut Lengths,
        stream: &mut Stream,
    ) {
        self.arrive(sources, fabric, lengths, stream);
        fabric.serve(lengths, stream);
        if let Some(delays) = &mut lengths.delays {
            delays.tick();
            lengths.delays.take_if(|_| lengths.cells > delays::MAX_TIMED);
        }
        lengths.tally.slots += 1;
        lengths.tally.cells.observe(lengths.cells as i64 as f64);
        lengths.tally.empty_slots += lengths.empty;
    }
}
