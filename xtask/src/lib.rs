//! The tasks behind `cargo xtask`, as a library so that the tests run the same code.
#![allow(clippy::missing_errors_doc, reason = "every error here is a message for the terminal")]

pub mod accuracy;
pub mod agreement;
pub mod bench;
pub mod change;
pub mod claims;
pub mod coverage;
pub mod docs;
pub mod figure;
pub mod figures;
mod progress;
pub mod report;
pub mod snapshots;

use std::io::Write;
use std::path::Path;

/// A mistake in the flags.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(String);

/// The workspace's folder.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

/// A number with so many significant digits.
fn short(x: f64, digits: usize) -> String {
    switchq::Cell::Number(markov_core::math::rounded(x, digits)).to_string()
}

/// A Markdown table.
fn table<const N: usize>(header: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows: String = rows.into_iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
    format!("| {} |\n|{}\n{rows}", header.join(" | "), "---|".repeat(N))
}

/// Writes to standard output, unless its reader has gone.
fn print(text: &str) {
    let _ = std::io::stdout().write_all(text.as_bytes());
}
