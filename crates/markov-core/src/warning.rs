use std::collections::BTreeSet;
use std::fmt::{self, Display};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Deserializer, Serialize};

/// A reason to distrust a result that was nevertheless computed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// A stable name to match on, such as `nothing-seen`.
    pub code: &'static str,
    /// What is wrong and what to do about it. The wording may change between releases.
    pub message: String,
    /// The metrics that it concerns; the whole result if empty.
    metrics: Vec<String>,
    /// The numbers in its message, by name. None is NaN.
    numbers: Vec<(String, f64)>,
}

impl Eq for Warning {}

impl<'de> Deserialize<'de> for Warning {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        struct Stored {
            code: String,
            message: String,
            #[serde(default)]
            metrics: Vec<String>,
            #[serde(default)]
            numbers: Vec<(String, f64)>,
        }
        let Stored { code, message, metrics, numbers } = Stored::deserialize(deserializer)?;
        Ok(Self { code: interned(&code), message, metrics, numbers })
    }
}

/// A name that was read from a file, for a field that must outlive it. Each is kept only once.
#[doc(hidden)]
pub fn interned(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let kept = names.get(name).copied().unwrap_or_else(|| String::from(name).leak());
    names.insert(kept);
    kept
}

impl Warning {
    /// A warning with a stable `code` and a `message` for people.
    pub fn new(code: &'static str, message: impl Display) -> Self {
        Self { code, message: message.to_string(), metrics: Vec::new(), numbers: Vec::new() }
    }

    /// The same, as a doubt about these `metrics` alone.
    #[must_use]
    pub fn about(self, metrics: &[&str]) -> Self {
        Self { metrics: metrics.iter().map(|&name| name.into()).collect(), ..self }
    }

    /// The same with one of its numbers as a field, so that no program has to read the message.
    #[must_use]
    pub fn with_number(mut self, name: &str, value: f64) -> Self {
        self.numbers.extend(value.is_finite().then(|| (name.into(), value)));
        self
    }

    /// Whether it casts doubt on this `metric`.
    pub fn concerns(&self, metric: &str) -> bool {
        self.metrics.is_empty() || self.metrics.iter().any(|name| name == metric)
    }

    /// One of its numbers, such as the `factor` of an `approximation`.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.numbers.iter().find(|number| number.0 == name).map(|number| number.1)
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
