use std::fmt::{self, Display};

use serde::Serialize;

/// A reason to distrust a result that was nevertheless computed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// A stable name to match on, such as `nothing-seen`.
    pub code: &'static str,
    /// What is wrong and what to do about it. The wording may change between releases.
    pub message: String,
}

impl Warning {
    /// A warning with a stable `code` and a `message` for people.
    pub fn new(code: &'static str, message: impl Display) -> Self {
        Self { code, message: message.to_string() }
    }

    /// The message with the code after it, as it is shown to people.
    pub fn with_code(&self) -> String {
        format!("{self} [{}]", self.code)
    }

    /// Whether it is of this `kind`.
    pub fn is(&self, kind: &WarningKind) -> bool {
        self.code == kind.code
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// A code of [`Warning`], with what it means. The kinds are constants, as in [`warnings`](crate::warnings).
///
/// ```
/// use markov_core::warnings::{NOTHING_SEEN, WORK_CAP};
/// let warning = WORK_CAP.raise("the cap ended the run");
/// assert!(warning.is(&WORK_CAP) && !warning.is(&NOTHING_SEEN));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WarningKind {
    /// Its stable name.
    pub code: &'static str,
    /// What is wrong.
    pub meaning: &'static str,
    /// What to do about it.
    pub advice: &'static str,
}

impl WarningKind {
    /// A kind of warning.
    pub const fn new(code: &'static str, meaning: &'static str, advice: &'static str) -> Self {
        Self { code, meaning, advice }
    }

    /// A warning of this kind, whose `message` gives the particulars.
    pub fn raise(&self, message: impl Display) -> Warning {
        Warning::new(self.code, message)
    }
}
