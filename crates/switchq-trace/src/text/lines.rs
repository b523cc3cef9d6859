//! The lines of a stream, whatever encodes and ends them.

use std::io::{BufRead, BufReader, Cursor, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::fields::is_blank;
use crate::error::unreadable;
use crate::{ErrorKind, Result};

/// No row is this long, and a file without line ends must not fill the memory.
const MAX_LINE: usize = 1 << 20;
/// The form is taken from at most so many lines, and bytes: enough to outweigh any preamble.
const HEAD_LINES: usize = 1000;
const HEAD_BYTES: usize = 1 << 20;

/// A line's number from 1, and its text.
pub(super) type Line = (usize, String);

/// The first lines that are not blank.
pub(super) struct Head {
    pub(super) lines: Vec<Line>,
    /// Whether the file has no more.
    pub(super) is_all: bool,
}

impl Head {
    pub(super) fn of(source: &mut Lines) -> Result<Self> {
        let (mut lines, mut bytes) = (Vec::new(), 0);
        while lines.len() < HEAD_LINES && bytes < HEAD_BYTES {
            if !source.advance()? {
                return Ok(Self { lines, is_all: true });
            }
            let text = String::from_utf8_lossy(&source.line);
            if !is_blank(&text) {
                bytes += text.len();
                lines.push((source.number, text.into_owned()));
            }
        }
        Ok(Self { lines, is_all: false })
    }
}

pub(super) struct Lines<'a> {
    source: BufReader<Box<dyn Read + 'a>>,
    line: Vec<u8>,
    number: usize,
    ended_in_return: bool,
}

impl<'a> Lines<'a> {
    /// Turns UTF-16 into UTF-8 and drops a byte-order mark. Other bytes pass unchanged.
    pub(super) fn new(mut source: impl Read + 'a) -> Result<Self> {
        let mut start = Vec::new();
        source.by_ref().take(4).read_to_end(&mut start).map_err(unreadable)?;
        // Without a mark, UTF-16 shows by the zero half of its first ASCII characters.
        let mark: &[u8] = match start[..] {
            [1..=127, 0, _, 0] => &[0xff, 0xfe],
            [0, 1..=127, 0, _] => &[0xfe, 0xff],
            _ => &[],
        };
        let marked = Cursor::new([mark, &start].concat()).chain(source);
        let text =
            DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(marked);
        let source = BufReader::with_capacity(1 << 16, Box::new(text) as Box<dyn Read>);
        Ok(Self { source, line: Vec::new(), number: 0, ended_in_return: false })
    }

    /// Gives `take` the lines of `head`, and then the rest that are not blank.
    pub(super) fn each(
        mut self,
        head: &[Line],
        mut take: impl FnMut(usize, &str) -> Result<()>,
    ) -> Result<()> {
        head.iter().try_for_each(|(number, line)| take(*number, line))?;
        while self.advance()? {
            // The lossy conversion is much slower, even where it changes nothing.
            let text = str::from_utf8(&self.line)
                .map_or_else(|_| String::from_utf8_lossy(&self.line), Into::into);
            if !is_blank(&text) {
                take(self.number, &text)?;
            }
        }
        Ok(())
    }

    /// Reads the next line, if there is one.
    fn advance(&mut self) -> Result<bool> {
        self.line.clear();
        self.number += 1;
        loop {
            let chunk = self.source.fill_buf().map_err(unreadable)?;
            if chunk.is_empty() {
                return Ok(!self.line.is_empty());
            }
            if std::mem::take(&mut self.ended_in_return) && chunk[0] == b'\n' {
                self.source.consume(1);
                continue;
            }
            let end = chunk.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let used = end.map_or(chunk.len(), |end| end + 1);
            self.line.extend_from_slice(&chunk[..end.unwrap_or(used)]);
            self.ended_in_return = chunk[used - 1] == b'\r';
            self.source.consume(used);
            if end.is_some() {
                return Ok(true);
            }
            if self.line.len() > MAX_LINE {
                let message = format!("line {} is longer than the limit of 1 MB", self.number);
                return Err(ErrorKind::TooLarge.because(message));
            }
        }
    }
}
