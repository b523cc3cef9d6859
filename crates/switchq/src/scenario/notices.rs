//! What a user should know about a scenario, beside its results or its refusal.

use markov_core::describe::Kind;
use markov_core::search::place;
use markov_core::{Reason, Warning};

use super::{Percentile, Scenario, Source, settings, units};
use crate::base::measure::Measure;
use crate::base::value::as_number;
use crate::warnings::{FULL_IGNORED, NO_LINE_RATE};
use crate::{Error, ErrorKind};

/// The parameters of so many points are looked at, spread over the sweep, and so many different notices are kept.
const POINTS_LOOKED_AT: usize = 200;
pub(super) const MOST_NOTICES: usize = 8;

impl Scenario {
    pub(crate) fn notices(&self) -> Vec<Warning> {
        let no_rate = self.units.filter(|units| units.line_rate.is_none());
        let no_rate = no_rate
            .map(|_| NO_LINE_RATE.raise("[units] has no `line_rate`, so times stay in slots"));
        let general = [self.doubt_about_full(), no_rate, self.taken_from_starter()];
        general
            .into_iter()
            .flatten()
            .chain(self.readings.clone())
            .chain(self.notices_of_parameters())
            .collect()
    }

    /// How the parameters were understood, where that is not how they were written.
    fn notices_of_parameters(&self) -> Vec<Warning> {
        let quantiles =
            self.model.about().metrics.iter().filter(|metric| metric.kind == Kind::Quantile);
        let (tail_key, mut all) = (quantiles.filter_map(|metric| metric.needs).next(), Vec::new());
        for point in self.points().step_by(self.points().count().div_ceil(POINTS_LOOKED_AT).max(1))
        {
            let mut notices = Vec::new();
            let params = self.params_with_notices(point, None, &mut notices).ok();
            let tail = |key| Percentile::doubt(key, as_number(params.as_ref()?.get(key)?)?);
            notices
                .into_iter()
                .chain(tail_key.and_then(tail))
                .for_each(|notice| _ = place(&mut all, notice));
        }
        all.truncate(MOST_NOTICES);
        all
    }

    /// The way out of a `refusal`, where the model that gave it cannot know one.
    pub(super) fn hint(&self, refusal: &Error) -> Option<String> {
        let (about, key) = (self.model.about(), refusal.key()?);
        if about.traffic().classes == Some(key) && refusal.kind() == ErrorKind::Invalid {
            return Some(format!(
                "it lists classes of ports, and `{key}.*.KEY` sets a key in each, such as their `count`"
            ));
        }
        match refusal.reason? {
            Reason::Missing => self.doubt_about_full().map(|doubt| doubt.message),
            Reason::ExcludedBy(_) => (!self.source.settings.is_empty())
                .then(|| "`--set KEY=`, with nothing after it, removes either key".into()),
            Reason::UnknownKey => {
                let in_classes = about
                    .in_each_class(key)
                    .map(|parameter| format!("`{}` sets it for every entry", parameter.key));
                let tables = [("units", units::KEYS), ("simulation", settings::SIMULATION_KEYS)];
                let table = tables.into_iter().find(|(_, keys)| keys.contains(&key));
                in_classes.or(table
                    .map(|(table, _)| format!("it belongs in [{table}], so set `{table}.{key}`")))
            }
            Reason::NotANumber => {
                let parameter = about.parameter(key.split('.').next()?)?;
                let example =
                    if parameter.is_fibre { "50m" } else { Measure::of(parameter.unit)?.example() };
                Some(format!(
                    "give it in {}, or with a unit as in {example:?}",
                    parameter.unit.name()
                ))
            }
            _ => None,
        }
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
