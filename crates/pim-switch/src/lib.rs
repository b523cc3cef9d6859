#![doc = include_str!("../README.md")]

pub mod design;
pub mod exact;
mod metrics;
mod model;
pub mod published;
pub mod refined;
pub mod saturation;
pub mod simulation;
pub mod splitting;
mod switch;
mod tagged;

pub use markov_core::design::{Aim, Design, Span};
pub use markov_core::simulation::{Estimate, Run};
pub use markov_core::{Arrivals, Error, ErrorKind, Result, Routing, Warning};
pub use model::{Model, Params, Scheduler};

/// This page as Markdown, for programs that show its tables.
pub const MANUAL: &str = include_str!("../README.md");
