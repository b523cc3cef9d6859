// The first definition of a link wins, so in rustdoc the README's leads to the module.
//! [THEORY.md]: crate::theory
//!
#![doc = include_str!("../README.md")]

mod describe;
pub mod design;
pub mod exact;
pub mod matcher;
mod metrics;
mod model;
pub mod published;
pub mod refined;
pub mod saturation;
pub mod simulation;
pub mod splitting;
mod switch;
mod tagged;
#[doc = include_str!("../THEORY.md")]
pub mod theory {}
pub mod warnings;

pub use markov_core::design::{Aim, Design, Span};
pub use markov_core::simulation::{Estimate, Run};
pub use markov_core::{Arrivals, Error, ErrorKind, Result, Routing, Warning};
pub use model::{Model, Params, Scheduler};

/// This page as Markdown. [`Model`] holds its tables as data, through [`markov_core::describe::Model`].
pub const MANUAL: &str = include_str!("../README.md");
