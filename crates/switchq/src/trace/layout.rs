//! What the first lines of a text file show: its delimiter, its header and where the data starts.

use super::fields::{DELIMITERS, comment, is_blank, split};
use super::names::{is_missing, is_size, normal};
use super::numbers::is_numeric;

/// A line and its number.
pub(super) type Line = (usize, String);

pub(super) struct Layout<'a> {
    pub(super) delimiter: char,
    /// The columns that hold numbers.
    pub(super) numeric: Vec<usize>,
    /// The number of fields, if all of them are numbers.
    pub(super) width: Option<usize>,
    /// Lower-case column names, if there is a header.
    pub(super) names: Vec<String>,
    /// The fields of the typical rows.
    pub(super) rows: Vec<Vec<&'a str>>,
    /// The place in the head from which every line must be data.
    pub(super) start: usize,
}

fn fields(line: &str, delimiter: char) -> Vec<&str> {
    let mut fields: Vec<&str> = split(line, delimiter).collect();
    fields.truncate(fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1));
    fields
}

fn numeric_columns(line: &str, delimiter: char) -> Vec<usize> {
    let fields = split(line, delimiter).enumerate().filter(|(_, field)| is_numeric(field));
    if comment(line, delimiter).is_some() {
        Vec::new()
    } else {
        fields.map(|(at, _)| at).take(1000).collect()
    }
}

/// The columns that are numbers in most rows, and the lines in which they all are.
fn typical(head: &[Line], delimiter: char) -> (Vec<usize>, Vec<usize>) {
    let patterns: Vec<_> = head.iter().map(|(_, line)| numeric_columns(line, delimiter)).collect();
    let candidates = || patterns.iter().filter(|pattern| pattern.len() >= 2);
    let has = |pattern: &Vec<usize>, column: &usize| pattern.binary_search(column).is_ok();
    let mut columns: Vec<usize> = candidates().flatten().copied().collect();
    columns.sort_unstable();
    let is_common = |same: &&[usize]| 2 * same.len() > candidates().count();
    let columns: Vec<usize> =
        columns.chunk_by(|a, b| a == b).filter(is_common).map(|same| same[0]).collect();
    let fits =
        |&at: &usize| columns.len() >= 2 && columns.iter().all(|column| has(&patterns[at], column));
    let lines = (0..head.len()).filter(fits).collect();
    (columns, lines)
}

impl<'a> Layout<'a> {
    pub(super) fn of(head: &'a [Line]) -> Result<Self, String> {
        let tried = DELIMITERS.map(|delimiter| (delimiter, typical(head, delimiter)));
        let most = tried.iter().map(|(_, (_, lines))| lines.len()).max().unwrap_or(0);
        let good =
            tried.into_iter().find(|(_, (_, lines))| most > 0 && 5 * lines.len() >= 4 * most);
        let Some((delimiter, (numeric, lines))) = good else {
            return Err("no rows with two numbers were found: a trace needs times and sizes, and a histogram sizes and counts".into());
        };
        let rows: Vec<Vec<&str>> = lines.iter().map(|&at| fields(&head[at].1, delimiter)).collect();
        let is_all_numbers =
            2 * rows.iter().filter(|row| row.len() == numeric.len()).count() > rows.len();
        let width = is_all_numbers.then_some(numeric.len());
        let mut this = Self { delimiter, numeric, width, names: Vec::new(), rows, start: lines[0] };
        this.find_header(head);
        Ok(this)
    }

    /// The header is the last line before the data that names a size, or else the one just before
    /// it. Lines that look like damaged rows count as data, so that they are reported.
    fn find_header(&mut self, head: &[Line]) {
        let is_row = |line: &str| {
            let cells = fields(line, self.delimiter);
            let has_number = self.numeric.iter().any(|&column| {
                cells.get(column).is_some_and(|cell| is_numeric(cell) || is_missing(cell))
            });
            let is_wordless = !line.contains(char::is_alphabetic);
            let is_label = cells
                .first()
                .is_some_and(|first| first.ends_with(':') || first.contains(char::is_whitespace));
            comment(line, self.delimiter).is_none()
                && (is_wordless || (has_number && !is_label && cells.len() == self.rows[0].len()))
        };
        let start = (0..self.start)
            .rfind(|&at| !is_blank(&head[at].1) && !is_row(&head[at].1))
            .map_or(0, |at| at + 1);
        let mut headers = (0..start).rev().filter_map(|at| Some((at, self.names_in(&head[at].1)?)));
        let is_plain =
            |at: usize| at + 1 == start && comment(&head[at].1, self.delimiter).is_none();
        let named = headers.clone().find(|(_, names)| names.iter().any(|name| is_size(name)));
        let header = named.or(headers.next().filter(|&(at, _)| is_plain(at)));
        // Only a row of units may stand between a header and the data.
        let is_damaged = |&at: &usize| {
            let has_digit = head[at].1.contains(|c: char| c.is_ascii_digit());
            has_digit || self.names_in(&head[at].1).is_none()
        };
        let damaged = header.as_ref().and_then(|(at, _)| (at + 1..start).find(is_damaged));
        let units =
            header.as_ref().and_then(|(at, _)| self.names_in(&head[at + 1..start].first()?.1));
        let mut names = header.map_or(Vec::new(), |(_, names)| names);
        names
            .iter_mut()
            .zip(units.unwrap_or_default())
            .for_each(|(name, unit)| *name = format!("{name} {unit}"));
        (self.start, self.names) = (damaged.unwrap_or(start), names);
    }

    /// The line as one name per column, if it has the right number of them.
    fn names_in(&self, line: &str) -> Option<Vec<String>> {
        let least = self.numeric[self.numeric.len() - 1] + 1;
        let texts = [comment(line, self.delimiter), Some(line)].into_iter().flatten();
        let splits = texts.flat_map(|text| {
            let plain: Vec<String> = fields(text, self.delimiter).into_iter().map(normal).collect();
            // In aligned text, a name may have spaces in it.
            let wide = text.split(['\t', ',']).flat_map(|part| part.split("  ")).map(normal);
            let words = text.replace(" (", "(").replace(" [", "[");
            [
                plain,
                wide.filter(|name| !name.is_empty()).collect(),
                words.split_whitespace().map(normal).collect(),
            ]
        });
        let fits = |names: &Vec<String>| {
            self.width.map_or(names.len() >= least, |width| names.len() == width)
        };
        let mut splits: Vec<Vec<String>> = splits.collect();
        // R and pandas give the column of row numbers no name.
        let numbers: Vec<_> = self.rows.iter().take(2).map(|row| row[0].parse::<u8>()).collect();
        if matches!(numbers[..], [Ok(0), Ok(1)] | [Ok(1), Ok(2)]) {
            splits.push([vec![String::new()], splits[0].clone()].concat());
        }
        splits.into_iter().filter(fits).min_by_key(|names| names.len() != self.rows[0].len())
    }
}
