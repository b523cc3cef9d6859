//! A scenario as the user gave it, and the way from a key back to its line.

use serde::{Deserialize, Serialize};
use toml::de::{DeTable, DeValue};
use toml::{Spanned, Value};

use super::Setting;
use crate::base::value::{join, shortened};
use crate::{Error, Model, Result};

pub(super) const STANDARD_INPUT: &str = "standard input";

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
    /// Whether `[full]` applies.
    pub(crate) full: bool,
    /// Each `--set KEY=VALUE`.
    pub(crate) settings: Vec<Setting>,
    /// The model, if it is not to be looked up by its name.
    #[serde(skip)]
    pub(crate) model: Option<Model>,
}

impl Source {
    pub(super) fn new(name: &str, text: &str) -> Self {
        Self {
            name: name.into(),
            text: text.into(),
            full: false,
            settings: Vec::new(),
            model: None,
        }
    }

    /// The arguments by which a command would be given it, without the settings of one `key`.
    pub(crate) fn arguments_but(&self, key: &str) -> Vec<String> {
        let name = if self.name == STANDARD_INPUT { "-" } else { &self.name };
        let settings = self
            .settings
            .iter()
            .filter(|setting| setting.key != key)
            .flat_map(|setting| ["--set".into(), setting.to_string()]);
        [name]
            .into_iter()
            .chain(self.full.then_some("--full"))
            .map(Into::into)
            .chain(settings)
            .collect()
    }

    /// Whether a setting removes this `key`.
    pub(super) fn removes(&self, key: &str) -> bool {
        self.settings.iter().any(|setting| setting.key == key && setting.value.is_none())
    }

    /// Whether `other` describes the same work. Its file may have another name.
    pub(crate) fn difference(&self, other: &Self) -> Option<&'static str> {
        let texts =
            |source: &Self| source.settings.iter().map(Setting::to_string).collect::<Vec<_>>();
        let differences = [
            (self.text != other.text, "another scenario"),
            (
                texts(self) != texts(other) || self.full != other.full,
                "other `--set` or `--full` flags",
            ),
        ];
        differences.into_iter().find_map(|(differs, how)| differs.then_some(how))
    }

    pub(super) fn document(&self) -> Result<Value> {
        // Web pages and word processors put in spaces that TOML does not know, and that nobody can see.
        let with_plain_spaces = || {
            self.text
                .replace(|c: char| c.is_whitespace() && !c.is_ascii(), " ")
                .replace('\u{200b}', "")
        };
        let parsed =
            self.text.parse().or_else(|error| with_plain_spaces().parse().map_err(|_| error));
        parsed.map(Value::Table).map_err(|error: toml::de::Error| {
            let Some(span) = error.span() else {
                return Error::input(format!("{}: not valid TOML: {}", self.name, error.message()));
            };
            let line = self.line_at(span.start);
            let text: String =
                self.text.lines().nth(line - 1).unwrap_or("").trim().chars().take(100).collect();
            let hint = match text.chars().find_map(look_alike) {
                Some((found, plain)) => {
                    format!(
                        "\n  it has {found} (U+{:04X}) where TOML needs {plain}",
                        u32::from(found)
                    )
                }
                None => String::new(),
            };
            Error::input(format!(
                "{}, line {line}: not valid TOML: {}\n  {text}{hint}",
                self.name,
                error.message()
            ))
        })
    }

    fn line_at(&self, offset: usize) -> usize {
        self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
    }

    /// The refusal with the place of its key, looked for under each of `tables`. Of equally good
    /// matches the first counts.
    pub(crate) fn blame(&self, refusal: &Error, tables: &[String]) -> Error {
        let place = refusal
            .key()
            .filter(|key| !key.starts_with("--"))
            .and_then(|key| self.setting_of(key).or_else(|| self.line_of(key, tables)));
        refusal.at(place.as_ref().unwrap_or(&self.name))
    }

    fn setting_of(&self, key: &str) -> Option<String> {
        let bare = key.trim_start_matches("params.").trim_start_matches("sweep.");
        let sets_key = |setting: &&Setting| {
            setting
                .bare_key()
                .split('.')
                .zip(bare.split('.'))
                .all(|(set, part)| set == "*" || set == part)
        };
        // A setting that removes a key is not to blame for its value.
        let setting =
            self.settings.iter().filter(|setting| setting.value.is_some()).rfind(sets_key)?;
        // It may have come as `--set`, or as a keyword in Python.
        Some(format!("setting {}", shortened(&setting.to_string())))
    }

    fn line_of(&self, key: &str, tables: &[String]) -> Option<String> {
        let root = DeValue::Table(DeTable::parse(&self.text).ok()?.into_inner());
        let matches = tables.iter().filter_map(|table| {
            let path = join(table, key);
            let (left, offset) = deepest(&root, &path.split('.').collect::<Vec<_>>())?;
            // A key that is missing altogether is blamed on the table that should hold it.
            (left < key.split('.').count() || table == "params").then_some((left, offset))
        });
        let (_, offset) = matches.min_by_key(|&(left, _)| left)?;
        Some(format!("{}, line {}", self.name, self.line_at(offset)))
    }
}

/// A character that word processors put in place of one of TOML's, together with that one.
fn look_alike(found: char) -> Option<(char, char)> {
    match found {
        '\u{2018}'..='\u{201f}' => Some((found, '"')),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => Some((found, '-')),
        _ => None,
    }
}

/// How many parts of `path` lie beyond what `value` holds, and the offset of the last that it does.
fn deepest(value: &DeValue, path: &[&str]) -> Option<(usize, usize)> {
    let enter = |child: &Spanned<DeValue>, used: usize, offset: usize| {
        deepest(child.get_ref(), &path[used..]).or(Some((path.len() - used, offset)))
    };
    match value {
        DeValue::Array(items) => {
            let item = items.get(path.first()?.parse::<usize>().ok()?)?;
            enter(item, 1, item.span().start)
        }
        DeValue::Table(table) => {
            let entries = table.iter().filter_map(|(key, child)| {
                let parts: Vec<&str> = key.get_ref().split('.').collect();
                let fits = parts.len() <= path.len()
                    && parts.iter().zip(path).all(|(a, b)| *a == "*" || a == b);
                fits.then(|| enter(child, parts.len(), key.span().start))?
            });
            entries.min_by_key(|&(left, _)| left)
        }
        _ => None,
    }
}
