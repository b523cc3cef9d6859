//! What a scheduler sees of a switch.

use markov_core::authoring::Arrival;
use markov_core::{Result, check};

use super::Ports;
use crate::buffers::{Admission, Buffers, Layout};

/// The virtual output queues in one slot. Those for an output that pushes back look empty.
#[derive(Clone, Copy, Debug)]
pub struct Queues<'a> {
    pub(crate) buffers: &'a Buffers,
    pub(crate) arrivals: &'a [Arrival],
    /// Empty if the switch has no output queues.
    pub(crate) full: &'a [u64],
    pub(crate) slot: u64,
}

impl<'a> Queues<'a> {
    /// The number of inputs, and of outputs.
    #[inline(always)]
    pub fn ports(self) -> usize {
        self.buffers.ports
    }

    /// The number of the slot, from 0. A replay skips slots in which the switch is empty.
    #[inline(always)]
    pub fn slot(self) -> u64 {
        self.slot
    }

    /// The cells that `input` has for each output.
    ///
    /// # Panics
    /// Unless there is such an input. The same holds for the ports of the other methods.
    #[inline(always)]
    pub fn of_input(self, input: usize) -> &'a [u32] {
        &self.buffers.lengths[self.buffers.queue(input, 0)..][..self.ports()]
    }

    /// The inputs that have a cell for `output`, as a set of [`Ports`].
    #[inline(always)]
    pub fn inputs_for(self, output: usize) -> &'a [u64] {
        self.buffers.inputs_for.of(output)
    }

    /// The outputs for which `input` has a cell, as a set of [`Ports`].
    #[inline(always)]
    pub fn outputs_of(self, input: usize) -> &'a [u64] {
        self.buffers.outputs_of.as_ref().map_or(&[], |sets| sets.of(input))
    }

    /// The outputs whose queues are full, as a set of [`Ports`].
    #[inline(always)]
    pub fn full_outputs(self) -> &'a [u64] {
        self.full
    }

    /// The input and the output of each cell that was admitted in this slot.
    #[inline(always)]
    pub fn arrivals(self) -> impl Iterator<Item = (usize, usize)> + Clone + 'a {
        self.arrivals
            .iter()
            .filter(|cell| !cell.is_lost)
            .map(|cell| (cell.input.into(), cell.output.into()))
    }

    /// The slots since the oldest cell of a queue arrived, unless the queue is empty.
    ///
    /// # Panics
    /// Also unless the scheduler [`needs_ages`](super::Matcher::needs_ages).
    #[inline(always)]
    pub fn age(self, input: usize, output: usize) -> Option<u64> {
        let waiting = self
            .buffers
            .waiting
            .as_ref()
            .expect("a matcher that reads ages must return true from `needs_ages`");
        let oldest = waiting.cells(self.buffers.queue(input, output)).next();
        oldest.filter(|_| self.of_input(input)[output] > 0).map(|cell| cell.age(self.slot))
    }
}

/// Queues of your own making, to test a scheduler on.
///
/// ```
/// use pim_switch::matcher::{Ports, Snapshot};
/// let snapshot = Snapshot::of_lengths(&[[2, 0], [1, 0]])?.later(5).with_arrival(1, 1)?;
/// let queues = snapshot.queues();
/// assert_eq!(queues.inputs_for(0).members().collect::<Vec<_>>(), [0, 1]);
/// assert_eq!((queues.age(0, 0), queues.age(1, 1), queues.age(0, 1)), (Some(5), Some(0), None));
/// assert_eq!(queues.arrivals().collect::<Vec<_>>(), [(1, 1)]);
/// # Ok::<(), pim_switch::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Snapshot {
    buffers: Buffers,
    arrivals: Vec<Arrival>,
    full: Vec<u64>,
    slot: u64,
}

impl Snapshot {
    /// Queues of these `lengths`, by input and output, whose cells all came before the arrivals of slot 0.
    ///
    /// # Errors
    /// [`Invalid`](crate::ErrorKind::Invalid) unless they are square, for 1 to 1024 ports, and at most 100,000 each.
    pub fn of_lengths(lengths: &[impl AsRef<[u32]>]) -> Result<Self> {
        let ports = check::within("ports", lengths.len(), 1..=crate::simulation::MAX_PORTS)?;
        let buffers = Buffers::empty(ports, Layout::Pairs).keeping(true, false, true);
        let mut snapshot =
            Self { buffers, arrivals: Vec::new(), full: vec![0; ports.div_ceil(64)], slot: 0 };
        for (input, row) in lengths.iter().enumerate() {
            check::length(&format!("lengths.{input}"), row.as_ref().len(), ports, "output")?;
            for (output, &length) in row.as_ref().iter().enumerate() {
                let length = check::within(
                    &format!("lengths.{input}.{output}"),
                    length as usize,
                    0..=crate::model::MAX_BUFFER,
                )?;
                (0..length).for_each(|_| _ = snapshot.admit(input, output));
            }
        }
        Ok(snapshot)
    }

    fn admit(&mut self, input: usize, output: usize) -> Arrival {
        let mut cell = [Arrival { input: input as u16, output: output as u16, is_lost: false }];
        // A hidden queue takes no cell that a scheduler could see.
        let buffer = if self.full.as_slice().has(output) { 0 } else { u32::MAX };
        self.buffers.admit(&mut cell, Admission { buffer, pool: None }, self.slot);
        Arrival { is_lost: false, ..cell[0] }
    }

    fn port(&self, key: &str, port: usize) -> Result<usize> {
        check::within(key, port, 0..=self.buffers.ports - 1)
    }

    /// The same so many `slots` later, before any arrival.
    #[must_use]
    pub fn later(self, slots: u64) -> Self {
        Self { slot: self.slot + slots, arrivals: Vec::new(), ..self }
    }

    /// The same with one more cell, which arrives in the present slot.
    ///
    /// # Errors
    /// [`Invalid`](crate::ErrorKind::Invalid) unless both ports exist.
    pub fn with_arrival(mut self, input: usize, output: usize) -> Result<Self> {
        let cell = self.admit(self.port("input", input)?, self.port("output", output)?);
        self.arrivals.push(cell);
        Ok(self)
    }

    /// The same with an `output` that pushes back.
    ///
    /// # Errors
    /// [`Invalid`](crate::ErrorKind::Invalid) unless it exists.
    pub fn with_full_output(mut self, output: usize) -> Result<Self> {
        let output = self.port("output", output)?;
        self.full[output / 64] |= 1 << (output % 64);
        self.buffers.exchange_column(output, &mut vec![0; self.buffers.ports]);
        Ok(self)
    }

    /// What a scheduler sees of it.
    pub fn queues(&self) -> Queues<'_> {
        Queues {
            buffers: &self.buffers,
            arrivals: &self.arrivals,
            full: &self.full,
            slot: self.slot,
        }
    }
}
