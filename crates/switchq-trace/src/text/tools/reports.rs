//! The signatures of the formats that hold no packets, or none that are read.

use crate::text::lines::Head;

/// Words that stand together in the header of a tool's flow records, in lower case.
const FLOW_HEADERS: [&[&str]; 10] = [
    &["date first seen", "proto"],
    &["date flow start", "proto"],
    &["ts,te,td,"],
    &["srcaddr", "totbytes"],
    &["sip", "dip", "stime", "bytes"],
    &["flow duration", "fwd"],
    &["c_ip", "c_pkts_all"],
    &["interface-id", "log-status"],
    &["frames", "bytes", "| |", "start"],
    &["tx packets", "rx bytes", "| |"],
];
/// The same for totals by interval.
const INTERVAL_HEADERS: [&[&str]; 7] = [
    &["interval", "transfer", "id]"],
    &["]", " sec ", "bytes", "bits/sec"],
    &["interval start"],
    &["| io statistics"],
    &["<>", "|"],
    &["rxpck/s"],
    &["kb/s in", "kb/s out"],
];
/// Such a header stands within so many lines of the start.
const HEADER_LINES: usize = 30;
/// The first word of a row in the traces of ns-2, ns-3 and their kin.
const EVENTS: [&str; 9] = ["+", "-", "r", "d", "s", "f", "h", "t", "D"];
/// What stands between the two edges of a range.
const RANGE_MARKS: [&str; 7] = ["-", "–", "..", "to", "_to_", "_", "~"];
/// Fewer rows follow each other as ranges do by chance, and more rows are no summary.
const RANGES: std::ops::RangeInclusive<usize> = 3..=300;
/// Fewer numbers in a line rise by chance.
const MIN_ACROSS: usize = 5;

/// A comment is left aside, since it may only say where a table came from.
fn has_header(head: &Head, headers: &[&[&str]]) -> bool {
    let lines = head.texts().take(HEADER_LINES).filter(|line| !line.starts_with("# "));
    lines
        .map(str::to_lowercase)
        .any(|line| headers.iter().any(|words| words.iter().all(|word| line.contains(word))))
}

pub(super) fn is_flows(head: &Head) -> bool {
    has_header(head, &FLOW_HEADERS)
}

pub(super) fn is_intervals(head: &Head) -> bool {
    // iperf's CSV has no header, and a cell such as `0.0-1.0`.
    let is_interval = |cell: &str| {
        let is_seconds = |part: &str| part.contains('.') && part.parse::<f64>().is_ok();
        cell.split_once('-').is_some_and(|(from, to)| is_seconds(from) && is_seconds(to))
    };
    has_header(head, &INTERVAL_HEADERS) || head.mostly(|line| line.split(',').any(is_interval))
}

/// One line of JSON may be the title of a table, so many lines must look like it.
pub(super) fn is_json(head: &Head) -> bool {
    let mut starts = head.texts().flat_map(str::chars).filter(|c| !c.is_whitespace());
    let opens = matches!(
        (starts.next(), starts.next()),
        (Some('{'), Some('"')) | (Some('['), Some('{' | '[' | '"'))
    );
    let is_like = |line: &str| line.contains("\":") || line.contains(['{', '}', '[', ']']);
    let has_own_line = head.texts().next().is_some_and(|first| first.trim().len() == 1);
    opens && (has_own_line || head.mostly(is_like))
}

pub(super) fn is_xml(head: &Head) -> bool {
    let is_tag = |line: &str| line.trim_start().starts_with('<') && line.trim_end().ends_with('>');
    head.texts().next().is_some_and(|first| first.starts_with("<?xml")) || head.mostly(is_tag)
}

pub(super) fn is_event_log(head: &Head) -> bool {
    fn event(line: &str) -> Option<&str> {
        line.trim_start().split([' ', '\t', ',', ';', '|']).next().filter(|w| EVENTS.contains(w))
    }
    // A header may begin with `t` or `s`, but has no number.
    let rows = head.texts().filter(|line| line.contains(|c: char| c.is_ascii_digit()));
    let mut kinds = rows.filter_map(event);
    let first = kinds.next();
    head.mostly(|line| event(line).is_some()) && kinds.any(|kind| Some(kind) != first)
}

/// The numbers of a line, without signs, each with the text before it.
fn numbers(line: &str) -> impl Iterator<Item = (&str, f64)> {
    let mut rest = line;
    std::iter::from_fn(move || {
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        let (before, text) = rest.split_at(rest.find(|c: char| c.is_ascii_digit())?);
        let whole = digits(text);
        let decimals = text[whole..].strip_prefix('.').map_or(0, digits);
        let (number, after) = text.split_at(whole + decimals + usize::from(decimals > 0));
        rest = after;
        Some((before, number.parse().ok()?))
    })
}

pub(super) fn is_sideways(head: &Head) -> bool {
    let is_cisco = |line: &str| line.trim_start().starts_with("IP packet size distribution (");
    let values = |line| numbers(line).map(|(_, number)| number).collect::<Vec<f64>>();
    let rows: Vec<Vec<f64>> =
        head.texts().map(values).filter(|row| row.len() > 1).take(3).collect();
    head.texts().any(is_cisco)
        || matches!(&rows[..], [sizes, weights] if head.is_all
            && sizes.len() >= MIN_ACROSS
            && weights.len() == sizes.len()
            && sizes.is_sorted_by(|a, b| a < b))
}

/// The first two numbers of a line, if they could be the edges of a range.
struct Edges {
    low: f64,
    high: f64,
    /// Whether they are written as a range, and not as two cells.
    is_marked: bool,
}

fn edges(line: &str) -> Option<Edges> {
    let mut numbers = numbers(line);
    let ((_, low), (between, high), (after, _)) =
        (numbers.next()?, numbers.next()?, numbers.next()?);
    // A date has a third part, and a minus sign clings to its number.
    let is_marked =
        RANGE_MARKS.contains(&between.trim()) && after != between && !between.ends_with(" -");
    (low <= high).then_some(Edges { low, high, is_marked })
}

/// Each range begins where the one before ends. Empty ranges may be left out of marked ones.
pub(super) fn is_ranges(head: &Head) -> bool {
    let rows: Vec<Edges> = head.texts().filter_map(edges).collect();
    let follows = |[a, b]: &&[Edges; 2]| {
        let step = b.low - a.high;
        let is_wide = b.high - b.low > 1.0;
        is_wide && step >= 0.0 && (step <= 1.0 || (a.is_marked && b.is_marked))
    };
    let (ranges, marked) = (
        1 + rows.array_windows().filter(follows).count(),
        rows.iter().filter(|row| row.is_marked).count(),
    );
    // A port's counters have many other lines, but bare cells must make up most of the file.
    let is_most =
        2 * ranges > head.texts().count() || (marked >= *RANGES.start() && 2 * ranges > rows.len());
    let is_bound =
        |line: &str| line.trim_start_matches([' ', '"']).starts_with(['<', '>', '≤', '≥']);
    head.is_all && ((RANGES.contains(&ranges) && is_most) || head.mostly(is_bound))
}
