#![doc = include_str!("../README.md")]

// In the order of their layers: none imports a later one.
mod base;

pub mod fit;

mod registry;

mod scenario;

mod engine;

mod table;

#[cfg(feature = "plot")]
mod plot;

#[cfg(feature = "cli")]
mod cli;

pub use base::error::{Error, ErrorKind, Result};
pub use base::files::write_atomically;
pub use base::warnings;
#[cfg(feature = "cli")]
pub use cli::{main, main_with, with_progress_bar};
pub use engine::{FitRequest, GivenLink, Question, Row, Runner, Shard, Share, Table};
pub use markov_core::describe::{self, Value};
pub use markov_core::design::Goal;
pub use markov_core::simulation::{Estimate, Run};
pub use markov_core::{Progress, Warning, WarningKind, Watch};
#[cfg(feature = "plot")]
pub use plot::{Picture, Plot};
pub use registry::Model;
pub use scenario::Scenario;
pub use table::{Cell, Sheet};
