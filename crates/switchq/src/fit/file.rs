//! A scenario file that is to be changed in place.

use std::fs;
use std::path::{Path, PathBuf};

use crate::base::files::{self, SCENARIO_MEGABYTES};
use crate::{Error, Result};

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// A scenario file that can be replaced, and how it was saved.
#[derive(Clone, Debug)]
pub struct ScenarioFile {
    path: PathBuf,
    text: String,
    bytes: Vec<u8>,
}

impl ScenarioFile {
    /// Reads the file, and checks that it can be written.
    ///
    /// # Errors
    /// Unless `path` is a plain text file of at most 4 MB that may be replaced.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let refuse = |why: &str| Error::input(format!("cannot edit {}: {why}", path.display()));
        match fs::metadata(path) {
            Ok(found) if found.is_file() && found.permissions().readonly() => {
                return Err(refuse("it is read-only"));
            }
            Ok(found) if found.is_file() && path != "-" => {}
            _ => {
                return Err(refuse(
                    "there is no such file; start one with `switchq show NAME > FILE`",
                ));
            }
        }
        files::check_writable(path)?;
        let text = files::read_text(path, SCENARIO_MEGABYTES)?;
        let bytes = fs::read(path).map_err(|error| files::unreadable(path, error))?;
        Ok(Self { path: path.into(), text, bytes })
    }

    /// Its text, with plain line ends.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Replaces the file with `text` in one step, in UTF-8 and with the line ends that it had.
    ///
    /// # Errors
    /// If `text` is over 4 MB, if the file has changed since it was opened, or if writing fails.
    /// The file is then as it was.
    pub fn save(&self, text: &str) -> Result<()> {
        let refuse =
            |why: &str| Error::input(format!("cannot edit {}: {why}", self.path.display()));
        let mark =
            if self.bytes.starts_with(BYTE_ORDER_MARK.as_bytes()) { BYTE_ORDER_MARK } else { "" };
        let end = if self.bytes.contains(&b'\r') { "\r\n" } else { "\n" };
        let text = mark.to_owned() + &text.replace('\n', end);
        if text.len() as u64 > SCENARIO_MEGABYTES << 20 {
            return Err(refuse(&format!(
                "it would exceed {SCENARIO_MEGABYTES} MB: raise `--slot-bytes`"
            )));
        }
        if !fs::read(&self.path).is_ok_and(|bytes| bytes == self.bytes) {
            return Err(refuse("it has changed since it was read"));
        }
        files::write_atomically(&self.path, &text)
    }
}
