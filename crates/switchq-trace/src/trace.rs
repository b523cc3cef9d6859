//! What a file held, and how it was understood.

use markov_core::Warning;

use crate::LineCounts;
use crate::wire::Layer;

/// Picoseconds, in which times are kept exactly: a float would lose the nanoseconds of a date.
pub(crate) const SECOND: i128 = 1_000_000_000_000;

/// Measured traffic: packets with times and sizes, times alone, or a size distribution.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// Picoseconds since the first packet, rising. Empty for a distribution.
    pub(crate) times: Vec<i64>,
    /// The bytes of each packet. Empty for a distribution, and for times alone.
    pub(crate) sizes: Vec<u32>,
    /// Bytes and their weight, for a distribution.
    pub(crate) distribution: Vec<(f64, f64)>,
    /// Whether the file gave that distribution as cumulative shares.
    pub(crate) is_cumulative: bool,
    /// The step of the clock in picoseconds: the one that the file states, and the one that shows.
    pub(crate) stated_tick: i64,
    pub(crate) tick: i64,
    /// Whether floating point has moved the times a little off the ticks.
    pub(crate) is_off_tick: bool,
    /// The packets that cutting added. Each has the time of its frame.
    pub(crate) segments: usize,
    pub(crate) layer: Layer,
    /// Whether nothing but a decimal mark said that the times are seconds.
    pub(crate) is_unit_assumed: bool,
    pub(crate) reading: Reading,
    pub(crate) warnings: Vec<Warning>,
}

/// How a file was understood. Each text is one line, with no control characters.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// Such as "pcapng, gzipped" or "text with commas".
    pub format: String,
    /// Which columns of a text file were taken for what.
    pub columns: Option<String>,
    /// The unit of the times, and where it came from.
    pub time_unit: Option<String>,
    /// The link types of a capture.
    pub link_type: Option<String>,
    /// The interface, direction and stations that were kept, and the MTU that frames were cut to.
    pub selection: Option<String>,
    /// What the lines of a text file were taken for.
    pub lines: Option<LineCounts>,
}

impl Trace {
    /// How the file was understood.
    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    /// The doubts that came up in reading. [`Gaps`](crate::Gaps) and [`Bursts`](crate::Bursts)
    /// repeat them, and add those that depend on the link.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The number of packets with times; 0 for a distribution.
    pub fn packets(&self) -> usize {
        self.times.len()
    }

    /// The seconds from the first packet to the last; `None` for a distribution.
    pub fn duration(&self) -> Option<f64> {
        self.times.last().map(|&last| last as f64 / SECOND as f64)
    }

    /// Each packet's seconds since the first, and its bytes if the file has sizes.
    pub fn iter(&self) -> impl Iterator<Item = (f64, Option<u32>)> {
        let packet =
            |(n, &time)| (time as f64 / SECOND as f64, self.sizes.get::<usize>(n).copied());
        self.times.iter().enumerate().map(packet)
    }
}
