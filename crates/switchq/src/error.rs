use std::fmt::Display;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a command gave no result, in words for its user.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    message: String,
    bad_input: bool,
}

impl Error {
    pub(crate) fn input(message: impl Display) -> Self {
        Self { message: message.to_string(), bad_input: true }
    }

    pub(crate) fn failure(message: impl Display) -> Self {
        Self { message: message.to_string(), bad_input: false }
    }

    /// Whether the input is at fault (exit code 2), rather than the machine or a solver (1).
    pub fn is_bad_input(&self) -> bool {
        self.bad_input
    }
}

impl From<markov_core::Error> for Error {
    fn from(error: markov_core::Error) -> Self {
        match error.kind() {
            markov_core::ErrorKind::Numerical => Self::failure(error),
            _ => Self::input(error),
        }
    }
}

impl From<switchq_trace::Error> for Error {
    fn from(error: switchq_trace::Error) -> Self {
        match error.kind() {
            switchq_trace::ErrorKind::Cancelled => Self::failure(error),
            _ => Self::input(error),
        }
    }
}
