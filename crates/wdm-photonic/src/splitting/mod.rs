//! Rare-event simulation of the physical switch. Inputs and outputs are measured apart.
//!
//! The importance of a queue is the logarithm of Lundberg's bound on its overflow: θ times its
//! length, plus a term for the state of its sources at that θ.

mod bursts;
mod inputs;
mod outputs;
mod senders;

use markov_core::authoring::{
    Answer, Coverage, IntoValue, Measured, Need, Pace, Split, Splittable,
};
use markov_core::simulation::Stream;
use markov_core::{Estimate, Result, Run, Warning};
use serde::{Deserialize, Serialize};

use crate::Model;
use crate::switch::{Rules, Switch, pace};
use inputs::Inputs;
use outputs::Outputs;

/// What [`run`] measures, with 95% intervals. Each side is measured to its own error, unless
/// [`Run::with_metrics`] leaves it out: if it then adds next to nothing, it has only a rough bound.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// All lost over offered cells.
    pub loss: Estimate,
    /// The loss at the inputs; absent if none can overflow.
    pub input_loss: Option<Estimate>,
    /// The loss of the cells that reach the outputs; absent if no output can overflow.
    pub output_loss: Option<Estimate>,
    /// `input-overloaded`, `work-cap`, `poor-importance`, `short-run`, `nothing-seen` or `cause-unseen`.
    pub warnings: Vec<Warning>,
}

/// A side that cannot overflow has a loss of 0.
impl Measured for Metrics {
    fn answer(&self) -> Answer {
        let side = |loss: Option<Estimate>| loss.unwrap_or(no_loss());
        let losses = [
            ("loss", self.loss),
            ("input_loss", side(self.input_loss)),
            ("output_loss", side(self.output_loss)),
        ];
        Answer::new(losses.map(|(name, loss)| (name, loss.into_value())), self.warnings.clone())
    }
}

fn no_loss() -> Estimate {
    Estimate::new(0.0, 0.0, 0.0)
}

/// Measures the loss by multilevel splitting. It is 0 if no queue can overflow.
///
/// # Errors
/// As [`Run::validate`]; [`TooLarge`](crate::ErrorKind::TooLarge) if the queues that feed the outputs have over 2e7 pairs of state and slot.
///
/// ```
/// use wdm_photonic::{Model, Params, Run, exact, splitting};
/// let model = Model::new(&Params::new(4, 2, 8, 10).with_load(0.3).with_demands(2))?;
/// let loss = splitting::run(&model, &Run::default())?.loss;
/// assert!(loss.value < 1e-7 && (loss.value / exact::solve(&model)?.loss - 1.0).abs() < 0.2);
/// # Ok::<(), wdm_photonic::Error>(())
/// ```
pub fn run(model: &Model, run: &Run) -> Result<Metrics> {
    covers(model, run)?;
    let rules = Rules::new(model)?;
    let service = Service::of(&rules);
    let sides = [
        Inputs::new(model, &service).map(Side::Inputs),
        Outputs::new(model, &service)?.map(Side::Outputs),
    ];
    let at_risk = sides.each_ref().map(Option::is_some);
    if at_risk == [false; 2] {
        return Ok(Metrics {
            loss: no_loss(),
            input_loss: None,
            output_loss: None,
            warnings: Vec::new(),
        });
    }
    let sides: Vec<Side> = sides.into_iter().flatten().collect();
    let (pace, memory) = (pace_with_levels(model), memory(model));
    let start = |cause: usize, stream: &mut Stream| Trial {
        switch: Switch::empty(&rules, stream),
        side: &sides[cause],
        pace,
        memory,
    };
    let need = |side: &Side| match side {
        Side::Inputs(_) => Need::of("input_loss", run),
        Side::Outputs(_) => Need::of("output_loss", run),
    };
    let needs: Vec<Need> = sides.iter().map(need).collect();
    let Split { loss, by_cause, warnings, .. } = Split::run_parallel(run, &needs, start)?;
    let input_loss = by_cause.first().copied().filter(|_| at_risk[0]);
    let passed = |lost: f64| lost / (1.0 - input_loss.map_or(0.0, |loss| loss.value)).max(1e-12);
    Ok(Metrics {
        loss,
        input_loss,
        output_loss: by_cause.last().filter(|_| at_risk[1]).map(|all| {
            Estimate::new(passed(all.value), passed(all.low), passed(all.high)).at_most_one()
        }),
        warnings: [model.warnings(), warnings].concat(),
    })
}

pub(crate) fn covers(model: &Model, run: &Run) -> Result<Coverage> {
    outputs::check_entries(2.0 * (model.schedule.frame() * model.queues().count()) as f64)?;
    Coverage::of_splitting(
        pace_with_levels(model),
        memory(model).max(model.memory() as f64 / model.ports() as f64),
        run,
    )
}

/// A level costs a look at every queue.
fn pace_with_levels(model: &Model) -> Pace {
    pace(model).slower_by((model.ports() * (2 + model.wavelengths())) as f64)
}

fn memory(model: &Model) -> f64 {
    model
        .sources
        .iter()
        .map(|source| source.longest_cycle())
        .fold(model.schedule.frame() as f64, f64::max)
}

/// By queue: the arrival slot of each of its service slots, in order.
struct Service(Vec<Vec<usize>>);

impl Service {
    fn of(rules: &Rules) -> Self {
        let mut slots = vec![Vec::new(); rules.model.queues().count()];
        for (slot, owners) in rules.owners.iter().enumerate() {
            owners.iter().for_each(|&queue| slots[queue as usize].push(slot));
        }
        Self(slots)
    }

    fn count(&self, queue: usize, slot: usize) -> usize {
        let slots = &self.0[queue];
        slots.partition_point(|&other| other <= slot) - slots.partition_point(|&other| other < slot)
    }
}

/// The level for the logarithm of a bound, where that of the weakest queue when empty is −`depth`.
fn level(log_bound: f32, depth: f32) -> usize {
    /// The terms of the phases and slots can put a state so far below an empty queue.
    const MARGIN: f32 = 10.0;
    /// There are so many levels in all, but no more than so many for each factor of e.
    const LEVELS: f32 = 2000.0;
    const LEVELS_PER_UNIT: f32 = 3.0;
    ((log_bound + depth + MARGIN) * (LEVELS / (depth + MARGIN)).min(LEVELS_PER_UNIT)) as usize
}

enum Side {
    Inputs(Inputs),
    Outputs(Outputs),
}

struct Trial<'a> {
    switch: Switch<'a>,
    side: &'a Side,
    pace: Pace,
    memory: f64,
}

markov_core::clone_in_place!(Trial<'_> { switch, side, pace, memory });

impl Splittable for Trial<'_> {
    fn pace(&self) -> Pace {
        self.pace
    }

    fn memory(&self) -> f64 {
        self.memory
    }

    fn step(&mut self, stream: &mut Stream) -> (u64, f64) {
        let (watches_outputs, mut lost) = (matches!(self.side, Side::Outputs(_)), 0);
        let count = |at_output: bool, _, is_lost: bool| {
            lost += u64::from(is_lost & (at_output == watches_outputs))
        };
        self.switch.step(stream, count, |_| {});
        (lost, self.pace.arrivals())
    }

    fn backlog(&self) -> f64 {
        self.switch.inputs.iter().chain(&self.switch.outputs).map(|&cells| f64::from(cells)).sum()
    }

    fn level(&self) -> usize {
        match self.side {
            Side::Inputs(inputs) => inputs.level(&self.switch),
            Side::Outputs(outputs) => outputs.level(&self.switch),
        }
    }
}
