#![doc = include_str!("../README.md")]

mod analysis;
pub mod design;
mod each;
pub mod exact;
mod model;
pub mod published;
pub mod refined;
mod schedule;
pub mod simulation;
pub mod splitting;
mod switch;

pub use analysis::Distributions;
pub use each::OneOrEach;
pub use markov_core::design::{Aim, Design, Span};
pub use markov_core::simulation::{Estimate, Run};
pub use markov_core::{Arrivals, Error, ErrorKind, Result, Routing, Warning};
pub use model::{Model, Params};
pub use schedule::{Schedule, Timetable};

/// This page as Markdown, for programs that show its tables.
pub const MANUAL: &str = include_str!("../README.md");
