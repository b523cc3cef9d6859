//! From TOML values to typed parameters, with serde's complaints put in the user's terms.

use markov_core::{Error, ErrorKind, Reason, Result};
use serde::de::DeserializeOwned;
use serde_path_to_error::Segment;
use toml::Value;

use crate::base::value::{brief, get, join};

pub(crate) fn decode<T: DeserializeOwned>(value: &Value) -> Result<T> {
    serde_path_to_error::deserialize(value.clone()).map_err(|error| {
        let path = error.path().iter().fold(String::new(), |path, segment| match segment {
            Segment::Seq { index } => join(&path, &index.to_string()),
            Segment::Map { key } => join(&path, key),
            _ => path,
        });
        explain(value, &path, error.inner().message().trim())
    })
}

/// "one of `a`, `b`", and the nearest of them if `given` looks like a slip.
pub(crate) fn choices<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let listed: Vec<String> = known.iter().map(|name| format!("`{name}`")).collect();
    format!("one of {}{}", listed.join(", "), suggestion(given, known))
}

/// "; did you mean `a`?", or nothing if no name is near.
pub(crate) fn suggestion<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let given: String = given.to_lowercase().chars().take(100).collect();
    let likeness = |name| {
        strsim::jaro_winkler(&given, name) + strsim::normalized_damerau_levenshtein(&given, name)
    };
    let nearest =
        known.into_iter().map(|name| (likeness(name), name)).max_by(|a, b| a.0.total_cmp(&b.0));
    nearest
        .filter(|best| best.0 > 1.2)
        .map_or(String::new(), |best| format!("; did you mean `{}`?", best.1))
}

fn explain(root: &Value, path: &str, message: &str) -> Error {
    let invalid = |key: &str, text: String| Error::about(ErrorKind::Invalid, key, text);
    let (complaint, expected) = message.rsplit_once(", expected ").unwrap_or((message, ""));
    let name = complaint.split('`').nth(1).unwrap_or("");
    let known = || expected.split('`').skip(1).step_by(2);
    if complaint.starts_with("unknown field") {
        let key = if path.ends_with(name) && get(root, &join(path, name)).is_none() {
            path.into()
        } else {
            join(path, name)
        };
        let value = get(root, &key).map_or(String::new(), |value| format!("= {} ", brief(value)));
        let allowed = if expected.is_empty() {
            "this kind has no other keys".into()
        } else {
            format!("use {}", choices(name, known()))
        };
        return invalid(&key, format!("{value}is an unknown key: {allowed}"))
            .with_reason(Reason::UnknownKey);
    }
    if complaint.starts_with("missing field") {
        return Error::missing(&join(path, name), "it has no default");
    }
    let Some((key, value)) = culprit(root, path, complaint).filter(|_| !expected.is_empty()) else {
        return invalid(path, format!("is unusable: {message}"));
    };
    let allowed = if complaint.starts_with("unknown variant") {
        choices(name, known())
    } else {
        plain(expected).into()
    };
    let error = invalid(&key, format!("is {}, but must be {allowed}", brief(value)));
    let is_text_for_a_number =
        value.is_str() && matches!(expected, "usize" | "u32" | "u64" | "f64");
    if is_text_for_a_number { error.with_reason(Reason::NotANumber) } else { error }
}

/// The value complained of. Inside a table with a `kind`, serde names only that table.
fn culprit<'a>(root: &'a Value, path: &str, complaint: &str) -> Option<(String, &'a Value)> {
    fn find<'a>(value: &'a Value, path: String, complaint: &str) -> Option<(String, &'a Value)> {
        let quoted = match value {
            Value::Table(table) => {
                return table
                    .iter()
                    .find_map(|(key, item)| find(item, join(&path, key), complaint));
            }
            Value::Array(items) => {
                return items
                    .iter()
                    .enumerate()
                    .find_map(|(i, item)| find(item, format!("{path}.{i}"), complaint));
            }
            Value::String(text) => {
                complaint.ends_with(&format!("{text:?}"))
                    || complaint.ends_with(&format!("`{text}`"))
            }
            other => complaint.ends_with(&format!("`{other}`")),
        };
        quoted.then_some((path, value))
    }
    let value = get(root, path)?;
    find(value, path.into(), complaint).or(Some((path.into(), value)))
}

fn plain(expected: &str) -> &str {
    match expected {
        "usize" | "u32" | "u64" => "a whole number, not negative",
        "f64" => "a number",
        "a boolean" => "true or false",
        "a sequence" => "a list in brackets",
        "a string" | "string or table" | "variant identifier" => "a name in quotes",
        _ if expected.starts_with("internally tagged") => "a table such as { kind = \"...\" }",
        _ if expected.starts_with("struct") || expected == "a map" => "a table",
        _ => expected,
    }
}
