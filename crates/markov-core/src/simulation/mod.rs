//! Seeded sampling, run lengths and confidence intervals for steady-state simulation.
//!
//! A seed fixes every draw on every platform: the generator and the samplers are this crate's own,
//! and no logarithm is the system's.

mod batches;
mod estimate;
mod logarithm;
mod run;
mod samplers;
mod splitting;
mod stream;

pub use batches::{Batches, Simulator};
pub use estimate::Estimate;
pub use run::{Pace, Run};
pub use samplers::{Categorical, Chance, GapSampler, Geometric, SizeSampler, SlotSampler};
pub use splitting::{RareLoss, Split, Splittable};
pub use stream::Stream;
