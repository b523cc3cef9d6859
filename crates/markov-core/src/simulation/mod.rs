//! How long to simulate, and the confidence interval of what was measured.
//!
//! A seed fixes every draw on every platform: the generator and the samplers are this crate's own,
//! and no logarithm is the system's. What it takes to write a simulator is in [`authoring`](crate::authoring).

mod autocorrelation;
mod batches;
mod categorical;
mod cell_queues;
mod census;
mod estimate;
mod line;
mod logarithm;
mod long_run;
mod pool;
mod rarities;
mod recording;
mod replay;
mod replicas;
mod run;
mod samplers;
mod simulator;
mod source;
mod splitting;
pub(crate) mod stopping;
mod stream;
mod tails;

pub use estimate::Estimate;
pub use recording::Recording;
pub use replay::Replayed;
pub use run::Run;
pub use splitting::RareLoss;
pub use stream::Stream;

#[doc(hidden)]
pub use {
    batches::Batches,
    categorical::Categorical,
    cell_queues::{CellQueues, Waiting},
    census::{Census, TailQuestion},
    line::{Line, LineCursor, Train},
    pool::Pool,
    rarities::Rarities,
    replay::TurnCounts,
    run::Pace,
    samplers::{Chance, GapSampler, Geometric, SizeSampler, SlotSampler},
    simulator::{Moments, Simulator},
    source::{Arrival, Source, Traffic},
    splitting::{Need, Split, Splittable},
};
