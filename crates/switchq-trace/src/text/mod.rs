//! Text files. The first lines show whether a known tool wrote the file; if none did, it is a plain
//! table. Then all lines stream through one reader, which says what each of them is.

mod dates;
mod lines;
mod numbers;
mod table;
mod tools;

use std::io::Read;

use crate::format::CONVERT;
use crate::sink::Sink;
use crate::{ErrorKind, Result};
use lines::{Head, Text};
pub use tools::known_formats;

pub(crate) fn read(source: impl Read, sink: &mut Sink) -> Result<()> {
    let (head, text) = Text::open(source)?;
    if is_binary(&head) {
        return Err(ErrorKind::Format.because(format!(
            "it is binary, but neither pcap nor pcapng. If it is compressed, unpack it; if it is \
             another kind of capture, such as ERF, {CONVERT}"
        )));
    }
    match tools::recognise(&head) {
        Some(format) => format.read(&head, text, sink)?,
        None => table::read(&head, text, sink)?,
    }
    // Readers count a bad row as data, since the sink may find its fault only later.
    let skipped = sink.skipped();
    if let Some(counts) = &mut sink.trace.reading.lines {
        counts.skipped = skipped.min(counts.data);
        counts.data -= counts.skipped;
    }
    Ok(())
}

/// Random bytes have one control character in ten, and text has next to none.
fn is_binary(head: &Head) -> bool {
    let bytes = || head.texts().flat_map(str::bytes);
    let controls = bytes().filter(|&byte| byte < b' ' && byte != b'\t').count();
    controls > 2 && 25 * controls > bytes().count()
}
