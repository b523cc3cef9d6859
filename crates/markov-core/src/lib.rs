#![doc = include_str!("../README.md")]

mod arrivals;
mod chain;
pub mod check;
mod classes;
mod cyclic;
mod dense;
pub mod describe;
pub mod design;
mod dmap;
mod error;
pub mod fit;
pub mod law;
pub mod math;
mod mixing;
pub mod qbd;
mod root;
mod routing;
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
pub use error::{Error, ErrorKind, Result};
pub use mixing::Mixer;
pub use ndarray;
pub use root::find_root;
pub use routing::{Routes, Routing};
pub use sizes::{SizeLaw, Sizes};
pub use warning::{Warning, WarningKind};
pub use watch::{Progress, Watch};
