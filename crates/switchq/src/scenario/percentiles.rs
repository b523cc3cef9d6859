//! Percentiles of the delay as people say them: `p99.9`.

use markov_core::Warning;
use markov_core::describe::{About, Kind, Metric, Unit};
use markov_core::math::{number_text, rounded};
use markov_core::search::place;

use super::Setting;
use crate::base::measure::Measure;
use crate::base::value::number;
use crate::warnings::PERCENTILE;

/// The quantile of the delay, with the probability that it is exceeded.
#[derive(Clone, Copy)]
pub(crate) struct Percentile {
    pub(crate) metric: &'static Metric,
    /// That of a name such as `p99_seconds`.
    measure: Option<Measure>,
    key: &'static str,
    tail: f64,
}

impl Percentile {
    /// The one that a `name` such as `p99.9` stands for, if the model has a quantile of a time.
    pub(crate) fn named(name: &str, about: &About) -> Option<Self> {
        let seconds = name.strip_suffix(Measure::Seconds.suffix());
        let (name, measure) = (seconds.unwrap_or(name), seconds.map(|_| Measure::Seconds));
        let name = percent_in(name)?;
        let percent: f64 =
            name.parse().ok().filter(|percent| 0.0 < *percent && *percent < 100.0)?;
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
            measure,
            key: metric.needs?,
            tail: rounded((100.0 - percent) / 100.0, digits + 2),
        })
    }

    /// The name of the column that it stands for.
    pub(crate) fn column(self) -> String {
        format!("{}{}", self.metric.name, self.measure.map_or("", Measure::suffix))
    }

    /// The setting that asks for `all` of these: a value, or a sweep if there are several.
    pub(crate) fn setting(all: &[Self]) -> Option<Setting> {
        let (key, mut tails) = (all.first()?.key, Vec::new());
        all.iter().for_each(|percentile| _ = place(&mut tails, number(percentile.tail)));
        Some(match &tails[..] {
            [only] => Setting::new(key, Some(only.clone())),
            _ => Setting::new(format!("sweep.{key}"), Some(tails.into())),
        })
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

/// The number in `p99.9`, `p999`, `99.9%`, `99.9th`, `delay_p99.9` or `median`.
fn percent_in(name: &str) -> Option<String> {
    let name = name.to_lowercase();
    let name = name.trim_start_matches("delay_").trim_end_matches("_delay");
    if name == "median" {
        return Some("50".into());
    }
    let Some(digits) = name.strip_prefix('p') else {
        return name.strip_suffix('%').or(name.strip_suffix("th")).map(Into::into);
    };
    // Dashboards leave out the point, since it would part the name of a metric.
    Some(match digits.strip_prefix("99").filter(|rest| !rest.is_empty() && !rest.contains('.')) {
        Some(decimals) => format!("99.{}", decimals.trim_start_matches('_')),
        None => digits.into(),
    })
}
