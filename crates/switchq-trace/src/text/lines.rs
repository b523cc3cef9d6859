//! The lines of a stream, whatever encodes and ends them, and the count of what they were.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read};

use crate::encoding::decoded;
use crate::error::unreadable;
use crate::sink::Sink;
use crate::{ErrorKind, LineCounts, Result};

/// No row is this long, and a file without line ends must not fill the memory.
const MAX_LINE: usize = 1 << 20;
/// The form is taken from at most so many lines, and bytes: enough to outweigh any preamble.
const HEAD_LINES: usize = 1000;
const HEAD_BYTES: usize = 1 << 20;

#[derive(Clone, Default)]
pub(super) struct Line {
    /// From 1.
    pub(super) number: usize,
    pub(super) text: String,
}

impl Line {
    /// Where it is, for a message.
    pub(super) fn place(&self) -> String {
        format!("line {}", self.number)
    }
}

/// What a reader took a line for. [`LineCounts`] describes each.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Data,
    Header,
    Title,
    Comment,
    Continuation,
    Unselected,
}

impl Role {
    /// For a packet, by whether the choice of interface, direction and stations keeps it.
    pub(super) fn of_packet(is_kept: bool) -> Self {
        if is_kept { Self::Data } else { Self::Unselected }
    }
}

/// Whether a line has nothing but blanks and delimiters, or is a rule drawn under a header.
pub(super) fn is_blank(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || "\",;|-=+:\u{feff}\u{1a}".contains(c))
}

/// The first lines that are not empty. They show the form of the file.
pub(super) struct Head {
    pub(super) lines: Vec<Line>,
    /// Whether the file has no more.
    pub(super) is_all: bool,
}

impl Head {
    /// Those that are not blank.
    pub(super) fn texts(&self) -> impl Iterator<Item = &str> + Clone {
        self.lines.iter().map(|line| line.text.as_str()).filter(|text| !is_blank(text))
    }

    /// Whether more than half of them pass.
    pub(super) fn mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        2 * self.texts().filter(|text| test(text)).count() > self.texts().count()
    }
}

/// All lines of a file, from the first.
pub(super) struct Text<'a> {
    source: BufReader<Box<dyn Read + 'a>>,
    /// The lines that were read, but not yet given to the reader.
    ahead: VecDeque<Line>,
    lines_read: usize,
    ended_in_return: bool,
    /// The line that was cut at the limit. Its start may still show the format, as with JSON.
    overlong: Option<usize>,
    counts: LineCounts,
}

impl<'a> Text<'a> {
    pub(super) fn open(source: impl Read + 'a) -> Result<(Head, Self)> {
        let source: Box<dyn Read> = Box::new(decoded(source).map_err(unreadable)?);
        let mut text = Self {
            source: BufReader::with_capacity(1 << 16, source),
            ahead: VecDeque::new(),
            lines_read: 0,
            ended_in_return: false,
            overlong: None,
            counts: LineCounts::default(),
        };
        let (mut filled, mut bytes, mut is_all) = (0, 0, false);
        while filled < HEAD_LINES && bytes < HEAD_BYTES && !is_all {
            match text.peek(text.ahead.len())? {
                Some(line) => {
                    filled += usize::from(!is_blank(line));
                    bytes += line.len();
                }
                None => is_all = true,
            }
        }
        Ok((Head { lines: text.ahead.iter().cloned().collect(), is_all }, text))
    }

    /// Refuses a file in which a line so far was beyond the limit.
    pub(super) fn check_length(&self) -> Result<()> {
        let message = |line| format!("line {line} is longer than the limit of 1 MB");
        self.overlong.map_or(Ok(()), |line| Err(ErrorKind::TooLarge.because(message(line))))
    }

    /// Gives `take` each line that is not blank, and counts it as what `take` returns.
    pub(super) fn each(
        self,
        sink: &mut Sink,
        mut take: impl FnMut(&Line, &mut Sink) -> Result<Role>,
    ) -> Result<()> {
        self.each_with_rest(sink, |line, _, sink| take(line, sink))
    }

    /// The same for a reader whose rows may go on in the lines that follow.
    pub(super) fn each_with_rest(
        mut self,
        sink: &mut Sink,
        mut take: impl FnMut(&Line, &mut Self, &mut Sink) -> Result<Role>,
    ) -> Result<()> {
        let mut line = Line::default();
        loop {
            match self.ahead.pop_front() {
                Some(next) => line = next,
                None if self.advance(&mut line)? => {}
                None => break,
            }
            self.check_length()?;
            if is_blank(&line.text) {
                self.counts.blank += 1;
                continue;
            }
            *match take(&line, &mut self, sink)? {
                Role::Data => &mut self.counts.data,
                Role::Header => &mut self.counts.header,
                Role::Title => &mut self.counts.title,
                Role::Comment => &mut self.counts.comment,
                Role::Continuation => &mut self.counts.continuation,
                Role::Unselected => &mut self.counts.unselected,
            } += 1;
        }
        sink.trace.reading.lines = Some(self.counts);
        self.check_length()
    }

    /// The line that comes `n` after the next, not counting empty ones.
    pub(super) fn peek(&mut self, n: usize) -> Result<Option<&str>> {
        while self.ahead.len() <= n {
            let mut line = Line::default();
            if !self.advance(&mut line)? {
                return Ok(None);
            }
            self.ahead.push_back(line);
        }
        Ok(Some(&self.ahead[n].text))
    }

    /// A line of the head, by its number.
    pub(super) fn find(&self, number: usize) -> Option<&str> {
        self.ahead.iter().find(|line| line.number == number).map(|line| line.text.as_str())
    }

    /// Counts so many lines that were peeked at as part of the row before them.
    pub(super) fn absorb(&mut self, lines: usize) {
        self.ahead.drain(..lines);
        self.counts.continuation += lines;
    }

    /// Reads the next line that is not empty, if there is one.
    fn advance(&mut self, line: &mut Line) -> Result<bool> {
        let mut bytes = std::mem::take(&mut line.text).into_bytes();
        bytes.clear();
        while bytes.is_empty() {
            if self.overlong.is_some() || !self.read_line(&mut bytes)? {
                return Ok(false);
            }
            self.lines_read += 1;
            self.counts.blank += usize::from(bytes.is_empty());
        }
        line.number = self.lines_read;
        // The lossy conversion is much slower, even where it changes nothing.
        line.text = String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
        Ok(true)
    }

    /// A line ends in LF, CR LF or CR, or with the file.
    fn read_line(&mut self, bytes: &mut Vec<u8>) -> Result<bool> {
        loop {
            let chunk = self.source.fill_buf().map_err(unreadable)?;
            if chunk.is_empty() {
                return Ok(!bytes.is_empty());
            }
            if std::mem::take(&mut self.ended_in_return) && chunk[0] == b'\n' {
                self.source.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', chunk);
            let used = end.map_or(chunk.len(), |end| end + 1);
            bytes.extend_from_slice(&chunk[..end.unwrap_or(used)]);
            self.ended_in_return = chunk[used - 1] == b'\r';
            self.source.consume(used);
            if end.is_none() && bytes.len() > MAX_LINE {
                self.overlong = Some(self.lines_read + 1);
            }
            if end.is_some() || self.overlong.is_some() {
                return Ok(true);
            }
        }
    }
}
