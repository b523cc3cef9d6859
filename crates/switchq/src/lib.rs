#![doc = include_str!("../README.md")]

mod cli;
mod decode;
mod error;
mod files;
pub mod fit;
mod models;
mod outcome;
mod plot;
mod runner;
mod scenario;
mod shard;
mod sizing;
mod table;
mod value;

pub use cli::main;
pub use error::{Error, Result};
pub use files::write_atomically;
pub use plot::Plot;
pub use runner::Runner;
pub use scenario::Scenario;
pub use table::{Cell, Sheet, Table};
