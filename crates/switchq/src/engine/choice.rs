//! The method of a row, where the scenario names none. It follows from what the methods declare, before any work.

use markov_core::describe::{Coverage, Kind, MethodInfo, Metric, Nature};
use markov_core::math::duration_text;
use markov_core::{Error, ErrorKind, Result, Run, Warning};

use crate::Model;
use crate::warnings::METHOD_PASSED_OVER;

/// An analysis that takes more seconds than this for one row may give way.
const PATIENCE_OF_A_RUN: f64 = 3.0;
/// The same for one value of a search, which reads dozens where a simulation reads a handful.
const PATIENCE_OF_A_SEARCH: f64 = 0.5;
/// It gives way only to a method that is so many times as quick.
const MUCH_QUICKER: f64 = 5.0;

type Method = &'static MethodInfo;

/// A system, and what is asked of it.
pub(super) struct Request<'a> {
    pub(super) model: Model,
    pub(super) params: &'a toml::Value,
    pub(super) run: &'a Run,
    /// None if every metric is welcome.
    pub(super) metrics: &'a [&'static Metric],
}

pub(super) struct Choice {
    pub(super) method: Method,
    /// Why a better method was passed over.
    pub(super) notice: Option<Warning>,
}

/// The methods that can serve as a default, the best first.
fn defaults(model: Model) -> Vec<Method> {
    let mut methods = model.methods();
    methods.retain(|method| method.rank.is_some());
    methods.sort_by_key(|method| method.rank);
    methods
}

/// The methods that may size a design for `metric`, the best first. A design is exact, or else holds on the simulator.
pub(super) fn for_design(model: Model, metric: &Metric) -> Vec<Method> {
    let mut methods = defaults(model);
    methods.retain(|method| {
        method.nature != Nature::Approximate && method.metrics.contains(&metric.name)
    });
    methods.sort_by_key(|method| (method.is_simulated(), !method.is_for_rare_events));
    methods
}

/// The notice that `chosen` answers in place of `better`, which `why`.
pub(super) fn passed_over(better: Method, why: impl std::fmt::Display, chosen: Method) -> Warning {
    let (better, chosen) = (better.name, chosen.name);
    METHOD_PASSED_OVER.raise(format!(
        "`{chosen}` answers, since `{better}` {why}. To run that anyway, set methods={better}"
    ))
}

impl Request<'_> {
    fn coverage(&self, method: Method) -> Result<Coverage> {
        (self.model.covers)(method.name, self.params, self.run)
    }

    /// How many of the metrics a `method` gives.
    fn given(&self, method: Method, coverage: &Coverage) -> usize {
        let gives = |name| method.metrics.contains(name) && !coverage.lacks.contains(name);
        self.metrics.iter().filter(|metric| gives(&metric.name)).count()
    }

    /// The best default that gives the most metrics, apart from those that have `failed`.
    ///
    /// If none covers the system, the method is one whose refusal says why.
    pub(super) fn choose(&self, failed: &[Method]) -> Result<Choice> {
        let mut best: Option<(Method, Coverage)> = None;
        let mut refusing = None;
        for method in defaults(self.model)
            .into_iter()
            .filter(|method| failed.iter().all(|other| other.name != method.name))
        {
            if best
                .as_ref()
                .is_some_and(|(best, coverage)| self.given(best, coverage) == self.metrics.len())
            {
                break;
            }
            match self.coverage(method) {
                Ok(own)
                    if best.as_ref().is_none_or(|best| {
                        self.given(method, &own) > self.given(best.0, &best.1)
                    }) =>
                {
                    best = Some((method, own))
                }
                Ok(_) => {}
                // The system itself is at fault, so no other method would do better.
                Err(error)
                    if best.is_none() && !crate::Error::from(error.clone()).is_the_methods() =>
                {
                    return Ok(Choice { method, notice: None });
                }
                Err(_) => {
                    refusing = Some(method).filter(|method| !method.is_for_rare_events).or(refusing)
                }
            }
        }
        let Some((method, coverage)) = best else {
            let unnamed =
                || Error::missing("methods", format!("list {}", self.model.method_choices("")));
            return refusing.map(|method| Choice { method, notice: None }).ok_or_else(unnamed);
        };
        let quicker = self
            .much_quicker(method, &coverage)
            .filter(|_| !method.is_simulated() && coverage.seconds > PATIENCE_OF_A_RUN);
        let why = format!("would take about {}", duration_text(coverage.seconds));
        Ok(Choice {
            method: quicker.unwrap_or(method),
            notice: quicker.map(|quicker| passed_over(method, why, quicker)),
        })
    }

    /// The best default that gives as much as `method` does, in a fraction of its time.
    pub(super) fn much_quicker(&self, method: Method, coverage: &Coverage) -> Option<Method> {
        let mut others = defaults(self.model);
        // An analysis is taken for its small losses, which a plain run may not see.
        if self.metrics.iter().all(|metric| metric.kind == Kind::RareProbability) {
            others.sort_by_key(|other| (other.is_simulated(), !other.is_for_rare_events));
        }
        others.into_iter().find(|other| {
            let can_stand_in = |own: Coverage| {
                MUCH_QUICKER * own.seconds <= coverage.seconds
                    && self.given(other, &own) >= self.given(method, coverage)
            };
            other.name != method.name && self.coverage(other).is_ok_and(can_stand_in)
        })
    }

    /// Refuses a `method` that does not cover the system, or that gives none of the metrics for it.
    pub(super) fn check(&self, method: Method) -> Result<Coverage> {
        let coverage = self.coverage(method)?;
        match self.metrics.first().filter(|_| self.given(method, &coverage) == 0) {
            Some(metric) => Err(Error::new(
                ErrorKind::NotApplicable,
                format!("`{}` gives no `{}` for this system", method.name, metric.name),
            )),
            None => Ok(coverage),
        }
    }

    /// The time that an unnamed `analysis` would take for one value of a search, if it should give way to the `simulator`.
    pub(super) fn too_slow_for_a_search(
        &self,
        analysis: &Coverage,
        simulator: Method,
    ) -> Option<String> {
        let is_much_quicker = |own: Coverage| MUCH_QUICKER * own.seconds <= analysis.seconds;
        let gives_way = analysis.seconds > PATIENCE_OF_A_SEARCH
            && self.coverage(simulator).is_ok_and(is_much_quicker);
        gives_way
            .then(|| format!("would take about {} for each value", duration_text(analysis.seconds)))
    }
}
