//! The physical switch, which moves from slot to slot.

mod conduct;
mod crossbar;
mod delays;
mod matched;
mod ports;
mod yardsticks;

use markov_core::Result;
use markov_core::simulation::{
    Categorical, Census, Moments, Pace, Rarities, Simulator, SlotSampler, Splittable, Stream,
};

use crate::{Model, Scheduler};
pub(crate) use conduct::{Experiment, conduct, conduct_with};
use delays::Delays;

/// Where cells wait, and which are sent.
pub(crate) trait Fabric: Clone + Send + Sync {
    fn queues(&self) -> usize;
    fn offer(&mut self, input: usize, output: usize, lengths: &mut Lengths);
    fn serve(&mut self, lengths: &mut Lengths, stream: &mut Stream);
    /// How near some queue is to overflowing, in cells.
    fn pressure(&self, lengths: &Lengths) -> f32 {
        lengths.of.iter().copied().max().unwrap_or(0) as f32
    }
}

/// Queues without a limit still have one, so that memory stays bounded and sums of lengths fit 32
/// bits: so many cells for one input, or in all if each cell is stored.
const UNLIMITED: (usize, usize) = (1 << 31, 1 << 25);

/// The samplers and limits of a model.
pub(crate) struct Rules {
    source: SlotSampler,
    /// By input.
    outputs: Vec<Categorical>,
    has_bursts: bool,
    pub(crate) buffer: u32,
    pace: Pace,
    memory: f64,
    rarities: Rarities,
}

impl Rules {
    fn new(model: &Model) -> Result<Self> {
        let (source, ports) = (model.source()?, model.ports as f64);
        let unlimited =
            (if model.scheduler == Scheduler::Fifo { UNLIMITED.1 } else { UNLIMITED.0 })
                / model.ports;
        Ok(Self {
            source: SlotSampler::new(source),
            outputs: (0..model.ports)
                .map(|input| Categorical::new(model.routes.from(input)))
                .collect::<Result<_>>()?,
            has_bursts: model.has_bursts,
            memory: source.longest_cycle(),
            rarities: Rarities::of_phases(source, model.ports),
            buffer: model.buffer.unwrap_or(unlimited) as u32,
            pace: Pace::new(1.0, ports * source.rate(), ports * (2.0 + ports / 64.0)),
        })
    }

    /// The same for a scheduler that looks at every queue in every slot.
    fn matched(self) -> Self {
        let ports = self.outputs.len() as f64;
        Self { pace: Pace::new(1.0, self.pace.arrivals(), ports * (4.0 + ports / 2.0)), ..self }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Tally {
    pub(crate) offered: u64,
    pub(crate) lost: u64,
    pub(crate) sent: u64,
    pub(crate) slots: u64,
    pub(crate) cells: Moments,
    pub(crate) empty_slots: u64,
}

/// The length of every queue, and the count of what comes and goes.
#[derive(Clone)]
pub(crate) struct Lengths {
    of: Vec<u32>,
    buffer: u32,
    cells: u64,
    empty: u64,
    tally: Tally,
    delays: Option<Box<Delays>>,
}

impl Lengths {
    /// Tells whether the cell finds room.
    #[inline(always)]
    fn offer(&mut self, queue: usize) -> bool {
        let length = self.of[queue];
        let fits = length < self.buffer;
        self.of[queue] += u32::from(fits);
        self.cells += u64::from(fits);
        self.empty -= u64::from(length == 0);
        self.tally.offered += 1;
        self.tally.lost += u64::from(!fits);
        if let Some(delays) = &mut self.delays
            && fits
        {
            delays.join(queue);
        }
        fits
    }

    /// Returns the cells left in the queue.
    #[inline(always)]
    fn send(&mut self, queue: usize) -> u32 {
        let left = self.of[queue] - 1;
        self.of[queue] = left;
        self.cells -= 1;
        self.empty += u64::from(left == 0);
        self.tally.sent += 1;
        if let Some(delays) = &mut self.delays {
            delays.leave(queue);
        }
        left
    }
}

#[derive(Clone, Copy)]
struct Source {
    phase: usize,
    /// The output of the burst under way.
    burst: Option<usize>,
}

#[derive(Clone)]
pub(crate) struct Switch<'a, F> {
    rules: &'a Rules,
    sources: Vec<Source>,
    fabric: F,
    lengths: Lengths,
    watches_loss: bool,
}

impl<'a, F: Fabric> Switch<'a, F> {
    pub(crate) fn empty(rules: &'a Rules, fabric: F, stream: &mut Stream) -> Self {
        let source = |_| Source { phase: rules.source.start(stream), burst: None };
        let queues = fabric.queues();
        Self {
            rules,
            sources: rules.outputs.iter().map(source).collect(),
            fabric,
            lengths: Lengths {
                of: vec![0; queues],
                buffer: rules.buffer,
                cells: 0,
                empty: queues as u64,
                tally: Tally::default(),
                delays: None,
            },
            watches_loss: true,
        }
    }

    /// The same empty switch, counting its delays in copies of an empty `census`.
    pub(crate) fn timing(mut self, census: Option<&Census>) -> Self {
        self.lengths.delays =
            census.map(|census| Box::new(Delays::new(self.lengths.of.len(), census)));
        self
    }

    /// The same switch, run to an error in the loss or else in the mean delay.
    pub(crate) fn watching_loss(self, watches_loss: bool) -> Self {
        Self { watches_loss, ..self }
    }

    #[inline(always)]
    fn slot(&mut self, stream: &mut Stream) {
        let Self { rules, sources, fabric, lengths, .. } = self;
        for (input, (source, outputs)) in sources.iter_mut().zip(&rules.outputs).enumerate() {
            let burst = source.burst.take();
            if rules.source.sample(&mut source.phase, stream) {
                let output = burst.unwrap_or_else(|| outputs.sample(stream));
                source.burst = rules.has_bursts.then_some(output);
                fabric.offer(input, output, lengths);
            }
        }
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

impl<F: Fabric> Splittable for Switch<'_, F> {
    fn pace(&self) -> Pace {
        self.rules.pace
    }

    fn memory(&self) -> f64 {
        self.rules.memory
    }

    #[inline(always)]
    fn step(&mut self, stream: &mut Stream) -> (u64, f64) {
        self.slot(stream);
        (std::mem::take(&mut self.lengths.tally).lost, self.rules.pace.arrivals())
    }

    fn backlog(&self) -> f64 {
        self.lengths.cells as f64
    }

    #[inline(always)]
    fn level(&self) -> usize {
        let per_cell = (1000.0 / self.rules.buffer as f32).min(8.0);
        (per_cell * self.fabric.pressure(&self.lengths)) as usize
    }
}

impl<F: Fabric> Simulator for Switch<'_, F> {
    type Tally = (Tally, Census);

    fn pace(&self) -> Pace {
        self.rules.pace
    }

    fn advance(&mut self, steps: u64, stream: &mut Stream) -> Self::Tally {
        (0..steps).for_each(|_| self.slot(stream));
        let delays = self.lengths.delays.as_mut().map(|delays| delays.take());
        (std::mem::take(&mut self.lengths.tally), delays.unwrap_or_default())
    }

    fn watched(&self, (tally, _): &Self::Tally) -> (f64, f64) {
        match self.watches_loss {
            true => (tally.lost as f64, tally.offered as f64),
            false => (tally.cells.sum(), tally.sent as f64),
        }
    }

    fn backlog(&self, (tally, _): &Self::Tally) -> Moments {
        tally.cells
    }

    fn rarities(&self) -> Rarities {
        self.rules.rarities.clone()
    }
}
