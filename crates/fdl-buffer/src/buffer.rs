//! The physical buffer, which moves from arrival to arrival.

use markov_core::simulation::{
    Census, GapSampler, Moments, Pace, Rarities, Simulator, SizeSampler, Stream,
};
use markov_core::{Result, check};

use crate::Model;

/// Measured, in the queue updates of a [`Pace`]: an event of the traffic, and a look at one more wavelength.
const EVENT_COST: f64 = 3.0;
const WAVELENGTH_COST: f64 = 0.6;

/// What takes the bursts: one channel, or a port of several wavelengths.
pub(crate) trait Outlet: Clone {
    fn model(&self) -> &Model;

    /// The slots until all is sent, counted from the latest arrival.
    fn horizon(&self) -> u64;

    /// Whether at least half of the wavelengths are idle so many `slots` after the latest arrival.
    /// With one wavelength, that ends a busy period.
    fn is_calm_after(&self, slots: u64) -> bool {
        self.horizon() <= slots
    }

    /// Takes a burst `gap` slots after the one before, and returns its delay unless it is lost.
    fn take(&mut self, gap: u64, size: u64, stream: &mut Stream, tally: &mut Tally) -> Option<u64>;
}

/// The delay lines and the channel behind them.
#[derive(Clone, Copy)]
pub(crate) struct Channel<'a> {
    model: &'a Model,
    longest: u64,
    /// The slots until the channel is free for good, counted from the latest arrival.
    pub(crate) horizon: u64,
}

#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) slots: f64,
    pub(crate) offered: u64,
    pub(crate) accepted: u64,
    pub(crate) delay: f64,
    pub(crate) carried: u64,
    waits: Moments,
}

impl Tally {
    /// Counts a burst that found so much `work`.
    #[inline(always)]
    pub(crate) fn count(&mut self, gap: u64, work: u64, accepted: bool, delay: u64, size: u64) {
        self.slots += gap as i64 as f64;
        self.offered += 1;
        self.waits.observe(work as i64 as f64);
        self.accepted += u64::from(accepted);
        self.delay += (u64::from(accepted) * delay) as i64 as f64;
        self.carried += u64::from(accepted) * size;
    }
}

impl<'a> Channel<'a> {
    pub(crate) fn empty(model: &'a Model) -> Self {
        Self { model, longest: model.longest_delay() as u64, horizon: 0 }
    }

    /// Offers a burst `gap` slots after the one before, and tells whether it was accepted.
    #[inline(always)]
    pub(crate) fn offer(&mut self, gap: u64, size: u64, tally: &mut Tally) -> bool {
        let delays = &self.model.delays;
        let wait = self.horizon.saturating_sub(gap);
        let accepted = wait <= self.longest;
        #[expect(clippy::manual_div_ceil, reason = "`next_multiple_of` branches on the remainder")]
        let delay = match self.model.granularity {
            Some(step) => (wait + step as u64 - 1) / step as u64 * step as u64,
            None => {
                delays[delays.partition_point(|&a| (a as u64) < wait).min(delays.len() - 1)] as u64
            }
        };
        self.horizon = std::hint::select_unpredictable(accepted, delay + size, wait);
        tally.count(gap, wait, accepted, delay, size);
        accepted
    }
}

impl Outlet for Channel<'_> {
    fn model(&self) -> &Model {
        self.model
    }

    fn horizon(&self) -> u64 {
        self.horizon
    }

    #[inline(always)]
    fn take(&mut self, gap: u64, size: u64, _: &mut Stream, tally: &mut Tally) -> Option<u64> {
        self.offer(gap, size, tally).then(|| self.horizon - size)
    }
}

/// The samplers of a model's traffic.
pub(crate) struct Traffic {
    pub(crate) gaps: GapSampler,
    pub(crate) sizes: SizeSampler,
    pub(crate) pace: Pace,
}

impl Traffic {
    pub(crate) fn new(model: &Model) -> Result<Self> {
        let gaps = GapSampler::new(&model.arrivals);
        let events = gaps.event_rate() / model.arrivals.rate();
        check::affordable(events, 1e4, "changes of phase per arrival", "use `exact`")?;
        let pace = Pace::new(
            1.0 / model.arrivals.rate(),
            1.0,
            events * EVENT_COST + (model.wavelengths - 1) as f64 * WAVELENGTH_COST,
        );
        Ok(Self { gaps, sizes: SizeSampler::new(&model.sizes), pace })
    }
}

/// An outlet fed by sampled traffic. One step is one arrival.
#[derive(Clone)]
pub(crate) struct Buffer<'a, O> {
    pub(crate) traffic: &'a Traffic,
    pub(crate) outlet: O,
    pub(crate) phase: usize,
    pub(crate) watches_loss: bool,
    /// An empty census of the lines, if they are counted.
    pub(crate) lines: Option<&'a Census>,
}

impl<'a, O: Outlet> Buffer<'a, O> {
    pub(crate) fn new(outlet: O, traffic: &'a Traffic, stream: &mut Stream) -> Self {
        Self { traffic, outlet, phase: traffic.gaps.start(stream), watches_loss: true, lines: None }
    }

    /// `accepted` is told the delay of each burst that is.
    #[inline(always)]
    fn offer_bursts(
        &mut self,
        steps: u64,
        stream: &mut Stream,
        mut accepted: impl FnMut(u64),
    ) -> Tally {
        // Local copies stay in registers.
        let (mut tally, mut this, mut draws) = (Tally::default(), self.clone(), stream.clone());
        for _ in 0..steps {
            let gap = this.traffic.gaps.sample(&mut this.phase, &mut draws);
            let size = this.traffic.sizes.sample(&mut draws);
            this.outlet.take(gap, size, &mut draws, &mut tally).into_iter().for_each(&mut accepted);
        }
        (*self, *stream) = (this, draws);
        tally
    }
}

impl<O: Outlet> Simulator for Buffer<'_, O> {
    type Tally = (Tally, Census);

    fn pace(&self) -> Pace {
        self.traffic.pace
    }

    fn advance(&mut self, steps: u64, stream: &mut Stream) -> (Tally, Census) {
        let Some(mut lines) = self.lines.cloned() else {
            return (self.offer_bursts(steps, stream, |_| {}), Census::default());
        };
        let delays = self.outlet.model().delays.clone();
        let count = |delay| {
            lines.observe(delays.partition_point(|&shorter| (shorter as u64) < delay) as u64)
        };
        (self.offer_bursts(steps, stream, count), lines)
    }

    fn watched(&self, (tally, _): &Self::Tally) -> (f64, f64) {
        match self.watches_loss {
            true => ((tally.offered - tally.accepted) as f64, tally.offered as f64),
            false => (tally.delay, tally.accepted as f64),
        }
    }

    fn backlog(&self, (tally, _): &Self::Tally) -> Moments {
        tally.waits
    }

    fn rarities(&self) -> Rarities {
        let Model { arrivals, sizes, .. } = self.outlet.model();
        Rarities::of_phases(arrivals, 1).and(Rarities::of_sizes(sizes, arrivals.rate()))
    }
}
