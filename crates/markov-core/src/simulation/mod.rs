//! Seeded sampling, run lengths and confidence intervals for steady-state simulation.
//!
//! A seed fixes every draw on every platform: the generator and the samplers are this crate's own,
//! and no logarithm is the system's.

mod batches;
mod categorical;
mod census;
mod estimate;
mod lanes;
mod logarithm;
mod memory;
mod rarities;
mod run;
mod samplers;
mod simulator;
mod splitting;
mod stream;
mod tails;

pub use batches::Batches;
pub use categorical::Categorical;
pub use census::{Census, TailQuestion};
pub use estimate::Estimate;
pub use rarities::Rarities;
pub use run::{Pace, Run};
pub use samplers::{Chance, GapSampler, Geometric, SizeSampler, SlotSampler};
pub use simulator::{Moments, Simulator};
pub use splitting::{Need, RareLoss, Split, Splittable};
pub use stream::Stream;
