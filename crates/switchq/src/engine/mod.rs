//! From a scenario to its results: `run`, `size`, `replay` and shards.

mod fit_into;
mod outcome;
pub(crate) mod parts;
pub(crate) mod physical;
mod replay;
mod results;
mod run;
mod runner;
mod shard;
mod size;
mod stored;

pub use fit_into::{FitRequest, GivenLink};
pub use results::{Row, Table};
pub use runner::Runner;
pub use shard::{Shard, Share};
pub use size::Question;
