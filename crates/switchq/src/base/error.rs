use std::fmt::Display;

use serde::{Deserialize, Serialize};

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value, a name or a file is missing, malformed or out of range.
    Invalid,
    /// Each value is allowed, but no such system exists.
    Infeasible,
    /// A queue grows without bound.
    Unstable,
    /// A chain has several closed classes.
    Reducible,
    /// The method does not cover this system.
    NotApplicable,
    /// The work or the memory needed is beyond a stated limit.
    TooLarge,
    /// No value meets the target of a search.
    Unreachable,
    /// A solver failed on good input.
    Numerical,
    /// The work was stopped through its [`Watch`](markov_core::Watch).
    Cancelled,
    /// The machine failed, as when a disk is full.
    System,
}

/// Why a command or a row gave no result, in words for its user.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    kind: ErrorKind,
    key: Option<String>,
    message: String,
    /// What is wrong with the key, for a hint.
    #[serde(skip)]
    pub(crate) reason: Option<markov_core::Reason>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, key: None, message: message.to_string(), reason: None }
    }

    pub(crate) fn input(message: impl Display) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn failure(message: impl Display) -> Self {
        Self::new(ErrorKind::System, message)
    }

    pub(crate) fn with_key(self, key: Option<String>) -> Self {
        Self { key, ..self }
    }

    /// The same error with its `place` in front.
    pub(crate) fn at(&self, place: impl Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self.clone() }
    }

    /// The same error with a `hint` on a line of its own.
    pub(crate) fn followed_by(self, hint: impl Display) -> Self {
        Self { message: format!("{}\n  {hint}", self.message), ..self }
    }

    /// Why there is no result.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The dotted key or the flag at fault, if there is one.
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }

    /// Whether the input is at fault (exit code 2), rather than the machine or a solver (1).
    pub fn is_bad_input(&self) -> bool {
        !matches!(self.kind, ErrorKind::Numerical | ErrorKind::Cancelled | ErrorKind::System)
    }

    /// Whether another method may answer.
    pub(crate) fn is_the_methods(&self) -> bool {
        matches!(self.kind, ErrorKind::NotApplicable | ErrorKind::TooLarge | ErrorKind::Numerical)
    }
}

impl From<markov_core::Error> for Error {
    fn from(error: markov_core::Error) -> Self {
        use markov_core::ErrorKind as Core;
        let kind = match error.kind() {
            Core::Infeasible => ErrorKind::Infeasible,
            Core::Unstable => ErrorKind::Unstable,
            Core::Reducible => ErrorKind::Reducible,
            Core::NotApplicable => ErrorKind::NotApplicable,
            Core::TooLarge => ErrorKind::TooLarge,
            Core::Numerical => ErrorKind::Numerical,
            Core::Cancelled => ErrorKind::Cancelled,
            _ => ErrorKind::Invalid,
        };
        Self {
            kind,
            key: error.key().map(Into::into),
            message: error.to_string(),
            reason: error.reason(),
        }
    }
}

impl From<switchq_trace::Error> for Error {
    fn from(error: switchq_trace::Error) -> Self {
        match error.kind() {
            switchq_trace::ErrorKind::Cancelled => Self::new(ErrorKind::Cancelled, error),
            switchq_trace::ErrorKind::TooLarge => Self::new(ErrorKind::TooLarge, error),
            _ => Self::input(error),
        }
    }
}
