//! Rare-event simulation of the buffer's loss.
//!
//! The importance is the horizon. One huge burst can cause a loss by itself, and a single draw
//! cannot be split. So a size is revealed in stages: each says whether it lies in the top quarter
//! of what is still possible, and a large size climbs the levels stage by stage.

pub use markov_core::simulation::RareLoss as Metrics;
use markov_core::simulation::{Pace, Run, Split, Splittable, Stream};
use markov_core::{Result, SizeLaw, search};

use crate::Model;
use crate::buffer::{Buffer, Tally, Traffic};

/// The chance of going on to the next stage.
const DEEPER: f64 = 0.25;
/// The last stage, whose chance is near the least that `f64` holds.
const MAX_STAGE: usize = 480;
const LEVELS: f64 = 1000.0;

/// Measures the loss by multilevel splitting.
///
/// # Errors
/// As [`simulation::run`](crate::simulation::run).
///
/// ```
/// use fdl_buffer::{Model, Params, Run, Sizes, exact, splitting};
/// let params = Params::new(Sizes::Geometric { mean: 100.0 }).with_load(0.1);
/// let model = Model::new(&params.with_granularity(100).with_lines(25))?;
/// let loss = splitting::run(&model, &Run::default())?.loss;
/// assert!(loss.value < 1e-9 && (loss.value / exact::solve(&model)?.loss - 1.0).abs() < 0.2);
/// # Ok::<(), fdl_buffer::Error>(())
/// ```
pub fn run(model: &Model, run: &Run) -> Result<Metrics> {
    let (traffic, stages) = (Traffic::new(model)?, Stages::new(model)?);
    let start = |_, stream: &mut Stream| Climber {
        buffer: Buffer::new(model, &traffic, stream),
        stages: &stages,
        stage: None,
    };
    Split::run(run, 1, start).map(Metrics::from)
}

struct Stage {
    /// The chance of coming this far.
    tail: f64,
    /// The least size that is still possible, and the size that counts for the level.
    least: u64,
    promise: u64,
}

struct Stages<'a> {
    sizes: &'a SizeLaw,
    /// 1 / ln β, for geometric sizes.
    geometric_per_log: Option<f64>,
    all: Vec<Stage>,
    levels_per_slot: f64,
    memory: f64,
}

impl<'a> Stages<'a> {
    fn new(model: &'a Model) -> Result<Self> {
        let (sizes, longest) = (&model.sizes, model.longest_delay() as f64);
        let mut all: Vec<Stage> = Vec::new();
        while all.len() <= MAX_STAGE
            && all.last().is_none_or(|last| Some(last.least as usize) != sizes.max())
        {
            let tail = DEEPER.powi(all.len() as i32);
            let least = search::first(1..=1 << 40, |size| {
                Ok(sizes.tail(size as usize) < tail * (1.0 - 1e-12))
            })?
            .unwrap_or(1);
            all.push(Stage { tail, least, promise: least });
        }
        // A lone rare size shows no progress on the way to it, so the stages share it out evenly.
        let (last, largest) = (all.len() as u64 - 1, all[all.len() - 1].least);
        let useful = sizes.max().map_or(0, |_| largest.min(longest as u64 + sizes.mean() as u64));
        for (stage, n) in all.iter_mut().zip(0..) {
            stage.promise = stage.least.max(useful * n / last.max(1)).max(sizes.mean() as u64);
        }
        let memory = model.arrivals.recurrence() * model.arrivals.rate();
        let geometric_per_log =
            sizes.max().is_none().then(|| 1.0 / libm::log1p(-1.0 / sizes.mean()));
        Ok(Self {
            sizes,
            geometric_per_log,
            all,
            levels_per_slot: LEVELS / (longest + 4.0 * sizes.mean()),
            memory,
        })
    }

    /// The size that is exceeded with chance `tail`, which lies within stage `n`.
    fn size(&self, n: usize, tail: f64) -> u64 {
        if let Some(per_log) = self.geometric_per_log {
            return (libm::log(tail) * per_log) as u64 + 1;
        }
        let least = self.all[n].least;
        let most = self.all.get(n + 1).map_or(least, |next| next.least);
        search::bisect(least, most, |size| Ok(self.sizes.tail(size as usize) < tail))
            .unwrap_or(most)
    }
}

#[derive(Clone)]
struct Climber<'a> {
    buffer: Buffer<'a>,
    stages: &'a Stages<'a>,
    /// The stage of the latest burst, if its size is still to be added to the horizon.
    stage: Option<usize>,
}

impl Splittable for Climber<'_> {
    fn pace(&self) -> Pace {
        self.buffer.traffic.pace
    }

    fn memory(&self) -> f64 {
        self.stages.memory
    }

    #[inline(always)]
    fn step(&mut self, stream: &mut Stream) -> (u64, f64) {
        let Buffer { traffic, channel, phase } = &mut self.buffer;
        let offered = f64::from(self.stage.is_none());
        if self.stage.is_none()
            && !channel.offer(traffic.gaps.sample(phase, stream), 0, &mut Tally::default())
        {
            return (1, offered);
        }
        let (n, draw) = (self.stage.unwrap_or(0), stream.uniform());
        self.stage = (draw <= DEEPER && n + 1 < self.stages.all.len()).then_some(n + 1);
        if self.stage.is_none() {
            channel.horizon += self.stages.size(n, draw * self.stages.all[n].tail);
        }
        (0, offered)
    }

    fn backlog(&self) -> f64 {
        self.buffer.channel.horizon as f64
    }

    #[inline(always)]
    fn level(&self) -> usize {
        let horizon =
            self.buffer.channel.horizon + self.stage.map_or(0, |n| self.stages.all[n].promise);
        (self.stages.levels_per_slot * horizon as i64 as f64).min(2.0 * LEVELS) as usize
    }
}
