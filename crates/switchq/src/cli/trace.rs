//! The flags that `fit`, `replay` and `size --trace` share: the link, and how to read the trace.

use std::path::Path;
use std::str::FromStr;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use switchq_trace::{Cumulative, Decimal, Direction, Options, TimeUnit, Trace};

use crate::base::text::as_flags;
use crate::{GivenLink, Result};

#[derive(Args)]
pub(super) struct LinkFlags {
    /// The bytes that the line sends in one slot; by default those of the scenario's `units`
    #[arg(long, value_name = "BYTES", value_parser = clap::value_parser!(u32).range(1..))]
    slot_bytes: Option<u32>,
    /// The line rate in bits per second, as 1e9, 10M or 2.5Gb/s; not needed for a histogram
    #[arg(long, value_name = "RATE", value_parser = switchq_trace::parse_line_rate)]
    line_rate: Option<u64>,
    /// The bytes that each packet takes on the line beyond its size: 24 for a capture of Ethernet; 0 by default
    #[arg(long, value_name = "BYTES", allow_negative_numbers = true)]
    pub(super) overhead: Option<u32>,
}

impl LinkFlags {
    pub(super) fn given(&self) -> GivenLink {
        GivenLink::new(self.slot_bytes, self.line_rate, self.overhead)
    }

    /// Those that were given, as words of a command.
    pub(super) fn flags(&self) -> Vec<String> {
        as_flags(
            serde_json::json!({ "slot_bytes": self.slot_bytes, "line_rate": self.line_rate, "overhead": self.overhead }),
        )
    }
}

#[derive(Args)]
#[command(next_help_heading = "Reading the trace")]
pub(super) struct ReadFlags {
    /// The column of the times, by name or by number from 1; A+B for seconds and their fraction
    #[arg(long, value_name = "COLUMN")]
    time_column: Option<String>,
    /// The column of the sizes, or none
    #[arg(long, value_name = "COLUMN")]
    size_column: Option<String>,
    /// The column of a histogram's counts or shares; by default the one after the sizes
    #[arg(long, value_name = "COLUMN", conflicts_with = "time_column")]
    count_column: Option<String>,
    /// Read sizes and their counts or shares, not packets
    #[arg(long, conflicts_with_all = ["time_column", "time_unit", "gaps"])]
    histogram: bool,
    /// Whether a histogram's shares are cumulative, and what lies between its rows
    #[arg(long, value_name = "HOW", value_parser = one_of::<Cumulative>(Cumulative::NAMES))]
    cumulative: Option<Cumulative>,
    /// The unit of the times; by default the header's, or seconds
    #[arg(long, value_name = "UNIT", value_parser = one_of::<TimeUnit>(TimeUnit::NAMES))]
    time_unit: Option<TimeUnit>,
    /// The bytes in one unit of the sizes, such as 1460 for sizes in packets
    #[arg(long, value_name = "BYTES", value_parser = whole_bytes)]
    size_unit: Option<u32>,
    /// The sizes are in bits
    #[arg(long, conflicts_with = "size_unit")]
    bits: bool,
    /// The decimal mark
    #[arg(long, value_name = "MARK", value_parser = one_of::<Decimal>(Decimal::NAMES))]
    decimal: Option<Decimal>,
    /// Each time is the gap since the packet before
    #[arg(long)]
    gaps: bool,
    /// Put packets in order of time, rather than refuse one that is out of order
    #[arg(long)]
    sort: bool,
    /// Leave out rows that cannot be read, and say which
    #[arg(long)]
    skip_bad_rows: bool,
    /// Keep one interface of a capture, by name or number, one link of ns-2, as FROM-TO, or one vector of OMNeT++
    #[arg(long, value_name = "NAME")]
    interface: Option<String>,
    /// Keep one direction of a capture that records it, or of sizes with signs
    #[arg(long, value_name = "WAY", value_parser = one_of::<Direction>(Direction::NAMES))]
    direction: Option<Direction>,
    /// Keep the packets from this address; in a capture, an Ethernet address
    #[arg(long, value_name = "ADDRESS")]
    source: Option<String>,
    /// Keep the packets to this address
    #[arg(long, value_name = "ADDRESS")]
    destination: Option<String>,
    /// Cut a capture's offloaded frames to this MTU, such as 1500
    #[arg(long, value_name = "BYTES")]
    mtu: Option<u32>,
}

fn whole_bytes(text: &str) -> Result<u32, &'static str> {
    text.parse().map_err(|_| "it must be a whole number of bytes; for sizes in bits, give `--bits`")
}

fn one_of<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = switchq_trace::Error> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse())
}

impl ReadFlags {
    pub(super) fn options(&self) -> Options {
        let mut options = Options::default();
        options.time_column = self.time_column.clone();
        options.size_column = self.size_column.clone();
        options.count_column = self.count_column.clone();
        options.histogram = self.histogram;
        options.cumulative = self.cumulative;
        options.time_unit = self.time_unit;
        options.size_unit = self.size_unit;
        options.bits = self.bits;
        options.decimal = self.decimal;
        options.gaps = self.gaps;
        options.sort = self.sort;
        options.skip_bad_rows = self.skip_bad_rows;
        options.interface = self.interface.clone();
        options.direction = self.direction;
        options.source = self.source.clone();
        options.destination = self.destination.clone();
        options.mtu = self.mtu;
        options
    }

    /// Those that were given, as words of a command.
    pub(super) fn flags(&self) -> Vec<String> {
        as_flags(serde_json::json!(self.options()))
    }

    pub(super) fn read(&self, path: &Path) -> Result<Trace> {
        Ok(Trace::open(path, &self.options())?)
    }
}
