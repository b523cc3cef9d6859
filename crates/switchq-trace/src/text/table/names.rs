//! What the name of a column says about it.

use crate::TimeUnit;

/// The columns of a packet's source and destination. Those of the link come first.
pub(super) const ENDS: [[&str; 2]; 5] = [
    ["eth.src", "eth.dst"],
    ["ip.src", "ip.dst"],
    ["ipv6.src", "ipv6.dst"],
    ["source", "destination"],
    ["src", "dst"],
];
/// The columns of a packet's interface.
pub(super) const INTERFACES: [&str; 3] =
    ["frame.interface_name", "frame.interface_id", "interface"];

/// The name in lower case, with the words of `TimeMs` kept apart.
pub(super) fn normal(name: &str) -> String {
    let before = std::iter::once(' ').chain(name.chars());
    let parted = name.chars().zip(before).flat_map(|(c, before)| {
        (c.is_uppercase() && before.is_lowercase()).then_some('_').into_iter().chain([c])
    });
    parted.collect::<String>().trim().to_lowercase()
}

fn has_word(name: &str, words: &[&str]) -> bool {
    name.split(|c: char| !c.is_alphanumeric()).any(|word| words.contains(&word))
}

fn has_part(name: &str, parts: &[&str]) -> bool {
    parts.iter().any(|part| name.contains(part))
}

pub(super) fn is_size(name: &str) -> bool {
    // "Size (with headers)" is a size, and "header size" is not.
    let remarks = ["(", "[", "with", "incl", "excl"];
    let subject =
        &name[..remarks.iter().filter_map(|mark| name.find(mark)).min().unwrap_or(name.len())];
    (has_part(name, &["size", "length", "byte", "octet", "pktlen", "caplen", "größe", "länge"])
        || has_word(name, &["len", "bits"]))
        && !has_part(subject, &["window", "hdr", "header", "buffer", "queue"])
        && !is_cumulative(name)
}

/// The length of a whole frame, in tshark's fields.
pub(super) fn is_frame_length(name: &str) -> bool {
    ["frame.len", "frame.cap_len", "_ws.col.length"].contains(&name)
}

/// The bytes that a capture kept of a packet.
pub(super) fn is_captured(name: &str) -> bool {
    has_part(name, &["caplen", "capture", "snap", "incl_len"]) || has_word(name, &["cap"])
}

/// The bytes that some layer above IP carries.
pub(super) fn is_payload(name: &str) -> bool {
    let layers = ["tcp", "udp", "data", "tls", "quic", "rtp", "http", "dns"];
    name.contains("payload")
        || name == "ipv6.plen"
        || (is_size(name)
            && name.split_once(['.', '_']).is_some_and(|(at, _)| layers.contains(&at)))
}

/// Bytes per unit of time, or the bytes of many packets.
pub(super) fn is_rate(name: &str) -> bool {
    has_part(name, &["/s", "per_s", "per s", "throughput", "bandwidth", "bitrate"])
        || has_word(name, &["rate", "bps", "kbps", "mbps", "sum"])
        || (has_word(name, &["total"]) && has_part(name, &["byte", "octet"]))
}

/// How long a row lasts, as a flow or an interval does. tshark's fields are all of one packet.
pub(super) fn is_span(name: &str) -> bool {
    !is_field(name) && has_word(name, &["duration", "dur", "fct", "interval"])
}

pub(super) fn is_start(name: &str) -> bool {
    has_word(name, &["start", "first", "begin", "stime", "starttime"])
}

pub(super) fn is_end(name: &str) -> bool {
    has_word(name, &["end", "last", "stop", "finish", "etime", "ltime", "endtime"])
}

/// One edge of a range of sizes.
pub(super) fn is_edge(name: &str) -> bool {
    let edges =
        ["from", "to", "low", "lower", "high", "upper", "min", "max", "le", "edge", "bound"];
    let ranges = ["bin", "bucket", "range"];
    (has_word(name, &edges) || has_word(name, &ranges))
        && !has_word(name, &["mid", "middle", "midpoint", "center", "centre", "mean", "average"])
}

/// A unit of sizes whose bytes only the user knows: a kB has 1000 or 1024.
pub(super) fn is_in_larger_units(name: &str) -> bool {
    // `normal` parts "kB" and "KiB" before the capital.
    let name = name.replace("_b", "b");
    has_word(&name, &["kb", "mb", "kib", "mib", "kbyte", "kbytes", "kbit", "kbits", "sizekb"])
        || has_part(&name, &["kilob", "megab", "(packets)", "(pkts)", "(cells)", "in packets"])
}

/// What a packet has beside its time and size.
pub(super) fn is_other(name: &str) -> bool {
    let words = [
        "no",
        "nr",
        "number",
        "index",
        "idx",
        "id",
        "row",
        "seq",
        "sequence",
        "ack",
        "ttl",
        "flags",
        "proto",
        "protocol",
        "src",
        "dst",
        "source",
        "destination",
        "stream",
        "vlan",
        "rtt",
        "delay",
        "latency",
        "jitter",
        "live",
        "hlim",
        "hops",
    ];
    has_word(name, &words)
        || has_part(name, &["port", "window", "hdr", "header", "buffer", "queue"])
}

/// The number of a radio frame or of its subframe. These rise as times do, in another unit.
pub(super) fn is_radio_counter(name: &str) -> bool {
    ["frame", "subframe", "sub_frame", "sframe", "sfn"].contains(&name)
}

/// A number of packets, which a row of one packet has no need of.
pub(super) fn is_tally(name: &str) -> bool {
    (has_part(name, &["count", "freq", "packets"]) || has_word(name, &["pkts", "frames"]))
        && !is_size(name)
}

/// The fraction of a second that a column of whole seconds leaves: `usec`, `tv_nsec`, `ts_us`.
pub(super) fn is_fraction(name: &str) -> bool {
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let is_filler =
        |word: &str| is_time(word) || ["tv", "frac", "fraction", "part"].contains(&word);
    unit_in(name).is_some_and(|unit| unit != TimeUnit::Seconds) && { words }
        .all(|word| is_filler(word) || unit_in(word).is_some())
}

/// One of tshark's fields, such as `ip.len`.
pub(super) fn is_field(name: &str) -> bool {
    name.contains('.') && !name.contains(' ')
}

pub(super) fn is_in_bits(name: &str) -> bool {
    has_word(name, &["bit", "bits"])
}

pub(super) fn is_cumulative(name: &str) -> bool {
    has_part(name, &["cumul", "cdf"]) || has_word(name, &["cum"])
}

/// What programs write for a value that they do not have.
pub(super) fn is_missing(cell: &str) -> bool {
    ["n/a", "na", "nan", "null", "none", "nil", "inf"]
        .iter()
        .any(|word| cell.eq_ignore_ascii_case(word))
}

pub(super) fn is_gap(name: &str) -> bool {
    has_part(name, &["delta", "gap", "interarrival", "inter-arrival", "inter_arrival"])
        || has_word(name, &["iat", "dt"])
}

pub(super) fn is_time(name: &str) -> bool {
    (has_part(name, &["time", "epoch", "arrival", "second"])
        || has_word(name, &["t", "ts", "sec", "secs"]))
        && !is_gap(name)
        && !has_word(name, &["live"])
}

pub(super) fn is_count(name: &str) -> bool {
    let shares = ["weight", "prob", "share", "percent", "fraction", "pdf", "pmf"];
    (is_tally(name) || has_part(name, &shares)) && !is_size(name) && !is_cumulative(name)
}

pub(super) fn unit_in(name: &str) -> Option<TimeUnit> {
    // tshark's times are seconds.
    if name.starts_with("frame.time") {
        return Some(TimeUnit::Seconds);
    }
    let units = [
        (TimeUnit::Nanoseconds, "nano", &["ns", "nsec", "timens"][..]),
        (TimeUnit::Microseconds, "micro", &["us", "usec", "timeus", "µs", "μs"]),
        (TimeUnit::Milliseconds, "milli", &["ms", "msec", "timems"]),
        (TimeUnit::Seconds, "second", &["s", "sec", "secs"]),
    ];
    // A lone byte that is not UTF-8 is the micro sign of an older encoding.
    let name = name.replace('\u{fffd}', "µ");
    units
        .into_iter()
        .find(|(_, part, words)| name.contains(part) || has_word(&name, words))
        .map(|unit| unit.0)
}
