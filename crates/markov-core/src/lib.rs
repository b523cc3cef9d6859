#![doc = include_str!("../README.md")]

mod arrivals;
pub mod authoring;
mod chain;
#[doc(hidden)]
pub mod check;
mod classes;
mod cyclic;
mod dense;
#[doc(hidden)]
pub mod describe;
pub mod design;
mod dmap;
mod each;
mod error;
pub mod fit;
#[doc(hidden)]
pub mod law;
#[doc(hidden)]
pub mod math;
mod mixing;
pub mod qbd;
mod root;
mod routing;
#[doc(hidden)]
pub mod search;
pub mod simulation;
mod sizes;
#[cfg(feature = "lapack")]
pub mod spectrum;
mod warning;
pub mod warnings;
mod watch;

pub use arrivals::Arrivals;
pub use chain::{StochasticMatrix, Transient};
pub use classes::Classes;
pub use cyclic::{cyclic_stationary, cyclic_stationary_with};
pub use dense::perron_root;
pub use dmap::Dmap;
pub use each::OneOrEach;
pub use error::{Error, ErrorKind, Reason, Result};
#[doc(hidden)]
pub use mixing::Mixer;
pub use ndarray;
pub use root::find_root;
pub use routing::{Routes, Routing};
pub use simulation::{Estimate, Run};
pub use sizes::{SizeLaw, Sizes};
#[doc(hidden)]
pub use warning::interned;
pub use warning::{Warning, WarningKind};
pub use watch::{Progress, Watch};
