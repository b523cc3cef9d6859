//! Values as they appear in messages.

use markov_core::math::rounded;

/// A message lists at most so many columns or interfaces, and so many letters of a name or cell.
const LISTED: usize = 20;
const LETTERS: usize = 60;

/// Text from a file, made safe for one line of a terminal or of a comment.
pub(crate) fn plain(text: &str) -> String {
    let is_unsafe = |c: char| c.is_control() || (c.is_whitespace() && c != ' ');
    text.chars().take(LETTERS).map(|c| if is_unsafe(c) { ' ' } else { c }).collect()
}

pub(crate) fn list(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<String> = items.into_iter().take(LISTED + 1).collect();
    items.iter_mut().skip(LISTED).for_each(|item| *item = "...".into());
    items.join(", ")
}

/// `value` to four digits, before the largest of the rising `units` that it fills.
fn measure(value: f64, units: &[(f64, &str)]) -> String {
    let (size, name) = units.iter().rfind(|(size, _)| *size <= value).unwrap_or(&units[0]);
    format!("{} {name}", rounded(value / size, 4))
}

pub(crate) fn duration(seconds: f64) -> String {
    let short = [(1e-9, "ns"), (1e-6, "us"), (1e-3, "ms"), (1.0, "s")];
    let text = measure(seconds, &short);
    match seconds {
        ..120.0 => text,
        _ => {
            let long = [(60.0, "min"), (3600.0, "h"), (86_400.0, "d")];
            format!("{text} ({})", measure(seconds, &long))
        }
    }
}

pub(crate) fn bit_rate(rate: f64) -> String {
    measure(rate, &[(1.0, "b/s"), (1e3, "kb/s"), (1e6, "Mb/s"), (1e9, "Gb/s"), (1e12, "Tb/s")])
}

/// "3 of 40 packets (7.5%)".
pub(crate) fn some_packets(some: usize, all: usize) -> String {
    format!("{some} of {all} packets ({}%)", rounded(100.0 * some as f64 / all as f64, 2))
}
