//! Measured traffic: packet traces and size histograms, from text or captures.

mod capture;
mod columns;
mod fields;
mod layout;
mod lines;
mod names;
mod numbers;
mod slots;
mod text;

use std::collections::BTreeMap;
use std::io::BufRead;
use std::path::Path;

use clap::{Args, ValueEnum};

use crate::{Error, Result, files};
pub(crate) use slots::Link;

const MAX_PACKETS: usize = 50_000_000;
const MAX_BYTES: u64 = 1_000_000_000;
/// The longest trace in picoseconds: a hundred days.
const MAX_SPAN: i128 = 8_640_000_000_000_000_000;

/// The flags that settle how a file is read.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Reading the trace")]
pub(crate) struct Options {
    /// The column of the times, by name or by number from 1
    #[arg(long, value_name = "COLUMN")]
    time_column: Option<String>,
    /// The column of the sizes in bytes
    #[arg(long, value_name = "COLUMN")]
    size_column: Option<String>,
    /// The column of a histogram's counts; by default the one after the sizes
    #[arg(long, value_name = "COLUMN", conflicts_with = "time_column")]
    count_column: Option<String>,
    /// Read sizes and their counts, not packets
    #[arg(long, conflicts_with_all = ["time_column", "time_unit", "gaps"])]
    histogram: bool,
    /// The unit of the times; by default the header's, or seconds
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,
    /// The decimal mark
    #[arg(long, value_name = "MARK")]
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
}

#[derive(Clone, Copy, ValueEnum)]
enum TimeUnit {
    S = 12,
    Ms = 9,
    Us = 6,
    Ns = 3,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Decimal {
    Point,
    Comma,
}

/// What a file held.
#[derive(Default)]
pub(crate) struct Trace {
    /// The picoseconds since the first packet, and the bytes. Empty for a histogram.
    packets: Vec<(i64, u32)>,
    /// A histogram's weight of each size in bytes.
    weights: BTreeMap<u32, f64>,
    pub(crate) warnings: Vec<String>,
}

impl Trace {
    pub(crate) fn read(path: &Path, options: &Options) -> Result<Self> {
        Self::from_reader(files::open(path)?, options)
            .map_err(|why| Error::input(format!("{}: {why}", path.display())))
    }

    fn from_reader(mut source: impl BufRead + Send, options: &Options) -> Result<Self, String> {
        let start = source.fill_buf().map_err(|error| error.to_string())?;
        let mut sink =
            Sink { options, trace: Self::default(), origin: None, skipped: (0, Vec::new()) };
        match start {
            [0x1f, 0x8b, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] | [0xfd, b'7', b'z', ..] => {
                return Err(
                    "it is compressed: unpack it, or pipe it in and give - as the file".into()
                );
            }
            [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                return Err("it is a workbook or an archive: save the sheet as CSV".into());
            }
            _ if capture::is_capture(start) => capture::read(source, &mut sink)?,
            _ => text::read(source, &mut sink)?,
        }
        sink.finish()
    }

    pub(crate) fn is_histogram(&self) -> bool {
        self.packets.is_empty()
    }
}

fn size_fault(bytes: u64) -> Option<String> {
    let why = || format!("the size is {bytes}, but must be from 1 to {MAX_BYTES} bytes");
    (!(1..=MAX_BYTES).contains(&bytes)).then(why)
}

/// Takes the rows that a reader finds.
struct Sink<'a> {
    options: &'a Options,
    trace: Trace,
    /// The time of the first packet.
    origin: Option<i128>,
    /// How many rows were bad, and why the first few were.
    skipped: (usize, Vec<String>),
}

impl Sink<'_> {
    /// Refuses the file for the row at `place`, unless bad rows are to be skipped.
    fn bad_row(&mut self, place: &str, why: &str) -> Result<(), String> {
        if !self.options.skip_bad_rows {
            return Err(format!("{place}: {why}; mend it, or give `--skip-bad-rows`"));
        }
        self.skipped.0 += 1;
        if self.skipped.1.len() < 10 {
            self.skipped.1.push(format!("{place}: {why}"));
        }
        Ok(())
    }

    fn packet(
        &mut self,
        place: impl Fn() -> String,
        picoseconds: i128,
        bytes: u64,
    ) -> Result<(), String> {
        if let Some(why) = size_fault(bytes) {
            return self.bad_row(&place(), &why);
        }
        let time = picoseconds - *self.origin.get_or_insert(picoseconds);
        let packets = &mut self.trace.packets;
        if time.abs() > MAX_SPAN {
            return self
                .bad_row(&place(), "the time is over 100 days from the first (see `--time-unit`)");
        }
        if !self.options.sort && packets.last().is_some_and(|last| time < last.0.into()) {
            return Err(format!(
                "{}: the time goes backwards; give `--sort` to put the packets in order, or `--gaps` if the times are gaps",
                place()
            ));
        }
        if packets.len() == MAX_PACKETS {
            return Err(format!("it has more packets than the limit of {MAX_PACKETS}"));
        }
        packets.push((time as i64, bytes as u32));
        Ok(())
    }

    fn weight(
        &mut self,
        place: impl Fn() -> String,
        bytes: u64,
        weight: f64,
    ) -> Result<(), String> {
        if weight == 0.0 {
            return Ok(());
        }
        if let Some(why) = size_fault(bytes) {
            return self.bad_row(&place(), &why);
        }
        *self.trace.weights.entry(bytes as u32).or_default() += weight;
        Ok(())
    }

    fn finish(self) -> Result<Trace, String> {
        let Self { mut trace, skipped: (count, reasons), .. } = self;
        if trace.packets.is_empty() && trace.weights.is_empty() {
            return Err("it holds no packets".into());
        }
        if self.options.sort {
            trace.packets.sort_by_key(|&(time, _)| time);
        }
        let rest = (count > reasons.len()).then(|| format!("{} more rows", count - reasons.len()));
        trace.warnings.extend(reasons.into_iter().chain(rest).map(|why| format!("skipped {why}")));
        Ok(trace)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::{Index, select};
    use proptest::test_runner::RngSeed;

    use super::*;

    const SEEDS: [&[u8]; 4] = [
        b"time,size\nms,bytes\n2024-02-29 23:59:01.5,\"1,500\"\n2024-03-01T00:00:01.5Z,1e2\n",
        b"# title\ndelta;len\n1,5e-3;40\n0,2;1.500\n",
        b"SIZE COUNT\n 40 7\n 1500 2\n",
        b"\xd4\xc3\xb2\xa1\x02\0\x04\0\0\0\0\0\0\0\0\0\x04\0\0\0\x01\0\0\0\x05\0\0\0\x06\0\0\0\0\0\0\0\x40\0\0\0",
    ];
    const INSERTS: [&[u8]; 10] = [
        b"\n",
        b",",
        b"\"",
        b"-",
        b"e99",
        b"9999999999999999999999999999999999999999",
        b"\xff",
        b"\0",
        b":",
        b" ",
    ];

    proptest! {
        #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn a_damaged_file_is_refused_or_gives_packets_in_order(
            seed in select(&SEEDS[..]),
            edits in prop::collection::vec((any::<Index>(), 0..3usize, select(&INSERTS[..])), 1..4),
            is_lenient: bool,
        ) {
            let mut bytes = seed.to_vec();
            for (place, cut, insert) in edits {
                let at = place.index(bytes.len());
                bytes.splice(at..(at + cut).min(bytes.len()), insert.iter().copied());
            }
            let options = Options { sort: is_lenient, skip_bad_rows: is_lenient, ..Options::default() };
            let link = Link { slot_bytes: 64, line_rate: Some(10_000_000) };
            if let Ok(trace) = Trace::from_reader(&bytes[..], &options) {
                prop_assert!(trace.packets.is_sorted_by_key(|packet| packet.0));
                prop_assert!(trace.sizes(&link).ok().is_none_or(|(_, mean)| mean >= 0.99 && mean.is_finite()));
                prop_assert!(trace.into_bursts(&link).ok().is_none_or(|bursts| !bursts.gaps.contains(&0)));
            }
        }
    }
}
