//! The queues in which cells wait for the fabric. They admit or refuse a cell, know their pools, and count.

use markov_core::authoring::{Arrival, CellQueues, Pool, Waiting};

/// A row of lengths is padded to a multiple of this, so that vector units can take it in whole pieces.
pub(crate) const LANES: usize = 8;
/// The sets of ports are kept for at least so many ports, for the same reason.
pub(crate) const LEAST_SETS: usize = 32;

/// Which cells share a queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    /// Virtual output queues: one for each input and output.
    Pairs,
    Inputs,
    Outputs,
}

/// The test that a cell must pass.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Admission {
    pub(crate) buffer: u32,
    pub(crate) pool: Option<Pool>,
}

/// A cell that crosses the fabric.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Crossing {
    pub(crate) input: u16,
    pub(crate) output: u16,
}

/// A set of ports for each port, as bits.
#[derive(Debug)]
pub(crate) struct PortSets {
    pub(crate) words: Vec<u64>,
    per_set: usize,
}

impl PortSets {
    fn new(ports: usize) -> Self {
        let per_set = ports.div_ceil(64);
        Self { words: vec![0; per_set * ports.max(LEAST_SETS)], per_set }
    }

    #[inline(always)]
    pub(crate) fn of(&self, port: usize) -> &[u64] {
        &self.words[port * self.per_set..][..self.per_set]
    }

    #[inline(always)]
    fn insert_if(&mut self, port: usize, member: usize, condition: bool) {
        self.words[port * self.per_set + member / 64] |= u64::from(condition) << (member % 64);
    }

    #[inline(always)]
    fn remove_if(&mut self, port: usize, member: usize, condition: bool) {
        self.words[port * self.per_set + member / 64] &= !(u64::from(condition) << (member % 64));
    }
}

/// Where a cell's queue and its bit in the sets of inputs stand.
#[derive(Clone, Copy)]
struct Places {
    strides: (usize, usize),
    /// It is 0 if no sets are kept.
    words_per_set: usize,
}

impl Places {
    #[inline(always)]
    fn queue(self, input: usize, output: usize) -> usize {
        input * self.strides.0 + output * self.strides.1
    }

    /// The word of the set of `output` that has `input`.
    #[inline(always)]
    fn word(self, input: usize, output: usize) -> Option<usize> {
        match self.words_per_set {
            0 => None,
            1 => Some(output),
            words => Some(output * words + input / 64),
        }
    }

    /// Does `work`, compiled apart for a crossbar of up to 64 ports, whose arithmetic is simpler.
    #[inline(always)]
    fn specialised<T>(self, mut work: impl FnMut(Self) -> T) -> T {
        match self {
            Self { strides: (row, 1), words_per_set: 1 } => {
                work(Self { strides: (row, 1), words_per_set: 1 })
            }
            _ => work(self),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Buffers {
    pub(crate) ports: usize,
    pub(crate) layout: Layout,
    /// What an input and an output add to the index of their queue.
    pub(crate) strides: (usize, usize),
    /// By queue.
    pub(crate) lengths: Vec<u32>,
    pub(crate) cells: u64,
    pub(crate) empty_queues: u64,
    /// By output: the inputs that have a cell for it. Only virtual output queues keep this.
    pub(crate) inputs_for: PortSets,
    // The rest is kept only if something reads it, since each costs a tenth of a slot.
    /// By input: the outputs for which it has a cell.
    pub(crate) outputs_of: Option<PortSets>,
    /// By pool: the cells in it. Each input has a pool, except that output queues all share the first.
    pub(crate) pools: Option<Vec<u32>>,
    /// By queue: its cells, with their slots of arrival.
    pub(crate) waiting: Option<CellQueues>,
}

impl Buffers {
    pub(crate) fn empty(ports: usize, layout: Layout) -> Self {
        let padded = ports.next_multiple_of(LANES);
        let (strides, entries, queues) = match layout {
            Layout::Pairs => ((padded, 1), ports * padded, ports * ports),
            Layout::Inputs => ((1, 0), padded, ports),
            Layout::Outputs => ((0, 1), padded, ports),
        };
        Self {
            ports,
            layout,
            strides,
            lengths: vec![0; entries],
            cells: 0,
            empty_queues: queues as u64,
            inputs_for: PortSets::new(if layout == Layout::Pairs { ports } else { 0 }),
            outputs_of: None,
            pools: None,
            waiting: None,
        }
    }

    /// The same empty buffers, which also keep the sets of outputs, the pools and the single cells, as far as each is wanted.
    pub(crate) fn keeping(self, outputs_of: bool, pools: bool, waiting: bool) -> Self {
        Self {
            outputs_of: outputs_of.then(|| PortSets::new(self.ports)),
            pools: pools.then(|| vec![0; self.ports]),
            waiting: waiting.then(|| CellQueues::new(self.lengths.len())),
            ..self
        }
    }

    #[inline(always)]
    fn places(&self) -> Places {
        Places { strides: self.strides, words_per_set: self.inputs_for.per_set }
    }

    #[inline(always)]
    pub(crate) fn queue(&self, input: usize, output: usize) -> usize {
        self.places().queue(input, output)
    }

    #[inline(always)]
    pub(crate) fn pool_of(&self, input: usize) -> usize {
        input * self.pool_stride()
    }

    #[inline(always)]
    fn pool_stride(&self) -> usize {
        usize::from(self.layout != Layout::Outputs)
    }

    /// Takes in the `cells` of the slot `now` in their order, marks those that it refuses, and counts them.
    #[inline(always)]
    pub(crate) fn admit(
        &mut self,
        cells: &mut [Arrival],
        Admission { buffer, pool }: Admission,
        now: u64,
    ) -> u64 {
        let pool_stride = self.pool_stride();
        let lost = match (self.pools.take(), pool) {
            (Some(mut pools), Some(pool)) => {
                let lost = self.admit_those(cells, |input, length| {
                    let in_pool = &mut pools[input * pool_stride];
                    let fits = (length < buffer) & pool.admits(length, *in_pool);
                    *in_pool += u32::from(fits);
                    fits
                });
                self.pools = Some(pools);
                lost
            }
            _ => self.admit_those(cells, |_, length| length < buffer),
        };
        self.cells += cells.len() as u64 - lost;
        if let Some(outputs_of) = &mut self.outputs_of {
            cells.iter().for_each(|cell| {
                outputs_of.insert_if(cell.input.into(), cell.output.into(), !cell.is_lost)
            });
        }
        if self.waiting.is_some() {
            self.remember(cells, now);
        }
        lost
    }

    /// `fits` is told the input of a cell and the length of its queue. No branch depends on its answer.
    #[inline(always)]
    fn admit_those(
        &mut self,
        cells: &mut [Arrival],
        mut fits: impl FnMut(usize, u32) -> bool,
    ) -> u64 {
        let (places, lengths, sets) =
            (self.places(), &mut self.lengths[..], &mut self.inputs_for.words[..]);
        let (lost, opened) = places.specialised(
            #[inline(always)]
            |places| {
                let (mut lost, mut opened) = (0, 0);
                for cell in cells.iter_mut() {
                    let (input, output) = (usize::from(cell.input), usize::from(cell.output));
                    let length = &mut lengths[places.queue(input, output)];
                    let fits = fits(input, *length);
                    opened += u64::from(fits & (*length == 0));
                    *length += u32::from(fits);
                    lost += u64::from(!fits);
                    cell.is_lost = !fits;
                    if let Some(word) = places.word(input, output) {
                        sets[word] |= u64::from(fits) << (input % 64);
                    }
                }
                (lost, opened)
            },
        );
        self.empty_queues -= opened;
        lost
    }

    fn remember(&mut self, cells: &[Arrival], now: u64) {
        let (places, Some(waiting)) = (self.places(), &mut self.waiting) else { return };
        for &Arrival { input, output, .. } in cells.iter().filter(|cell| !cell.is_lost) {
            waiting
                .push(places.queue(input.into(), output.into()), Waiting::new(now, input, output));
        }
    }

    /// Takes a cell from the queue of each of these `pairs` that has one. Lists those at the front
    /// of `crossings`, and returns their number. [`take_waiting`](Self::take_waiting) is to follow.
    #[inline(always)]
    pub(crate) fn release(
        &mut self,
        mut pairs: impl Iterator<Item = (usize, usize)>,
        crossings: &mut [Crossing],
    ) -> usize {
        let (places, lengths, sets) =
            (self.places(), &mut self.lengths[..], &mut self.inputs_for.words[..]);
        let (count, emptied) = places.specialised(
            #[inline(always)]
            |places| {
                let (mut count, mut emptied) = (0, 0);
                for (input, output) in pairs.by_ref() {
                    let length = &mut lengths[places.queue(input, output)];
                    let (has_cell, is_last) = (*length > 0, *length == 1);
                    *length -= u32::from(has_cell);
                    crossings[count] = Crossing { input: input as u16, output: output as u16 };
                    count += usize::from(has_cell);
                    emptied += u64::from(is_last);
                    if let Some(word) = places.word(input, output) {
                        sets[word] &= !(u64::from(is_last) << (input % 64));
                    }
                }
                (count, emptied)
            },
        );
        self.cells -= count as u64;
        self.empty_queues += emptied;
        let (crossed, pool_stride) = (
            crossings[..count]
                .iter()
                .map(|cell| (usize::from(cell.input), usize::from(cell.output))),
            self.pool_stride(),
        );
        if let Some(outputs_of) = &mut self.outputs_of {
            for (input, output) in crossed.clone() {
                outputs_of.remove_if(input, output, self.lengths[places.queue(input, output)] == 0);
            }
        }
        if let Some(pools) = &mut self.pools {
            crossed.for_each(|(input, _)| pools[input * pool_stride] -= 1);
        }
        count
    }

    /// Tells `each` of the cells behind these `crossings`, if single cells are kept.
    #[inline(always)]
    pub(crate) fn take_waiting(&mut self, crossings: &[Crossing], mut each: impl FnMut(Waiting)) {
        let (places, Some(waiting)) = (self.places(), &mut self.waiting) else { return };
        for cell in crossings {
            each(waiting.pop(places.queue(cell.input.into(), cell.output.into())));
        }
    }

    /// Takes a cell from every output queue that has one, and returns their number.
    #[inline(always)]
    pub(crate) fn release_all(&mut self, mut each: impl FnMut(Waiting)) -> u64 {
        if let Some(waiting) = &mut self.waiting {
            (0..self.ports)
                .filter(|&output| self.lengths[output] > 0)
                .for_each(|output| each(waiting.pop(output)));
        }
        let (sent, mut still_busy) = (self.ports as u64 - self.empty_queues, [0; LANES]);
        for lengths in self.lengths.as_chunks_mut::<LANES>().0 {
            *lengths = lengths.map(|length| length.saturating_sub(1));
            (0..LANES).for_each(|lane| still_busy[lane] += lengths[lane].min(1));
        }
        self.cells -= sent;
        self.empty_queues = self.ports as u64 - u64::from(still_busy.iter().sum::<u32>());
        self.pools.iter_mut().for_each(|pools| pools[0] -= sent as u32);
        sent
    }

    /// Exchanges the lengths of the virtual output queues for `output` with these `others`, by input.
    /// With zeros, that hides the queues from a scheduler, and a second exchange brings them back.
    /// The counts of cells, of empty queues and of the pools still include hidden cells.
    pub(crate) fn exchange_column(&mut self, output: usize, others: &mut [u32]) {
        for (input, other) in others.iter_mut().enumerate() {
            let queue = self.queue(input, output);
            std::mem::swap(&mut self.lengths[queue], other);
            let has_cell = self.lengths[queue] > 0;
            let mut sets = [
                (Some(&mut self.inputs_for), output, input),
                (self.outputs_of.as_mut(), input, output),
            ];
            for (sets, port, member) in &mut sets {
                if let Some(sets) = sets {
                    sets.remove_if(*port, *member, true);
                    sets.insert_if(*port, *member, has_cell);
                }
            }
        }
    }
}

markov_core::clone_in_place!(PortSets { words, per_set });
markov_core::clone_in_place!(Buffers {
    ports,
    layout,
    strides,
    lengths,
    cells,
    empty_queues,
    inputs_for,
    outputs_of,
    pools,
    waiting
});
