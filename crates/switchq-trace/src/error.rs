use std::fmt::Display;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file gave no traffic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file cannot be opened or read.
    Io,
    /// It is in a format that is not read here. The message says how to convert it.
    Format,
    /// It could mean several things. The message names the option that settles it.
    Ambiguous,
    /// A row or packet is damaged, or the data is not what is needed.
    Data,
    /// An option is missing, out of range, or does not apply to this file.
    Invalid,
    /// The data is beyond a stated limit.
    TooLarge,
    /// The [watch](crate::Options::watch) was cancelled.
    Cancelled,
}

/// A refusal that names the line or packet at fault, and what to do. It calls an option by its
/// flag in the `switchq` command: `--time-unit` is [`Options::time_unit`](crate::Options::time_unit).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// Why there is no traffic.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The error with `note` on the lines below it.
    pub(crate) fn with_note(self, note: &str) -> Self {
        self.kind.because(format!("{self}\n{note}").trim_end())
    }
}

impl ErrorKind {
    pub(crate) fn because(self, message: impl Display) -> Error {
        Error { kind: self, message: message.to_string() }
    }
}

pub(crate) fn unreadable(error: impl Display) -> Error {
    ErrorKind::Io.because(format!("it is cut short, damaged or unreadable: {error}"))
}
