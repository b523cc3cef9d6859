//! Rare-event simulation of the physical switch. Inputs and outputs are measured apart.
//!
//! The importance of a queue is the logarithm of Lundberg's bound on its overflow: θ times its
//! length, plus what the state of its sources is worth at that θ.

mod bursts;
mod inputs;
mod outputs;

use markov_core::simulation::{Estimate, Need, Pace, Run, Split, Splittable, Stream};
use markov_core::{Error, ErrorKind, Result, Warning};
use serde::Serialize;

use crate::Model;
use crate::switch::{Rules, Switch};
use inputs::Inputs;
use outputs::Outputs;

/// What [`run`] measures, with 95% intervals. Each side is measured to its own error, unless
/// [`Run::with_metrics`] leaves it out: if it then adds next to nothing, it has only a rough bound.
#[derive(Clone, Debug, PartialEq, Serialize)]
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

/// Measures the loss by multilevel splitting.
///
/// # Errors
/// As [`Run::validate`]; [`ErrorKind::Infeasible`] if no queue can overflow;
/// [`ErrorKind::TooLarge`] if the queues that feed the outputs have over 2e7 pairs of state and slot.
///
/// ```
/// use wdm_photonic::{Model, Params, Run, exact, splitting};
/// let model = Model::new(&Params::new(4, 2, 8, 10).with_load(0.3).with_demands(2))?;
/// let loss = splitting::run(&model, &Run::default())?.loss;
/// assert!(loss.value < 1e-7 && (loss.value / exact::solve(&model)?.loss - 1.0).abs() < 0.2);
/// # Ok::<(), wdm_photonic::Error>(())
/// ```
pub fn run(model: &Model, run: &Run) -> Result<Metrics> {
    outputs::check_entries(2.0 * (model.schedule.frame() * model.queues().count()) as f64)?;
    let rules = Rules::new(model)?;
    let service = Service::of(&rules);
    let sides = [
        Inputs::new(model, &service).map(Side::Inputs),
        Outputs::new(model, &service)?.map(Side::Outputs),
    ];
    let at_risk = sides.each_ref().map(Option::is_some);
    if at_risk == [false; 2] {
        let message = "no queue of this switch can overflow, whatever the traffic, so `splitting` has nothing to measure";
        return Err(Error::new(ErrorKind::Infeasible, message));
    }
    let sides: Vec<Side> = sides.into_iter().flatten().collect();
    let memory = model
        .sources
        .iter()
        .map(|source| source.longest_cycle())
        .fold(model.schedule.frame() as f64, f64::max);
    // A level costs a look at every queue.
    let pace =
        Pace::new(1.0, rules.pace().arrivals(), (model.ports() * (4 + model.wavelengths())) as f64);
    let start = |cause: usize, stream: &mut Stream| Climber {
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
    ((log_bound + depth + 10.0) * (2000.0 / (depth + 10.0)).min(3.0)) as usize
}

enum Side {
    Inputs(Inputs),
    Outputs(Outputs),
}

#[derive(Clone)]
struct Climber<'a> {
    switch: Switch<'a>,
    side: &'a Side,
    pace: Pace,
    memory: f64,
}

impl Splittable for Climber<'_> {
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
