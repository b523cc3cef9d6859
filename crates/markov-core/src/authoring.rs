//! What the author of a model needs, and its user does not.
//!
//! A model describes itself through [`Model`]. For a plain simulation it implements [`Simulator`], and
//! [`Batches`] gives the intervals. For rare events it implements [`Splittable`], and runs a [`Split`].

#[doc(inline)]
pub use crate::describe::*;
#[doc(inline)]
pub use crate::simulation::{
    Arrival, Batches, Categorical, CellQueues, Census, Chance, GapSampler, Geometric, Line,
    LineCursor, Moments, Need, Pace, Pool, Rarities, Simulator, SizeSampler, SlotSampler, Source,
    Split, Splittable, TailQuestion, Traffic, Train, TurnCounts, Waiting,
};
