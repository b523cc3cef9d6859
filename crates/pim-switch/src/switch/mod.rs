//! The physical switch, which moves from slot to slot.

mod conduct;
mod crossbar;
mod delays;
mod lanes;
mod matched;
mod narrow;
mod ports;
mod rules;
mod yardsticks;

use markov_core::math::vectorized;
use markov_core::simulation::{Census, Moments, Pace, Rarities, Simulator, Splittable, Stream};

pub(crate) use conduct::{Experiment, conduct, conduct_with};
use delays::Delays;
pub(crate) use rules::Rules;
use rules::Source;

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
#[derive(Clone, Default)]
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
        let queues = fabric.queues();
        Self {
            rules,
            sources: rules.sources(stream),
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
}

impl<F: Fabric> Splittable for Switch<'_, F> {
    fn pace(&self) -> Pace {
        self.rules.pace
    }

    fn memory(&self) -> f64 {
        self.rules.memory
    }

    // One copy of a slot for each fabric, rather than one for each caller, shortens the build.
    #[inline(never)]
    fn step(&mut self, stream: &mut Stream) -> (u64, f64) {
        vectorized(
            #[inline(always)]
            || self.rules.slot(&mut self.sources, &mut self.fabric, &mut self.lengths, stream),
        );
        (std::mem::take(&mut self.lengths.tally).lost, self.rules.pace.arrivals())
    }

    fn backlog(&self) -> f64 {
        self.lengths.cells as f64
    }

    #[inline(always)]
    fn level(&self) -> usize {
        let per_cell = (1000.0 / self.rules.buffer as f32).min(8.0);
        (per_cell
            * vectorized(
                #[inline(always)]
                || self.fabric.pressure(&self.lengths),
            )) as usize
    }
}

impl<F: Fabric> Simulator for Switch<'_, F> {
    type Tally = (Tally, Census);

    fn pace(&self) -> Pace {
        self.rules.pace
    }

    fn advance(&mut self, steps: u64, stream: &mut Stream) -> Self::Tally {
        vectorized(
            #[inline(always)]
            || {
                // Local copies can stay in registers, where nothing else could be pointing at them.
                let (mut lengths, mut own) = (std::mem::take(&mut self.lengths), stream.clone());
                for _ in 0..steps {
                    self.rules.slot(&mut self.sources, &mut self.fabric, &mut lengths, &mut own);
                }
                (self.lengths, *stream) = (lengths, own);
            },
        );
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
