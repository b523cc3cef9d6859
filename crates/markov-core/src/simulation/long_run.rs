//! The course of a plain run: its warm-up, its batches, and their doubling until they say enough.

use super::autocorrelation::Autocorrelation;
use super::replicas::{REPLICAS, Replica, Round, SideBySide, side_by_side};
use super::{Batches, Moments, Pace, Rarities, Run, Simulator, Stream};
use crate::Result;
use crate::describe::{Answer, Measured};

/// Two from each replica.
const BATCHES: usize = 2 * REPLICAS;
/// The queue updates after which a run to a relative error gives up: tens of seconds.
const DEFAULT_CAP: f64 = 2e9;
/// Such a run starts with this fraction of the default length.
const FIRST_FRACTION: u64 = 8;
/// The steps or arrivals in a round that repay starting more systems: about a twentieth of a second.
const WORTH_SHARING: f64 = 1.5e6;
/// A replica starts empty, and warms up for at least so many autocorrelation times.
const TIMES_TO_WARM_UP: f64 = 20.0;
/// By default it warms up for this fraction of one batch, which is a tenth of its two.
const WARM_UP_FRACTION: u64 = 5;

/// A model's results from the batches so far, for a search that waits for one of them.
type Results<'a, T> = &'a dyn Fn(&Batches<T>) -> Answer;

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
        LongRun::new(run, Replica::new(0, run, start), None).conduct(None)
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
        LongRun::new(run, Replica::new(0, run, &start), Some(&side_by_side(run, &start)))
            .conduct(None)
    }

    /// As [`run_parallel`](Self::run_parallel), with the model's `results` for each of its questions.
    /// In a search, the run goes on until the first of these has resolved the metric that is sized.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn measure<S, M: Measured>(
        run: &Run,
        start: impl Fn(&mut Stream) -> S,
        results: impl Fn(&Self) -> Vec<M>,
    ) -> Result<Vec<M>>
    where
        S: Simulator<Tally = T> + Send,
        T: Send,
    {
        let first = |batches: &Self| results(batches).first().map(M::answer).unwrap_or_default();
        let rounds = side_by_side(run, &start);
        Ok(results(
            &LongRun::new(run, Replica::new(0, run, &start), Some(&rounds))
                .conduct(Some(&first))?,
        ))
    }
}

struct LongRun<'a, S: Simulator> {
    run: &'a Run,
    pace: Pace,
    rarities: Rarities,
    replicas: Vec<Replica<S>>,
    side_by_side: Option<SideBySide<'a, S>>,
}

impl<'a, S: Simulator> LongRun<'a, S> {
    fn new(run: &'a Run, first: Replica<S>, side_by_side: Option<SideBySide<'a, S>>) -> Self {
        let (pace, rarities) = (first.simulator.pace(), first.simulator.rarities());
        Self { run, pace, rarities, replicas: vec![first], side_by_side }
    }

    fn conduct(mut self, results: Option<Results<S::Tally>>) -> Result<Batches<S::Tally>> {
        let (run, pace) = (self.run, self.pace);
        let stated = run.steps(pace)?;
        let stopping = run.stopping.as_ref().filter(|_| stated.is_none());
        // Without the model's results, the watched ratio has to stand in for the metric of a search.
        let stand_in = stopping.filter(|_| results.is_none()).map(|rule| rule.errors.preferred);
        let target = run.relative_error.or(stand_in);
        let is_open_ended = target.is_some() || stopping.is_some();
        let cap = is_open_ended.then(|| stated.unwrap_or(pace.steps_for(DEFAULT_CAP)));
        let steps = match cap {
            Some(cap) => cap.min(run.default_steps(pace) / FIRST_FRACTION),
            None => stated.unwrap_or(run.default_steps(pace)),
        };

        let mut length = steps.div_ceil(BATCHES as u64).max(1);
        let (mut autocorrelation, mut tallies) =
            (self.warm_up(length, !is_open_ended)?, Vec::new());
        loop {
            while tallies.len() < BATCHES {
                tallies.extend(self.round(length, autocorrelation)?);
            }
            let (simulator, steps) = (&self.replicas[0].simulator, length * BATCHES as u64);
            autocorrelation = autocorrelation_of(simulator, &tallies, length);
            let unseen = self.rarities.unseen_in(steps as f64 * pace.slots());
            let batches =
                Batches::new(tallies, autocorrelation, unseen, |t| simulator.watched(t), target);
            let growth = cap.map_or(1.0, |cap| cap as f64 / steps as f64);
            let has_said_enough = match stopping.zip(results) {
                Some((rule, results)) => {
                    rule.may_stop_plain(&results(&batches), pace.work_of(steps), growth)
                }
                None => batches.warnings().is_empty(),
            };
            if has_said_enough || growth < 2.0 {
                return Ok(batches);
            }
            (tallies, length) = (batches.joined_in_pairs(), 2 * length);
        }
    }

    /// The replicas share the warm-up that one system would have had, unless its length is stated.
    fn warm_up_of_replica(&self, length: u64) -> u64 {
        self.run.warm_up_steps(self.pace, 2 * length)
    }

    /// Whether batches of this `length` can be shared, as far as the traffic has a say.
    fn can_share_traffic(&self, length: u64) -> bool {
        let events = (REPLICAS as u64 * length) as f64 * self.pace.arrivals().max(1.0);
        self.side_by_side.is_some()
            && events >= WORTH_SHARING
            && self.warm_up_of_replica(length) <= length / 2
            && forgets(self.rarities.longest_duration() / self.pace.slots(), length)
    }

    fn can_share(&self, length: u64, autocorrelation: Autocorrelation) -> bool {
        let is_known = autocorrelation.has_settled && autocorrelation.steps > 0.0;
        self.can_share_traffic(length) && is_known && forgets(autocorrelation.steps, length)
    }

    /// Warms the first system up. The start of that shows whether replicas would be safe.
    fn warm_up(&mut self, length: u64, has_fixed_length: bool) -> Result<Autocorrelation> {
        let (run, of_replica) = (self.run, self.warm_up_of_replica(length));
        let (piece, first) = (of_replica / BATCHES as u64, &mut self.replicas[0]);
        let probe: Vec<_> = (0..BATCHES).map(|_| first.batch(piece, run)).collect::<Result<_>>()?;
        let autocorrelation = autocorrelation_of(&first.simulator, &probe, piece.max(1));
        if self.can_share(length, autocorrelation) {
            return Ok(autocorrelation);
        }
        let mut whole = run.warm_up_steps(self.pace, BATCHES as u64 * length);
        if has_fixed_length && self.can_share_traffic(length) {
            // This system is too slow for replicas, but one that it is compared with may not be. To
            // be offered the same cells as that one, it takes the traffic of each replica in turn.
            self.replicas[0].stand_in_for_all(of_replica + 2 * length);
            whole = REPLICAS as u64 * of_replica;
        }
        self.replicas[0].batch(whole.saturating_sub(piece * BATCHES as u64), run)?;
        Ok(autocorrelation)
    }

    /// Half of the batches.
    fn round(&mut self, length: u64, autocorrelation: Autocorrelation) -> Result<Round<S>> {
        let warm_up = self.warm_up_of_replica(length);
        match self.side_by_side.filter(|_| self.can_share(length, autocorrelation)) {
            Some(round) => round(&mut self.replicas, warm_up, length),
            None => (0..REPLICAS).map(|_| self.replicas[0].batch(length, self.run)).collect(),
        }
    }
}

/// Whether the default warm-up before batches of this `length` outlasts a memory of so many `steps`.
fn forgets(steps: f64, length: u64) -> bool {
    TIMES_TO_WARM_UP * steps <= (length / WARM_UP_FRACTION) as f64
}

fn autocorrelation_of<S: Simulator>(
    simulator: &S,
    batches: &Round<S>,
    length: u64,
) -> Autocorrelation {
    let moments = |batch: &Vec<S::Tally>| {
        batch.iter().map(|tally| simulator.backlog(tally)).fold(Moments::default(), Moments::plus)
    };
    Autocorrelation::of(&batches.iter().map(moments).collect::<Vec<_>>(), length)
}
