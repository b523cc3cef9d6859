//! A model's starter, which fills in what the user has not set.

use markov_core::Warning;

use super::{Scenario, Setting};
use crate::base::value::{assign, brief, get};
use crate::warnings::FROM_STARTER;

impl Scenario {
    /// The keys that the user has set, swept or freed for a search.
    fn named_keys(&self) -> impl Iterator<Item = &str> {
        let set = self.source.settings.iter().map(Setting::bare_key);
        set.chain(self.swept_keys().into_iter().map(|swept| swept.0))
    }

    /// The starter's parameters that no setting or sweep has touched; none for any other scenario.
    fn starter_keys(&self) -> Vec<String> {
        let (about, source) = (self.model.about(), &self.source);
        if source.name != about.name || source.text != about.starter {
            return Vec::new();
        }
        let is_set = |key: &str| self.named_keys().any(|name| name == key);
        let document = source.document().ok();
        let params = document.as_ref().and_then(|document| document.get("params")?.as_table());
        let keys = params.into_iter().flat_map(|params| params.keys());
        keys.filter(|key| !is_set(key)).cloned().collect()
    }

    /// Drops the starter's values that a setting leaves no room for, as `delays` does `lines`.
    pub(super) fn with_starter_yielding(mut self) -> Self {
        let (about, mut keys) = (self.model.about(), self.starter_keys());
        let replaced = self.named_keys().filter_map(|key| about.parameter(key)?.in_place_of);
        let replaced: Vec<&str> = replaced.collect();
        for key in keys.extract_if(.., |key| replaced.contains(&key.as_str())) {
            let _ = assign(&mut self.params, &key, None);
        }
        while let Some(place) = self.excluded(&keys) {
            let _ = assign(&mut self.params, &keys.remove(place), None);
        }
        self
    }

    fn excluded(&self, keys: &[String]) -> Option<usize> {
        keys.first()?;
        // The starter's load yields to arrivals that have a rate of their own, and does not scale them.
        let params = self.unscaled_params(self.points().next()?, None, &mut Vec::new()).ok()?;
        let error = (self.model.validate)(&params).err()?;
        let other = error.excluded_by()?;
        keys.iter().position(|key| error.key() == Some(key) || key == other)
    }

    pub(super) fn taken_from_starter(&self) -> Option<Warning> {
        let shown = |key: &String| Some(format!("{key} = {}", brief(get(&self.params, key)?)));
        let taken: Vec<String> = self.starter_keys().iter().filter_map(shown).collect();
        (!taken.is_empty())
            .then(|| FROM_STARTER.raise(format!("taken from the starter: {}", taken.join(", "))))
    }
}
