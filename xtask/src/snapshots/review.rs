//! What `--check` tells a reviewer.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::Result;

use switchq::{Cell, Plot, Sheet, write_atomically};

use super::Snapshots;
use crate::change::{Change, Moved, row_name};
use crate::figure::Figure;

/// The figures held against their snapshots.
pub struct Review {
    checked: usize,
    /// Each with the name of its plot of old against new, if one could be drawn.
    changed: Vec<(String, Change, Option<String>)>,
    /// Files that are missing, orphaned or stale, in words.
    pub faults: Vec<String>,
}

impl Snapshots {
    /// Compares, and writes `NAME.diff.svg` to `out` for each figure that moved.
    pub fn review(&self, figures: &[Figure], out: &Path) -> Result<Review> {
        let faults = self
            .orphans()
            .iter()
            .map(|name| format!("The snapshot `{name}` is orphaned: no scenario has its name."))
            .collect();
        let mut review = Review { checked: figures.len(), changed: Vec::new(), faults };
        for figure in figures {
            let (name, plot) = (figure.name(), format!("{}.diff.svg", figure.name()));
            // One left by an earlier check would mislead.
            let _ = fs::remove_file(out.join(&plot));
            match self.read(name).map(|old| (Change::between(&old, &figure.sheet), old)) {
                Err(why) => review.faults.push(format!("The snapshot `{name}` is {why}.")),
                Ok((change, _)) if change.is_empty() => {}
                Ok((change, old)) => {
                    let svg = old_against_new(figure, &old, &change);
                    svg.iter().try_for_each(|svg| write_atomically(&out.join(&plot), svg))?;
                    review.changed.push((name.into(), change, svg.map(|_| plot)));
                }
            }
        }
        Ok(review)
    }
}

/// The curve that moved most, before and after; or the first curve, if only rows came or went.
fn old_against_new(figure: &Figure, old: &Sheet, change: &Change) -> Option<String> {
    let (new, plot) = (&figure.sheet, Plot::of(&figure.scenario).ok()?);
    let numeric =
        change.moved.iter().filter(|moved| moved.old.number().or(moved.new.number()).is_some());
    let largest = numeric.max_by(|a, b| a.relative().abs().total_cmp(&b.relative().abs()));
    let column = largest.map_or(new.columns.get(new.key_columns())?, |moved| &moved.column);
    let sample =
        new.rows.iter().find(|row| largest.is_none_or(|moved| row_name(new, row) == moved.row))?;
    let others: Vec<_> = new
        .columns
        .iter()
        .zip(sample)
        .take(new.key_columns())
        .filter(|(name, _)| *name != plot.x())
        .collect();
    let label = others.iter().map(|(name, cell)| {
        if cell.number().is_some() { format!("{name} = {cell}") } else { cell.to_string() }
    });
    let label = label.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ");
    let mut both = Sheet::from_csv(&format!("series,{},method,{column}", plot.x())).ok()?;
    for (sheet, age) in [(old, "old"), (new, "new")] {
        let cell =
            |row: &[Cell], name: &str| sheet.column(name).map_or(Cell::Empty, |i| row[i].clone());
        let curve = sheet
            .rows
            .iter()
            .filter(|row| others.iter().all(|(name, value)| cell(row, name) == **value));
        let method = Cell::Text(format!("{age}: {label}"));
        both.rows.extend(
            curve.map(|row| {
                vec![Cell::Empty, cell(row, plot.x()), method.clone(), cell(row, column)]
            }),
        );
    }
    plot.with_y(column).to_svg(&both).ok()
}

impl Review {
    /// Whether there is nothing to accept.
    pub fn is_clean(&self) -> bool {
        self.changed.is_empty() && self.faults.is_empty()
    }

    /// The summary. `filter` is the one that chose the figures.
    pub fn to_markdown(&self, filter: &str) -> String {
        if self.is_clean() {
            return format!("## Figures: all {} match their snapshots\n", self.checked);
        }
        let mut text = format!("## Figures: {} of {} moved\n\n", self.changed.len(), self.checked);
        if !self.changed.is_empty() {
            text += "| Figure | Cells moved | Largest change | Column | Row | Rows added | Rows removed | Plot |\n|---|--:|---|---|---|--:|--:|---|\n";
        }
        for (name, change, plot) in &self.changed {
            let largest = change.largest().map_or("| |".into(), |moved| {
                format!("{} | {} | {}", size(moved), code(&moved.column), code(&moved.row))
            });
            let (moved, plot) = (change.moved.len(), plot.as_deref().unwrap_or(""));
            let _ = writeln!(
                text,
                "| {name} | {moved} | {largest} | {} | {} | {plot} |",
                change.rows_added, change.rows_removed
            );
        }
        let layouts = self.changed.iter().filter(|(_, change, _)| !change.layout.is_empty());
        let notes = layouts
            .map(|(name, change, _)| format!("{name}: {}.", change.layout.join(", ")))
            .chain(self.faults.iter().cloned());
        text.extend(notes.map(|note| format!("\n- {note}")));
        let command = ["cargo xtask figures", filter, "--bless"].join(" ").replace("  ", " ");
        format!("{}\n\nTo accept: `{command}`\n", text.trim_end())
    }
}

fn size(moved: &Moved) -> String {
    let values = format!("{} → {}", code(&moved.old.to_string()), code(&moved.new.to_string()));
    match moved.relative() {
        change if change.is_finite() => format!(
            "{}{}% ({values})",
            if change > 0.0 { "+" } else { "" },
            crate::short(100.0 * change, 2)
        ),
        _ => values,
    }
}

/// Text that stays text in a Markdown table.
fn code(text: &str) -> String {
    if text.is_empty() {
        "none".into()
    } else {
        format!("`{}`", text.replace(['`', '\n', '\r'], " ").replace('|', "\\|"))
    }
}
