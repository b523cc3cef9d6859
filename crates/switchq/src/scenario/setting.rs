//! One change to a scenario, as `--set KEY=VALUE` makes it.

use std::fmt;

use serde::{Deserialize, Serialize};
use toml::Value;

use crate::base::value::{inline, tidy};

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(from = "String", into = "String")]
pub(crate) struct Setting {
    pub(crate) key: String,
    /// Nothing removes the key.
    pub(crate) value: Option<Value>,
    /// What the user typed, if it came as text.
    typed: Option<String>,
}

impl Setting {
    pub(crate) fn new(key: impl Into<String>, mut value: Option<Value>) -> Self {
        let key = key.into();
        value.iter_mut().for_each(tidy);
        // These two are lists of names, which may be written with commas alone.
        if let (Some(Value::String(names)), "methods" | "metrics") = (&value, key.as_str()) {
            value = Some(names.split(',').map(str::trim).collect::<Vec<_>>().into());
        }
        Self { key, value, typed: None }
    }

    /// The text, if it lacks its `=`.
    pub(super) fn malformed(&self) -> Option<&str> {
        self.typed.as_deref().filter(|text| !text.contains('='))
    }

    /// The parameter or other key that it sets, without `params.` or `sweep.` in front.
    pub(super) fn bare_key(&self) -> &str {
        self.key.trim_start_matches("params.").trim_start_matches("sweep.")
    }
}

impl From<String> for Setting {
    fn from(typed: String) -> Self {
        let (key, text) = typed.split_once('=').unwrap_or((&typed, ""));
        let (key, text) = (key.trim(), text.trim());
        // A sweep is always a list, so its brackets may be left out.
        let lacks_brackets =
            key.starts_with("sweep.") && text.contains(',') && !text.starts_with(['[', '{']);
        let text = &if lacks_brackets { format!("[{text}]") } else { text.into() }[..];
        let parsed = text
            .parse()
            .or_else(|_| with_words_quoted(text).parse())
            .unwrap_or_else(|_| Value::from(text));
        Self {
            typed: Some(typed.clone()),
            ..Self::new(key, Some(parsed).filter(|_| !text.is_empty()))
        }
    }
}

impl From<Setting> for String {
    fn from(setting: Setting) -> Self {
        setting.to_string()
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.typed {
            Some(typed) => f.write_str(typed),
            None => write!(f, "{}={}", self.key, self.value.as_ref().map_or(String::new(), inline)),
        }
    }
}

/// A list or a table whose bare words, such as `per-port` or `64kB`, are in quotes, since a shell takes quotes away.
fn with_words_quoted(text: &str) -> String {
    const PUNCTUATION: [char; 6] = ['[', ']', '{', '}', ',', '='];
    if !text.starts_with(['[', '{']) {
        return text.into();
    }
    let quoted = |piece: &str| {
        let word = piece.trim_end_matches(PUNCTUATION).trim();
        let is_bare = !word.is_empty()
            && !piece.ends_with('=')
            && !word.contains(['"', '\''])
            && word.parse::<Value>().is_err();
        if is_bare { piece.replacen(word, &Value::from(word).to_string(), 1) } else { piece.into() }
    };
    text.split_inclusive(PUNCTUATION).map(quoted).collect()
}
