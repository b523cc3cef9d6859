//! What tshark prints. Its summary has `NUMBER TIME SOURCE → DESTINATION PROTOCOL LENGTH INFO`, where
//! an address may be missing, and an address or a protocol may have several words.

use super::printed::{Clock, Printed, is_detail, is_remark, mostly, word};
use crate::select::Selector;
use crate::sink::Sink;
use crate::stations::Ends;
use crate::text::lines::{Head, Role, Text};
use crate::warnings::LINK_TYPE;
use crate::wire::Layer;
use crate::words::plain;
use crate::{Result, TimeUnit};

/// A header stands within so many lines of the start.
const HEADER_LINES: usize = 10;
/// The length follows the arrow within so many words.
const MAX_WORDS: usize = 6;

pub(super) fn has_field_names(head: &Head) -> bool {
    let is_field = |name: &str| name.trim_matches(['"', '\'']).starts_with("frame.");
    let is_header = |line: &str| {
        let mut names = line.split(['\t', ',', ';', '|', ' ']).filter(|name| !name.is_empty());
        names.clone().any(is_field) && names.all(|name| name.contains('.'))
    };
    head.texts().take(HEADER_LINES).any(is_header)
}

pub(super) fn is_details(head: &Head) -> bool {
    head.texts().any(|line| line.starts_with("Frame ") && line.contains(" bytes on wire"))
}

struct Summary<'a> {
    printed: Printed<'a>,
    ends: Ends<'a>,
    protocol: &'a str,
    length: u64,
    /// What follows the length.
    info: &'a str,
}

impl<'a> Summary<'a> {
    fn of(line: &'a str) -> Option<Self> {
        let printed = Printed::of(line)?;
        // Older versions print an ASCII arrow. Other tables do too, so it needs both addresses.
        let (source, after, least) = match printed.rest.split_once('→') {
            Some((source, after)) if !source.contains(" -> ") => (source, after, 1),
            _ => printed.rest.split_once(" -> ").map(|(source, after)| (source, after, 2))?,
        };
        let (destination, mut rest) = word(after);
        let mut protocol = destination;
        for words in 1..MAX_WORDS {
            let (next, info) = word(rest);
            if let Ok(length) = next.parse() {
                // Without a column of lengths, the first number is a port, and an arrow follows it.
                let is_length = words >= least && !["→", "->", ">"].contains(&word(info).0);
                let is_protocol =
                    protocol.contains(char::is_alphabetic) || protocol.starts_with("802.");
                let ends = [word(source).0, if words > 1 { destination } else { "" }];
                let is_summary = is_length && is_protocol && source.split_whitespace().count() <= 2;
                return is_summary.then_some(Self { printed, ends, protocol, length, info });
            }
            (protocol, rest) = (next, info);
        }
        None
    }
}

pub(super) fn is_summary(head: &Head) -> bool {
    mostly(head, |line| Summary::of(line).is_some())
}

/// The numbers of the words that are the time and the length, as a plain table would count them.
fn columns(line: &str) -> Option<[usize; 2]> {
    let summary = Summary::of(line)?;
    let words_before = |rest: &str| line[..line.len() - rest.len()].split_whitespace().count();
    Some([words_before(summary.printed.rest), words_before(summary.info)])
}

pub(super) fn read_summary(head: &Head, text: Text, sink: &mut Sink) -> Result<()> {
    let options = sink.options;
    let columns: Vec<[usize; 2]> = head.texts().filter_map(columns).collect();
    let has_sizes = options.size_column.as_deref() != Some("none");
    let mut allowed = vec!["--gaps", "--source", "--destination"];
    allowed.extend((!has_sizes).then_some("--size-column"));
    options.allow_agreeing(&columns, TimeUnit::Seconds, &allowed, "tshark's summary")?;
    sink.other_cure = ", or `--gaps` for the output of `tshark -t d`";
    let (mut selector, mut clock) = (Selector::new(options), Clock::new(options.gaps));
    let (place, mut is_wireless) = (selector.place(None, ""), false);
    text.each(sink, |line, sink| {
        let why = match Summary::of(&line.text).map(|found| (clock.time(&found.printed), found)) {
            Some((Ok(time), Summary { ends, protocol, length, .. })) => {
                is_wireless |= protocol == "802.11";
                let is_kept = selector.keeps(place, None, Some(ends));
                if is_kept {
                    sink.packet(|| line.place(), time, has_sizes.then_some(length))?;
                }
                return Ok(Role::of_packet(is_kept));
            }
            Some((Err(why), _)) => why,
            None if is_remark(&line.text) => return Ok(Role::Comment),
            // The frame's number is indented too.
            None if is_detail(&line.text) && !line.text.starts_with(' ') => {
                return Ok(Role::Continuation);
            }
            None => format!("{:?} has no time and frame length", plain(line.text.trim())),
        };
        sink.bad_row(&line.place(), &why).map(|()| Role::Data)
    })?;
    if is_wireless {
        let message = "the frames are of 802.11, and tshark's lengths include any radiotap header, \
                       which was never sent: give the capture itself";
        sink.warn(&LINK_TYPE, message);
    }
    sink.trace.layer = Layer::Frames;
    sink.trace.reading.format = "tshark's summary, by the length of each frame".into();
    sink.trace.reading.time_unit = Some("seconds".into());
    selector.finish(sink)
}
