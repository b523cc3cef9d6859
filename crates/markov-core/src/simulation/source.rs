//! The cells that come to the inputs of a switch, at most one to each in a slot.
//!
//! [`Traffic`] is what all copies of a switch share, and a [`Source`] is the state of one input. A
//! simulator gives them a random stream of their own, so that nothing else in it changes the cells.

use super::categorical::threshold;
use super::{Categorical, Chance, Line, LineCursor, SizeSampler, SlotSampler, Stream, Train};
use crate::{Dmap, Result, SizeLaw};

/// From here on, 32 bits give a load to 1e-8 of itself.
const LEAST_UNIFORM_LOAD: f64 = 0.02;

/// A cell that is offered to a switch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Arrival {
    /// Where it comes from.
    pub input: u16,
    /// Where it goes.
    pub output: u16,
    /// For the switch to set, if it has no room for the cell.
    pub is_lost: bool,
}

/// The state of one input's traffic.
#[derive(Clone, Copy, Debug, Default)]
pub struct Source<'a> {
    phase: u32,
    /// Whether a burst has just ended, so that a silent slot must follow.
    is_pausing: bool,
    /// The cells of the present packet that are sure to come. A burst, and a packet of geometric
    /// size, decide on one cell at a time, so that copies of a switch can differ in their length.
    cells_left: u32,
    output: u16,
    /// Whether the present packet has lost a cell.
    is_damaged: bool,
    /// The packets after the present one that share its output.
    packets_left: u32,
    /// For recorded traffic: the next train, and those after it.
    recorded: Option<(Train, LineCursor<'a>)>,
}

impl Source<'_> {
    /// The phase in which it starts the next slot. That of bursts is 1 if the burst goes on, and otherwise 0.
    #[inline(always)]
    pub fn phase(&self) -> usize {
        self.phase as usize
    }

    /// The output of its latest cell.
    #[inline(always)]
    pub fn output(&self) -> usize {
        self.output.into()
    }

    /// The cells of the present burst or packet that are sure to come.
    #[inline(always)]
    pub fn cells_left(&self) -> u32 {
        self.cells_left
    }

    /// Takes up to so `many` cells off the present train, but not its last, and returns their number.
    pub fn pass_cells(&mut self, many: u64) -> u64 {
        let passed = many.min(self.cells_left.saturating_sub(1).into());
        self.cells_left -= passed as u32;
        passed
    }

    /// Notes that its latest cell was lost, and tells whether that is the first of its packet.
    #[inline(always)]
    pub fn damage_packet(&mut self) -> bool {
        !std::mem::replace(&mut self.is_damaged, true)
    }

    /// The slot of its next recorded cell, from `now` on; nothing once its turn is over.
    #[inline(always)]
    pub fn next_recorded(&self, now: u64) -> Option<u64> {
        if self.cells_left > 0 {
            Some(now)
        } else {
            self.recorded.as_ref().map(|(next, _)| next.start)
        }
    }
}

/// The probabilities are in units of 2⁻⁶³.
#[derive(Clone, Debug)]
struct GeometricTrains {
    /// By input: that of starting a train while it is idle.
    starts: Vec<u64>,
    /// That a train has one more cell.
    goes_on: u64,
    needs_silence: bool,
    mean: f64,
    loads: Vec<f64>,
}

/// When the cells of an input come.
#[derive(Clone, Debug)]
enum Process<'a> {
    /// Bernoulli arrivals with one load and uniform outputs. The load is in units of 2⁻³².
    Uniform(u64),
    /// A D-MAP whose cells each draw an output. There is one for each input.
    Cells(Vec<SlotSampler>),
    /// Bursts, and packets of geometric size. They differ in whether one may follow another at once.
    GeometricTrains(GeometricTrains),
    /// Packets of any other sizes, with each input's probability of starting one while it is idle.
    Packets {
        starts: Vec<Chance>,
        sizes: SizeSampler,
    },
    Recorded(&'a Line),
}

/// The traffic of all inputs.
#[derive(Clone, Debug)]
pub struct Traffic<'a> {
    process: Process<'a>,
    /// By input.
    outputs: Vec<Categorical>,
    packets_per_flow: u32,
}

impl<'a> Traffic<'a> {
    fn new(process: Process<'a>, routing: &[&[f64]]) -> Result<Self> {
        let outputs = routing.iter().map(|row| Categorical::new(row)).collect::<Result<_>>()?;
        Ok(Self { process, outputs, packets_per_flow: 1 })
    }

    /// Single cells from one of the `processes` for each input. `routing` has each input's weights of the outputs.
    ///
    /// # Errors
    /// As [`Categorical::new`], for a row of `routing`. The same holds for the other constructors.
    pub fn cells(processes: &[&Dmap], routing: &[&[f64]]) -> Result<Self> {
        let load = processes.first().map_or(0.0, |first| first.rate());
        let is_even = |row: &&[f64]| row.len() == routing.len() && row.iter().all(|&p| p == row[0]);
        let is_uniform = load >= LEAST_UNIFORM_LOAD
            && routing.iter().all(is_even)
            && processes.iter().all(|process| process.order() == 1 && process.rate() == load);
        let process = match is_uniform {
            true => Process::Uniform((load * 2f64.powi(32)).round() as u64),
            false => Process::Cells(processes.iter().copied().map(SlotSampler::new).collect()),
        };
        Self::new(process, routing)
    }

    /// Geometric bursts of this `mean` length, each for one output and with a silent slot after it.
    ///
    /// # Errors
    /// As [`cells`](Self::cells).
    pub fn bursts(mean: f64, loads: &[f64], routing: &[&[f64]]) -> Result<Self> {
        let starts = loads.iter().map(|load| threshold(load / (mean * (1.0 - load)))).collect();
        let goes_on = threshold(1.0 - 1.0 / mean);
        Self::new(
            Process::GeometricTrains(GeometricTrains {
                starts,
                goes_on,
                needs_silence: true,
                mean,
                loads: loads.into(),
            }),
            routing,
        )
    }

    /// Packets of these `sizes` in cells, with geometric silences from 0 slots between them.
    ///
    /// # Errors
    /// As [`cells`](Self::cells).
    pub fn packets(sizes: &SizeLaw, loads: &[f64], routing: &[&[f64]]) -> Result<Self> {
        let mean = sizes.mean();
        let starts = loads.iter().map(|load| load / (load + mean * (1.0 - load)));
        let process = match sizes.max() {
            Some(_) => Process::Packets {
                starts: starts.map(Chance::new).collect(),
                sizes: SizeSampler::new(sizes),
            },
            None => Process::GeometricTrains(GeometricTrains {
                starts: starts.map(threshold).collect(),
                goes_on: threshold(1.0 - 1.0 / mean),
                needs_silence: false,
                mean,
                loads: loads.into(),
            }),
        };
        Self::new(process, routing)
    }

    /// One turn of a recorded `line` at every input, each from a random place of its own.
    ///
    /// # Errors
    /// As [`cells`](Self::cells).
    pub fn recorded(line: &'a Line, routing: &[&[f64]]) -> Result<Self> {
        Self::new(Process::Recorded(line), routing)
    }

    /// The same with so many `packets` in a row for one output.
    #[must_use]
    pub fn with_packets_per_flow(self, packets: u32) -> Self {
        Self { packets_per_flow: packets.max(1), ..self }
    }

    /// The state of one `input` in the first slot. Phases and bursts start in their steady state.
    pub fn start(&self, input: usize, stream: &mut Stream) -> Source<'a> {
        let mut source = Source::default();
        match &self.process {
            Process::Uniform(_) | Process::Packets { .. } => {}
            Process::Cells(processes) => source.phase = processes[input].start(stream) as u32,
            Process::GeometricTrains(GeometricTrains { loads, mean, .. }) => {
                source.cells_left =
                    Chance::new(loads[input] * (1.0 - 1.0 / mean)).sample(stream).into();
                source.output = self.outputs[input].sample(stream) as u16;
            }
            Process::Recorded(line) => {
                source = Source::replaying(line.turn_from(stream.bits() % line.slots()));
            }
        }
        source
    }

    /// Lists the cells of the slot `now` at the front of `cells`, which has room for one from each
    /// of the `sources`. Returns the number of cells, and of packets that begin.
    #[inline(always)]
    pub fn arrive(
        &self,
        sources: &mut [Source],
        now: u64,
        cells: &mut [Arrival],
        stream: &mut Stream,
    ) -> (usize, u64) {
        let (mut count, mut packets, ports) = (0, 0, sources.len() as u64);
        // Every input writes a cell, which the next overwrites unless it has come. A branch on that
        // would be mispredicted.
        let mut list = |input: usize, output: u16, has_come: bool| {
            cells[count] = Arrival { input: input as u16, output, is_lost: false };
            count += usize::from(has_come);
        };
        let is_each_alone = self.packets_per_flow == 1;
        match &self.process {
            Process::Uniform(load) if is_each_alone => {
                for input in 0..sources.len() {
                    // One draw gives both the arrival and its output.
                    let draw = stream.bits();
                    list(
                        input,
                        ((u64::from(draw as u32) * ports) >> 32) as u16,
                        draw >> 32 < *load,
                    );
                }
            }
            Process::Cells(processes) if is_each_alone => {
                for (input, (source, process)) in sources.iter_mut().zip(processes).enumerate() {
                    list(input, 0, source.modulate(process, stream));
                }
                for cell in &mut cells[..count] {
                    cell.output = self.outputs[usize::from(cell.input)].sample(stream) as u16;
                }
            }
            Process::GeometricTrains(trains) => {
                for (input, source) in sources.iter_mut().enumerate() {
                    let (has_come, begins) = self.cell_of_train(trains, input, source, stream);
                    list(input, source.output, has_come);
                    packets += u64::from(begins);
                }
            }
            _ => {
                for (input, source) in sources.iter_mut().enumerate() {
                    let (has_come, begins) = self.cell_at(input, source, now, stream);
                    list(input, source.output, has_come);
                    packets += u64::from(begins);
                }
            }
        }
        (count, packets)
    }

    /// Moves one `input` on by the slot `now`. Tells whether a cell comes, whose output is then
    /// that of the `source`, and whether it begins a packet.
    #[inline(always)]
    pub fn cell_at(
        &self,
        input: usize,
        source: &mut Source,
        now: u64,
        stream: &mut Stream,
    ) -> (bool, bool) {
        let was_sending = source.cells_left > 0;
        let begins = match &self.process {
            Process::Uniform(load) => stream.bits() >> 32 < *load,
            Process::Cells(processes) => source.modulate(&processes[input], stream),
            Process::GeometricTrains(trains) => {
                return self.cell_of_train(trains, input, source, stream);
            }
            Process::Packets { starts, .. } => !was_sending && starts[input].sample(stream),
            Process::Recorded(_) => {
                source.recorded.as_ref().is_some_and(|(next, _)| next.start == now)
            }
        };
        if matches!(self.process, Process::Uniform(_) | Process::Cells(_))
            && self.packets_per_flow == 1
        {
            // A draw in every slot costs less than a branch that cannot be predicted.
            source.output = self.outputs[input].sample(stream) as u16;
            return (begins, begins);
        }
        if begins {
            self.begin_packet(input, source, stream);
        }
        source.cells_left = source.cells_left.saturating_sub(1);
        (was_sending | begins, begins)
    }

    /// One draw decides whether an idle input starts a train, or whether a busy one goes on. So only a
    /// start, which is seldom, takes a branch.
    #[inline(always)]
    fn cell_of_train(
        &self,
        trains: &GeometricTrains,
        input: usize,
        source: &mut Source,
        stream: &mut Stream,
    ) -> (bool, bool) {
        let (was_sending, mut draw) = (source.cells_left > 0, stream.bits() >> 1);
        let start = std::hint::select_unpredictable(
            was_sending | source.is_pausing,
            0,
            trains.starts[input],
        );
        let begins = draw < start;
        if begins {
            self.begin_packet(input, source, stream);
            draw = stream.bits() >> 1;
        }
        let has_come = was_sending | begins;
        let goes_on = has_come & (draw < trains.goes_on);
        (source.cells_left, source.phase) = (goes_on.into(), goes_on.into());
        source.is_pausing = trains.needs_silence & has_come & !goes_on;
        (has_come, begins)
    }

    #[inline(always)]
    fn begin_packet(&self, input: usize, source: &mut Source, stream: &mut Stream) {
        if source.packets_left == 0 {
            source.output = self.outputs[input].sample(stream) as u16;
            source.packets_left = self.packets_per_flow;
        }
        source.packets_left -= 1;
        source.is_damaged = false;
        source.cells_left = match &self.process {
            Process::Packets { sizes, .. } => sizes.sample(stream) as u32,
            Process::Recorded(_) => source.take_train().map_or(0, |train| train.cells),
            _ => 1,
        };
    }

    /// Takes the next recorded packet of one `input` whole. Its output is then that of the `source`.
    #[inline(always)]
    pub fn whole_train(
        &self,
        input: usize,
        source: &mut Source,
        stream: &mut Stream,
    ) -> Option<Train> {
        let (train, _) = *source.recorded.as_ref()?;
        self.begin_packet(input, source, stream);
        source.cells_left = 0;
        Some(train)
    }
}

impl<'a> Source<'a> {
    /// An input that gets these recorded `trains`.
    pub fn replaying(mut trains: LineCursor<'a>) -> Self {
        Self { recorded: trains.next().map(|first| (first, trains)), ..Self::default() }
    }

    #[inline(always)]
    fn take_train(&mut self) -> Option<Train> {
        let (next, later) = self.recorded.as_mut()?;
        let train = *next;
        match later.next() {
            Some(following) => *next = following,
            None => self.recorded = None,
        }
        Some(train)
    }

    #[inline(always)]
    fn modulate(&mut self, process: &SlotSampler, stream: &mut Stream) -> bool {
        let mut phase = self.phase as usize;
        let has_come = process.sample(&mut phase, stream);
        self.phase = phase as u32;
        has_come
    }
}
