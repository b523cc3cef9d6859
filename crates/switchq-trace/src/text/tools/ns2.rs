//! The wired traces of ns-2: `EVENT TIME FROM TO TYPE SIZE FLAGS FLOW SOURCE TARGET SEQUENCE ID`.
//!
//! A packet has three events on each link that it crosses. One of them, on one link, is its arrival.

use crate::select::Selector;
use crate::sink::Sink;
use crate::text::lines::{Head, Role, Text};
use crate::text::numbers::Notation;
use crate::words::plain;
use crate::{ErrorKind, Result, TimeUnit};

/// In order of preference: a buffer sees packets as they are offered to the queue.
const ARRIVALS: [(&str, &str); 3] = [("+", "enqueue"), ("-", "dequeue"), ("r", "receive")];
const FIELDS: usize = 12;

struct Event<'a> {
    kind: &'a str,
    time: i128,
    link: [u32; 2],
    bytes: u64,
}

fn event(line: &str) -> Option<Event<'_>> {
    let mut words = line.split_ascii_whitespace();
    let fields: [&str; FIELDS] = std::array::from_fn(|_| words.next().unwrap_or(""));
    let [kind @ ("+" | "-" | "r" | "d" | "h" | "e"), time, from, to, _, size, .., last] = fields
    else {
        return None;
    };
    Some(Event {
        kind,
        time: Notation::PLAIN.scaled(time, 12).filter(|_| !last.is_empty())?,
        link: [from.parse().ok()?, to.parse().ok()?],
        bytes: size.parse().ok()?,
    })
}

pub(super) fn is_trace(head: &Head) -> bool {
    head.mostly(|line| event(line).is_some())
}

pub(super) fn read(head: &Head, text: Text, sink: &mut Sink) -> Result<()> {
    let (options, what) =
        (sink.options, "the events of ns-2, with seconds in column 2 and bytes in 6");
    options.allow_agreeing(&[[2, 6]], TimeUnit::Seconds, &["--interface"], what)?;
    let occurs = |kind| head.texts().any(|line| event(line).is_some_and(|e| e.kind == kind));
    let Some((wanted, name)) = ARRIVALS.into_iter().find(|(kind, _)| occurs(*kind)) else {
        return Err(ErrorKind::Data.because("it has events of ns-2, but none of +, - or r"));
    };
    let mut selector = Selector::new(options);
    text.each(sink, |line, sink| match event(&line.text) {
        Some(Event { kind, time, link: [from, to], bytes }) if kind == wanted => {
            let link = selector.place(None, &format!("{from}-{to}"));
            let is_kept = selector.keeps(link, None, None);
            if is_kept {
                sink.packet(|| line.place(), time, Some(bytes))?;
            }
            Ok(Role::of_packet(is_kept))
        }
        Some(_) => Ok(Role::Unselected),
        // Comments, annotations and traced variables are no packets.
        None if line.text.starts_with(['#', 'v', 'V', 'f']) => Ok(Role::Comment),
        None => {
            let why = format!("{:?} is no event of ns-2", plain(&line.text));
            sink.bad_row(&line.place(), &why).map(|()| Role::Data)
        }
    })?;
    if let Some(links) = selector.mixture() {
        return Err(ErrorKind::Ambiguous.because(format!(
            "the events of ns-2 are on several links, and a packet counts on each that it crosses: \
             {links}. Choose one with `--interface`"
        )));
    }
    let reading = &mut sink.trace.reading;
    reading.format = format!("ns-2 trace, by its {name} events ({wanted})");
    reading.columns = Some("times from column 2, sizes in bytes from column 6".into());
    reading.time_unit = Some("seconds".into());
    selector.finish(sink)
}
