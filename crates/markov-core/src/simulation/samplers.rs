use super::categorical::threshold;
use super::logarithm::ln;
use super::{Categorical, Stream};
use crate::{Dmap, SizeLaw};

/// A biased coin.
#[derive(Clone, Copy, Debug)]
pub struct Chance(u64);

impl Chance {
    /// A coin that shows true with `probability`, clamped to between 0 and 1.
    pub fn new(probability: f64) -> Self {
        Self(threshold(probability))
    }

    /// Tosses it.
    #[inline(always)]
    pub fn sample(self, stream: &mut Stream) -> bool {
        stream.bits() >> 1 < self.0
    }

    /// The toss of this `number` in the series that `seed` stands for. Tosses can be left out at no cost.
    #[inline(always)]
    pub fn at(self, seed: u64, number: u64) -> bool {
        Stream::bits_at(seed, number) >> 1 < self.0
    }
}

/// The number of trials up to and including the first success, so from 1.
#[derive(Clone, Copy, Debug)]
pub struct Geometric {
    per_log: f64,
}

impl Geometric {
    /// The greatest draw: far beyond any run, yet safe to add to a clock.
    const NEVER: f64 = (1u64 << 60) as f64;

    /// Trials that each succeed with probability `success`, clamped to between 0 and 1.
    pub fn new(success: f64) -> Self {
        Self { per_log: 1.0 / libm::log1p(-success.clamp(1e-300, 1.0)) }
    }

    /// Draws a number of trials, at most 2⁶⁰ + 1.
    #[inline(always)]
    pub fn sample(self, stream: &mut Stream) -> u64 {
        // The floor under the logarithm's rounding error at 1.
        ((ln(stream.uniform()) * self.per_log) as i64).clamp(0, Self::NEVER as i64) as u64 + 1
    }
}

/// Draws sizes from a [`SizeLaw`].
#[derive(Clone, Debug)]
pub struct SizeSampler(SizeDraw);

#[derive(Clone, Debug)]
enum SizeDraw {
    Geometric(Geometric),
    Listed(Vec<u64>, Categorical),
}

impl SizeSampler {
    /// A sampler of `distribution`.
    pub fn new(distribution: &SizeLaw) -> Self {
        let Some(max) = distribution.max() else {
            return Self(SizeDraw::Geometric(Geometric::new(1.0 / distribution.mean())));
        };
        let listed =
            (1..=max).map(|size| (size as u64, distribution.pmf(size))).filter(|&(_, p)| p > 0.0);
        let (sizes, weights): (Vec<u64>, Vec<f64>) = listed.unzip();
        Self(SizeDraw::Listed(sizes, Categorical::of_valid(&weights)))
    }

    /// Draws a size.
    #[inline(always)]
    pub fn sample(&self, stream: &mut Stream) -> u64 {
        match &self.0 {
            SizeDraw::Geometric(geometric) => geometric.sample(stream),
            SizeDraw::Listed(sizes, index) => sizes[index.sample(stream)],
        }
    }
}

/// The outcomes of one slot in `phase`, as weights: 2·next phase, plus 1 with an arrival.
fn outcomes(dmap: &Dmap, phase: usize) -> Vec<f64> {
    (0..dmap.order())
        .flat_map(|next| [dmap.d0()[[phase, next]], dmap.d1()[[phase, next]]])
        .collect()
}

/// Samples a [`Dmap`] slot by slot.
#[derive(Clone, Debug)]
pub struct SlotSampler {
    start: Categorical,
    outcomes: Vec<Categorical>,
}

impl SlotSampler {
    /// A sampler of `dmap`.
    pub fn new(dmap: &Dmap) -> Self {
        Self {
            start: Categorical::of_valid(&dmap.stationary().to_vec()),
            outcomes: (0..dmap.order())
                .map(|i| Categorical::of_valid(&outcomes(dmap, i)))
                .collect(),
        }
    }

    /// Draws a phase from the stationary distribution.
    pub fn start(&self, stream: &mut Stream) -> usize {
        self.start.sample(stream)
    }

    /// Moves `phase` on by one slot, and tells whether something arrived.
    #[inline(always)]
    pub fn sample(&self, phase: &mut usize, stream: &mut Stream) -> bool {
        let outcome = self.outcomes[*phase].sample(stream);
        *phase = outcome / 2;
        outcome % 2 == 1
    }
}

/// Samples a [`Dmap`] from event to event, skipping the slots in which nothing happens.
#[derive(Clone, Debug)]
pub struct GapSampler {
    start: Categorical,
    phases: Vec<(Geometric, Vec<usize>, Categorical)>,
    event_rate: f64,
}

impl GapSampler {
    /// A sampler of `dmap`.
    pub fn new(dmap: &Dmap) -> Self {
        let mut event_rate = 0.0;
        let phases = (0..dmap.order()).map(|phase| {
            let all = outcomes(dmap, phase).into_iter().enumerate();
            let (mut events, mut weights): (Vec<usize>, Vec<f64>) =
                all.filter(|&(outcome, p)| outcome != 2 * phase && p > 0.0).unzip();
            let leave: f64 = weights.iter().sum();
            event_rate += dmap.stationary()[phase] * leave;
            if events.is_empty() {
                (events, weights) = (vec![2 * phase], vec![1.0]);
            }
            (Geometric::new(leave), events, Categorical::of_valid(&weights))
        });
        let phases = phases.collect();
        Self { start: Categorical::of_valid(&dmap.stationary().to_vec()), phases, event_rate }
    }

    /// Draws a phase from the stationary distribution.
    pub fn start(&self, stream: &mut Stream) -> usize {
        self.start.sample(stream)
    }

    /// The mean number of events, arrivals or changes of phase, per slot.
    pub fn event_rate(&self) -> f64 {
        self.event_rate
    }

    /// Moves `phase` on to the next event: the slots that takes, and whether it is an arrival.
    #[inline(always)]
    pub fn next_event(&self, phase: &mut usize, stream: &mut Stream) -> (u64, bool) {
        let (wait, events, choice) = &self.phases[*phase];
        let slots = wait.sample(stream);
        let outcome = events[choice.sample(stream)];
        *phase = outcome / 2;
        (slots, outcome % 2 == 1)
    }

    /// Moves `phase` on to the next arrival, and returns the inter-arrival time in slots, from 1.
    /// If nothing ever arrives, it gives up at 2⁶⁰ slots.
    #[inline(always)]
    pub fn sample(&self, phase: &mut usize, stream: &mut Stream) -> u64 {
        if let [(wait, ..)] = &self.phases[..] {
            return wait.sample(stream);
        }
        let mut gap = 0;
        loop {
            let (slots, arrival) = self.next_event(phase, stream);
            gap += slots;
            if arrival || gap >= Geometric::NEVER as u64 {
                return gap;
            }
        }
    }
}
