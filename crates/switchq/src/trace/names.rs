//! What the name of a column says about it.

use super::TimeUnit;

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
    (has_part(name, &["size", "length", "byte", "octet", "pktlen"])
        || has_word(name, &["len", "bits"]))
        && !has_part(name, &["window", "hdr", "header", "buffer", "queue"])
        && !is_cumulative(name)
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
}

pub(super) fn is_count(name: &str) -> bool {
    has_part(name, &["count", "freq", "weight", "prob", "share", "percent", "fraction", "packets"])
}

pub(super) fn unit_in(name: &str) -> Option<TimeUnit> {
    let units = [
        (TimeUnit::Ns, "nano", &["ns", "nsec", "timens"][..]),
        (TimeUnit::Us, "micro", &["us", "usec", "timeus", "µs", "μs"]),
        (TimeUnit::Ms, "milli", &["ms", "msec", "timems"]),
        (TimeUnit::S, "second", &["s", "sec", "secs"]),
    ];
    // A lone byte that is not UTF-8 is the micro sign of an older encoding.
    let name = name.replace('\u{fffd}', "µ");
    units
        .into_iter()
        .find(|(_, part, words)| name.contains(part) || has_word(&name, words))
        .map(|unit| unit.0)
}
