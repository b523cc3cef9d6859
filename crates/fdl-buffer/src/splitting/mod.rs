//! Rare-event simulation of the buffer's loss.
//!
//! The importance is the horizon, with a burst's size revealed in stages. The losses that follow a
//! rare and huge burst are a cause of their own, whose importance is the stage.

mod bands;
mod port;
mod stages;

use markov_core::Result;
use markov_core::authoring::{Coverage, Need, Pace, Split, Splittable};
pub use markov_core::simulation::RareLoss as Metrics;
use markov_core::simulation::{Run, Stream};

use crate::Model;
use crate::buffer::{Buffer, Channel, Tally, Traffic};
use crate::port::{Port, Rules};
use bands::Aftermath;
use stages::{Draw, Stages};

/// The levels up to a full buffer: so many that one is a small step in rarity, even at 1e-300.
const LEVELS: f64 = 1000.0;
/// A burst can be accepted with the buffer full, and is seldom longer than so many means.
const MEANS_BEYOND: f64 = 4.0;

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
    let (traffic, stages) = (Traffic::new(model)?, Stages::new(&model.sizes)?);
    let (longest, mean) = (model.longest_delay() as f64, model.sizes.mean());
    // Cause n counts the losses after a size between ends n and n + 1, unless a greater one came too.
    let ends = [vec![0], bands::thresholds(model), vec![u64::MAX]].concat();
    let first_band = if model.is_single() { ends[1] } else { u64::MAX };
    let mut importance = ImportanceFunction {
        promises: stages.promises(first_band, (longest + mean) as u64),
        levels_per_slot: LEVELS / (longest + MEANS_BEYOND * mean),
        memory: bands::longest_burst(model)
            .max(model.arrivals.longest_cycle() * model.arrivals.rate()),
        stages,
    };
    if !model.is_single() {
        if model.never_waits() {
            return Ok(Metrics::none());
        }
        // With no cause of their own here, rare huge bursts must come often enough in every run.
        let rarest =
            ends[1..ends.len() - 1].last().map_or(1.0, |&size| model.sizes.tail(size as usize));
        importance.memory = importance.memory.max(rarest.recip());
        let rules = Rules::new(model);
        let start = |_, stream: &mut Stream| port::Trial {
            buffer: Buffer::new(Port::empty(&rules), &traffic, stream),
            importance: &importance,
            pending: None,
        };
        return Split::run_parallel(run, &[Need::Total], start).map(Metrics::from);
    }
    let start = |cause: usize, stream: &mut Stream| Trial {
        buffer: Buffer::new(Channel::empty(model), &traffic, stream),
        importance: &importance,
        stage: None,
        band: (cause > 0).then(|| {
            (Aftermath::of_sizes_above(ends[cause]), importance.stages.up_to(ends[cause]))
        }),
        greater: Aftermath::of_sizes_above(ends[cause + 1]),
    };
    let needs = [vec![Need::Total], vec![Need::Reached; ends.len() - 2]].concat();
    Split::run_parallel(run, &needs, start).map(Metrics::from)
}

pub(crate) fn covers(model: &Model, run: &Run) -> Result<Coverage> {
    // The buffer forgets its state in about as many arrivals as it holds bursts.
    let held = (model.wavelengths * model.longest_delay()) as f64 / model.sizes.mean();
    Coverage::of_splitting(
        Traffic::new(model)?.pace,
        held.max(model.arrivals.longest_cycle() * model.arrivals.rate()),
        run,
    )
}

/// What all copies share.
struct ImportanceFunction<'a> {
    stages: Stages<'a>,
    /// By stage, below the first band.
    promises: Vec<u64>,
    levels_per_slot: f64,
    memory: f64,
}

#[derive(Clone)]
struct Trial<'a> {
    buffer: Buffer<'a, Channel<'a>>,
    importance: &'a ImportanceFunction<'a>,
    /// The stage of the latest burst, if its size is still to be added to the horizon.
    stage: Option<usize>,
    /// For the cause of a band: the aftermath that it counts, and the stages that lead there.
    band: Option<(Aftermath, usize)>,
    /// The aftermath that a later cause counts.
    greater: Aftermath,
}

impl Trial<'_> {
    #[inline(always)]
    fn each_aftermath(&mut self, note: impl Fn(&mut Aftermath)) {
        note(&mut self.greater);
        self.band.iter_mut().for_each(|(aftermath, _)| note(aftermath));
    }

    fn counts_losses(&self) -> bool {
        !self.greater.lasts() && self.band.is_none_or(|(aftermath, _)| aftermath.lasts())
    }
}

impl Splittable for Trial<'_> {
    fn pace(&self) -> Pace {
        self.buffer.traffic.pace
    }

    fn memory(&self) -> f64 {
        self.importance.memory
    }

    #[inline(always)]
    fn step(&mut self, stream: &mut Stream) -> (u64, f64) {
        let offered = f64::from(self.stage.is_none());
        if self.stage.is_none() {
            let Buffer { traffic, outlet: channel, phase, .. } = &mut self.buffer;
            let is_accepted =
                channel.offer(traffic.gaps.sample(phase, stream), 0, &mut Tally::default());
            let horizon = channel.horizon;
            self.each_aftermath(|aftermath| aftermath.note_horizon(horizon));
            if !is_accepted {
                return (self.counts_losses().into(), offered);
            }
        }
        let (stage, horizon) = (self.stage.take().unwrap_or(0), self.buffer.outlet.horizon);
        match self.importance.stages.draw(stage, stream) {
            Draw::Deeper => self.stage = Some(stage + 1),
            Draw::Size(size) => {
                self.each_aftermath(|aftermath| aftermath.note_burst(size, horizon));
                self.buffer.outlet.horizon += size;
            }
        }
        (0, offered)
    }

    fn backlog(&self) -> f64 {
        self.buffer.outlet.horizon as f64
    }

    #[inline(always)]
    fn level(&self) -> usize {
        let ImportanceFunction { promises, levels_per_slot, .. } = self.importance;
        match (self.band, self.stage.map_or(Some(&0), |stage| promises.get(stage))) {
            _ if self.greater.lasts() => 0,
            (Some((aftermath, stages)), _) if aftermath.lasts() => stages + 1,
            (Some((_, stages)), _) => self.stage.unwrap_or(0).min(stages),
            (None, None) => 0,
            (None, Some(promise)) => {
                let horizon = self.buffer.outlet.horizon + promise;
                (levels_per_slot * horizon as i64 as f64).min(2.0 * LEVELS) as usize
            }
        }
    }
}
