//! The logs of mahimahi's `mm-link`: `MILLISECONDS EVENT BYTES`. A packet arrives (`+`), and departs
//! (`-`) at an opportunity to send (`#`) or is dropped (`d`).

use crate::sink::Sink;
use crate::text::lines::{Head, Role, Text};
use crate::words::plain;
use crate::{Result, TimeUnit};

const UNIT: TimeUnit = TimeUnit::Milliseconds;

/// The time, the kind and the bytes. A departure also has its delay, and a drop a count of packets.
fn event(line: &str) -> Option<(u64, &str, u64)> {
    let mut words = line.split_ascii_whitespace();
    let (time, kind, bytes) = (words.next()?, words.next()?, words.next()?);
    let is_known = matches!((kind, words.count()), ("+" | "#", 0) | ("-" | "d", 1));
    is_known.then_some((time.parse().ok()?, kind, bytes.parse().ok()?))
}

pub(super) fn is_log(head: &Head) -> bool {
    // Rows of `+` alone could be any table, in any unit.
    let has_others = || head.texts().filter_map(event).any(|(_, kind, _)| kind != "+");
    head.texts().next().is_some_and(|first| first.starts_with("# mahimahi mm-link"))
        || (head.mostly(|line| event(line).is_some()) && has_others())
}

pub(super) fn read(_: &Head, text: Text, sink: &mut Sink) -> Result<()> {
    sink.options.allow_agreeing(&[[1, 3]], UNIT, &[], "a log of mahimahi")?;
    let tick = 10i128.pow(UNIT.power() as u32);
    text.each(sink, |line, sink| {
        match event(&line.text) {
            Some((time, "+", bytes)) => {
                sink.packet(|| line.place(), i128::from(time) * tick, Some(bytes))?;
            }
            Some(_) => return Ok(Role::Unselected),
            None if line.text.starts_with('#') => return Ok(Role::Comment),
            None => {
                let why = format!("{:?} is no event of mahimahi", plain(&line.text));
                sink.bad_row(&line.place(), &why)?;
            }
        }
        Ok(Role::Data)
    })?;
    let reading = &mut sink.trace.reading;
    reading.format = "log of mahimahi's mm-link, by its arrivals (+)".into();
    reading.columns = Some("times from column 1, sizes in bytes from column 3".into());
    reading.time_unit = Some(UNIT.word().into());
    Ok(())
}
