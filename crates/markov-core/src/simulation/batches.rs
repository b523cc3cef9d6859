use super::estimate::residuals;
use super::{Estimate, Pace, Run, Stream};
use crate::math::share;
use crate::{Result, Warning};

const BATCHES: usize = 32;
/// The queue updates after which a run to a relative error gives up: tens of seconds.
const DEFAULT_CAP: f64 = 2e9;

/// A system that can be run on from its present state.
pub trait Simulator {
    /// What is counted over a stretch of the run.
    type Tally;

    /// What one step amounts to.
    fn pace(&self) -> Pace;

    /// Runs so many `steps` further.
    fn advance(&mut self, steps: u64, stream: &mut Stream) -> Self::Tally;

    /// The ratio that a `relative_error` refers to, as numerator and denominator: normally the
    /// lost and the offered.
    fn watched(&self, tally: &Self::Tally) -> (f64, f64);
}

/// One long run after its warm-up, cut into 32 batches that are taken as independent.
#[derive(Clone, Debug)]
pub struct Batches<T> {
    /// A batch is several tallies once a run to a relative error has doubled its length.
    batches: Vec<Vec<T>>,
    warnings: Vec<Warning>,
}

impl<T> Batches<T> {
    /// Runs the simulator that `start` builds, for the length or to the error that `run` asks.
    ///
    /// # Errors
    /// As [`Run::validate`]; [`TooLarge`](crate::ErrorKind::TooLarge) above 1e13 steps.
    pub fn run<S: Simulator<Tally = T>>(
        run: &Run,
        start: impl FnOnce(&mut Stream) -> S,
    ) -> Result<Self> {
        let stream = &mut Stream::new(run.seed);
        let mut simulator = start(stream);
        let pace = simulator.pace();
        let stated = run.steps(pace)?;
        let (first, cap) = match run.relative_error {
            None => (stated.unwrap_or(Run::default_steps(pace)), 0),
            Some(_) => {
                let cap = stated.unwrap_or(pace.steps_for(DEFAULT_CAP));
                ((Run::default_steps(pace) / 8).min(cap), cap)
            }
        };
        simulator.advance(run.warm_up_steps(pace, first), stream);
        let mut length = first.div_ceil(BATCHES as u64).max(1);
        let batches = (0..BATCHES).map(|_| vec![simulator.advance(length, stream)]).collect();
        let mut this = Self { batches, warnings: Vec::new() };
        loop {
            let watched = this.samples(|tally| simulator.watched(tally));
            let (error, correlated) =
                (Estimate::of_ratio(&watched).relative_error(), correlated(&watched));
            let target = run.relative_error.unwrap_or(f64::INFINITY);
            if (error <= target && !correlated) || 2 * length * BATCHES as u64 > cap {
                this.diagnose(&watched, error, target, correlated);
                return Ok(this);
            }
            length *= 2;
            let mut halves = std::mem::take(&mut this.batches).into_iter();
            while let (Some(first), Some(second)) = (halves.next(), halves.next()) {
                this.batches.push(first.into_iter().chain(second).collect());
            }
            this.batches.extend((0..BATCHES / 2).map(|_| vec![simulator.advance(length, stream)]));
        }
    }

    fn diagnose(&mut self, watched: &[(f64, f64)], error: f64, target: f64, correlated: bool) {
        if watched.iter().all(|sample| sample.0 == 0.0) {
            self.warnings.push(Warning::new(
                "nothing-seen",
                "the run saw no loss (or, where none can occur, no waiting), so it gives only an \
                 upper bound, which is too low if losses come in clumps: run longer or use `splitting`",
            ));
        } else if error > target {
            let message = format!(
                "the cap on work ended the run at a relative error of {error:.2}, not {target}: raise `slots`"
            );
            self.warnings.push(Warning::new("work-cap", message));
        }
        if correlated {
            self.warnings.push(Warning::new(
                "short-run",
                "successive batches are correlated, so the intervals are too narrow or the system \
                 has not settled: run longer",
            ));
        }
    }

    fn samples(&self, ratio: impl Fn(&T) -> (f64, f64)) -> Vec<(f64, f64)> {
        let add = |sum: (f64, f64), part: (f64, f64)| (sum.0 + part.0, sum.1 + part.1);
        self.batches.iter().map(|batch| batch.iter().map(&ratio).fold((0.0, 0.0), add)).collect()
    }

    /// The ratio of two counts, such as total delay to departures. See [`Estimate::of_ratio`].
    pub fn ratio(&self, counts: impl Fn(&T) -> (u64, u64)) -> Estimate {
        self.real_ratio(|tally| {
            let (numerator, denominator) = counts(tally);
            (numerator as f64, denominator as f64)
        })
    }

    /// As [`ratio`](Self::ratio), for sums that could overflow a count.
    pub fn real_ratio(&self, sums: impl Fn(&T) -> (f64, f64)) -> Estimate {
        Estimate::of_ratio(&self.samples(sums))
    }

    /// As [`ratio`](Self::ratio), for a probability: no bound exceeds 1.
    pub fn probability(&self, counts: impl Fn(&T) -> (u64, u64)) -> Estimate {
        self.ratio(counts).at_most_one()
    }

    /// Every tally, in order of time.
    pub fn tallies(&self) -> impl Iterator<Item = &T> {
        self.batches.iter().flatten()
    }

    /// Reasons to distrust the intervals: `nothing-seen`, `work-cap` or `short-run`.
    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.clone()
    }
}

/// Whether the lag-1 correlation of the batches is beyond chance: 0.5 is 3 standard errors.
fn correlated(samples: &[(f64, f64)]) -> bool {
    correlation(samples) > 0.5
}

pub(super) fn correlation(samples: &[(f64, f64)]) -> f64 {
    let residuals: Vec<f64> = residuals(samples).collect();
    let lagged: f64 = residuals.windows(2).map(|pair| pair[0] * pair[1]).sum();
    share(lagged, residuals.iter().map(|residual| residual * residual).sum())
}
