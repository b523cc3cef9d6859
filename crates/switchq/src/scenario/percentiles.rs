//! Percentiles of the delay as people say them: `p99.9`.

use markov_core::Warning;
use markov_core::describe::{About, Kind, Metric, Unit};
use markov_core::math::{number_text, rounded};

use super::Setting;
use crate::base::value::number;
use crate::warnings::PERCENTILE;

/// The quantile of the delay, with the probability that it is exceeded.
#[derive(Clone, Copy)]
pub(crate) struct Percentile {
    pub(crate) metric: &'static Metric,
    key: &'static str,
    tail: f64,
}

impl Percentile {
    /// The one that a `name` such as `p99.9` stands for, if the model has a quantile of a time.
    pub(crate) fn named(name: &str, about: &About) -> Option<Self> {
        let percent: f64 = name
            .strip_prefix(['p', 'P'])?
            .parse()
            .ok()
            .filter(|percent| 0.0 < *percent && *percent < 100.0)?;
        let metric = about
            .metrics
            .iter()
            .find(|metric| (metric.kind, metric.unit) == (Kind::Quantile, Unit::Slots))?;
        // The subtraction leaves noise beyond the digits that were written.
        let digits = name
            .chars()
            .skip_while(|c| !c.is_ascii_digit() || *c == '9')
            .filter(char::is_ascii_digit)
            .count();
        Some(Self {
            metric,
            key: metric.needs?,
            tail: rounded((100.0 - percent) / 100.0, digits + 2),
        })
    }

    /// The setting that asks for `all` of these: a value, or a sweep if there are several.
    pub(crate) fn setting(all: &[Self]) -> Option<Setting> {
        let tails: Vec<_> = all.iter().map(|percentile| number(percentile.tail)).collect();
        match all {
            [] => None,
            [only] => Some(Setting::new(only.key, Some(tails[0].clone()))),
            [first, ..] => Some(Setting::new(format!("sweep.{}", first.key), Some(tails.into()))),
        }
    }

    pub(crate) fn notice(self, name: &str) -> Warning {
        PERCENTILE.raise(format!(
            "`{name}` is taken as `{}` with `{}` = {}",
            self.metric.name,
            self.key,
            number_text(self.tail)
        ))
    }

    /// The warning for a `tail` that looks like a percentile.
    pub(super) fn doubt(key: &str, tail: f64) -> Option<Warning> {
        let (percent, meant) =
            (number_text(rounded(100.0 * tail, 12)), number_text(rounded(1.0 - tail, 6)));
        (0.5 < tail && tail < 1.0).then(|| {
            PERCENTILE.raise(format!("`{key}` = {tail} is the share that exceeds the quantile. For the {percent}th percentile, give {meant} or the metric `p{percent}`"))
        })
    }
}
