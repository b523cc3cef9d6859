//! Whole numbers by port (row) and wavelength (column).

use markov_core::{OneOrEach, Result, check};

/// The value of each queue, from `least` to `most`.
pub(crate) fn by_queue(
    stated: &OneOrEach<usize, Vec<usize>>,
    key: &str,
    shape: (usize, usize),
    least: usize,
    most: usize,
) -> Result<Vec<Vec<usize>>> {
    match stated.one() {
        Some(value) => Ok(vec![vec![check::within(key, *value, least..=most)?; shape.1]; shape.0]),
        None => check_grid(key, stated.each(), shape, least, most).map(|()| stated.each().to_vec()),
    }
}

pub(crate) fn check_grid(
    key: &str,
    rows: &[Vec<usize>],
    shape: (usize, usize),
    least: usize,
    most: usize,
) -> Result<()> {
    check::length(key, rows.len(), shape.0, "port")?;
    for (i, row) in rows.iter().enumerate() {
        check::length(&format!("{key}.{i}"), row.len(), shape.1, "wavelength")?;
        if let Some(c) = row.iter().position(|value| !(least..=most).contains(value)) {
            check::within(&format!("{key}.{i}.{c}"), row[c], least..=most)?;
        }
    }
    Ok(())
}
