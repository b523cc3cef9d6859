//! From a scenario to its results: `run`, `size`, `replay` and shards.

mod archive;
mod choice;
mod fit_into;
mod forecast;
mod jobs;
pub(crate) mod journal;
pub(crate) mod outcome;
pub(crate) mod parts;
mod physical;
mod replay;
mod results;
mod run;
mod runner;
mod shard;
mod size;
mod stored;

pub use fit_into::{FitRequest, GivenLink};
#[cfg(feature = "plot")]
pub(crate) use physical::MEMORY;
pub use results::{Row, Table};
pub use runner::Runner;
pub use shard::{Shard, Share};
#[cfg(feature = "plot")]
pub(crate) use size::LEAST_TARGET;
pub use size::Question;
