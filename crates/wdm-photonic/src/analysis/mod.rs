//! What the three analyses share. They solve the input queues alike, and differ in the outputs.

mod distributions;
mod input;
mod laws;
mod layout;
mod turn;

pub use distributions::{Distributions, Metrics};
pub(crate) use input::{Input, Queue};
pub use laws::Laws;
pub(crate) use layout::{Layout, Output, Sender};
pub(crate) use turn::{Frame, Turn, converge};

/// The long run of one output queue.
#[derive(Clone, Debug)]
pub(crate) struct OutputDistribution {
    /// q(w), over all slots.
    pub(crate) lengths: Vec<f64>,
    /// Cells per slot.
    pub(crate) lost: f64,
}

impl OutputDistribution {
    pub(crate) fn zeros(buffer: usize) -> Self {
        Self { lengths: vec![0.0; buffer + 1], lost: 0.0 }
    }

    /// From sums over a frame.
    pub(crate) fn per_slot(mut self) -> Self {
        self.lost /= markov_core::math::normalize(&mut self.lengths);
        self
    }

    fn delivered(&self) -> f64 {
        self.lengths[1..].iter().sum()
    }
}
