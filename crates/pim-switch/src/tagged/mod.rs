//! What `published` and `refined` share: both follow one tagged queue among its competitors.

mod band;
mod columns;
mod counting;
pub(crate) mod outcome;
mod recursion;

pub(crate) use band::{Band, flushed};
pub(crate) use counting::Pascal;
pub(crate) use recursion::{Later, Requests, Round, Tables};
