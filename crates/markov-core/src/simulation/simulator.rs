use super::{Pace, Rarities, Stream};

/// A system that can be run on from its present state.
pub trait Simulator {
    /// What is counted over a stretch of the run.
    type Tally;

    /// What one step amounts to.
    fn pace(&self) -> Pace;

    /// Runs so many `steps` further.
    fn advance(&mut self, steps: u64, stream: &mut Stream) -> Self::Tally;

    /// The ratio that a `relative_error` refers to, as numerator and denominator: normally the
    /// lost and the offered.
    fn watched(&self, tally: &Self::Tally) -> (f64, f64);

    /// The work in the system, in any unit, over the steps of a tally. It tells how long the system
    /// remembers its state. Without it, rare events are taken to come singly.
    fn backlog(&self, _tally: &Self::Tally) -> Moments {
        Moments::default()
    }

    /// Starts its traffic afresh, with the same first draws of `stream` as a new system would take
    /// for that, and keeps its queues. A simulator whose traffic has a stream of its own does this,
    /// so that under one seed every scheduler is offered the same cells.
    fn restart_traffic(&mut self, _stream: &mut Stream) {}

    /// What a run can miss of the traffic.
    fn rarities(&self) -> Rarities {
        Rarities::default()
    }
}

/// The sum of a quantity over some steps, and the sum of its square.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    pub(super) sum: f64,
    pub(super) squares: f64,
}

impl Moments {
    /// Counts one step's `value`.
    #[inline(always)]
    pub fn observe(&mut self, value: f64) {
        self.sum += value;
        self.squares += value * value;
    }

    /// The sum of the values.
    pub fn sum(self) -> f64 {
        self.sum
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self { sum: self.sum + other.sum, squares: self.squares + other.squares }
    }
}
