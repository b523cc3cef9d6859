//! The physical switch, at the level of service slots.

use std::collections::VecDeque;

use markov_core::Result;
use markov_core::simulation::{
    Categorical, Census, Moments, Pace, Rarities, Simulator, SlotSampler, Stream,
};

use crate::Model;

/// An input's queue for one wavelength.
struct Queue<'a> {
    room: u32,
    /// The outputs that listen there, and the choice of a cell among them. Cells choose
    /// independently, so the choice can wait until they leave.
    listeners: &'a [usize],
    choice: Categorical,
}

/// The samplers and the schedule of a model. Queue i·C + c is that of input i for wavelength c.
pub(crate) struct Rules<'a> {
    pub(crate) model: &'a Model,
    sources: Vec<SlotSampler>,
    /// By input: the wavelength of a cell.
    wavelengths: Vec<Categorical>,
    queues: Vec<Queue<'a>>,
    /// By arrival slot: the queues that own its service slots, in order on each wavelength.
    pub(crate) owners: Vec<Vec<u32>>,
    /// Empty counts of the delays, if their tails are measured.
    pub(crate) delays: Option<Census>,
    /// Whether a run's error refers to the loss, or else to the mean delay.
    pub(crate) watches_loss: bool,
}

impl<'a> Rules<'a> {
    pub(crate) fn new(model: &'a Model) -> Result<Self> {
        let clock = model.schedule.clock;

        let mut owned = Vec::new();
        for ((i, c), queue) in
            model.queues().zip(0..).filter(|&((i, c), _)| model.traffic(i, c) > 0.0)
        {
            let (first, count) = model.schedule.block(i, c);
            owned.extend(
                (first..first + count).map(|k| ((k % clock.service_slots()) as u32, queue)),
            );
        }
        owned.sort_unstable();
        let mut owners = vec![Vec::new(); clock.frame];
        owned.into_iter().for_each(|(k, queue)| owners[clock.slot_of(k as usize)].push(queue));
        let queue = |(i, c): (usize, usize)| {
            let weights: Vec<f64> =
                model.listeners[c].iter().map(|&j| model.routes.from(i)[j]).collect();
            Ok(Queue {
                room: model.input_buffers[i][c] as u32,
                listeners: &model.listeners[c],
                choice: Categorical::new(if model.traffic(i, c) > 0.0 {
                    &weights
                } else {
                    &[1.0]
                })?,
            })
        };
        let shares = |i| (0..clock.wavelengths).map(|c| model.share(i, c).0).collect::<Vec<_>>();
        Ok(Self {
            model,
            sources: model.sources.iter().map(SlotSampler::new).collect(),
            wavelengths: (0..clock.ports)
                .map(|i| Categorical::new(&shares(i)))
                .collect::<Result<_>>()?,
            queues: model.queues().map(queue).collect::<Result<_>>()?,
            owners,
            delays: None,
            watches_loss: true,
        })
    }
}

/// A slot updates an input and an output of each port.
pub(crate) fn pace(model: &Model) -> Pace {
    Pace::new(
        1.0,
        (0..model.ports()).map(|i| model.source(i).rate()).sum(),
        2.0 * model.ports() as f64,
    )
}

/// Cells lost, and cells that came.
pub(crate) type Losses = (u64, u64);

pub(crate) fn total(by_port: &[Losses]) -> Losses {
    by_port.iter().fold((0, 0), |sum, port| (sum.0 + port.0, sum.1 + port.1))
}

#[derive(Clone, Default)]
pub(crate) struct Tally {
    pub(crate) slots: u64,
    pub(crate) inputs: Vec<Losses>,
    pub(crate) outputs: Vec<Losses>,
    pub(crate) input_cell_slots: f64,
    pub(crate) output_cell_slots: f64,
    cells: Moments,
    pub(crate) delays: Census,
}

impl Tally {
    fn new(ports: usize) -> Self {
        Self { inputs: vec![(0, 0); ports], outputs: vec![(0, 0); ports], ..Self::default() }
    }

    pub(crate) fn lost(&self) -> Losses {
        (total(&self.inputs).0 + total(&self.outputs).0, total(&self.inputs).1)
    }

    pub(crate) fn delivered(&self) -> u64 {
        total(&self.outputs).1 - total(&self.outputs).0
    }
}

/// The places at which something happened, among as many as a word has bits. Noting them first and visiting
/// them afterwards spares each place a branch that cannot be predicted.
#[derive(Default)]
struct Marks {
    bits: u64,
    len: u32,
}

const MARKS: usize = u64::BITS as usize;

impl Marks {
    #[inline(always)]
    fn push(&mut self, has_happened: bool) {
        self.bits |= u64::from(has_happened) << self.len;
        self.len += 1;
    }
}

impl Iterator for Marks {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let place = std::num::NonZero::new(self.bits)?.trailing_zeros();
        self.bits &= self.bits - 1;
        Some(place as usize)
    }
}

pub(crate) struct Switch<'a> {
    rules: &'a Rules<'a>,
    now: u64,
    /// The place of the coming slot in the frame.
    pub(crate) slot: usize,
    pub(crate) phases: Vec<usize>,
    pub(crate) inputs: Vec<u32>,
    pub(crate) outputs: Vec<u32>,
    input_cells: u64,
    /// By input: the cells in its pool. Empty without pools.
    pub(crate) pools: Vec<u32>,
    /// By queue: the slot of arrival of each cell. Empty unless delays are measured.
    stamps: Vec<VecDeque<u64>>,
}

markov_core::clone_in_place!(Switch<'_> { rules, now, slot, phases, inputs, outputs, input_cells, pools, stamps });

impl<'a> Switch<'a> {
    pub(crate) fn empty(rules: &'a Rules, stream: &mut Stream) -> Self {
        Self {
            rules,
            now: 0,
            slot: 0,
            phases: rules
                .model
                .source_of
                .iter()
                .map(|&source| rules.sources[source].start(stream))
                .collect(),
            inputs: vec![0; rules.queues.len()],
            outputs: vec![0; rules.model.ports()],
            input_cells: 0,
            pools: vec![0; rules.model.pools.len()],
            stamps: vec![
                VecDeque::new();
                if rules.delays.is_some() { rules.queues.len() } else { 0 }
            ],
        }
    }

    /// Runs one arrival slot. `count` is told of every cell at an output (true) or input (false):
    /// the port, and whether it is lost. `delayed` is told the delay of every cell that will be
    /// delivered, if delays are measured.
    #[inline(always)]
    pub(crate) fn step(
        &mut self,
        stream: &mut Stream,
        mut count: impl FnMut(bool, usize, bool),
        mut delayed: impl FnMut(u64),
    ) {
        let (rules, model) = (self.rules, self.rules.model);
        let (inputs, outputs) = (&mut self.inputs[..], &mut self.outputs[..]);
        let (stamps, pools, mut cells) =
            (&mut self.stamps[..], &mut self.pools[..], self.input_cells);
        outputs.iter_mut().for_each(|length| *length = length.saturating_sub(1));
        for owners in rules.owners[self.slot].chunks(MARKS) {
            let mut sending = Marks::default();
            for &queue in owners {
                let length = &mut inputs[queue as usize];
                sending.push(*length > 0);
                *length = length.saturating_sub(1);
            }
            for queue in sending.map(|place| owners[place] as usize) {
                let Queue { listeners, choice, .. } = &rules.queues[queue];
                let j = listeners[choice.sample(stream)];
                let fits = (outputs[j] as usize) < model.output_buffers[j];
                outputs[j] += u32::from(fits);
                cells -= 1;
                if !pools.is_empty() {
                    pools[queue / model.wavelengths()] -= 1;
                }
                count(true, j, !fits);
                if let Some(arrival) = stamps.get_mut(queue).and_then(VecDeque::pop_front)
                    && fits
                {
                    // The output sends one cell per slot, so the cell's place tells when it leaves.
                    delayed(self.now + u64::from(outputs[j]) - arrival);
                }
            }
        }
        for (first, phases) in (0..).step_by(MARKS).zip(self.phases.chunks_mut(MARKS)) {
            let mut arrivals = Marks::default();
            for (phase, &source) in phases.iter_mut().zip(&model.source_of[first..]) {
                arrivals.push(rules.sources[source].sample(phase, stream));
            }
            for i in arrivals.map(|place| first + place) {
                let queue = i * model.wavelengths() + rules.wavelengths[i].sample(stream);
                let mut joins = inputs[queue] < rules.queues[queue].room;
                if let Some(in_pool) = pools.get_mut(i) {
                    joins &= model.pools[i].admits(inputs[queue], *in_pool);
                    *in_pool += u32::from(joins);
                }
                inputs[queue] += u32::from(joins);
                cells += u64::from(joins);
                count(false, i, !joins);
                if let Some(stamps) = stamps.get_mut(queue).filter(|_| joins) {
                    stamps.push_back(self.now);
                }
            }
        }
        self.input_cells = cells;
        self.now += 1;
        self.slot = if self.slot + 1 == rules.owners.len() { 0 } else { self.slot + 1 };
    }
}

impl Simulator for Switch<'_> {
    type Tally = Tally;

    fn pace(&self) -> Pace {
        pace(self.rules.model)
    }

    fn advance(&mut self, steps: u64, stream: &mut Stream) -> Tally {
        let delays = self.rules.delays.clone().unwrap_or_default();
        let mut tally = Tally { slots: steps, delays, ..Tally::new(self.outputs.len()) };
        // A local copy stays in registers.
        let mut draws = stream.clone();
        for _ in 0..steps {
            let count = |at_output: bool, port: usize, is_lost: bool| {
                let losses =
                    if at_output { &mut tally.outputs[port] } else { &mut tally.inputs[port] };
                *losses = (losses.0 + u64::from(is_lost), losses.1 + 1);
            };
            self.step(&mut draws, count, |delay| tally.delays.observe(delay));
            let at_inputs = self.input_cells as i64 as f64;
            let at_outputs = f64::from(self.outputs.iter().sum::<u32>());
            tally.input_cell_slots += at_inputs;
            tally.output_cell_slots += at_outputs;
            tally.cells.observe(at_inputs + at_outputs);
        }
        *stream = draws;
        tally
    }

    fn watched(&self, tally: &Tally) -> (f64, f64) {
        let (lost, offered) = tally.lost();
        match self.rules.watches_loss {
            true => (lost as f64, offered as f64),
            false => (tally.cells.sum(), tally.delivered() as f64),
        }
    }

    fn backlog(&self, tally: &Tally) -> Moments {
        tally.cells
    }

    fn rarities(&self) -> Rarities {
        let Model { sources, source_of, .. } = self.rules.model;
        sources.iter().enumerate().fold(Rarities::default(), |others, (n, source)| {
            let inputs = source_of.iter().filter(|&&place| place == n).count();
            others.and(Rarities::of_phases(source, inputs))
        })
    }
}
