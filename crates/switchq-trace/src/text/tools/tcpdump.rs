//! What `tcpdump -e` prints: a time, the link's header, and `length N:` for the whole frame.

use super::printed::{Clock, Printed, dropped, is_detail, is_remark, mostly, word};
use crate::capture::{COOKED, COOKED_2, ETHERNET, ETHERNET_HEADER, Frame, Frames};
use crate::sink::Sink;
use crate::stations::Ends;
use crate::text::lines::{Head, Role, Text};
use crate::wire::SHORTEST_FRAME;
use crate::words::plain;
use crate::{Direction, Result};

/// What stands for the direction of a packet from `-i any`: in, broadcast, multicast, another host's.
const INCOMING: [&str; 4] = ["In", "B", "M", "P"];
/// Parts of the headers of radiotap and 802.11.
const WIRELESS: [&str; 6] = ["BSSID:", " tsft ", " MHz 11", "dBm signal", " TA:", " RA:"];

/// The link's header and the length after it. Without `-e`, a length is that of some payload.
fn link_header<'a>(printed: &Printed<'a>) -> Option<(&'a str, u64)> {
    let (header, after) = printed.rest.split_once("length ")?;
    let length = after.split_once(':')?.0.parse().ok()?;
    let is_address =
        |word: &str| word.len() >= 17 && word.split(':').take(5).all(|part| part.len() == 2);
    let is_link =
        header.contains("ethertype") || header.contains(", 802.3") || is_address(word(header).0);
    is_link.then_some((header, length))
}

pub(super) fn is_wireless(head: &Head) -> bool {
    let is_radio = |line: &str| WIRELESS.iter().any(|mark| line.contains(mark));
    mostly(head, |line| Printed::of(line).is_some() && is_radio(line))
}

pub(super) fn has_frames(head: &Head) -> bool {
    mostly(head, |line| Printed::of(line).is_some_and(|printed| link_header(&printed).is_some()))
}

/// With any flags, a line has `SOURCE > DESTINATION:`, or names a protocol and its details.
pub(super) fn is_output(head: &Head) -> bool {
    mostly(head, |line| {
        let rest = Printed::of(line).map_or(line, |printed| printed.rest);
        let mut first_words = rest.split_ascii_whitespace().take(3);
        let has_protocol = first_words.any(|word| ["IP", "IP6", "ARP,"].contains(&word));
        rest.split(" > ").skip(1).any(|after| word(after).0.ends_with(':')) && !has_delimiters(rest)
            || has_protocol && [" > ", "length ", "(tos "].iter().any(|mark| rest.contains(mark))
    })
}

/// Whether the text before ` > ` is cells of a table, one of which only quotes a packet.
fn has_delimiters(line: &str) -> bool {
    let before = line.split(" > ").next().unwrap_or(line);
    before.replace(", ", " ").contains([',', ';', '\t', '|', '"'])
}

pub(super) fn read(head: &Head, text: Text, sink: &mut Sink) -> Result<()> {
    let options = sink.options;
    if options.size_column.as_deref() == Some("none") {
        return crate::text::table::read(head, text, sink);
    }
    let allowed = ["--gaps", "--interface", "--direction", "--source", "--destination", "--mtu"];
    options.allow_only(&allowed, "the output of `tcpdump -e`")?;
    sink.other_cure = ", or `--gaps` for the output of `tcpdump -ttt`";
    let (mut frames, mut clock) = (Frames::new(options), Clock::new(options.gaps));
    text.each(sink, |line, sink| {
        let printed = Printed::of(&line.text);
        let found = match &printed {
            None if is_remark(&line.text) => {
                frames.dropped = frames.dropped.saturating_add(dropped(&line.text).unwrap_or(0));
                return Ok(Role::Comment);
            }
            None if is_detail(&line.text) => return Ok(Role::Continuation),
            _ => printed
                .as_ref()
                .and_then(|printed| Some((clock.time(printed), link_header(printed)?))),
        };
        let why = match found {
            Some((Ok(time), (header, length))) => {
                let frame = frame(header, length, time, &mut frames);
                return frames.take(|| line.place(), &frame, sink).map(Role::of_packet);
            }
            Some((Err(why), _)) => why,
            None => format!("{:?} has no time and frame length", plain(&line.text)),
        };
        sink.bad_row(&line.place(), &why).map(|()| Role::Data)
    })?;
    let reading = &mut sink.trace.reading;
    reading.format = "output of `tcpdump -e`, by the length of each frame".into();
    reading.time_unit = Some("seconds".into());
    frames.finish(sink)
}

/// From `-i any`, the header begins `In` in the older cooked form, and `eth0 In ifindex 2` in the
/// newer. The name is that of the host that prints, and `?` if it has no such interface.
fn frame<'a>(header: &'a str, length: u64, time: i128, frames: &mut Frames) -> Frame<'a> {
    let direction = |word: &str| match word {
        "Out" => Some(Direction::Out),
        _ => INCOMING.contains(&word).then_some(Direction::In),
    };
    let (first, rest) = word(header);
    let (link_type, extra, name, direction) = match (direction(first), direction(word(rest).0)) {
        (_, found @ Some(_)) => (COOKED_2, 20, first.trim_start_matches('?'), found),
        (found @ Some(_), _) => (COOKED, 16, "", found),
        _ => (ETHERNET, 0, "", None),
    };
    let is_ethernet = link_type == ETHERNET;
    let index = (!is_ethernet).then(|| word(header.split_once("ifindex ")?.1).0.parse().ok());
    Frame {
        time,
        link_type,
        place: frames.selector.place(index.flatten(), name),
        direction,
        ends: ends(header).filter(|_| is_ethernet),
        // For 802.3, tcpdump prints the length field, which leaves out header and padding.
        length: match is_ethernet && header.ends_with(", 802.3, ") {
            true => length.saturating_add(ETHERNET_HEADER.into()).max(SHORTEST_FRAME.into()),
            false => length,
        },
        pseudo_header: Some(extra),
        link_header: (ETHERNET_HEADER, is_ethernet),
        check_sequence: 0,
        ip: &[],
    }
}

/// Without `-n`, the maker of its card follows each address.
fn ends(header: &str) -> Option<Ends<'_>> {
    let (source, after) = header.split_once('>')?;
    Some([word(source).0, word(after).0.trim_end_matches(',')])
}
