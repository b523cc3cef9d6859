//! A scheduler of your own, for [`simulation::run_with`](crate::simulation::run_with) and
//! [`splitting::run_with`](crate::splitting::run_with).
//!
//! ```
//! use pim_switch::matcher::{Matcher, Matching, Queues, Stream};
//! use pim_switch::{Model, Params, Run, Scheduler, simulation};
//!
//! /// Connects input i to output i + t in slot t, whatever waits.
//! #[derive(Clone)]
//! struct Rotor(usize);
//!
//! impl Matcher for Rotor {
//!     fn schedule(&mut self, queues: Queues, matching: &mut Matching, _: &mut Stream) {
//!         self.0 += 1;
//!         (0..queues.ports()).for_each(|input| matching.connect(input, (input + self.0) % queues.ports()));
//!     }
//! }
//!
//! let model = Model::new(&Params::new(4).with_scheduler(Scheduler::Custom).with_load(0.5))?;
//! let delay = simulation::run_with(&model, &Run::default(), Rotor(0))?.mean_delay;
//! assert!((delay.value - 3.0).abs() < 0.05); // (N − 1) / (2·(1 − load))
//! # Ok::<(), pim_switch::Error>(())
//! ```

mod ilqf;
mod max_weight;
mod qps;

pub use markov_core::simulation::Stream;

pub(crate) use ilqf::Ilqf;
pub(crate) use max_weight::MaxWeight;
pub(crate) use qps::Qps;

/// Decides in each slot which queues of a crossbar are served.
///
/// It is cloned for each copy of the switch, so all its state belongs in its fields. A seed fixes
/// the run if it takes its random numbers only from `stream`.
pub trait Matcher: Clone + Send + Sync {
    /// Fills the empty `matching`, after the slot's arrivals. Each connected queue that has a cell sends one.
    fn schedule(&mut self, queues: Queues, matching: &mut Matching, stream: &mut Stream);
}

/// The lengths of the virtual output queues.
#[derive(Clone, Copy, Debug)]
pub struct Queues<'a> {
    pub(crate) ports: usize,
    pub(crate) lengths: &'a [u32],
}

impl<'a> Queues<'a> {
    /// The number of inputs, and of outputs.
    pub fn ports(self) -> usize {
        self.ports
    }

    /// The cells that `input` has for each output.
    ///
    /// # Panics
    /// Unless there is such an input.
    #[inline(always)]
    pub fn of_input(self, input: usize) -> &'a [u32] {
        &self.lengths[input * self.ports..][..self.ports]
    }
}

/// The pairs of input and output that are connected in a slot.
#[derive(Clone, Debug)]
pub struct Matching {
    pub(crate) pairs: Vec<(usize, usize)>,
    is_input_free: Vec<bool>,
    is_output_free: Vec<bool>,
    /// The first pair that could not be connected.
    pub(crate) refused: Option<(usize, usize)>,
}

impl Matching {
    pub(crate) fn new(ports: usize) -> Self {
        Self {
            pairs: Vec::new(),
            is_input_free: vec![true; ports],
            is_output_free: vec![true; ports],
            refused: None,
        }
    }

    /// Whether `input` exists and is not connected yet.
    #[inline(always)]
    pub fn is_input_free(&self, input: usize) -> bool {
        self.is_input_free.get(input) == Some(&true)
    }

    /// Whether `output` exists and is not connected yet.
    #[inline(always)]
    pub fn is_output_free(&self, output: usize) -> bool {
        self.is_output_free.get(output) == Some(&true)
    }

    /// Connects two free ports. With any others, the run ends in an error.
    #[inline(always)]
    pub fn connect(&mut self, input: usize, output: usize) {
        if self.is_input_free(input) && self.is_output_free(output) {
            (self.is_input_free[input], self.is_output_free[output]) = (false, false);
            self.pairs.push((input, output));
        } else {
            self.refused = self.refused.or(Some((input, output)));
        }
    }

    pub(crate) fn clear(&mut self) {
        self.pairs.clear();
        self.is_input_free.fill(true);
        self.is_output_free.fill(true);
    }
}

/// The longest of the queues that bid for one port. Random bits below the length break ties.
#[derive(Clone, Copy, Default)]
struct Auction {
    bid: u64,
    bidder: usize,
}

impl Auction {
    #[inline(always)]
    fn enter(&mut self, length: u32, luck: u32, bidder: usize) {
        let bid = u64::from(length) << 32 | u64::from(luck);
        *self = std::hint::select_unpredictable(bid > self.bid, Self { bid, bidder }, *self);
    }

    /// The winner and its length, if a queue with cells has bid. The auction starts afresh.
    #[inline(always)]
    fn close(&mut self) -> Option<(usize, u32)> {
        let Self { bid, bidder } = std::mem::take(self);
        Some((bidder, (bid >> 32) as u32)).filter(|&(_, length)| length > 0)
    }
}
