//! Finished rows, saved as they come, so that interrupted work can go on.
//!
//! A journal has a line of JSON that says which work it belongs to, and then one for each finished
//! piece of it. A line is written in one call, and one that was cut short is dropped when it is read.
#![cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the command keeps a journal"))]

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::outcome::Outcome;
use super::shard::RELEASE;
use super::stored::Stored;
use crate::scenario::Source;
use crate::{Error, Result, Scenario};

/// The first line.
#[derive(Deserialize, Serialize)]
struct Header {
    switchq: String,
    /// The command, with the flags that change its rows.
    work: String,
    source: Source,
}

/// Some rows by their numbers.
type Piece = Vec<(usize, Stored)>;

pub(crate) struct Journal {
    path: PathBuf,
    header: Header,
    /// What an earlier run had finished.
    earlier: Mutex<Piece>,
    /// It is opened with the first piece, so that work which is refused leaves nothing behind.
    file: Mutex<Option<File>>,
}

impl Journal {
    /// The name of the journal for an `output`.
    pub(crate) fn path_beside(output: &Path) -> PathBuf {
        output.with_added_extension("partial")
    }

    /// The journal at `path` for some `work` on a `scenario`. One that exists is taken up if the user asks to `resume`.
    pub(crate) fn open(
        path: PathBuf,
        work: String,
        scenario: &Scenario,
        resume: bool,
    ) -> Result<Self> {
        let header = Header { switchq: RELEASE.into(), work, source: scenario.source.clone() };
        let journal = Self { path, header, earlier: Mutex::default(), file: Mutex::default() };
        match (journal.path.exists(), resume) {
            (false, _) => Ok(journal),
            (true, true) => journal.take_up(),
            (true, false) => Err(journal.refusal("holds the work of an interrupted run: add --resume to go on with it, or delete it to start again")),
        }
    }

    fn refusal(&self, why: impl std::fmt::Display) -> Error {
        Error::input(format!("{} {why}", self.path.display()))
    }

    fn take_up(self) -> Result<Self> {
        let unreadable = |error: io::Error| self.refusal(format!("cannot be taken up: {error}"));
        let file = File::options().read(true).append(true).open(&self.path).map_err(unreadable)?;
        let (mut reader, mut line, mut earlier, mut whole_bytes) =
            (BufReader::new(&file), Vec::new(), Piece::new(), 0);
        while reader.read_until(b'\n', &mut line).map_err(unreadable)? > 0 && line.ends_with(b"\n")
        {
            if whole_bytes == 0 {
                self.check_header(&line)?;
            } else {
                let Ok(piece) = serde_json::from_slice::<Piece>(&line) else { break };
                earlier.extend(piece);
            }
            whole_bytes += std::mem::take(&mut line).len() as u64;
        }
        if whole_bytes == 0
            && !line.iter().zip(br#"{"switchq""#).all(|(found, expected)| found == expected)
        {
            return Err(self.refusal("is no saved work of switchq: move it away"));
        }
        drop(file);
        // Windows cannot shorten a file that is open for appending.
        File::options()
            .write(true)
            .open(&self.path)
            .and_then(|file| file.set_len(whole_bytes))
            .map_err(unreadable)?;
        Ok(Self { earlier: earlier.into(), ..self })
    }

    fn check_header(&self, line: &[u8]) -> Result<()> {
        let saved: Header = serde_json::from_slice(line)
            .map_err(|_| self.refusal("is no saved work of switchq: move it away"))?;
        let how = match saved.source.difference(&self.header.source) {
            _ if saved.switchq != RELEASE => {
                format!("was saved by switchq {}, and this is {RELEASE}", saved.switchq)
            }
            Some(how) => {
                format!("was saved for {how}: {}", saved.source.arguments_but("").join(" "))
            }
            None if saved.work != self.header.work => {
                format!("was saved for `{}`, and this is `{}`", saved.work, self.header.work)
            }
            None => return Ok(()),
        };
        Err(self.refusal(format!("{how}. Finish that work, or delete the file to start again")))
    }

    /// The outcome of each row that an earlier run has finished. `scenarios` has the scenario of each row.
    pub(super) fn earlier_rows(&self, scenarios: &[&Scenario]) -> Result<Vec<Option<Outcome>>> {
        let mut outcomes = vec![None; scenarios.len()];
        for (row, stored) in
            std::mem::take(&mut *self.earlier.lock().unwrap_or_else(PoisonError::into_inner))
        {
            let restored = scenarios.get(row).and_then(|scenario| stored.restored(scenario, None));
            outcomes[row] =
                Some(restored.ok_or_else(|| self.refusal("is damaged: delete it to start again"))?);
        }
        Ok(outcomes)
    }

    pub(super) fn save(&self, rows: &[usize], outcomes: &[Outcome]) -> Result<()> {
        let piece: Piece = rows.iter().copied().zip(outcomes.iter().map(Stored::of)).collect();
        self.append(&piece).map_err(|error| {
            Error::failure(format!("cannot write {}: {error}", self.path.display()))
        })
    }

    fn append(&self, piece: &Piece) -> io::Result<()> {
        let line = as_line(piece)?;
        let mut open = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let file = match &mut *open {
            Some(file) => file,
            None => open.insert(File::options().create(true).append(true).open(&self.path)?),
        };
        if file.metadata()?.len() == 0 {
            file.write_all(&as_line(&self.header)?)?;
        }
        file.write_all(&line)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Deletes it, once its rows are safe elsewhere or of no use.
    pub(crate) fn discard(&self) {
        self.file.lock().unwrap_or_else(PoisonError::into_inner).take();
        // It need not exist, and the results do not depend on its going.
        let _ = fs::remove_file(&self.path);
    }
}

fn as_line(record: &impl Serialize) -> io::Result<Vec<u8>> {
    let mut line = serde_json::to_vec(record)?;
    line.push(b'\n');
    Ok(line)
}
