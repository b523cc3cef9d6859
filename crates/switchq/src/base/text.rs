//! Text in columns.

/// One overlong cell must not push the next column off every screen.
const MAX_WIDTH: usize = 200;

/// A line for each of the equally long `rows`.
pub(crate) fn aligned<Row: AsRef<[String]>>(rows: &[Row]) -> String {
    let rows = || rows.iter().map(Row::as_ref);
    let width = |column: usize| {
        rows().map(|row| row[column].chars().count()).max().unwrap_or(0).min(MAX_WIDTH)
    };
    let widths: Vec<usize> = (0..rows().next().map_or(0, <[_]>::len)).map(width).collect();
    let line = |row: &[String]| {
        let cells: Vec<String> =
            row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
        format!("{}\n", cells.join("  ").trim_end())
    };
    rows().map(line).collect()
}
