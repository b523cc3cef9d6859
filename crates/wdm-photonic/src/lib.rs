// The first definition of a link wins, so in rustdoc the README's leads to the module.
//! [THEORY.md]: crate::theory
//!
#![doc = include_str!("../README.md")]

mod analysis;
mod describe;
pub mod design;
pub mod exact;
mod grid;
mod model;
pub mod published;
pub mod refined;
mod schedule;
pub mod simulation;
pub mod splitting;
mod switch;
/// The equations, assumptions and cost of each method.
///
#[cfg_attr(doc, doc = doc_math::include_page!("THEORY.md"))]
pub mod theory {}
pub mod warnings;

pub use analysis::{Distributions, Laws};
pub use markov_core::design::{Aim, Design, Extent, Goal, Span, Tried};
pub use markov_core::simulation::{Estimate, Run};
pub use markov_core::{
    Arrivals, Error, ErrorKind, OneOrEach, Progress, Result, Routing, Warning, WarningKind, Watch,
};
pub use model::{Model, Params};
pub use schedule::{Schedule, Timetable};

/// This page as Markdown. [`Model`] holds its tables as data, through [`markov_core::describe::Model`].
pub const MANUAL: &str = include_str!("../README.md");
