//! From a line to its fields.

use super::dates::named_date_length;

/// The marks between fields, in order of preference. A space stands for any run of blanks.
pub(super) const DELIMITERS: [char; 5] = ['\t', ';', '|', ',', ' '];

pub(super) fn delimiter_name(delimiter: char) -> &'static str {
    match delimiter {
        '\t' => "tabs",
        ';' => "semicolons",
        '|' => "bars",
        ',' => "commas",
        _ => "spaces",
    }
}

/// The fields of `line`, trimmed and unquoted. A delimiter within quotes belongs to its field.
pub(super) fn split(line: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let is_delimiter = move |c: char| c == delimiter || (delimiter == ' ' && c.is_whitespace());
    let mut rest = Some(line);
    std::iter::from_fn(move || {
        let text = if delimiter == ' ' {
            Some(rest?.trim_start()).filter(|text| !text.is_empty())?
        } else {
            rest?
        };
        // Most fields are plain numbers, which are spared the search for quotes and dates.
        let plain = text.bytes().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.')).count();
        if text.as_bytes().get(plain).is_none_or(|&next| char::from(next) == delimiter) {
            rest = text.get(plain + 1..);
            return Some(&text[..plain]);
        }
        let (opens, mut is_quoted) = (text.trim_start_matches(' ').starts_with('"'), false);
        let date = named_date_length(text);
        let end = text.char_indices().find(|&(at, c)| {
            is_quoted ^= opens && c == '"';
            !is_quoted && is_delimiter(c) && at >= date
        });
        rest = end.map(|(at, c)| &text[at + c.len_utf8()..]);
        Some(text[..end.map_or(text.len(), |(at, _)| at)].trim().trim_matches('"').trim())
    })
}

/// Whether a row has nothing but blanks and delimiters, or is a rule drawn under a header.
pub(super) fn is_blank(line: &str) -> bool {
    line.chars().all(|c| c.is_whitespace() || "\",;|-=+:\u{feff}\u{1a}".contains(c))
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
