//! Text as people save it.

use std::io::{self, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

/// Turns UTF-16 into UTF-8 and drops a byte-order mark. Other bytes pass unchanged.
///
/// # Errors
/// If the first bytes cannot be read.
#[doc(hidden)]
pub fn decoded(mut source: impl Read) -> io::Result<impl Read> {
    // A pipe may give fewer bytes at a time than it takes to tell.
    let mut start = Vec::new();
    source.by_ref().take(4).read_to_end(&mut start)?;
    // Without a mark, UTF-16 shows by the zero half of its first ASCII characters.
    let mark: &[u8] = match start[..] {
        [1..=127, 0, _, 0] => &[0xff, 0xfe],
        [0, 1..=127, 0, _] => &[0xfe, 0xff],
        _ => &[],
    };
    let marked = mark.chain(io::Cursor::new(start)).chain(source);
    Ok(DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(marked))
}
