//! Text files. The first lines show the form; then all lines stream through its reader.

mod cells;
mod columns;
mod dates;
mod fields;
mod laws;
mod layout;
mod lines;
mod names;
mod ns2;
mod numbers;
mod packets;
mod plan;
mod rows;
mod tcpdump;

use std::io::Read;

use crate::format::CONVERT;
use crate::sink::Sink;
use crate::{ErrorKind, Result};
use lines::{Head, Lines};

pub(crate) fn read(source: impl Read, sink: &mut Sink) -> Result<()> {
    let mut rest = Lines::new(source)?;
    let head = Head::of(&mut rest)?;
    if is_binary(&head) {
        return Err(ErrorKind::Format.because(format!(
            "it is binary, but neither pcap nor pcapng. If it is compressed, unpack it; if it is \
             another kind of capture, such as ERF, {CONVERT}"
        )));
    }
    if ns2::is_trace(&head) {
        ns2::read(&head, rest, sink)
    } else if tcpdump::is_output(&head) && sink.options.size_column.is_none() {
        tcpdump::read(&head, rest, sink)
    } else {
        rows::read(&head, rest, sink)
    }
}

/// Random bytes have one control character in ten, and text has next to none.
fn is_binary(head: &Head) -> bool {
    let bytes = || head.lines.iter().flat_map(|(_, line)| line.bytes());
    let controls = bytes().filter(|&byte| byte < b' ' && byte != b'\t').count();
    controls > 2 && 25 * controls > bytes().count()
}
