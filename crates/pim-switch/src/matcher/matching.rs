use std::hint::select_unpredictable;

use super::Ports;
use crate::buffers::LEAST_SETS;

/// The pairs of input and output that are connected at one time.
///
/// ```
/// use pim_switch::matcher::{Matching, Ports};
/// let mut matching = Matching::new(3);
/// matching.connect(2, 0);
/// assert_eq!((matching.input_of(0), matching.free_inputs().count()), (Some(2), 2));
/// matching.connect(1, 0);
/// assert_eq!(matching.refused(), Some((1, 0)));
/// ```
#[derive(Clone, Debug)]
pub struct Matching {
    ports: usize,
    /// By output. Only the entries of connected outputs mean anything.
    input_of: Vec<u32>,
    /// Every port, as bits.
    all: Vec<u64>,
    free_inputs: Vec<u64>,
    free_outputs: Vec<u64>,
    refused: Option<(usize, usize)>,
}

impl Matching {
    /// An empty matching on so many `ports`.
    pub fn new(ports: usize) -> Self {
        let word = |n: usize| !u64::MAX.unbounded_shl((ports - 64 * n).min(64) as u32);
        let all: Vec<u64> = (0..ports.div_ceil(64).max(1)).map(word).collect();
        Self {
            ports,
            input_of: vec![0; ports.max(LEAST_SETS)],
            free_inputs: all.clone(),
            free_outputs: all.clone(),
            all,
            refused: None,
        }
    }

    /// Whether `input` exists and is not connected yet.
    #[inline(always)]
    pub fn is_input_free(&self, input: usize) -> bool {
        self.free_inputs().has(input)
    }

    /// Whether `output` exists and is not connected yet.
    #[inline(always)]
    pub fn is_output_free(&self, output: usize) -> bool {
        self.free_outputs().has(output)
    }

    /// The inputs that are not connected yet, as a set of [`Ports`].
    #[inline(always)]
    pub fn free_inputs(&self) -> &[u64] {
        &self.free_inputs
    }

    /// The outputs that are not connected yet, as a set of [`Ports`].
    #[inline(always)]
    pub fn free_outputs(&self) -> &[u64] {
        &self.free_outputs
    }

    /// The input that `output` is connected to, if any.
    #[inline(always)]
    pub fn input_of(&self, output: usize) -> Option<usize> {
        (output < self.ports && !self.is_output_free(output))
            .then(|| self.input_of[output] as usize)
    }

    /// Each input with the output that it is connected to, in the order of the outputs.
    #[inline(always)]
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        Taken(self).members().map(|output| (self.input_of[output] as usize, output))
    }

    /// Connects two free ports. With any others, the run ends in an error.
    #[inline(always)]
    pub fn connect(&mut self, input: usize, output: usize) {
        if self.is_input_free(input) && self.is_output_free(output) {
            self.connect_free(input, output);
        } else {
            self.refused = self.refused.or(Some((input, output)));
        }
    }

    /// The first pair that could not be connected.
    #[inline(always)]
    pub fn refused(&self) -> Option<(usize, usize)> {
        self.refused
    }

    /// Takes every pair out.
    #[inline(always)]
    pub fn clear(&mut self) {
        if let ([all], [inputs], [outputs]) =
            (&self.all[..], &mut self.free_inputs[..], &mut self.free_outputs[..])
        {
            (*inputs, *outputs) = (*all, *all);
        } else {
            self.free_inputs.copy_from_slice(&self.all);
            self.free_outputs.copy_from_slice(&self.all);
        }
        self.refused = None;
    }

    /// Connects two ports that are known to be free.
    #[inline(always)]
    pub(super) fn connect_free(&mut self, input: usize, output: usize) {
        self.free_inputs[input / 64] &= !(1 << (input % 64));
        self.award_if(input, output, true);
    }

    /// Gives `output` to `input` in place of any other, without a branch. The input is not marked as taken.
    #[inline(always)]
    pub(crate) fn award_if(&mut self, input: usize, output: usize, condition: bool) {
        self.input_of[output] =
            select_unpredictable(condition, input as u32, self.input_of[output]);
        self.free_outputs[output / 64] &= !(u64::from(condition) << (output % 64));
    }

    /// Connects each of the first outputs to its one of `inputs`, which is a single bit or 0. All of them must be free.
    #[inline(always)]
    pub(super) fn connect_all<const L: usize>(&mut self, inputs: &[u32; L]) {
        let Some(known) = self.input_of.first_chunk_mut::<L>() else { return };
        *known = std::array::from_fn(|n| {
            select_unpredictable(inputs[n] == 0, known[n], place_of_bit(inputs[n]))
        });
        self.free_inputs[0] &= !u64::from(inputs.iter().fold(0, |all, input| all | input));
        self.free_outputs[0] &= !u64::from(
            (0..L).fold(0, |all, output| all | u32::from(inputs[output] != 0) << output),
        );
    }
}

/// The place of the only set bit. It is read from the exponent of a float, which a vector unit can do.
#[inline(always)]
fn place_of_bit(bit: u32) -> u32 {
    const MANTISSA_BITS: u32 = 23;
    const EXPONENT_OF_ONE: u32 = 127;
    ((bit as i32 as f32).to_bits() >> MANTISSA_BITS).wrapping_sub(EXPONENT_OF_ONE) % 32
}

/// The connected outputs.
#[derive(Clone, Copy)]
struct Taken<'a>(&'a Matching);

impl Ports for Taken<'_> {
    #[inline(always)]
    fn words(self) -> usize {
        self.0.all.len()
    }

    #[inline(always)]
    fn word(self, n: usize) -> u64 {
        self.0.all[n] & !self.0.free_outputs[n]
    }
}
