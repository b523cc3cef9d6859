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
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
