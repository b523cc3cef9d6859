// The first definition of a link wins, so in rustdoc those of the README lead to the modules.
//! [THEORY.md]: crate::theory
//! [SCHEDULERS.md]: crate::matcher
//!
#![doc = include_str!("../README.md")]

mod buffers;
mod describe;
pub mod design;
pub mod exact;
pub mod matcher;
mod metrics;
mod model;
mod offered;
mod params;
mod plain;
pub mod published;
pub mod refined;
pub mod replay;
pub mod saturation;
mod scheduler;
pub mod simulation;
pub mod splitting;
mod switch;
mod tagged;
/// The equations, assumptions and cost of each method.
///
#[cfg_attr(doc, doc = doc_math::include_page!("THEORY.md"))]
pub mod theory {}
pub mod warnings;

pub use markov_core::design::{
    Aim, Design, EvidenceLimit, Extent, Goal, ReplayedValue, Span, TraceDesign, Tried,
};
pub use markov_core::simulation::{Estimate, Recording, Run};
pub use markov_core::{
    Arrivals, Error, ErrorKind, Progress, Result, Routing, Sizes, Warning, WarningKind, Watch,
};
pub use model::Model;
pub use params::Params;
pub use scheduler::Scheduler;

/// This page as Markdown. [`Model`] holds its tables as data, through [`markov_core::describe::Model`].
pub const MANUAL: &str = include_str!("../README.md");
