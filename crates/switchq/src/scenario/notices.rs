//! What a user should know about a scenario, beside its results or its refusal.

use markov_core::Warning;

use super::{Scenario, Source, settings};
use crate::Error;
use crate::base::measure::Measure;
use crate::registry::in_each_entry;
use crate::warnings::{FULL_IGNORED, NO_LINE_RATE};

impl Scenario {
    pub(crate) fn notices(&self) -> Vec<Warning> {
        let no_rate = self
            .units
            .filter(|units| units.line_rate.is_none())
            .map(|_| NO_LINE_RATE.raise("[units] has no `line_rate`, so times stay in slots"));
        [self.doubt_about_full(), no_rate, self.taken_from_starter()]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The way out of a `refusal`, where the model that gave it cannot know one.
    pub(super) fn hint(&self, refusal: &Error) -> Option<String> {
        let (message, about) = (refusal.to_string(), self.model.about());
        if message.contains("is missing") {
            return self.doubt_about_full().map(|doubt| doubt.message);
        }
        let key = refusal.key()?;
        if refusal.is_excluded && !self.source.settings.is_empty() {
            return Some("`--set KEY=`, with nothing after it, removes either key".into());
        }
        if let Some(parameter) =
            in_each_entry(about, key).filter(|_| message.contains("unknown key"))
        {
            return Some(format!("`{}` sets it for every entry", parameter.key));
        }
        let unit = about
            .parameter(key)
            .map(|parameter| parameter.unit)
            .filter(|&unit| Measure::of(unit).is_some());
        unit.filter(|_| message.contains("is \""))
            .map(|unit| format!("give it in {}, without a unit", unit.name()))
    }

    /// Lines appended to a file land in its last table, which is often `[full]`.
    fn doubt_about_full(&self) -> Option<Warning> {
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
}
