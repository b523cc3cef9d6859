// The first definition of a link wins, so in rustdoc the README's leads to the module.
//! [THEORY.md]: crate::theory
//!
#![doc = include_str!("../README.md")]

mod describe;
pub mod design;
pub mod exact;
mod input;
mod model;
pub mod published;
mod queues;
pub mod refined;
pub mod replay;
pub mod simulation;
mod single_queue;
pub mod splitting;
/// The equations, assumptions and cost of each method.
///
#[cfg_attr(doc, doc = doc_math::include_page!("THEORY.md"))]
pub mod theory {}
pub mod warnings;

pub use markov_core::design::{
    Aim, Design, EvidenceLimit, Extent, Goal, ReplayedValue, Span, TraceDesign, Tried,
};
pub use markov_core::simulation::{Estimate, Recording, Run};
pub use markov_core::{Arrivals, Error, ErrorKind, Progress, Result, Warning, WarningKind, Watch};
pub use model::{Arbiter, Model, Params};

/// This page as Markdown. [`Model`] holds its tables as data, through [`markov_core::describe::Model`].
pub const MANUAL: &str = include_str!("../README.md");
