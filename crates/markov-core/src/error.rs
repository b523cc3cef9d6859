use std::fmt::{Debug, Display};

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value is missing, malformed or out of range.
    Invalid,
    /// Each value is allowed, but no such system exists: a source cannot carry the load, say.
    Infeasible,
    /// A queue grows without bound.
    Unstable,
    /// A chain has several closed classes, so its long-run distribution depends on where it starts.
    Reducible,
    /// The method does not cover this system.
    NotApplicable,
    /// The work or the memory needed is beyond a stated limit.
    TooLarge,
    /// An iteration did not converge, or the numbers left the range of `f64`.
    Numerical,
    /// The work was stopped through its [`Watch`](crate::Watch).
    Cancelled,
}

/// What is wrong with the input at fault, for a program that offers a way out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// It is not given.
    Missing,
    /// There is no such key.
    UnknownKey,
    /// It is text, where a number belongs.
    NotANumber,
    /// This other input leaves no room for it, though either would do alone.
    ExcludedBy(&'static str),
}

/// A refusal that names the input at fault, its value and what is allowed.
///
/// ```
/// use markov_core::{ErrorKind, Sizes};
/// let error = Sizes::Geometric { mean: 0.5 }.law().unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Invalid);
/// assert_eq!(error.to_string(), "`sizes.mean` is 0.5, but must be from 1 to 1000000");
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{message}", .key.as_ref().map_or(String::new(), |key| format!("`{key}` ")))]
#[non_exhaustive]
pub struct Error {
    kind: ErrorKind,
    key: Option<String>,
    message: String,
    reason: Option<Reason>,
}

impl Error {
    /// An error that no single input is to blame for.
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, key: None, message: message.to_string(), reason: None }
    }

    /// An error whose `message` continues a sentence that starts with the input's name.
    pub fn about(kind: ErrorKind, key: &str, message: impl Display) -> Self {
        Self { kind, key: Some(key.into()), message: message.to_string(), reason: None }
    }

    /// "`key` is `value`, but must be `allowed`", of kind [`ErrorKind::Invalid`].
    pub fn invalid(key: &str, value: impl Debug, allowed: impl Display) -> Self {
        Self::about(ErrorKind::Invalid, key, format!("is {value:?}, but must be {allowed}"))
    }

    /// "`key` is missing: `advice`", of kind [`ErrorKind::Invalid`].
    pub fn missing(key: &str, advice: impl Display) -> Self {
        Self::about(ErrorKind::Invalid, key, format!("is missing: {advice}"))
            .with_reason(Reason::Missing)
    }

    /// "`key` is `value`, but must be left out when `other` is given", of kind [`ErrorKind::Invalid`].
    pub fn excluded(key: &str, value: impl Debug, other: &'static str) -> Self {
        Self::invalid(key, value, format!("left out when `{other}` is given")).because_of(other)
    }

    /// The same error, marked as one that `other` causes by leaving no room for the input at fault.
    #[must_use]
    pub fn because_of(self, other: &'static str) -> Self {
        self.with_reason(Reason::ExcludedBy(other))
    }

    /// The same error, for this `reason`.
    #[must_use]
    pub fn with_reason(self, reason: Reason) -> Self {
        Self { reason: Some(reason), ..self }
    }

    /// The same error as another kind.
    #[must_use]
    pub fn with_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    /// The same error for an input nested in `parent`: `load` becomes `ports.0.load`.
    #[must_use]
    pub fn within(self, parent: impl Display) -> Self {
        let key = self.key.map_or_else(|| parent.to_string(), |key| format!("{parent}.{key}"));
        Self { key: Some(key), ..self }
    }

    /// The same error, with `new` in place of `old` if its key starts with that.
    #[must_use]
    pub fn renamed(self, old: &str, new: &str) -> Self {
        let rename =
            |key: String| key.strip_prefix(old).map_or(key.clone(), |rest| format!("{new}{rest}"));
        Self { key: self.key.map(rename), ..self }
    }

    /// Why there is no answer.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The dotted path of the input at fault, if there is one.
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }

    /// The input that leaves no room for the one at fault, if either would do alone.
    pub fn excluded_by(&self) -> Option<&str> {
        if let Some(Reason::ExcludedBy(other)) = self.reason { Some(other) } else { None }
    }

    /// What is wrong with the input at fault, if it is one of the usual things.
    pub fn reason(&self) -> Option<Reason> {
        self.reason
    }
}
