//! What a user should know about a scenario, whatever its results.

use markov_core::Warning;

use super::{Scenario, Source, settings};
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
}
