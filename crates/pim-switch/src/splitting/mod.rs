//! Rare-event simulation of the physical switch, under any scheduler and traffic.

mod coming;
mod delay;
mod overflow;

use markov_core::authoring::{Coverage, Need, Pace, Split, Splittable};
use markov_core::math::vectorized;
pub use markov_core::simulation::RareLoss as Metrics;
use markov_core::simulation::Stream;
use markov_core::{Error, ErrorKind, Result, Run};

use crate::Model;
use crate::matcher::{AnyMatcher, Matcher};
use crate::offered::Pattern;
use crate::switch::{Rules, Switch, pace};
use delay::LateCells;
use overflow::Overflow;

/// A level takes a look at every queue, so larger switches are left to a plain run.
const MAX_PORTS: usize = 256;
/// The levels up to a full buffer or to the delay bound, but no more than [`LEVELS_PER_CELL`] for each unit.
const LEVELS: f32 = 1000.0;
/// Finer levels than this gain nothing.
const LEVELS_PER_CELL: f32 = 8.0;

/// Measures the loss by multilevel splitting, and with a `delay_bound` also the tail of the delay.
/// [`Run::with_metrics`] can leave either out.
///
/// # Errors
/// As [`simulation::run`](crate::simulation::run), with a limit of 256 ports;
/// [`NotApplicable`](crate::ErrorKind::NotApplicable) if the switch has neither a limit nor a `delay_bound`.
///
/// ```
/// use pim_switch::{Model, Params, Run, exact, splitting};
/// let model = Model::new(&Params::new(2).with_iterations(1).with_buffer(8).with_load(0.3))?;
/// let loss = splitting::run(&model, &Run::default())?.loss;
/// assert!(loss.value < 1e-7 && (loss.value / exact::solve(&model)?.loss - 1.0).abs() < 0.2);
/// # Ok::<(), pim_switch::Error>(())
/// ```
pub fn run(model: &Model, run: &Run) -> Result<Metrics> {
    split(model, None, run)
}

/// As [`run`] under a scheduler of your own, in place of the model's. See [`matcher`](crate::matcher).
///
/// # Errors
/// As [`run`]; [`Invalid`](crate::ErrorKind::Invalid) for an illegal matching.
pub fn run_with(model: &Model, run: &Run, matcher: impl Matcher) -> Result<Metrics> {
    split(model, Some(AnyMatcher::new(matcher)), run)
}

pub(crate) fn covers(model: &Model, run: &Run) -> Result<Coverage> {
    check_applicable(model)?;
    let offered = model.offered()?;
    // A queue near saturation takes about 1/(1 − ρ)² trains to forget its length.
    let idle = (1.0 - model.busiest_output(&offered.loads).1).abs().max(0.02);
    let relaxation = offered.memory().max(offered.mean_train() / idle.powi(2)).max(32.0);
    let coverage = Coverage::of_splitting(pace_with_levels(model, false)?, relaxation, run)?;
    Ok(coverage.only_if(matches!(offered.pattern, Pattern::Packets(_)), &["packet_loss"]))
}

fn check_applicable(model: &Model) -> Result<()> {
    model.check_ports("splitting", MAX_PORTS, "use `simulation`")?;
    let advice = "`splitting` measures a loss, or with a `delay_bound` the tail of the delay. Unlimited queues need `simulation`";
    match model.can_lose() || model.delay_question.0.is_some() {
        true => Ok(()),
        false => Err(Error::missing("buffer", advice).with_kind(ErrorKind::NotApplicable)),
    }
}

fn pace_with_levels(model: &Model, has_own_matcher: bool) -> Result<Pace> {
    Ok(pace(model, has_own_matcher)?.slower_by(model.ports as f64))
}

fn split(model: &Model, matcher: Option<AnyMatcher>, run: &Run) -> Result<Metrics> {
    check_applicable(model)?;
    let (offered, pace) = (model.offered()?, pace_with_levels(model, matcher.is_some())?);
    let rules = Rules::new(model, matcher, run.watch())?;
    let measure = |event: Event, run: Run| {
        let experiment = Experiment { event, pace, memory: offered.memory() };
        let times_cells = matches!(&experiment.event, Event::Late(late) if late.needs_ages());
        let start = |_, stream: &mut Stream| Trial {
            switch: Switch::empty(&rules, times_cells, stream),
            experiment: &experiment,
            damaged: 0,
            importance: 0.0,
        };
        let refereed = run.with_watch(rules.referee.watch.clone());
        rules.referee.judge(Split::run_parallel(&refereed, &[Need::Total], start), model.ports)
    };
    let bound = model.delay_question.0.filter(|_| run.asks_for("delay_tail"));
    let mut metrics = match model.can_lose() {
        false => Metrics::none(),
        true if bound.is_some() && !run.asks_for_a_loss() => Metrics::unmeasured(),
        true => {
            // Both losses come from the same runs, and their errors go together.
            let run = match run.resolves("packet_loss") {
                true => run.clone().resolving_secondary(offered.mean_train()),
                false => run.of_metric("loss"),
            };
            let split = measure(Event::Loss(Overflow::new(model, &rules)?), run)?;
            let packet_loss = rules
                .has_packets
                .then(|| split.secondary.times(offered.mean_train()).at_most_one());
            let mut metrics = Metrics::from(split);
            metrics.packet_loss = packet_loss;
            metrics
        }
    };
    if let Some(bound) = bound {
        let late = Event::Late(LateCells::new(model, &rules, bound)?);
        metrics = metrics.with_delay_tail(measure(late, run.of_metric("delay_tail"))?.into());
    }
    Ok(metrics)
}

/// The levels in one unit of importance, if the rare event happens at this `limit`.
fn levels_per_unit(limit: f32) -> f32 {
    (LEVELS / limit).min(LEVELS_PER_CELL)
}

/// What is rare, with its importance function.
enum Event {
    Loss(Overflow),
    Late(LateCells),
}

struct Experiment {
    event: Event,
    pace: Pace,
    memory: f64,
}

/// One copy of the switch.
struct Trial<'a> {
    switch: Switch<'a>,
    experiment: &'a Experiment,
    /// The packets that lost their first cell in the latest slot.
    damaged: u64,
    /// That of the late cells, which is found on the same walk that counts them.
    importance: f32,
}

markov_core::clone_in_place!(Trial<'_> { switch, experiment, damaged, importance });

impl Splittable for Trial<'_> {
    fn pace(&self) -> Pace {
        self.experiment.pace
    }

    fn memory(&self) -> f64 {
        self.experiment.memory
    }

    fn step(&mut self, stream: &mut Stream) -> (u64, f64) {
        // Copies must differ in their traffic too, so both streams come from that of the run.
        let traffic = &mut Stream::new(stream.bits());
        let slot = vectorized(
            #[inline(always)]
            || self.switch.slot(traffic, stream),
        );
        self.damaged = slot.damaged;
        match &self.experiment.event {
            Event::Loss(_) => (slot.lost, self.experiment.pace.arrivals()),
            Event::Late(late) => {
                let (count, importance) = late.look_at(&self.switch);
                self.importance = importance;
                (count, (slot.offered - slot.lost) as f64)
            }
        }
    }

    fn level(&self) -> usize {
        match &self.experiment.event {
            Event::Loss(overflow) => overflow.level(&self.switch),
            Event::Late(_) => self.importance as usize,
        }
    }

    fn backlog(&self) -> f64 {
        self.switch.cells() as f64
    }

    fn secondary_count(&self) -> u64 {
        self.damaged
    }
}
