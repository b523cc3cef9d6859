//! The physical buffer, which moves from arrival to arrival.

use markov_core::simulation::{
    Census, GapSampler, Moments, Pace, Rarities, Simulator, SizeSampler, Stream,
};
use markov_core::{Result, check};

use crate::Model;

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
        tally.slots += gap as i64 as f64;
        tally.offered += 1;
        tally.waits.observe(wait as i64 as f64);
        tally.accepted += u64::from(accepted);
        tally.delay += (u64::from(accepted) * delay) as i64 as f64;
        tally.carried += u64::from(accepted) * size;
        accepted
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
        let pace = Pace::new(1.0 / model.arrivals.rate(), 1.0, events);
        Ok(Self { gaps, sizes: SizeSampler::new(&model.sizes), pace })
    }
}

/// A channel fed by sampled traffic. One step is one arrival.
#[derive(Clone, Copy)]
pub(crate) struct Buffer<'a> {
    pub(crate) traffic: &'a Traffic,
    pub(crate) channel: Channel<'a>,
    pub(crate) phase: usize,
    pub(crate) watches_loss: bool,
    /// An empty census of the lines, if they are counted.
    pub(crate) lines: Option<&'a Census>,
}

impl<'a> Buffer<'a> {
    pub(crate) fn new(model: &'a Model, traffic: &'a Traffic, stream: &mut Stream) -> Self {
        Self {
            traffic,
            channel: Channel::empty(model),
            phase: traffic.gaps.start(stream),
            watches_loss: true,
            lines: None,
        }
    }
}

impl Buffer<'_> {
    /// `accepted` is told the delay of each burst that is.
    #[inline(always)]
    fn offer_bursts(
        &mut self,
        steps: u64,
        stream: &mut Stream,
        mut accepted: impl FnMut(u64),
    ) -> Tally {
        // Local copies stay in registers.
        let (mut tally, mut this, mut draws) = (Tally::default(), *self, stream.clone());
        for _ in 0..steps {
            let gap = this.traffic.gaps.sample(&mut this.phase, &mut draws);
            let size = this.traffic.sizes.sample(&mut draws);
            if this.channel.offer(gap, size, &mut tally) {
                accepted(this.channel.horizon - size);
            }
        }
        (*self, *stream) = (this, draws);
        tally
    }
}

impl Simulator for Buffer<'_> {
    type Tally = (Tally, Census);

    fn pace(&self) -> Pace {
        self.traffic.pace
    }

    fn advance(&mut self, steps: u64, stream: &mut Stream) -> (Tally, Census) {
        let Some(mut lines) = self.lines.cloned() else {
            return (self.offer_bursts(steps, stream, |_| {}), Census::default());
        };
        let delays = &self.channel.model.delays;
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
        let Model { arrivals, sizes, .. } = self.channel.model;
        Rarities::of_phases(arrivals, 1).and(Rarities::of_sizes(sizes, arrivals.rate()))
    }
}
