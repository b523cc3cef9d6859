//! Reading text as people save it, and writing without risk to what is already there.

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use switchq_trace::decoded;

use crate::{Error, Result};

/// The largest scenario that is read, and so also the largest that may be written.
pub(crate) const SCENARIO_MEGABYTES: u64 = 4;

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

/// What a path to write to stands for.
enum Destination {
    /// A regular file or a free name, at the end of any links.
    File(PathBuf),
    /// An entry of a process's `fd` folder, which is where `/dev/stdout` leads.
    Descriptor(PathBuf),
    /// A device or a named pipe.
    Stream,
}

impl Destination {
    /// Follows one link at a time: past a descriptor, a redirected log looks like any other file.
    fn of(path: &Path) -> io::Result<Self> {
        const MAX_LINKS: usize = 40;
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            let folder = fs::canonicalize(folder_of(&path)).unwrap_or_default();
            let lists_descriptors = folder == Path::new("/dev/fd")
                || folder.starts_with("/proc") && folder.ends_with("fd");
            if lists_descriptors {
                return Ok(Self::Descriptor(folder.join(path.file_name().unwrap_or_default())));
            }
            match fs::symlink_metadata(&path) {
                Ok(found) if found.is_symlink() => path = folder.join(fs::read_link(&path)?),
                Ok(found) if !found.is_file() => return Ok(Self::Stream),
                _ => return Ok(Self::File(path)),
            }
        }
        Err(io::Error::other("it leads through too many links"))
    }
}

/// Refuses a path that cannot be written, before the work that is to fill it.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    let refuse = |why: String| Error::input(format!("cannot write {}: {why}", path.display()));
    if path.is_dir() {
        return Err(refuse("it is a folder".into()));
    }
    match Destination::of(path).map_err(|error| refuse(error.to_string()))? {
        Destination::File(file) if is_read_only(&file) => Err(refuse("it is read-only".into())),
        Destination::File(file) => {
            let folder = folder_of(&file);
            tempfile::tempfile_in(folder)
                .map(drop)
                .map_err(|error| refuse(format!("folder {}: {}", folder.display(), error.kind())))
        }
        Destination::Descriptor(entry) => {
            check_descriptor(&entry).map_err(|error| refuse(error.to_string()))
        }
        // Opening a pipe would wait for its reader, and closing it would send that reader away.
        Destination::Stream => Ok(()),
    }
}

/// A file is replaced through its folder, so its own mode would not protect it.
fn is_read_only(file: &Path) -> bool {
    fs::metadata(file).is_ok_and(|found| found.permissions().readonly())
}

/// The regular file that `path` leads to or would create, in one spelling. A device or a pipe is none.
#[cfg(feature = "cli")]
pub(crate) fn regular_file(path: &Path) -> Option<PathBuf> {
    let Destination::File(file) = Destination::of(path).ok()? else { return None };
    Some(fs::canonicalize(folder_of(&file)).ok()?.join(file.file_name()?))
}

/// The entry's mode is the descriptor's. Opening it anew would ignore that, and write to an input.
fn check_descriptor(entry: &Path) -> io::Result<()> {
    match fs::symlink_metadata(entry) {
        Ok(found) if !found.permissions().readonly() => Ok(()),
        _ => Err(io::Error::other("it names a descriptor that is not open for writing")),
    }
}

/// What writes the content of a file.
pub(crate) type Content<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

pub(crate) fn write_buffered(sink: impl Write, content: Content) -> io::Result<()> {
    let mut buffered = BufWriter::with_capacity(1 << 16, sink);
    content(&mut buffered)?;
    buffered.flush()
}

fn write_to_descriptor(entry: &Path, content: Content) -> io::Result<()> {
    check_descriptor(entry)?;
    let is_ours = entry.starts_with("/dev/fd")
        || fs::canonicalize("/proc/self").is_ok_and(|process| entry.starts_with(process));
    // Our own streams share their position with whoever writes next. Safe Rust can reach any other
    // descriptor only by opening it anew.
    match entry.file_name().and_then(|number| number.to_str()) {
        Some("1") if is_ours => write_buffered(io::stdout(), content),
        Some("2") if is_ours => write_buffered(io::stderr(), content),
        _ => write_buffered(File::options().append(true).open(entry)?, content),
    }
}

fn replace(file: &Path, content: Content) -> io::Result<()> {
    if is_read_only(file) {
        return Err(io::Error::other("it is read-only"));
    }
    let draft =
        tempfile::Builder::new().make_in(folder_of(file), |draft| File::create_new(draft))?;
    if let Ok(old) = fs::metadata(file) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    write_buffered(draft.as_file(), content)?;
    draft.as_file().sync_data()?;
    draft.persist(file).map(drop).map_err(|error| error.error)
}

/// Replaces the file at `path` in one step, so that an interruption leaves the old one whole.
///
/// A link stays, and the file that it names is replaced. A device, a pipe or a descriptor such as
/// `/dev/stdout` is written to directly, after what it already holds.
///
/// # Errors
/// If the file cannot be written. A reader that has gone, such as `head`, is no error.
pub fn write_atomically(path: &Path, text: &str) -> Result<()> {
    write_bytes(path, text.as_bytes())
}

pub(crate) fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    write_streamed(path, &|sink| sink.write_all(bytes))
}

pub(crate) fn write_streamed(path: &Path, content: Content) -> Result<()> {
    let written = Destination::of(path).and_then(|destination| match destination {
        Destination::File(file) => replace(&file, content),
        Destination::Descriptor(entry) => write_to_descriptor(&entry, content),
        Destination::Stream => write_buffered(File::create(path)?, content),
    });
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::failure(format!("cannot write {}: {error}", path.display())))
        }
        _ => Ok(()),
    }
}
