//! The tasks behind `cargo xtask`, as a library so that the tests run the same code.
#![allow(clippy::missing_errors_doc, reason = "every error here is a message for the terminal")]

pub mod accuracy;
pub mod agreement;
pub mod bench;
pub mod claims;
pub mod coverage;
pub mod docs;
pub mod figure;
pub mod figures;
pub mod git;
pub mod kept;
mod markup;
mod progress;
pub mod report;
pub mod review;
pub mod snapshots;

use std::io::Write;
use std::path::{Path, PathBuf};

/// A mistake in the flags.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(String);

/// The workspace's folder.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

/// The files of a `folder` that have this `extension`, in order. That leaves out what editors and
/// file managers drop there, such as `.DS_Store` and `._NAME`.
pub fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let is_wanted = |path: &PathBuf| {
        path.extension().is_some_and(|end| end == extension) && !stem(path).starts_with('.')
    };
    let mut files: Vec<PathBuf> = paths.filter(is_wanted).collect();
    files.sort();
    files
}

/// The name of a file without its extension.
fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// A count with its noun: "1 curve", "2 curves".
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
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
