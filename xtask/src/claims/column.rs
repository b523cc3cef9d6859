//! Numbers that remember their place in a sweep.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use markov_core::math::rounded;
use switchq::{Cell, Sheet};

/// The swept keys of a row, by the last part of their names.
pub(crate) type Place = Vec<(String, Cell)>;

pub(crate) fn place(sheet: &Sheet, row: &[Cell]) -> Place {
    let keys = sheet.columns.iter().zip(row).take(sheet.key_columns().saturating_sub(1));
    let short = |name: &str| name.rsplit('.').next().unwrap_or(name).to_owned();
    keys.filter(|(_, cell)| **cell != Cell::Empty)
        .map(|(name, cell)| (short(name), cell.clone()))
        .collect()
}

/// Whether two places agree in every key that both have.
pub(crate) fn meet(a: &Place, b: &Place) -> bool {
    a.iter().all(|(key, cell)| b.iter().all(|other| other.0 != *key || other.1 == *cell))
}

#[derive(Clone)]
pub(crate) struct Column(pub(crate) Vec<(Place, f64)>);

/// The values of a key, each with its number.
pub(crate) type Line = Vec<(f64, f64)>;

impl Column {
    pub(crate) fn constant(x: f64) -> Self {
        Self(vec![(Vec::new(), x)])
    }

    /// The numbers under `name`, in the rows of one `method` or of the only one.
    pub(crate) fn of(sheet: &Sheet, method: Option<&str>, name: &str) -> Result<Self> {
        let column = sheet.column(name).with_context(|| format!("there is no column `{name}`"))?;
        let method_of = |row: &[Cell]| row[sheet.key_columns() - 1].to_string();
        let wanted = method.map_or_else(|| method_of(&sheet.rows[0]), Into::into);
        let rows: Vec<_> = sheet.rows.iter().filter(|row| method_of(row) == wanted).collect();
        ensure!(method.is_some() || rows.len() == sheet.rows.len(), "`{name}` needs a method");
        let entry = |row: &&Vec<Cell>| {
            Ok((
                place(sheet, row),
                row[column].number().with_context(|| format!("`{name}` has a gap"))?,
            ))
        };
        rows.iter().map(entry).collect::<Result<_>>().map(Self)
    }

    pub(crate) fn values(&self) -> Vec<f64> {
        self.0.iter().map(|entry| entry.1).collect()
    }

    pub(crate) fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self(self.0.into_iter().map(|(place, x)| (place, f(x))).collect())
    }

    /// `f` on every pair of rows whose places meet.
    pub(crate) fn pair(&self, other: &Self, f: impl Fn(f64, f64) -> f64) -> Self {
        let mut pairs = Vec::new();
        for (here, x) in &self.0 {
            for (there, y) in other.0.iter().filter(|(there, _)| meet(here, there)) {
                let new = there.iter().filter(|entry| !here.contains(entry));
                pairs.push((here.iter().chain(new).cloned().collect(), f(*x, *y)));
            }
        }
        Self(pairs)
    }

    /// The rows whose `key` passes `test`.
    pub(crate) fn filter(mut self, key: &str, test: impl Fn(&Cell) -> bool) -> Self {
        self.0.retain(|(place, _)| place.iter().any(|entry| entry.0 == key && test(&entry.1)));
        self
    }

    /// The same values, each at a `key` that is greater by so much.
    pub(crate) fn shifted(mut self, key: &str, amount: f64) -> Self {
        for (_, cell) in self.0.iter_mut().flat_map(|row| &mut row.0).filter(|entry| entry.0 == key)
        {
            // Rounded, so that 0.6 + 0.02 meets 0.62.
            *cell = cell.number().map_or(cell.clone(), |x| Cell::Number(rounded(x + amount, 12)));
        }
        self
    }

    pub(crate) fn without(mut self, key: &str) -> Self {
        self.0.iter_mut().for_each(|(place, _)| place.retain(|entry| entry.0 != key));
        self
    }

    /// Replaces the rows that differ only in `key`, or else all rows, by what `reduce` makes of them.
    pub(crate) fn along(
        self,
        key: Option<&str>,
        reduce: impl Fn(&Line) -> Vec<f64>,
    ) -> Result<Self> {
        let (mut lines, mut known) = (Vec::<(Place, Line)>::new(), HashMap::new());
        for (mut place, x) in self.0 {
            let at = match key {
                Some(key) => {
                    let found = place.iter().position(|entry| entry.0 == key);
                    found
                        .and_then(|i| place.remove(i).1.number())
                        .with_context(|| format!("`{key}` is no swept number"))?
                }
                None => {
                    place.clear();
                    0.0
                }
            };
            let line = *known.entry(format!("{place:?}")).or_insert(lines.len());
            if line == lines.len() {
                lines.push((place, Vec::new()));
            }
            lines[line].1.push((at, x));
        }
        let reduced = |(place, line): &(Place, Line)| {
            reduce(line).into_iter().map(|x| (place.clone(), x)).collect::<Vec<_>>()
        };
        Ok(Self(lines.iter().flat_map(reduced).collect()))
    }
}
