//! The lines of a stream, whatever ends them.

use std::io::BufRead;

const MAX_LINE: usize = 1 << 20;

pub(super) struct Lines<R> {
    source: R,
    number: usize,
    ended_in_return: bool,
}

impl<R: BufRead> Lines<R> {
    pub(super) fn new(source: R) -> Self {
        Self { source, number: 0, ended_in_return: false }
    }

    /// Puts the next line into `line`, and returns its number from 1.
    pub(super) fn next_into(&mut self, line: &mut Vec<u8>) -> Result<Option<usize>, String> {
        line.clear();
        self.number += 1;
        loop {
            let chunk = self.source.fill_buf().map_err(|error| error.to_string())?;
            if chunk.is_empty() {
                return Ok((!line.is_empty()).then_some(self.number));
            }
            if std::mem::take(&mut self.ended_in_return) && chunk[0] == b'\n' {
                self.source.consume(1);
                continue;
            }
            let end = chunk.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let used = end.map_or(chunk.len(), |end| end + 1);
            line.extend_from_slice(&chunk[..end.unwrap_or(used)]);
            self.ended_in_return = chunk[used - 1] == b'\r';
            self.source.consume(used);
            if end.is_some() {
                return Ok(Some(self.number));
            }
            if line.len() > MAX_LINE {
                return Err(format!("line {} is longer than the limit of 1 MB", self.number));
            }
        }
    }
}
