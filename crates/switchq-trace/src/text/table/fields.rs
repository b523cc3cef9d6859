//! From a row to its cells: as CSV between delimiters, or as words between runs of blanks.

use std::ops::Range;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

use crate::Result;
use crate::text::dates::named_date_length;
use crate::text::lines::{Head, is_blank};

/// The marks between cells, in order of preference. A space stands for any run of blanks.
pub(super) const DELIMITERS: [char; 5] = ['\t', ';', '|', ',', ' '];
/// Columns beyond so many are passed over, which bounds the work on a file that is no table.
const MAX_COLUMNS: usize = 1000;
/// A quote that is still open after so many lines was a stray one.
const MAX_ROW_LINES: usize = 100;

pub(super) fn delimiter_name(delimiter: char) -> &'static str {
    match delimiter {
        '\t' => "tabs",
        ';' => "semicolons",
        '|' => "bars",
        ',' => "commas",
        _ => "spaces",
    }
}

/// How a quoted cell ends.
enum Quoted {
    /// With a delimiter, after which the row goes on at this byte.
    EndsAt(usize),
    EndsRow,
    Open,
}

/// The cells of one row after another.
pub(super) struct Fields {
    delimiter: char,
    /// Cells beyond so many are only counted.
    limit: usize,
    parser: Reader,
    /// Where the parser writes.
    unquoted: Vec<u8>,
    /// The row and then its quoted cells without their quotes, and where each cell lies in that.
    text: String,
    spans: Vec<Range<usize>>,
    beyond: usize,
}

impl Fields {
    pub(super) fn new(delimiter: char, limit: usize) -> Self {
        // Lines are parted before they come here, so the terminator is a byte that UTF-8 lacks.
        let parser = ReaderBuilder::new()
            .delimiter(delimiter as u8)
            .terminator(Terminator::Any(0xff))
            .build();
        Self {
            delimiter,
            limit,
            parser,
            unquoted: Vec::new(),
            text: String::new(),
            spans: Vec::new(),
            beyond: 0,
        }
    }

    /// The cells of a single `line`.
    pub(super) fn of(line: &str, delimiter: char) -> Vec<String> {
        let mut fields = Self::new(delimiter, MAX_COLUMNS);
        fields.split(line);
        fields.to_vec()
    }

    pub(super) fn len(&self) -> usize {
        self.spans.len() + self.beyond
    }

    /// A cell without blanks and quotes around it; empty if the row has none there.
    pub(super) fn get(&self, column: usize) -> &str {
        let cell = self.spans.get(column).map_or("", |span| &self.text[span.clone()]);
        match cell.as_bytes() {
            // Most cells are bare numbers.
            [b'0'..=b'9', .., b'0'..=b'9'] => cell,
            _ => cell.trim().trim_matches(['"', '\'']).trim(),
        }
    }

    fn to_vec(&self) -> Vec<String> {
        (0..self.spans.len().min(self.limit)).map(|column| self.get(column).into()).collect()
    }

    /// Splits the row that begins with `line`. While a quoted cell is open, it goes on in the lines
    /// that `following` gives by their distance. Returns how many of those belong to the row.
    pub(super) fn read(
        &mut self,
        line: &str,
        mut following: impl FnMut(usize) -> Result<Option<String>>,
    ) -> Result<usize> {
        if self.split(line) {
            return Ok(0);
        }
        let mut row = line.to_owned();
        for n in 0..MAX_ROW_LINES {
            let Some(next) = following(n)? else { break };
            row.extend(["\n", &next]);
            // A closing quote ends its cell. Any other shows that the first was a stray one, which
            // must not swallow the packets after it.
            let ends_cell = |(_, after): (&str, &str)| {
                after.trim_start_matches(' ').chars().next().is_none_or(|c| c == self.delimiter)
            };
            match next.replace("\"\"", "").split_once('"').map(ends_cell) {
                Some(false) => break,
                Some(true) if self.split(&row) => return Ok(n + 1),
                _ => {}
            }
        }
        self.split(line);
        Ok(0)
    }

    /// Returns whether every quote was closed.
    fn split(&mut self, row: &str) -> bool {
        let row = without_brackets(row);
        self.spans.clear();
        self.text.clear();
        self.text.push_str(row);
        self.beyond = 0;
        if self.delimiter == ' ' {
            self.split_words(row);
            return true;
        }
        self.split_csv(row)
    }

    fn split_csv(&mut self, row: &str) -> bool {
        let (mut rest, delimiter) = (row, self.delimiter as u8);
        // Beyond the limit, only a quote could matter.
        while self.spans.len() != self.limit || rest.contains('"') {
            // Two things are read that CSV lacks: a space before a quote, and tshark's bare dates.
            rest = rest.trim_start_matches(' ');
            if rest.starts_with('"') {
                match self.unquote(rest) {
                    Quoted::EndsAt(next) => rest = &rest[next..],
                    last => return matches!(last, Quoted::EndsRow),
                }
                continue;
            }
            // A cell without quotes is its own text. Sparing it the parser keeps long files quick.
            let (start, date) =
                (row.len() - rest.len(), named_date_length(rest.trim_start_matches('\'')));
            let Some(length) = rest.bytes().skip(date).position(|byte| byte == delimiter) else {
                self.spans.push(start..row.len());
                return true;
            };
            self.spans.push(start..start + date + length);
            rest = &rest[date + length + 1..];
        }
        self.beyond = 1 + memchr::memchr_iter(delimiter, rest.as_bytes()).count();
        true
    }

    /// Takes the quoted cell that `rest` begins with.
    fn unquote(&mut self, rest: &str) -> Quoted {
        // The parser only removes bytes.
        self.unquoted.resize(self.unquoted.len().max(rest.len()), 0);
        self.parser.reset();
        let (result, used, written) = self.parser.read_field(rest.as_bytes(), &mut self.unquoted);
        let start = self.text.len();
        self.text.push_str(&String::from_utf8_lossy(&self.unquoted[..written]));
        self.spans.push(start..self.text.len());
        if let ReadFieldResult::Field { .. } = result {
            return Quoted::EndsAt(used);
        }
        // A delimiter ends the cell, unless its quote is still open.
        match self.parser.read_field(&[self.delimiter as u8], &mut self.unquoted).0 {
            ReadFieldResult::Field { .. } => Quoted::EndsRow,
            _ => Quoted::Open,
        }
    }

    fn split_words(&mut self, row: &str) {
        let mut rest = row.trim_start();
        while !rest.is_empty() && self.spans.len() < self.limit {
            let (start, length) = (row.len() - rest.len(), word_length(rest));
            self.spans.push(start..start + length);
            rest = rest[length..].trim_start();
        }
        self.beyond = rest.split_ascii_whitespace().count();
    }
}

/// The bytes of the word that `text` begins with. Blanks within quotes or a date belong to it.
fn word_length(text: &str) -> usize {
    // Most words are plain numbers, which are spared the search for quotes and dates.
    let plain = text.bytes().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.')).count();
    if text.as_bytes().get(plain).is_none_or(|&next| next == b' ') {
        return plain;
    }
    let (opens, mut is_quoted, date) = (text.starts_with('"'), false, named_date_length(text));
    let end = text.char_indices().find(|&(at, c)| {
        is_quoted ^= opens && c == '"';
        !is_quoted && c.is_whitespace() && at >= date
    });
    end.map_or(text.len(), |(at, _)| at)
}

/// The inside of a row that a program printed as a tuple or list, such as `(0.5, 64)`.
fn without_brackets(row: &str) -> &str {
    let inside = || {
        let inside = row.strip_prefix(['(', '['])?.trim_end_matches([',', ' ']);
        let inside = inside.strip_suffix([')', ']'])?;
        let is_numbers = inside.trim_start().starts_with(|c: char| c.is_ascii_digit());
        Some(inside).filter(|_| is_numbers && !inside.contains([')', ']']))
    };
    inside().unwrap_or(row)
}

/// The text of a comment. Between semicolons, only a semicolon and a space starts one.
pub(super) fn comment(line: &str, delimiter: char) -> Option<&str> {
    if line.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let line = line.trim_start().trim_start_matches('"');
    let is_error_cell = |cell: &str| {
        cell.starts_with("#N/")
            || cell.starts_with("#NV")
            || (cell.ends_with(['!', '?']) && !cell.contains(char::is_lowercase))
    };
    // What a spreadsheet writes for a failed formula is a bad row.
    if line.starts_with('#')
        && line.split([',', ';', '\t', ' ', '"']).next().is_some_and(is_error_cell)
    {
        return None;
    }
    let semicolon = if delimiter == ';' { "; " } else { ";" };
    ["#", "%", "//", semicolon].iter().find_map(|mark| line.strip_prefix(mark))
}

/// A row of the head, a comment or a title.
pub(super) struct Record<'a> {
    /// The number and text of its first line.
    pub(super) line: usize,
    pub(super) text: &'a str,
    /// None for a comment.
    pub(super) cells: Vec<String>,
}

/// The cells up to the last that has anything in it.
pub(super) fn filled(cells: &[String]) -> &[String] {
    &cells[..cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)]
}

/// The head, as one delimiter splits it.
pub(super) struct Split<'a> {
    pub(super) delimiter: char,
    pub(super) records: Vec<Record<'a>>,
}

impl<'a> Split<'a> {
    pub(super) fn of(head: &'a Head, delimiter: char) -> Self {
        let (mut fields, mut records) = (Fields::new(delimiter, MAX_COLUMNS), Vec::new());
        let mut lines = &head.lines[..];
        while let [line, rest @ ..] = lines {
            lines = rest;
            if is_blank(&line.text) {
                continue;
            }
            let mut cells = Vec::new();
            if comment(&line.text, delimiter).is_none() {
                let following = |n: usize| Ok(rest.get(n).map(|line| line.text.clone()));
                lines = &rest[fields.read(&line.text, following).unwrap_or(0)..];
                cells = fields.to_vec();
            }
            records.push(Record { line: line.number, text: &line.text, cells });
        }
        Self { delimiter, records }
    }
}
