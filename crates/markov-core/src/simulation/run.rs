use derive_setters::Setters;
use serde::{Deserialize, Serialize};

use super::stopping::Stopping;
use crate::{Error, Result, Watch, check};

/// The most steps that one run may be asked for: days of work.
const MAX_STEPS: u64 = 10_000_000_000_000;
/// The length of a run that states none.
const DEFAULT_STEPS: u64 = 1_000_000;
/// A large switch gets fewer: as many as take this many queue updates, some seconds.
const DEFAULT_WORK: f64 = 1e9;

/// The queue updates after which splitting gives up: a minute or two.
const SPLITTING_CAP: f64 = 8e9;

/// How long to simulate, and from which seed.
///
/// Give a length, as `slots` or `arrivals`, or a `relative_error`. With both, the length caps the
/// work. With neither, a plain simulation takes a million steps. Splitting always runs to a
/// `relative_error`, by default 0.1, so there a length is always a cap.
///
/// ```
/// let run = markov_core::simulation::Run::default().with_slots(1_000_000).with_seed(7);
/// assert_eq!(run.slots, Some(1_000_000));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, Setters)]
#[serde(default, deny_unknown_fields)]
#[setters(prefix = "with_", strip_option)]
#[non_exhaustive]
pub struct Run {
    /// The length in slots, after the warm-up.
    pub slots: Option<u64>,
    /// The length as an expected number of arrivals, after the warm-up.
    pub arrivals: Option<u64>,
    /// Run until the 95% half-width of the loss is at most this share of its estimate. If
    /// [`with_metrics`](Self::with_metrics) names no loss, it refers to the mean delay.
    pub relative_error: Option<f64>,
    /// The slots discarded first; by default a tenth of the length.
    pub warm_up: Option<u64>,
    /// Fixes every draw. The default is 0.
    pub seed: u64,
    #[serde(skip)]
    #[setters(skip)]
    metrics: Vec<String>,
    #[serde(skip)]
    #[setters(skip)]
    watch: Watch,
    /// A multiple of the length of a run that states none.
    #[serde(skip)]
    effort: Option<f64>,
    /// The metric that a search needs resolved, and how well.
    #[serde(skip)]
    #[setters(skip)]
    pub(crate) stopping: Option<Stopping>,
}

/// What one step of a simulator amounts to, on average.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    slots: f64,
    arrivals: f64,
    cost: f64,
}

impl Pace {
    /// A step covers so many `slots` and `arrivals`, at a `cost` in queue updates, roughly.
    pub fn new(slots: f64, arrivals: f64, cost: f64) -> Self {
        Self { slots, arrivals, cost: cost.max(1.0) }
    }

    /// The same at a cost of so many more queue `updates`.
    #[must_use]
    pub fn slower_by(self, updates: f64) -> Self {
        Self { cost: self.cost + updates, ..self }
    }

    /// The arrivals in one step.
    pub fn arrivals(self) -> f64 {
        self.arrivals
    }

    pub(super) fn slots(self) -> f64 {
        self.slots
    }

    /// The queue updates in so many `steps`.
    pub(crate) fn work_of(self, steps: u64) -> f64 {
        steps as f64 * self.cost
    }

    /// The steps that `work` queue updates pay for.
    pub(super) fn steps_for(self, work: f64) -> u64 {
        (work / self.cost) as u64
    }
}

impl Run {
    /// The relative error of splitting, unless one is stated.
    pub(crate) const SPLITTING_ERROR: f64 = 0.1;

    /// The same run for a user of only these metrics. The others are still given, but the run
    /// neither works for them nor warns of them. No names means all.
    #[must_use]
    pub fn with_metrics(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { metrics: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// The same run with one more `metric` named.
    pub(crate) fn also_naming(mut self, metric: &str) -> Self {
        crate::search::place(&mut self.metrics, metric.into());
        self
    }

    /// The same run, reporting to `watch` and cancelled by it.
    #[must_use]
    pub fn with_watch(self, watch: Watch) -> Self {
        Self { watch, ..self }
    }

    /// Its watch.
    pub fn watch(&self) -> &Watch {
        &self.watch
    }

    /// Whether [`with_metrics`](Self::with_metrics) named this `metric`.
    pub fn names(&self, metric: &str) -> bool {
        self.metrics.iter().any(|name| name == metric)
    }

    /// Whether it named this `metric`, or none.
    pub fn asks_for(&self, metric: &str) -> bool {
        self.metrics.is_empty() || self.names(metric)
    }

    /// Whether it named a metric whose name ends in `loss`, or none.
    pub fn asks_for_a_loss(&self) -> bool {
        self.metrics.is_empty() || self.metrics.iter().any(|name| name.ends_with("loss"))
    }

    /// Whether a search needs this `metric` resolved.
    pub fn resolves(&self, metric: &str) -> bool {
        self.stopping.as_ref().is_some_and(|stopping| stopping.metric == metric)
    }

    /// The run for one `metric`, where a method measures each of its metrics apart. If a search
    /// needs another one, this one is only measured roughly.
    #[must_use]
    pub fn of_metric(&self, metric: &str) -> Self {
        let mut run = self.clone();
        if let Some(other) = run.stopping.take_if(|stopping| stopping.metric != metric) {
            run.relative_error = Some(other.errors.rough);
        }
        run
    }

    /// The same, where the metric that a search needs is the secondary count of splitting times this `factor`.
    #[doc(hidden)]
    #[must_use]
    pub fn resolving_secondary(mut self, factor: f64) -> Self {
        self.stopping.iter_mut().for_each(|stopping| stopping.secondary_factor = Some(factor));
        self
    }

    /// Checks the settings.
    ///
    /// # Errors
    /// [`Invalid`](crate::ErrorKind::Invalid) for a length outside 100 to 1e13, both `slots` and
    /// `arrivals`, a warm-up above 1e13, or a `relative_error` outside 1e-4 to 1.
    pub fn validate(&self) -> Result<()> {
        for (key, length) in [("slots", self.slots), ("arrivals", self.arrivals)] {
            length.map(|length| check::within(key, length, 100..=MAX_STEPS)).transpose()?;
        }
        if let (Some(_), Some(arrivals)) = (self.slots, self.arrivals) {
            return Err(Error::excluded("arrivals", arrivals, "slots"));
        }
        self.warm_up.map(|slots| check::within("warm_up", slots, 0..=MAX_STEPS)).transpose()?;
        self.relative_error
            .map(|error| check::within("relative_error", error, 1e-4..=1.0))
            .transpose()?;
        Ok(())
    }

    /// The stated length in steps, if there is one.
    pub(crate) fn steps(&self, pace: Pace) -> Result<Option<u64>> {
        self.validate()?;
        let steps = match (self.slots, self.arrivals) {
            (Some(slots), _) => slots as f64 / pace.slots,
            (_, Some(arrivals)) => arrivals as f64 / pace.arrivals,
            _ => return Ok(None),
        };
        check::affordable(steps, MAX_STEPS as f64, "steps", "ask for fewer `arrivals`")?;
        Ok(Some(steps.round() as u64))
    }

    /// The steps that splitting may take.
    pub(crate) fn splitting_cap(&self, pace: Pace) -> Result<u64> {
        Ok(self.steps(pace)?.unwrap_or(pace.steps_for(SPLITTING_CAP)))
    }

    pub(crate) fn default_steps(&self, pace: Pace) -> u64 {
        let usual = DEFAULT_STEPS.min(pace.steps_for(DEFAULT_WORK)) as f64;
        ((usual * self.effort.unwrap_or(1.0)) as u64).min(MAX_STEPS)
    }

    pub(super) fn warm_up_steps(&self, pace: Pace, length: u64) -> u64 {
        self.warm_up.map_or(length / 10, |slots| (slots as f64 / pace.slots).ceil() as u64)
    }
}
