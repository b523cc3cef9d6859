//! The start of a file, as a refusal shows it, so that the user can choose a column by its number.

use super::layout::Layout;
use crate::text::lines::{Head, is_blank};
use crate::words::plain;

/// So many rows, columns and letters of a cell fit on a terminal and show what a column holds.
const ROWS: usize = 3;
const COLUMNS: usize = 16;
const LETTERS: usize = 24;

/// The header and the first rows, under the numbers of their columns.
pub(super) fn of_rows(layout: &Layout) -> String {
    let columns = layout.width.min(COLUMNS);
    let row = |label: String, cells: &[String]| -> Vec<String> {
        let cell = |at: usize| cells.get(at).map_or(String::new(), |cell| shortened(cell));
        let more = (layout.width > columns).then(|| "...".into());
        [label].into_iter().chain((0..columns).map(cell)).chain(more).collect()
    };
    let numbers: Vec<String> = (1..=columns).map(|number| number.to_string()).collect();
    let mut rows = vec![row("column".into(), &numbers)];
    rows.extend((!layout.names.is_empty()).then(|| row("header".into(), &layout.names)));
    rows.extend(layout.rows.iter().take(ROWS).map(|r| row(format!("line {}", r.line), &r.cells)));
    let width = |at: usize| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0);
    let aligned = |row: &Vec<String>| {
        let cells = row.iter().enumerate().map(|(at, cell)| format!("  {cell:0$}", width(at)));
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(aligned).collect::<Vec<_>>().join("\n")
}

/// The first lines of a file in which no columns were found.
pub(super) fn of_lines(head: &Head) -> String {
    let lines = head.lines.iter().filter(|line| !is_blank(&line.text)).take(ROWS);
    let lines = lines.map(|line| format!("  {}  {}", line.place(), plain(&line.text)));
    lines.collect::<Vec<_>>().join("\n")
}

fn shortened(cell: &str) -> String {
    let cell = plain(cell);
    match cell.char_indices().nth(LETTERS) {
        Some((end, _)) => format!("{}...", &cell[..end]),
        None => cell,
    }
}
