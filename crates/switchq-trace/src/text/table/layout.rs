//! What the first lines of a table show: its delimiter, its header and where the data starts.

use super::fields::{DELIMITERS, Fields, Record, Split, comment, filled};
use super::names::{is_count, is_gap, is_missing, is_size, is_time, normal};
use super::values::is_numeric;
use crate::{Decimal, ErrorKind, Result};

/// What may stand before the names in a header.
const KEYWORDS: [&str; 4] = ["fields", "columns", "cols", "format"];

pub(super) struct Layout<'a> {
    pub(super) delimiter: char,
    /// The columns that hold numbers in most rows.
    pub(super) numeric: Vec<usize>,
    /// The usual number of cells, with the empty ones at the end of a row.
    pub(super) width: usize,
    /// The number of columns, if all of them hold numbers.
    pub(super) numbers_only: Option<usize>,
    /// Whether each column has anything in it.
    pub(super) used: Vec<bool>,
    /// Lower-case column names, if there is a header.
    pub(super) names: Vec<String>,
    /// The line of names, and any line of units.
    pub(super) header: Vec<&'a Record<'a>>,
    /// All that stands above the data, with the header.
    pub(super) preamble: &'a [Record<'a>],
    /// The line from which every row must be data.
    pub(super) first_line: usize,
    /// The typical rows.
    pub(super) rows: Vec<&'a Record<'a>>,
}

/// The rows of numbers that one delimiter finds.
struct Parting<'a> {
    split: &'a Split<'a>,
    /// The columns that are numbers in most rows.
    numeric: Vec<usize>,
    /// The rows in which each of them is a number, or empty.
    rows: Vec<&'a Record<'a>>,
}

impl<'a> Parting<'a> {
    /// For rows of at `least` so many numbers.
    fn of(split: &'a Split<'a>, least: usize) -> Self {
        let numbers = |record: &'a Record<'a>| {
            let columns = (0..record.cells.len()).filter(|&at| is_numeric(&record.cells[at]));
            (record, columns.collect::<Vec<_>>())
        };
        let candidates: Vec<_> =
            split.records.iter().map(numbers).filter(|(_, found)| found.len() >= least).collect();
        let mut columns: Vec<usize> = candidates.iter().flat_map(|(_, at)| at).copied().collect();
        columns.sort_unstable();
        let common =
            columns.chunk_by(|a, b| a == b).filter(|same| 2 * same.len() > candidates.len());
        let numeric: Vec<usize> = common.map(|same| same[0]).collect();
        let is_typical = |(record, found): &&(&Record, Vec<usize>)| {
            let is_empty = |at: &usize| record.cells.get(*at).is_some_and(String::is_empty);
            numeric.len() >= least
                && numeric.iter().all(|at| found.binary_search(at).is_ok() || is_empty(at))
        };
        let rows = candidates.iter().filter(is_typical).map(|(record, _)| *record).collect();
        Self { split, numeric, rows }
    }

    /// The first delimiter that parts nearly as many lines as any: four in five.
    fn best(splits: &'a [Split<'a>], least: usize) -> Option<Self> {
        let mut tried: Vec<Self> = splits.iter().map(|split| Self::of(split, least)).collect();
        let most = tried.iter().map(|parting| parting.rows.len()).max().filter(|&most| most > 0)?;
        if tried[0].only_aligns(&tried[DELIMITERS.len() - 1]) {
            return tried.pop();
        }
        tried.into_iter().find(|parting| 5 * parting.rows.len() >= 4 * most)
    }

    fn row(&self, line: usize) -> Option<&Record<'a>> {
        self.rows.binary_search_by_key(&line, |row| row.line).ok().map(|at| self.rows[at])
    }

    /// Whether these tabs align columns, so that only runs of `blanks` part every line. Such tabs
    /// vary in number, while those around empty cells are the same in every row.
    fn only_aligns(&self, blanks: &Self) -> bool {
        let tabbed = || blanks.rows.iter().filter(|row| row.text.contains('\t'));
        let tabs: Vec<usize> = tabbed().map(|row| row.text.matches('\t').count()).collect();
        let is_full = |row: &Record| self.numeric.iter().all(|&at| !row.cells[at].is_empty());
        // Empty cells at the end of a row may have been trimmed, but then the words vary in number.
        let is_even = |row: &&&Record| {
            row.cells.len() == blanks.rows[0].cells.len() || row.text.contains(' ')
        };
        tabs.array_windows().any(|[a, b]| a != b)
            && 10 * tabbed().filter(is_even).count() >= 9 * tabs.len()
            && tabbed().any(|row| row.text.contains("\t\t"))
            && tabbed().any(|row| !self.row(row.line).is_some_and(is_full))
            && self.rows.iter().all(|row| blanks.row(row.line).is_some())
            && blanks.numeric.len() == self.numeric.len()
    }

    /// Whether its two columns are the halves of one number with a decimal comma, as in `0,0015`.
    fn halves_numbers(&self, decimal: Option<Decimal>) -> bool {
        let lines = || self.rows.iter().map(|row| row.text.trim());
        let is_padded = |line: &str| {
            line.split_once(",0")
                .is_some_and(|(_, rest)| rest.starts_with(|c: char| c.is_ascii_digit()))
        };
        self.split.delimiter == ','
            && lines().all(is_numeric)
            && decimal.map_or_else(|| lines().any(is_padded), |mark| mark == Decimal::Comma)
    }
}

/// Refuses a first `row` of one number and a delimiter, under a `header` of more names.
fn refuse_empty_column(header: &Record, row: &Record) -> Result<()> {
    let count = |record: &Record, mark| filled(&Fields::of(record.text, mark)).len();
    match row.text.trim_end_matches(' ').chars().last().filter(|mark| DELIMITERS.contains(mark)) {
        Some(mark) if count(header, mark) > count(row, mark) => Err(ErrorKind::Data
            .because(format!("line {}: the header names a column that is empty", row.line))),
        _ => Ok(()),
    }
}

impl<'a> Layout<'a> {
    pub(super) fn name(&self, column: usize) -> &str {
        self.names.get(column).map_or("", String::as_str)
    }

    /// What the typical rows have in a column, without the empty cells.
    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        let cells = self.rows.iter().filter_map(move |row| row.cells.get(column));
        cells.map(String::as_str).filter(|cell| !cell.is_empty())
    }

    /// `splits` has the head as each of the [`DELIMITERS`] splits it.
    pub(super) fn of(splits: &'a [Split<'a>], decimal: Option<Decimal>) -> Result<Self> {
        let several = Parting::best(splits, 2).filter(|found| !found.halves_numbers(decimal));
        let count = several.as_ref().map_or(0, |found| found.rows.len());
        // A few lines with two numbers may be the title of a single column.
        let is_rare = several.as_ref().is_none_or(|found| 4 * count < found.split.records.len());
        let single = is_rare.then(|| Parting::best(splits, 1)).flatten().filter(|found| {
            let is_bare = |row: &&&Record| several.is_none() || filled(&row.cells).len() == 1;
            found.rows.iter().filter(is_bare).count() > 4 * count
        });
        let is_single = single.is_some();
        let Some(Parting { split, numeric, rows }) = single.or(several) else {
            return Err(ErrorKind::Data.because(
                "no rows of numbers were found: a trace needs times and sizes, and a histogram \
                 sizes and counts",
            ));
        };
        let preamble = &split.records[..split.records.partition_point(|r| r.line < rows[0].line)];
        if let Some(header) = preamble.last().filter(|_| is_single) {
            refuse_empty_column(header, rows[0])?;
        }
        let mut widths: Vec<usize> = rows.iter().map(|row| row.cells.len()).collect();
        let width = *widths.select_nth_unstable((rows.len() - 1) / 2).1;
        let bare = rows.iter().filter(|row| filled(&row.cells).len() == numeric.len()).count();
        let is_used =
            |at: usize| rows.iter().any(|row| row.cells.get(at).is_some_and(|c| !c.is_empty()));
        let mut this = Self {
            delimiter: split.delimiter,
            numbers_only: (2 * bare > rows.len()).then_some(numeric.len()),
            used: (0..width).map(is_used).collect(),
            first_line: rows[0].line,
            names: Vec::new(),
            header: Vec::new(),
            numeric,
            width,
            preamble,
            rows,
        };
        this.find_header();
        if this.numbers_only.is_some() {
            this.width = width.max(this.names.len());
        }
        Ok(this)
    }

    /// Whether a line above the typical rows is a row all the same, if a damaged one.
    fn is_row(&self, record: &Record) -> bool {
        let (cells, usual) = (&record.cells, &self.rows[0].cells);
        let has_number = self.numeric.iter().any(|&column| {
            cells.get(column).is_some_and(|cell| is_numeric(cell) || is_missing(cell))
        });
        let is_wordless = !record.text.contains(char::is_alphabetic);
        let is_label = cells
            .first()
            .is_some_and(|first| first.ends_with(':') || first.contains(char::is_whitespace));
        let is_as_wide = filled(cells).len() == filled(usual).len();
        !cells.is_empty() && (is_wordless || (has_number && !is_label && is_as_wide))
    }

    /// The header is the last line before the data that names a size, or else the one just before
    /// it. Lines that look like damaged rows count as data, so that they are reported.
    fn find_header(&mut self) {
        let above = self.preamble;
        let mut start =
            above.iter().rposition(|record| !self.is_row(record)).map_or(0, |at| at + 1);
        let mut headers = (0..start).rev().filter_map(|at| Some((at, self.names_in(&above[at])?)));
        let is_plain = |at: usize| at + 1 == start && !above[at].cells.is_empty();
        let named = headers.clone().find(|(_, names)| names.iter().any(|name| is_size(name)));
        if let Some((at, mut names)) = named.or(headers.next().filter(|&(at, _)| is_plain(at))) {
            // Only a row of units may stand between a header and the data.
            let is_damaged = |record: &Record| {
                record.text.contains(|c: char| c.is_ascii_digit())
                    || self.names_in(record).is_none()
            };
            let units = above[at + 1..start].first().and_then(|record| self.names_in(record));
            for (name, unit) in names.iter_mut().zip(units.unwrap_or_default()) {
                *name = format!("{name} {unit}");
            }
            start = (at + 1..start).find(|&at| is_damaged(&above[at])).unwrap_or(start);
            (self.names, self.header) = (names, above[at..start].iter().collect());
        }
        self.first_line = above.get(start).map_or(self.first_line, |record| record.line);
        self.preamble = &above[..start];
    }

    /// The record as one name per column, if it has the right number of them.
    fn names_in(&self, record: &Record) -> Option<Vec<String>> {
        let names = |cells: &[String]| filled(cells).iter().map(|cell| normal(cell)).collect();
        let mut splits: Vec<Vec<String>> = Vec::new();
        for text in [comment(record.text, self.delimiter), Some(record.text)].into_iter().flatten()
        {
            splits.push(match &record.cells[..] {
                [] => names(&Fields::of(text, self.delimiter)),
                cells => names(cells),
            });
            splits.extend(self.aligned_names(text));
        }
        // R and pandas give the column of row numbers no name.
        let numbers: Vec<_> =
            self.rows.iter().take(2).map(|row| row.cells[0].parse::<u8>()).collect();
        if matches!(numbers[..], [Ok(0), Ok(1)] | [Ok(1), Ok(2)]) {
            splits.push([vec![String::new()], splits[0].clone()].concat());
        }
        // A keyword, as in `#Fields: time size`, is the name of no column.
        if let [keyword, names @ ..] = &splits[0][..]
            && (keyword.ends_with(':')
                || keyword.starts_with(['!', '@'])
                || KEYWORDS.contains(&&**keyword))
        {
            splits.push(names.to_vec());
        }
        // The rows may double their separators where the header does not.
        let mut names: Vec<String> =
            splits[0].iter().rev().filter(|name| !name.is_empty()).cloned().collect();
        if names.len() == self.used.iter().filter(|&&is_used| is_used).count() {
            let name = |&is_used: &bool| names.pop_if(|_| is_used).unwrap_or_default();
            splits.push(filled(&self.used.iter().map(name).collect::<Vec<_>>()).to_vec());
        }
        let least = self.numeric[self.numeric.len() - 1] + 1;
        // A last column may be empty, or left out, in all rows but a few.
        let is_reached = |count: usize| {
            self.delimiter != ' ' && self.rows.iter().any(|row| row.cells.len() == count)
        };
        let fits = |names: &Vec<String>| match self.numbers_only {
            Some(columns) => {
                names.len() == columns || (names.len() > columns && is_reached(names.len()))
            }
            None => names.len() >= least,
        };
        let usual = filled(&self.rows[0].cells).len();
        splits.into_iter().filter(fits).min_by_key(|names| names.len() != usual)
    }

    /// The ways to part a header whose names may have spaces in them.
    fn aligned_names(&self, text: &str) -> impl Iterator<Item = Vec<String>> {
        let wide = text.split(['\t', ',']).flat_map(|part| part.split("  ")).map(normal);
        let words = text.replace(" (", "(").replace(" [", "[");
        let splits: [Vec<String>; 2] = [
            wide.filter(|name| !name.is_empty()).collect(),
            words.split_whitespace().map(normal).collect(),
        ];
        // A title has words too, so these count only if they name what is looked for.
        let is_sought =
            |name: &String| [is_size, is_time, is_gap, is_count].iter().any(|is| is(name));
        let is_aligned = matches!(self.delimiter, ' ' | '\t');
        splits.into_iter().filter(move |names| is_aligned || names.iter().any(is_sought))
    }
}
