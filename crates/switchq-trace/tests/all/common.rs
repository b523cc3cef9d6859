//! Made-up traffic, and short ways to read it.

use markov_core::simulation::Stream;
use switchq_trace::{Error, Link, Options, Trace, Warning};

/// Microseconds since the first packet, and bytes.
pub(crate) type Packets = Vec<(u64, u32)>;

/// With gaps of up to so many microseconds.
pub(crate) fn packets(count: usize, longest_gap: usize) -> Packets {
    let (mut stream, mut time) = (Stream::new(3), 0);
    let mut next = || {
        let packet = (time, [64, 576, 1500][stream.below(3)]);
        time += 3 + stream.below(longest_gap) as u64;
        packet
    };
    (0..count).map(|_| next()).collect()
}

pub(crate) fn seconds(micros: u64) -> String {
    format!("{}.{:06}", micros / 1_000_000, micros % 1_000_000)
}

/// A file with one `row` for each packet's number, time and size.
pub(crate) fn text(
    header: &str,
    packets: &Packets,
    row: impl Fn(usize, u64, u32) -> String,
) -> String {
    let rows = packets.iter().enumerate().map(|(n, &(time, size))| row(n, time, size) + "\n");
    header.to_owned() + &rows.collect::<String>()
}

pub(crate) type Row = fn(usize, u64, u32) -> String;

pub(crate) fn plain() -> Options {
    Options::default()
}

#[track_caller]
pub(crate) fn read(file: impl AsRef<[u8]>, options: &Options) -> Trace {
    Trace::read(file.as_ref(), options).unwrap()
}

/// The error, which must mention `words`.
#[track_caller]
pub(crate) fn refusal(file: impl AsRef<[u8]>, options: &Options, words: &str) -> Error {
    let error =
        Trace::read(file.as_ref(), options).map(|trace| trace.reading().clone()).unwrap_err();
    assert!(error.to_string().contains(words), "{error}");
    error
}

/// With a size of 0 where the trace has none.
pub(crate) fn found(trace: &Trace) -> Packets {
    trace.iter().map(|(time, size)| ((1e6 * time).round() as u64, size.unwrap_or(0))).collect()
}

/// The counts of a text file's lines, in words.
pub(crate) fn lines(trace: &Trace) -> String {
    trace.reading().lines.unwrap().to_string()
}

pub(crate) fn codes(warnings: &[Warning]) -> Vec<&'static str> {
    warnings.iter().map(|warning| warning.code).collect()
}

pub(crate) fn gigabit() -> Link {
    Link::new(64).with_line_rate(1_000_000_000)
}
