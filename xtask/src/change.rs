//! How one sheet of results differs from another.

use std::collections::HashMap;

use switchq::{Cell, Sheet};

/// Two units in the sixth digit: what a change in the last bit can do to a rounded number.
const TOLERANCE: f64 = 2e-5;

/// A cell that differs beyond rounding.
pub struct Moved {
    /// The key columns of its row, in words.
    pub row: String,
    /// The name of its column.
    pub column: String,
    /// What the snapshot has.
    pub old: Cell,
    /// What was computed.
    pub new: Cell,
}

impl Moved {
    /// (new − old) / |old|; infinite if text changed, or a number came, went or left 0.
    pub fn relative(&self) -> f64 {
        self.old
            .number()
            .zip(self.new.number())
            .map_or(f64::INFINITY, |(old, new)| (new - old) / old.abs())
    }
}

/// The differences between two sheets, whose rows are matched by their key columns.
#[derive(Default)]
pub struct Change {
    /// The cells that differ.
    pub moved: Vec<Moved>,
    /// The rows that only the new sheet has.
    pub rows_added: usize,
    /// The rows that only the old sheet has.
    pub rows_removed: usize,
    /// Changes to the columns or the order of the rows, in words.
    pub layout: Vec<String>,
}

/// The key columns of a row, in words.
pub fn row_name(sheet: &Sheet, row: &[Cell]) -> String {
    let keys = sheet
        .columns
        .iter()
        .zip(row)
        .take(sheet.key_columns())
        .filter(|(_, cell)| **cell != Cell::Empty);
    keys.map(|(name, cell)| format!("{name} = {cell}")).collect::<Vec<_>>().join(", ")
}

impl Change {
    /// Compares `new` with `old`.
    pub fn between(old: &Sheet, new: &Sheet) -> Self {
        let mut unmatched: HashMap<String, usize> =
            old.rows.iter().enumerate().map(|(i, row)| (row_name(old, row), i)).collect();
        let (mut change, mut order) = (Self::default(), Vec::new());
        for row in &new.rows {
            let name = row_name(new, row);
            let Some(place) = unmatched.remove(&name) else {
                change.rows_added += 1;
                continue;
            };
            order.push(place);
            for (column, cell) in new.columns.iter().zip(row) {
                if let Some(before) = old
                    .column(column)
                    .map(|i| &old.rows[place][i])
                    .filter(|before| !agree(before, cell))
                {
                    change.moved.push(Moved {
                        row: name.clone(),
                        column: column.clone(),
                        old: before.clone(),
                        new: cell.clone(),
                    });
                }
            }
        }
        change.rows_removed = old.rows.len() - order.len();
        for (has, lacks, verb) in [(new, old, "added"), (old, new, "removed")] {
            let only = has.columns.iter().filter(|name| lacks.column(name).is_none());
            change.layout.extend(only.map(|name| format!("column `{name}` {verb}")));
        }
        if change.layout.is_empty() && (old.columns != new.columns || !order.is_sorted()) {
            change.layout.push("reordered".into());
        }
        change
    }

    /// Whether the sheets agree up to rounding.
    pub fn is_empty(&self) -> bool {
        self.moved.is_empty() && self.rows_added + self.rows_removed == 0 && self.layout.is_empty()
    }

    /// The cell that moved most.
    pub fn largest(&self) -> Option<&Moved> {
        self.moved.iter().max_by(|a, b| a.relative().abs().total_cmp(&b.relative().abs()))
    }
}

fn agree(old: &Cell, new: &Cell) -> bool {
    match (old.number(), new.number()) {
        (Some(old), Some(new)) => (new - old).abs() <= TOLERANCE * old.abs().max(new.abs()),
        _ => old == new,
    }
}
