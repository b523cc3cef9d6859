#![doc = include_str!("../README.md")]

mod capture;
mod clock;
mod counts;
mod distribution;
mod encoding;
mod error;
mod format;
mod gzip;
mod link;
mod options;
mod overlap;
mod read;
mod select;
mod sink;
mod slots;
mod stations;
mod text;
mod trace;
pub mod warnings;
mod wire;
mod words;

pub use counts::LineCounts;
#[doc(hidden)]
pub use encoding::decoded;
pub use error::{Error, ErrorKind, Result};
pub use link::{Link, parse_line_rate};
pub use markov_core::{Warning, Watch};
pub use options::{Cumulative, Decimal, Direction, Options, TimeUnit};
pub use slots::{Bursts, Gaps, SizeTable};
#[doc(hidden)]
pub use text::known_formats;
pub use trace::{Reading, Trace};
