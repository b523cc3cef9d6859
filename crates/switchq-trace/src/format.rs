//! What the first bytes of a file say that it is.

use crate::{ErrorKind, Result};

/// Enough for every mark below; that of tar comes last.
pub(crate) const START: usize = 512;
const TAR_MARK_AT: usize = 257;

pub(crate) enum Format {
    Gzip,
    Capture,
    Text,
}

const CAPTURES: [&[u8]; 6] = [
    b"\xd4\xc3\xb2\xa1",
    b"\xa1\xb2\xc3\xd4",
    b"\x4d\x3c\xb2\xa1",
    b"\xa1\xb2\x3c\x4d",
    b"\x34\xcd\xb2\xa1",
    b"\x0a\x0d\x0d\x0a",
];

/// Mark, name, and the command that unpacks it to standard output.
const COMPRESSIONS: [(&[u8], &str, &str); 7] = [
    (b"BZh", "bzip2", "bzip2 -dc"),
    (b"\xfd7zXZ", "xz", "xz -dc"),
    (b"\x5d\0\0", "lzma", "xz -dc"),
    (b"\x28\xb5\x2f\xfd", "zstd", "zstd -dc"),
    (b"\x04\x22\x4d\x18", "lz4", "lz4 -dc"),
    (b"\x1f\x9d", "compress", "gzip -dc"),
    (b"7z\xbc\xaf", "7-Zip", "7z e -so"),
];

/// Captures that Wireshark's `editcap` converts.
const OTHER_CAPTURES: [(&[u8], &str); 9] = [
    (b"snoop\0", "snoop"),
    (b"btsnoop\0", "btsnoop"),
    (b"GMBU", "Network Monitor"),
    (b"RTSS", "Network Monitor"),
    (b"XCP\0", "NetXray"),
    (b"TRSNIFF", "Sniffer"),
    (b"\x7fver", "Peek"),
    (b"ObserverPktBuffer", "Observer"),
    (b"\xa1\xb2\xcd\x34", "modified pcap"),
];

const TABLES: [(&[u8], &str); 5] = [
    (b"\xd0\xcf\x11\xe0", "a workbook"),
    (b"PAR1", "a Parquet file"),
    (b"\x89HDF", "an HDF5 file"),
    (b"\x93NUMPY", "a NumPy array"),
    (b"MATLAB 5", "a MATLAB file"),
];

pub(crate) const CONVERT: &str = "convert it with `editcap -F pcapng FILE new.pcapng`";

impl Format {
    /// The format of a file with this `start`, or how to make it one that is read here.
    pub(crate) fn of(start: &[u8]) -> Result<Self> {
        let has = |mark: &[u8]| start.starts_with(mark);
        let why = if has(b"\x1f\x8b") {
            return Ok(Self::Gzip);
        } else if CAPTURES.into_iter().any(has) {
            return Ok(Self::Capture);
        } else if let Some((_, name, command)) = COMPRESSIONS.iter().find(|entry| has(entry.0)) {
            format!(
                "it is compressed with {name}: pipe in `{command} FILE`, and give - as the file"
            )
        } else if let Some((_, name)) = OTHER_CAPTURES.iter().find(|entry| has(entry.0)) {
            format!("it is a capture in the {name} format: {CONVERT}")
        } else if let Some((_, name)) = TABLES.iter().find(|entry| has(entry.0)) {
            format!("it is {name}: save the table as CSV")
        } else if has(b"PK\x03\x04") {
            "it is a workbook or a compressed zip archive: save the sheet as CSV, or pipe in \
             `unzip -p FILE` and give - as the file"
                .into()
        } else if start.get(TAR_MARK_AT..).is_some_and(|rest| rest.starts_with(b"ustar")) {
            "it is a tar archive: unpack it with `tar -xf FILE`".into()
        } else {
            return Ok(Self::Text);
        };
        Err(ErrorKind::Format.because(why))
    }
}
