#![doc = include_str!("../README.md")]

pub mod bernoulli;
pub mod design;
pub mod exact;
mod fluid;
mod model;
pub mod published;
pub mod refined;
pub mod simulation;
pub mod splitting;
mod switch;
pub mod trajectory;

pub use markov_core::design::{Aim, Design, Span};
pub use markov_core::simulation::{Estimate, Run};
pub use markov_core::{Arrivals, Error, ErrorKind, Result, Sizes, Warning};
pub use model::{Model, Params, Pool, Port};

/// This page as Markdown, for programs that show its tables.
pub const MANUAL: &str = include_str!("../README.md");
