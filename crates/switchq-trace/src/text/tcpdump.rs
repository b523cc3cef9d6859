//! What `tcpdump -e` prints: a time, the link's header, and `length N:` for the whole frame.

use super::dates::{Calendar, Stamp, day};
use super::lines::{Head, Lines};
use super::numbers::Notation;
use crate::capture::{COOKED, COOKED_2, ETHERNET, ETHERNET_HEADER, Frame, Frames};
use crate::select::Port;
use crate::sink::Sink;
use crate::words::plain;
use crate::{Direction, ErrorKind, Result};

/// How the lines begin that tcpdump adds before its packets, and end that it adds after.
const BANNERS: [&str; 5] =
    ["tcpdump:", "listening on", "reading from", "Warning:", "dropped privs"];
const TOTALS: [&str; 2] = [" captured", " received by filter"];
/// What stands for the direction of a packet from `-i any`: in, broadcast, multicast, another host's.
const INCOMING: [&str; 4] = ["In", "B", "M", "P"];

/// A line of a packet, parted after its time.
struct Printed<'a> {
    date: Option<&'a str>,
    time: &'a str,
    rest: &'a str,
}

fn word(text: &str) -> (&str, &str) {
    text.trim_start().split_once(' ').unwrap_or((text.trim_start(), ""))
}

impl<'a> Printed<'a> {
    fn of(line: &'a str) -> Option<Self> {
        let (mut first, mut rest) = word(line);
        // `-#` numbers the packets.
        if first.bytes().all(|byte| byte.is_ascii_digit()) {
            (first, rest) = word(rest);
        }
        let date = day(first).map(|_| first);
        let (time, rest) = if date.is_some() { word(rest) } else { (first, rest) };
        let is_time = Notation::PLAIN.scaled(time, 0).is_some()
            || Stamp::parse(time, Notation::PLAIN).is_some();
        (is_time && time.contains('.')).then_some(Self { date, time, rest: rest.trim_start() })
    }

    /// The link's header and the length after it. Without `-e`, a length is that of some payload.
    fn frame(&self) -> Option<(&'a str, u64)> {
        let (header, after) = self.rest.split_once("length ")?;
        let length = after.split_once(':')?.0.parse().ok()?;
        let is_address =
            |word: &str| word.len() >= 17 && word.split(':').take(5).all(|part| part.len() == 2);
        let is_link = header.contains("ethertype") || is_address(word(header).0);
        is_link.then_some((header, length))
    }

    /// Without `-e`, the protocol follows the time, or the interface and direction.
    fn is_bare(&self) -> bool {
        let mut words = self.rest.split_ascii_whitespace().take(3);
        words.any(|word| ["IP", "IP6", "ARP,"].contains(&word))
            && [" > ", "length ", "(tos "].iter().any(|mark| self.rest.contains(mark))
    }
}

/// The lines of `head` that are not indented under a packet's first.
fn packets(head: &Head) -> impl Iterator<Item = Option<Printed<'_>>> {
    let lines = head.lines.iter().map(|(_, line)| (line, Printed::of(line)));
    lines
        .filter(|(line, found)| found.is_some() || !line.starts_with([' ', '\t']))
        .map(|entry| entry.1)
}

pub(super) fn is_output(head: &Head) -> bool {
    let known = packets(head).flatten().filter(|line| line.frame().is_some() || line.is_bare());
    2 * known.count() > packets(head).count()
}

pub(super) fn read(head: &Head, rest: Lines, sink: &mut Sink) -> Result<()> {
    if packets(head).flatten().all(|line| line.frame().is_none()) {
        return Err(ErrorKind::Format.because(
            "it is the output of tcpdump without `-e`, whose lengths are not those of the frames: \
             give the capture itself, or the output of `tcpdump -e -tt`, or choose with `--size-column`",
        ));
    }
    let options = sink.options;
    options
        .allow_only(&["--gaps", "--interface", "--direction", "--mtu"], "the output of tcpdump")?;
    sink.other_cure = ", or `--gaps` for the output of `tcpdump -ttt`";
    let (mut frames, mut calendar, mut elapsed) =
        (Frames::new(options), Calendar::default(), 0i128);
    rest.each(&head.lines, |number, line| {
        let place = || format!("line {number}");
        let printed = Printed::of(line);
        let Some((printed, (header, length))) =
            printed.as_ref().and_then(|p| Some((p, p.frame()?)))
        else {
            if line.contains(" dropped by ") {
                frames.dropped = frames.dropped.saturating_add(word(line).0.parse().unwrap_or(0));
            } else if printed.is_some() || !is_remark(line) {
                return sink
                    .bad_row(&place(), &format!("{:?} has no time and frame length", plain(line)));
            }
            return Ok(());
        };
        let time = match Stamp::parse(printed.time, Notation::PLAIN) {
            Some(stamp) if options.gaps => stamp.clock().ok_or("there is no such gap".into()),
            Some(mut stamp) => {
                stamp.day = printed.date.and_then(day);
                calendar.time(&stamp)
            }
            None => Notation::PLAIN.scaled(printed.time, 12).ok_or("it is too large".into()),
        };
        match time {
            Ok(gap) if options.gaps => elapsed = elapsed.saturating_add(gap),
            Ok(time) => elapsed = time,
            Err(why) => {
                return sink.bad_row(
                    &place(),
                    &format!("the time is {:?}, but {why}", plain(printed.time)),
                );
            }
        }
        let frame = frame(header, length, elapsed, &mut frames);
        frames.take(place, &frame, sink).map(drop)
    })?;
    let reading = &mut sink.trace.reading;
    reading.format = "output of `tcpdump -e`, by the length of each frame".into();
    reading.time_unit = Some("seconds".into());
    frames.finish(sink)
}

fn is_remark(line: &str) -> bool {
    line.starts_with([' ', '\t', '#'])
        || BANNERS.iter().any(|start| line.starts_with(start))
        || TOTALS.iter().any(|end| line.trim_end().ends_with(end))
}

/// From `-i any`, the header begins `In` in the older cooked form, and `eth0 In` in the newer.
fn frame(header: &str, length: u64, time: i128, frames: &mut Frames) -> Frame<'static> {
    let direction = |word: &str| match word {
        "Out" => Some(Direction::Out),
        _ => INCOMING.contains(&word).then_some(Direction::In),
    };
    let (first, rest) = word(header);
    let (link_type, extra, name, direction) = match (direction(first), direction(word(rest).0)) {
        (_, found @ Some(_)) => (COOKED_2, 20, first, found),
        (found @ Some(_), _) => (COOKED, 16, "", found),
        _ => (ETHERNET, 0, "", None),
    };
    Frame {
        time,
        link_type,
        place: frames.selector.place(Port { number: None, name: name.into() }),
        direction,
        length,
        pseudo_header: Some(extra),
        link_header: (ETHERNET_HEADER, link_type == ETHERNET),
        ip: &[],
    }
}
