//! What a user should know about a scenario, whatever its results.

use markov_core::Warning;
use toml::Value;

use super::{Scenario, Source, settings};
use crate::base::value::{brief, get};
use crate::warnings::{FROM_STARTER, FULL_IGNORED};

impl Scenario {
    pub(crate) fn notices(&self) -> Vec<Warning> {
        self.doubt_about_full().into_iter().chain(self.taken_from_starter()).collect()
    }

    /// Lines appended to a file land in its last table, which is often `[full]`.
    pub(super) fn doubt_about_full(&self) -> Option<Warning> {
        let document = self.source.document().ok().filter(|_| !self.source.full)?;
        let entries = settings::full_entries(&document);
        let parameters: Vec<&str> = entries
            .iter()
            .map(|(key, _)| key.as_str())
            .filter(|key| settings::is_parameter(key))
            .collect();
        let message = if parameters.is_empty() {
            let error = Self::resolve(Source { full: true, ..self.source.clone() })
                .err()
                .filter(|_| !entries.is_empty())?;
            format!("[full] would be refused with --full: {error}")
        } else {
            let keys = parameters.join("`, `");
            format!(
                "[full] sets `{keys}`, which counts only with --full: for every run, move that to [params]"
            )
        };
        Some(FULL_IGNORED.raise(message))
    }

    fn taken_from_starter(&self) -> Option<Warning> {
        let about = self.model.about();
        let starter = self
            .source
            .document()
            .ok()
            .filter(|_| self.source.name == about.name && self.source.text == about.starter)?;
        let (starter, swept) = (starter.get("params")?.as_table()?, self.swept_keys());
        let is_set = |key: &str| {
            let names = self.source.settings.iter().filter_map(|setting| setting.split('=').next());
            names
                .map(|name| name.trim().trim_start_matches("params.").trim_start_matches("sweep."))
                .any(|name| name == key)
        };
        let taken = starter
            .keys()
            .filter(|&key| !is_set(key) && swept.iter().all(|(other, _)| other != key));
        let shown = |key: &String| {
            get(&self.params, key).map(|value: &Value| format!("{key} = {}", brief(value)))
        };
        let taken: Vec<String> = taken.filter_map(shown).collect();
        (!taken.is_empty())
            .then(|| FROM_STARTER.raise(format!("taken from the starter: {}", taken.join(", "))))
    }
}
