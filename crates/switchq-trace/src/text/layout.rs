//! What the first lines of a text file show: its delimiter, its header and where the data starts.

use super::fields::{DELIMITERS, comment, is_blank, split};
use super::lines::Line;
use super::names::{is_count, is_gap, is_missing, is_size, is_time, normal};
use super::numbers::is_numeric;
use crate::{Decimal, ErrorKind, Result};

/// Columns beyond so many are passed over, which bounds the work on a file that is no table.
const MAX_COLUMNS: usize = 1000;

pub(super) struct Layout<'a> {
    pub(super) delimiter: char,
    /// The columns that hold numbers.
    pub(super) numeric: Vec<usize>,
    /// The number of fields, if all of them are numbers.
    pub(super) width: Option<usize>,
    /// Lower-case column names, if there is a header.
    pub(super) names: Vec<String>,
    /// The typical rows, and their fields.
    pub(super) lines: Vec<&'a str>,
    pub(super) rows: Vec<Vec<&'a str>>,
    /// Whether each column has anything in it.
    pub(super) used: Vec<bool>,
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
        fields.map(|(at, _)| at).take(MAX_COLUMNS).collect()
    }
}

/// What one delimiter makes of the head.
struct Parting {
    delimiter: char,
    /// The columns that are numbers in most rows.
    numeric: Vec<usize>,
    /// The places of the lines in which they all are.
    lines: Vec<usize>,
}

impl Parting {
    /// For rows of at `least` so many numbers.
    fn of(head: &[Line], delimiter: char, least: usize) -> Self {
        let patterns: Vec<_> =
            head.iter().map(|(_, line)| numeric_columns(line, delimiter)).collect();
        let candidates = || patterns.iter().filter(|pattern| pattern.len() >= least);
        let mut columns: Vec<usize> = candidates().flatten().copied().collect();
        columns.sort_unstable();
        let rows = candidates().count();
        let common = columns.chunk_by(|a, b| a == b).filter(|same| 2 * same.len() > rows);
        let numeric: Vec<usize> = common.map(|same| same[0]).collect();
        let has_all = |&at: &usize| {
            numeric.len() >= least && numeric.iter().all(|c| patterns[at].binary_search(c).is_ok())
        };
        Self { delimiter, lines: (0..head.len()).filter(has_all).collect(), numeric }
    }

    /// The first delimiter that parts nearly as many lines as any: four in five.
    fn best(head: &[Line], least: usize) -> Option<Self> {
        let mut tried = Vec::from(DELIMITERS.map(|delimiter| Self::of(head, delimiter, least)));
        let most =
            tried.iter().map(|parting| parting.lines.len()).max().filter(|&most| most > 0)?;
        // Tabs that align columns vary in number, and then only runs of blanks part every line.
        let (tabs, blanks) = (&tried[0], &tried[DELIMITERS.len() - 1]);
        let is_missed = |at: &&usize| tabs.lines.binary_search(at).is_err();
        if blanks.lines.iter().filter(is_missed).any(|&at| head[at].1.contains('\t'))
            && tabs.lines.iter().all(|at| blanks.lines.binary_search(at).is_ok())
            && blanks.numeric.len() == tabs.numeric.len()
            && head.iter().any(|(_, line)| line.contains("\t\t"))
        {
            return tried.pop();
        }
        tried.into_iter().find(|parting| 5 * parting.lines.len() >= 4 * most)
    }

    /// Whether its two columns are the halves of one number with a decimal comma, as in `0,0015`.
    fn halves_numbers(&self, head: &[Line], decimal: Option<Decimal>) -> bool {
        let lines = || self.lines.iter().map(|&at| head[at].1.trim());
        let is_padded = |line: &str| {
            line.split_once(",0")
                .is_some_and(|(_, rest)| rest.starts_with(|c: char| c.is_ascii_digit()))
        };
        self.delimiter == ','
            && lines().all(is_numeric)
            && decimal.map_or_else(|| lines().any(is_padded), |mark| mark == Decimal::Comma)
    }
}

/// Refuses a last line of one number and a delimiter, under a header of more names.
fn refuse_empty_column(lines: &[Line]) -> Result<()> {
    let [.., (_, header), (number, row)] = lines else { return Ok(()) };
    match row.trim_end_matches(' ').chars().last().filter(|mark| DELIMITERS.contains(mark)) {
        Some(mark) if fields(header, mark).len() > fields(row, mark).len() => Err(ErrorKind::Data
            .because(format!("line {number}: the header names a column that is empty"))),
        _ => Ok(()),
    }
}

impl<'a> Layout<'a> {
    pub(super) fn name(&self, column: usize) -> &str {
        self.names.get(column).map_or("", String::as_str)
    }

    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.rows.iter().filter_map(move |row| row.get(column).copied())
    }

    pub(super) fn of(head: &'a [Line], decimal: Option<Decimal>) -> Result<Self> {
        let several = Parting::best(head, 2).filter(|found| !found.halves_numbers(head, decimal));
        let count =
            |parting: &Option<Parting>| parting.as_ref().map_or(0, |found| found.lines.len());
        // A few lines with two numbers may be the title of a single column.
        let single = (4 * count(&several) < head.len()).then(|| Parting::best(head, 1)).flatten();
        let is_single = single.as_ref().is_some_and(|found| {
            let is_bare = |&at: &usize| fields(&head[at].1, found.delimiter).len() == 1;
            found.lines.iter().filter(|at| several.is_none() || is_bare(at)).count()
                > 4 * count(&several)
        });
        let Some(Parting { delimiter, numeric, lines }) =
            (if is_single { single } else { several })
        else {
            return Err(ErrorKind::Data.because(
                "no rows of numbers were found: a trace needs times and sizes, and a histogram sizes and counts",
            ));
        };
        let rows: Vec<Vec<&str>> = lines.iter().map(|&at| fields(&head[at].1, delimiter)).collect();
        let is_all_numbers =
            2 * rows.iter().filter(|row| row.len() == numeric.len()).count() > rows.len();
        let width = is_all_numbers.then_some(numeric.len());
        let is_used =
            |at: usize| rows.iter().any(|row| row.get(at).is_some_and(|cell| !cell.is_empty()));
        let used = (0..rows[0].len().min(MAX_COLUMNS)).map(is_used).collect();
        let (start, lines) = (lines[0], lines.iter().map(|&at| head[at].1.as_str()).collect());
        let mut this =
            Self { delimiter, numeric, width, names: Vec::new(), lines, rows, used, start };
        if is_single {
            refuse_empty_column(&head[..=start])?;
        }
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
            let others: [Vec<String>; 2] = [
                wide.filter(|name| !name.is_empty()).collect(),
                words.split_whitespace().map(normal).collect(),
            ];
            // A title has words too, so these count only if they name what is looked for.
            let is_sought =
                |name: &String| [is_size, is_time, is_gap, is_count].iter().any(|is| is(name));
            let is_aligned = matches!(self.delimiter, ' ' | '\t');
            let others =
                others.into_iter().filter(move |names| is_aligned || names.iter().any(is_sought));
            [plain].into_iter().chain(others)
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
        // The rows may double their separators where the header does not.
        let used = &self.used;
        let mut names: Vec<String> =
            splits[0].iter().filter(|name| !name.is_empty()).cloned().collect();
        if names.len() == used.iter().filter(|&&is_used| is_used).count() {
            names.reverse();
            let name = |&is_used: &bool| names.pop_if(|_| is_used).unwrap_or_default();
            splits.push(used.iter().map(name).collect());
        }
        splits.into_iter().filter(fits).min_by_key(|names| names.len() != self.rows[0].len())
    }
}
