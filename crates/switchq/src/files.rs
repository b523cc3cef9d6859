//! Reading text as people save it, and writing without risk to what is already there.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::{Error, Result};

pub(crate) fn unreadable(path: &Path, error: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot read {}: {error}", path.display()))
}

/// Opens a file, or standard input for `-`.
pub(crate) fn open(path: &Path) -> Result<BufReader<Box<dyn Read + Send>>> {
    let source: Box<dyn Read + Send> = match path.to_str() {
        Some("-") => Box::new(io::stdin()),
        _ => Box::new(File::open(path).map_err(|error| unreadable(path, error))?),
    };
    Ok(BufReader::with_capacity(1 << 16, source))
}

/// Turns UTF-16 into UTF-8 and drops a byte-order mark. Other bytes pass unchanged.
pub(crate) fn decoded(mut source: impl BufRead) -> io::Result<impl Read> {
    // Without a mark, UTF-16 shows by the zero half of its first ASCII characters.
    let mark: &[u8] = match source.fill_buf()? {
        [1..=127, 0, _, 0, ..] => &[0xff, 0xfe],
        [0, 1..=127, 0, ..] => &[0xfe, 0xff],
        _ => &[],
    };
    Ok(DecodeReaderBytesBuilder::new()
        .utf8_passthru(true)
        .strip_bom(true)
        .build(mark.chain(source)))
}

/// The text of a file of at most `megabytes`, with plain line ends.
pub(crate) fn read_text(path: &Path, megabytes: u64) -> Result<String> {
    let (limit, mut bytes) = (megabytes << 20, Vec::new());
    decoded(open(path)?)
        .and_then(|text| text.take(limit + 1).read_to_end(&mut bytes))
        .map_err(|error| unreadable(path, error))?;
    if bytes.len() as u64 > limit {
        return Err(unreadable(path, format!("it is larger than the limit of {megabytes} MB")));
    }
    let text = String::from_utf8(bytes).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = valid.iter().filter(|&&byte| byte == b'\n').count() + 1;
        unreadable(path, format!("line {line} is not UTF-8; save the file as UTF-8 or UTF-16"))
    })?;
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Refuses a path that cannot be written, before the work that is to fill it.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    let refuse = |why: String| Error::input(format!("cannot write {}: {why}", path.display()));
    if path.is_dir() {
        return Err(refuse("it is a folder".into()));
    }
    if is_device(path) {
        return Ok(());
    }
    let folder = folder_of(path);
    let probe = tempfile::tempfile_in(folder);
    probe
        .map(drop)
        .map_err(|error| refuse(format!("folder {}: {}", folder.display(), error.kind())))
}

fn is_device(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file())
}

/// Replaces the file at `path` in one step, so that an interruption leaves the old one whole.
///
/// # Errors
/// If the file cannot be written.
pub fn write_atomically(path: &Path, text: &str) -> Result<()> {
    let write = || -> io::Result<()> {
        if is_device(path) {
            return fs::write(path, text);
        }
        // Through a link, the file that it names is replaced.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let mut draft =
            tempfile::Builder::new().make_in(folder_of(&path), |draft| File::create_new(draft))?;
        if let Ok(old) = fs::metadata(&path) {
            draft.as_file().set_permissions(old.permissions())?;
        }
        draft.write_all(text.as_bytes())?;
        draft.as_file().sync_data()?;
        draft.persist(&path).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error| Error::failure(format!("cannot write {}: {error}", path.display())))
}
