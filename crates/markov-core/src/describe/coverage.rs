//! What a method can do for one system, as it says before any work.

use crate::math::duration_text;
use crate::simulation::{Pace, Run};
use crate::{Error, ErrorKind, Result};

/// Roughly what one core does in a second: multiplications with additions, in an analysis.
const OPERATIONS_PER_SECOND: f64 = 1e9;
/// The same in queue updates, the unit of a simulator's [`Pace`].
const UPDATES_PER_SECOND: f64 = 3e8;
/// Splitting takes about so many of the system's relaxation times for a relative error of 0.1.
const RELAXATIONS_OF_SPLITTING: f64 = 2e4;

/// That a method covers a system, with which metrics, and roughly at what cost.
///
/// The cost follows from the system alone, never from a clock, so every machine chooses the same method.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Coverage {
    /// The time on one core, to within a factor of about three.
    pub seconds: f64,
    /// Those of the method's metrics that it does not give for this system.
    pub lacks: Vec<&'static str>,
}

impl Coverage {
    /// The method takes a small fraction of a second.
    pub fn quick() -> Self {
        Self::default()
    }

    /// The method is an analysis of so many arithmetic `operations`.
    pub fn of_operations(operations: f64) -> Self {
        Self { seconds: operations / OPERATIONS_PER_SECOND, lacks: Vec::new() }
    }

    /// The method is a plain `run` of a simulator with this `pace`.
    ///
    /// # Errors
    /// As [`Run::validate`].
    pub fn of_simulation(pace: Pace, run: &Run) -> Result<Self> {
        let steps = run.steps(pace)?.unwrap_or(run.default_steps(pace));
        Ok(Self::of_updates(pace.work_of(steps)))
    }

    /// The method is splitting, on a system that takes about so many steps to reach its steady state.
    ///
    /// # Errors
    /// As [`Run::validate`].
    pub fn of_splitting(pace: Pace, relaxation: f64, run: &Run) -> Result<Self> {
        let narrowing =
            (Run::SPLITTING_ERROR / run.relative_error.unwrap_or(Run::SPLITTING_ERROR)).powi(2);
        let steps = (RELAXATIONS_OF_SPLITTING * relaxation * narrowing) as u64;
        Ok(Self::of_updates(pace.work_of(steps.min(run.splitting_cap(pace)?))))
    }

    fn of_updates(updates: f64) -> Self {
        Self { seconds: updates / UPDATES_PER_SECOND, lacks: Vec::new() }
    }

    /// Refuses a method that takes more than so many `seconds`.
    ///
    /// # Errors
    /// [`ErrorKind::TooLarge`], which names the time.
    pub fn check_within(&self, seconds: f64) -> Result<()> {
        let too_slow = || {
            Error::new(
                ErrorKind::TooLarge,
                format!("it would take about {}", duration_text(self.seconds)),
            )
        };
        if self.seconds <= seconds { Ok(()) } else { Err(too_slow()) }
    }

    /// The same, where these `metrics` are given only if the `condition` holds.
    #[must_use]
    pub fn only_if(mut self, condition: bool, metrics: &[&'static str]) -> Self {
        self.lacks.extend(metrics.iter().filter(|_| !condition));
        self
    }
}
