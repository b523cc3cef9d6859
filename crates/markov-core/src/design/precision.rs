//! How well a simulated reading has to be known.
//!
//! What matters is the design, and not the metric. Where the metric falls steeply a wide interval
//! already fixes the design, and where it falls slowly a narrow one is needed.

use super::Goal;
use super::record::Record;
use super::scale::Scale;
use super::trend::Trend;
use crate::describe::{Answer, Kind, Metric};
use crate::simulation::Estimate;
use crate::simulation::stopping::{Bound, ErrorTargets, PATIENT, QUICK, Stopping};
use crate::warnings::{QUANTILE_UNRESOLVED, UNSTABLE};
use crate::{Error, ErrorKind, Result};

/// The width of an interval should move the design by no more than this share of it, or by one step.
const TOLERANCE: f64 = 0.015;
/// The usual relative error of a probability.
const PROBABILITY_ERROR: f64 = 0.1;
/// That of a mean or a quantile, which moves far more slowly with a design.
const MEAN_ERROR: f64 = 0.02;
/// So many times the usual error tells where to look next, for a ninth of the work.
const ROUGH_OVER_USUAL: f64 = 3.0;
/// A wider interval says too little of the way to go.
const WIDEST_ERROR: f64 = 0.5;
/// However steep the metric, a close call is followed until it has at most so many times the usual error.
const WIDEST_OVER_USUAL: f64 = 2.0;
/// An interval is narrowed to at most this fraction of the usual one, since that costs its square.
const FINEST_FRACTION: f64 = 0.2;

/// The metric that a simulated search judges.
#[derive(Clone, Debug)]
pub struct Target {
    metric: &'static Metric,
    indices: Vec<usize>,
}

impl Target {
    /// The entry of `metric` that these `indices` lead to. Of a list, the worst entry counts.
    pub fn new(metric: &'static Metric, indices: Vec<usize>) -> Self {
        Self { metric, indices }
    }

    pub(super) fn name(&self) -> &'static str {
        self.metric.name
    }

    /// The metric in an `answer`.
    ///
    /// # Errors
    /// The reason for which it is absent.
    pub fn read(&self, answer: &Answer, goal: Goal) -> Result<Estimate> {
        let value =
            answer.get(self.name()).and_then(|value| value.at(self.indices.iter().copied()));
        value.and_then(|value| value.worst(matches!(goal, Goal::AtLeast(_)))).ok_or_else(|| {
            let warning = |kind| answer.warnings.iter().find(|warning| warning.is(kind));
            let needs = self.metric.needs.map_or(String::new(), |key| format!("; is `{key}` set?"));
            match (warning(&UNSTABLE), warning(&QUANTILE_UNRESOLVED)) {
                (Some(unstable), _) => Error::new(ErrorKind::Unstable, unstable),
                (_, Some(unresolved)) => Error::new(ErrorKind::TooLarge, unresolved),
                _ => Error::new(
                    ErrorKind::NotApplicable,
                    format!("this method gives no `{}` here{needs}", self.name()),
                ),
            }
        })
    }

    pub(super) fn is_rare(&self) -> bool {
        self.metric.kind == Kind::RareProbability
    }

    /// The rule by which the run for one reading stops.
    pub(super) fn stopping(&self, bound: Bound, errors: ErrorTargets) -> Stopping {
        // A quantile moves in steps, so its interval may never get narrow: a close call is only tried for a while.
        let errors = match self.metric.kind {
            Kind::Quantile => ErrorTargets { acceptable: f64::INFINITY, patience: QUICK, ..errors },
            _ => errors,
        };
        Stopping {
            metric: self.name().into(),
            indices: self.indices.clone(),
            bound,
            errors,
            secondary_factor: None,
        }
    }

    /// What the readings of a search for `goal` are held to. The user may have `stated` an error.
    pub(super) fn standard(&self, goal: Goal, stated: Option<f64>) -> Standard {
        // The interval of a quantile is a whole number wide, however long the run.
        let one_unit = goal.bound().map_or(0.0, |bound| bound.value.max(1.0).recip());
        match (stated, self.metric.kind) {
            (Some(error), kind) => Standard {
                is_stated: true,
                has_trend: kind != Kind::Other,
                ..Standard::always(error)
            },
            (None, Kind::Mean) => Standard::usually(MEAN_ERROR),
            (None, Kind::Quantile) => Standard::always(MEAN_ERROR.max(one_unit.min(WIDEST_ERROR))),
            (None, Kind::RareProbability) => Standard::PROBABILITY,
            (None, _) => Standard { has_trend: false, ..Standard::always(WIDEST_ERROR) },
        }
    }
}

/// The relative errors between which a search chooses.
#[derive(Clone, Copy)]
pub(super) struct Standard {
    pub(super) usual: f64,
    finest: f64,
    is_stated: bool,
    /// Whether the logarithm of the metric is smooth. The traffic that piles up, for one, is 0 up to some load.
    has_trend: bool,
}

impl Standard {
    pub(super) const PROBABILITY: Self = Self::usually(PROBABILITY_ERROR);
    /// For readings that have no interval.
    pub(super) const EXACT: Self = Self::usually(0.0);

    const fn usually(usual: f64) -> Self {
        Self { finest: FINEST_FRACTION * usual, ..Self::always(usual) }
    }

    const fn always(error: f64) -> Self {
        Self { usual: error, finest: error, is_stated: false, has_trend: true }
    }

    /// The trend of a `record`, if the metric has one.
    pub(super) fn trend(self, record: &Record, guessed_slope: Option<f64>) -> Option<Trend> {
        Trend::of(record, guessed_slope).filter(|_| self.has_trend)
    }

    /// The relative error that fixes the design well enough, along this `trend`.
    pub(super) fn acceptable(self, trend: Trend, scale: Scale) -> f64 {
        let tolerance = scale.share_of(trend.position_of(0.0), TOLERANCE);
        // An interval has two sides, and both must fit within a single step to tell neighbours apart.
        let is_one_step = scale.is_discrete() && tolerance <= 1.0;
        let distance = if is_one_step { 0.5 } else { tolerance };
        let widest = if self.is_stated { self.usual } else { WIDEST_OVER_USUAL * self.usual };
        (trend.slope * distance).clamp(self.finest, widest)
    }

    /// When the run for the next reading may stop.
    pub(super) fn errors(self, record: &Record, trend: Option<Trend>) -> ErrorTargets {
        let Self { usual, finest, is_stated, .. } = self;
        let (rough, scale) =
            ((ROUGH_OVER_USUAL * usual).min(WIDEST_ERROR).max(usual), Scale::new(record.span));
        let Some(trend) = trend else {
            // The metric may be flat, so a close call is followed up for as long as that is cheap.
            let preferred = if record.history().is_empty() { usual } else { finest };
            return ErrorTargets {
                rough,
                acceptable: usual,
                preferred,
                patience: QUICK,
                far: f64::INFINITY,
                is_stated,
            };
        };
        let acceptable = self.acceptable(trend, scale);
        let one_step = trend.slope * scale.resolution();
        let patience = if one_step > acceptable { PATIENT } else { QUICK };
        ErrorTargets {
            rough,
            acceptable,
            preferred: acceptable.min(usual),
            patience,
            // Two steps, each with its noise: a cheaper value is then all but sure to do.
            far: 2.0 * (one_step + rough),
            is_stated,
        }
    }
}
