// The first definition of a link wins, so in rustdoc the README's leads to the module.
//! [THEORY.md]: crate::theory
//!
#![doc = include_str!("../README.md")]

pub mod bernoulli;
mod describe;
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
/// The equations, assumptions and cost of each method.
///
#[cfg_attr(doc, doc = doc_math::include_page!("THEORY.md"))]
pub mod theory {}
pub mod warnings;

pub use markov_core::design::{Aim, Design, Extent, Goal, Span, Tried};
pub use markov_core::simulation::{Estimate, Run};
pub use markov_core::{
    Arrivals, Error, ErrorKind, Progress, Result, Sizes, Warning, WarningKind, Watch,
};
pub use model::{Model, Params, Pool, Port};

/// This page as Markdown. [`Model`] holds its tables as data, through [`markov_core::describe::Model`].
pub const MANUAL: &str = include_str!("../README.md");
