//! What the lines of tcpdump and tshark have in common: a number, a date and a time at their start.

use crate::text::dates::{Calendar, Stamp, day};
use crate::text::lines::Head;
use crate::text::numbers::Notation;
use crate::words::plain;

/// How the lines begin that the tools add before their packets, and end that they add after.
const BANNERS: [&str; 8] = [
    "tcpdump:",
    "tshark:",
    "listening on",
    "reading from",
    "Warning:",
    "dropped privs",
    "Running as user",
    "Capturing on",
];
const TOTALS: [&str; 2] = [" captured", " received by filter"];

/// The first word of `text`, and what follows it.
pub(super) fn word(text: &str) -> (&str, &str) {
    text.trim_start().split_once([' ', '\t']).unwrap_or((text.trim_start(), ""))
}

/// The line of a packet, parted after its time.
pub(super) struct Printed<'a> {
    date: Option<&'a str>,
    time: &'a str,
    pub(super) rest: &'a str,
}

impl<'a> Printed<'a> {
    pub(super) fn of(line: &'a str) -> Option<Self> {
        let (mut first, mut rest) = word(line);
        if first.bytes().all(|byte| byte.is_ascii_digit()) {
            (first, rest) = word(rest);
        }
        let date = day(first).map(|_| first);
        let (time, rest) = if date.is_some() { word(rest) } else { (first, rest) };
        let is_time = Notation::PLAIN.scaled(time, 0).is_some()
            || Stamp::parse(time, Notation::PLAIN).is_some();
        (is_time && time.contains('.')).then_some(Self { date, time, rest: rest.trim_start() })
    }
}

/// Whether a line without a time belongs to the packet above: it is indented, or a hexadecimal dump.
pub(super) fn is_detail(line: &str) -> bool {
    let is_offset = |word: &str| word.len() == 4 && word.bytes().all(|b| b.is_ascii_hexdigit());
    line.starts_with([' ', '\t'])
        || line.ends_with(" bytes):")
        || line.split_once("  ").is_some_and(|(at, _)| is_offset(at))
}

pub(super) fn is_remark(line: &str) -> bool {
    line.starts_with('#')
        || BANNERS.iter().any(|start| line.starts_with(start))
        || TOTALS.iter().any(|end| line.trim_end().ends_with(end))
        || dropped(line).is_some()
}

/// The count in a line such as `9 packets dropped by kernel`.
pub(super) fn dropped(line: &str) -> Option<u64> {
    let (count, rest) = word(line);
    count.parse().ok().filter(|_| rest.starts_with("packet") && rest.contains(" dropped"))
}

/// Whether most lines of the head pass, leaving aside remarks and the details under a packet.
pub(super) fn mostly(head: &Head, test: impl Fn(&str) -> bool) -> bool {
    let is_own = |line: &&str| Printed::of(line).is_some() || !(is_detail(line) || is_remark(line));
    // Under `-A`, a packet's contents follow it as they are, and only the time marks the next.
    let is_timed =
        head.texts().find(is_own).is_some_and(|line| test(line) && Printed::of(line).is_some());
    let lines =
        || head.texts().filter(is_own).filter(|line| !is_timed || Printed::of(line).is_some());
    2 * lines().filter(|line| test(line)).count() > lines().count()
}

/// Turns the times of the lines, in turn, into picoseconds.
pub(super) struct Clock {
    has_gaps: bool,
    calendar: Calendar,
    elapsed: i128,
}

impl Clock {
    pub(super) fn new(has_gaps: bool) -> Self {
        Self { has_gaps, calendar: Calendar::default(), elapsed: 0 }
    }

    /// The time of a packet, or what is wrong with it.
    pub(super) fn time(&mut self, printed: &Printed) -> Result<i128, String> {
        let time = match Stamp::parse(printed.time, Notation::PLAIN) {
            Some(stamp) if self.has_gaps => stamp.clock().ok_or("there is no such time".into()),
            Some(mut stamp) => {
                stamp.day = printed.date.and_then(day);
                self.calendar.time(&stamp)
            }
            None => {
                Notation::PLAIN.scaled(printed.time, 12).ok_or_else(|| "it is too large".into())
            }
        };
        let time =
            time.map_err(|why| format!("the time is {:?}, but {why}", plain(printed.time)))?;
        self.elapsed = if self.has_gaps { self.elapsed.saturating_add(time) } else { time };
        Ok(self.elapsed)
    }
}
