use super::estimate::residuals;
use super::lanes::{Lane, ROUND, SideBySide, side_by_side};
use super::memory::Memory;
use super::rarities::Unseen;
use super::{Estimate, Moments, Run, Simulator, Stream};
use crate::math::{rounded, share};
use crate::{Result, Warning, warnings};

const BATCHES: usize = 2 * ROUND;
/// The queue updates after which a run to a relative error gives up: tens of seconds.
const DEFAULT_CAP: f64 = 2e9;
/// The queue updates in a round that repay starting more systems: about a twentieth of a second.
const WORTH_LANES: f64 = 4e6;
/// A lane starts empty, and warms up for at least so many times the system's memory.
const MEMORIES_TO_WARM_UP: f64 = 20.0;
/// Unseen traffic is worth a warning if it adds this share to the width of the watched interval.
const NOTABLE_WIDENING: f64 = 0.1;

/// A run after its warm-up, cut into 32 batches.
///
/// The intervals allow for what a short run hides. Batches that are not far longer than the
/// system's memory are joined. Events that were seldom or never seen are taken to come in clumps
/// as long as half that memory. Phases and sizes that the run may have missed widen every interval.
#[derive(Clone, Debug)]
pub struct Batches<T> {
    /// A batch is several tallies if it is long, or if the run has doubled its length.
    batches: Vec<Vec<T>>,
    memory: Memory,
    unseen: Unseen,
    warnings: Vec<Warning>,
}

impl<T> Batches<T> {
    /// Runs the simulator that `start` builds, for the length or to the error that `run` asks.
    ///
    /// # Errors
    /// As [`Run::validate`]; [`TooLarge`](crate::ErrorKind::TooLarge) above 1e13 steps;
    /// [`Cancelled`](crate::ErrorKind::Cancelled) by the run's watch.
    pub fn run<S: Simulator<Tally = T>>(
        run: &Run,
        start: impl FnOnce(&mut Stream) -> S,
    ) -> Result<Self> {
        Self::conduct(run, Lane::new(run.seed, start), None)
    }

    /// As [`run`](Self::run), but a run that is far longer than the system's memory is shared among
    /// 16 systems, on the threads of the present rayon pool. Their number does not change the result.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn run_parallel<S>(run: &Run, start: impl Fn(&mut Stream) -> S) -> Result<Self>
    where
        S: Simulator<Tally = T> + Send,
        T: Send,
    {
        Self::conduct(run, Lane::new(run.seed, &start), Some(&side_by_side(run, &start)))
    }

    fn conduct<S: Simulator<Tally = T>>(
        run: &Run,
        mut first: Lane<S>,
        side_by_side: Option<SideBySide<S>>,
    ) -> Result<Self> {
        let (pace, rarities) = (first.simulator.pace(), first.simulator.rarities());
        let stated = run.steps(pace)?;
        let (steps, cap) = match run.relative_error {
            None => (stated.unwrap_or(run.default_steps(pace)), 0),
            Some(_) => {
                let cap = stated.unwrap_or(pace.steps_for(DEFAULT_CAP));
                ((run.default_steps(pace) / 8).min(cap), cap)
            }
        };
        let mut length = steps.div_ceil(BATCHES as u64).max(1);
        // The lanes share the warm-up that one system would have had, unless its length is stated.
        let lane_warm_up = |length: u64| run.warm_up_steps(pace, 2 * length);
        let suits_lanes = |memory: Memory, length: u64| {
            let longest = memory.steps.max(rarities.longest_duration() / pace.slots());
            ROUND as u64 * length >= pace.steps_for(WORTH_LANES)
                && memory.has_settled
                && memory.steps > 0.0
                && lane_warm_up(length) <= length / 2
                && MEMORIES_TO_WARM_UP * longest <= (length / 5) as f64
        };

        // The start of the warm-up shows the memory, and with that whether lanes would be safe.
        let piece = lane_warm_up(length) / BATCHES as u64;
        let probe: Vec<_> = (0..BATCHES).map(|_| first.batch(piece, run)).collect::<Result<_>>()?;
        let mut memory = memory_of(&first.simulator, &probe, piece.max(1));
        let warm_up_left = run.warm_up_steps(pace, steps).saturating_sub(piece * BATCHES as u64);
        if side_by_side.is_none() || !suits_lanes(memory, length) {
            first.batch(warm_up_left, run)?;
        }

        let (mut lanes, mut batches) = (vec![first], Vec::new());
        loop {
            while batches.len() < BATCHES {
                batches.extend(match side_by_side.filter(|_| suits_lanes(memory, length)) {
                    Some(round) => round(&mut lanes, lane_warm_up(length), length)?,
                    None => {
                        (0..ROUND).map(|_| lanes[0].batch(length, run)).collect::<Result<_>>()?
                    }
                });
            }
            let (simulator, steps) = (&lanes[0].simulator, length * BATCHES as u64);
            memory = memory_of(simulator, &batches, length);
            let unseen = rarities.unseen_in(steps as f64 * pace.slots());
            let mut this = Self { batches, memory, unseen, warnings: Vec::new() };
            let target = run.relative_error.unwrap_or(f64::INFINITY);
            this.warnings = this.diagnose(|tally| simulator.watched(tally), target);
            if this.warnings.is_empty() || 2 * steps > cap {
                return Ok(this);
            }
            (batches, length) = (joined_in_pairs(this.batches), 2 * length);
        }
    }

    fn diagnose(&self, watched: impl Fn(&T) -> (f64, f64), target: f64) -> Vec<Warning> {
        let seen = self.as_seen(&watched);
        let error = seen.widened(self.unseen.share, self.unseen.share).relative_error();
        let mut warnings = Vec::new();
        if seen.value == 0.0 {
            warnings.push(warnings::NOTHING_SEEN.raise("the run saw no loss (or, where that is not asked for or cannot occur, no waiting), \
                 so it gives only an upper bound: run longer or use `splitting`",
            ));
        } else if error > target {
            let message = format!(
                "the cap on work ended the run at a relative error of {error:.2}, not {target}: raise `slots`"
            );
            warnings.push(warnings::WORK_CAP.raise(message));
        }
        if self.unseen.share > NOTABLE_WIDENING * (seen.high - seen.low) {
            let message = format!(
                "a rare phase or size, with a share of {:?} in the traffic, may not have come in this \
                 run, so the intervals are widened: run at least {:e} slots",
                rounded(self.unseen.share, 2),
                rounded(1.05 * self.unseen.slots_needed, 2)
            );
            warnings.push(warnings::SHORT_RUN.raise(message));
        } else if !self.memory.has_settled || is_correlated(&self.samples(&watched, 1)) {
            warnings.push(warnings::SHORT_RUN.raise(
                "the system remembers its state for a good part of the run, so it may not have \
                 settled and the intervals may be too narrow: run longer",
            ));
        }
        warnings
    }

    fn samples(&self, ratio: impl Fn(&T) -> (f64, f64), group: usize) -> Vec<(f64, f64)> {
        let add = |sum: (f64, f64), part: (f64, f64)| (sum.0 + part.0, sum.1 + part.1);
        let sample = |joined: &[Vec<T>]| joined.iter().flatten().map(&ratio).fold((0.0, 0.0), add);
        self.batches.chunks(group).map(sample).collect()
    }

    /// The interval for the traffic that the run has met.
    fn as_seen(&self, sums: impl Fn(&T) -> (f64, f64)) -> Estimate {
        // A diffusion that reaches a high level spends a quarter of its memory there. Half allows
        // for the error in a measured memory.
        let clump = (0.5 * self.memory.understatement * self.memory.steps).max(1.0);
        Estimate::of_clumps(
            &self.samples(sums, self.memory.group),
            clump,
            self.memory.understatement,
        )
    }

    /// The ratio of two counts, such as total delay to departures.
    pub fn ratio(&self, counts: impl Fn(&T) -> (u64, u64)) -> Estimate {
        self.real_ratio(|tally| as_real(counts(tally)))
    }

    /// As [`ratio`](Self::ratio), for sums that could overflow a count.
    pub fn real_ratio(&self, sums: impl Fn(&T) -> (f64, f64)) -> Estimate {
        self.as_seen(sums).widened(self.unseen.share, self.unseen.backlog)
    }

    /// As [`ratio`](Self::ratio), for a probability: no bound exceeds 1.
    pub fn probability(&self, counts: impl Fn(&T) -> (u64, u64)) -> Estimate {
        self.real_probability(|tally| as_real(counts(tally)))
    }

    /// As [`probability`](Self::probability), for sums that could overflow a count.
    pub fn real_probability(&self, sums: impl Fn(&T) -> (f64, f64)) -> Estimate {
        self.as_seen(sums).widened(self.unseen.share, self.unseen.share).at_most_one()
    }

    /// Whether the batches are far longer than the system's memory, as they are not while it fills.
    pub fn has_settled(&self) -> bool {
        self.memory.has_settled
    }

    /// Every tally, batch by batch.
    pub fn tallies(&self) -> impl Iterator<Item = &T> {
        self.batches.iter().flatten()
    }

    /// Reasons to distrust the intervals: `nothing-seen`, `work-cap` or `short-run`.
    pub fn warnings(&self) -> Vec<Warning> {
        self.warnings.clone()
    }
}

fn as_real((numerator, denominator): (u64, u64)) -> (f64, f64) {
    (numerator as f64, denominator as f64)
}

fn memory_of<S: Simulator>(simulator: &S, batches: &[Vec<S::Tally>], length: u64) -> Memory {
    let moments = |batch: &Vec<S::Tally>| {
        batch.iter().map(|tally| simulator.backlog(tally)).fold(Moments::default(), Moments::plus)
    };
    Memory::of(&batches.iter().map(moments).collect::<Vec<_>>(), length)
}

fn joined_in_pairs<T>(batches: Vec<Vec<T>>) -> Vec<Vec<T>> {
    let mut halves = batches.into_iter();
    std::iter::from_fn(|| Some(halves.next()?.into_iter().chain(halves.next()?).collect()))
        .collect()
}

/// Whether the lag-1 correlation of the batches is beyond chance: 0.5 is 3 standard errors.
fn is_correlated(samples: &[(f64, f64)]) -> bool {
    correlation(samples) > 0.5
}

pub(super) fn correlation(samples: &[(f64, f64)]) -> f64 {
    let residuals: Vec<f64> = residuals(samples).collect();
    let lagged: f64 = residuals.windows(2).map(|pair| pair[0] * pair[1]).sum();
    share(lagged, residuals.iter().map(|residual| residual * residual).sum())
}
