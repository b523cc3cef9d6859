//! The simulated switch on recorded traffic.
//!
//! In each turn, every input gets the whole trace, shifted round the circle by its own random number
//! of slots. A packet is a train of cells for one output, which it draws from the `routing`. A trace
//! has no destinations, so `packets_per_flow` says how many packets in a row share one.

mod episodes;
mod output_queues;

use markov_core::authoring::{Census, Traffic, TurnCounts};
pub use markov_core::simulation::Replayed as Metrics;
use markov_core::simulation::{Recording, Stream};
use markov_core::{Error, ErrorKind, Result, Run, Watch};

use crate::Model;
use crate::buffers::Layout;
use crate::matcher::{AnyMatcher, Matcher};
use crate::simulation::MAX_PORTS;
use crate::switch::{Rules, Slot, Switch};
use episodes::Episodes;

/// The slots between two looks at the watch.
const WATCH_EVERY: u64 = 1 << 12;
/// A scheduler that sends no waiting cell in so many slots would never end a turn.
const LONGEST_STANDSTILL: u64 = 1_000_000;

/// Offers the `recording` to every input. The model's own load, bursts and sizes play no part, and of
/// `run` only the seed and the watch do.
///
/// # Errors
/// As [`Recording::line`]; [`TooLarge`](crate::ErrorKind::TooLarge) above 1024 ports.
///
/// ```
/// use pim_switch::{Model, Params, Recording, Run, Scheduler, replay};
/// let recording = Recording::new([(20, 8); 1000])?;
/// let params = Params::new(4).with_scheduler(Scheduler::OutputQueued).with_buffer(8);
/// let metrics = replay::run(&Model::new(&params)?, &recording, &Run::default())?;
/// assert!(metrics.loss > 0.0 && metrics.packet_loss > metrics.loss && metrics.episodes > 10.0);
/// # Ok::<(), pim_switch::Error>(())
/// ```
pub fn run(model: &Model, recording: &Recording, run: &Run) -> Result<Metrics> {
    replay(model, None, recording, run)
}

/// As [`run`] under a scheduler of your own, in place of the model's. See [`matcher`](crate::matcher).
///
/// # Errors
/// As [`run`]; [`Invalid`](crate::ErrorKind::Invalid) for an illegal matching, or if the scheduler
/// sends none of the waiting cells in a million slots.
pub fn run_with(
    model: &Model,
    recording: &Recording,
    run: &Run,
    matcher: impl Matcher,
) -> Result<Metrics> {
    replay(model, Some(AnyMatcher::new(matcher)), recording, run)
}

fn replay(
    model: &Model,
    matcher: Option<AnyMatcher>,
    recording: &Recording,
    run: &Run,
) -> Result<Metrics> {
    model.check_ports("replay", MAX_PORTS, "replay a part of the switch")?;
    let rules = Rules::under(
        Traffic::recorded(recording.line()?, &model.routing())?,
        model,
        matcher,
        run.watch(),
    )?;
    let (watch, utilisation) =
        (&rules.referee.watch, model.busiest_output(&vec![recording.load(); model.ports]).1);
    let turn = |stream: &mut Stream, delays: Option<&mut Census>| {
        let has_dedicated_outputs = rules.layout() == Layout::Outputs && model.pool.is_none();
        match (has_dedicated_outputs, delays) {
            (true, None) => output_queues::turn(&rules.traffic, model, stream, watch),
            (_, delays) => turn_by_slots(&rules, stream, delays, watch),
        }
    };
    rules.referee.judge(
        recording.replay(run, (model.ports, utilisation), model.delay_question, turn),
        model.ports,
    )
}

/// One turn, from an empty switch until it is empty again.
fn turn_by_slots(
    rules: &Rules,
    traffic: &mut Stream,
    mut delays: Option<&mut Census>,
    watch: &Watch,
) -> Result<TurnCounts> {
    let scheduling = &mut Stream::new(traffic.clone().bits());
    let mut switch = Switch::empty(rules, delays.is_some(), traffic);
    let (mut counts, mut episodes, mut last_departure) =
        (TurnCounts::default(), Episodes::new(&switch), 0);
    let mut slot = Slot::default();
    for step in 0u64.. {
        if step.is_multiple_of(WATCH_EVERY) {
            watch.check()?;
            if switch.now - last_departure > LONGEST_STANDSTILL {
                let message = format!(
                    "has sent none of the waiting cells in {LONGEST_STANDSTILL} slots, so the replay cannot end"
                );
                return Err(Error::about(ErrorKind::Invalid, "scheduler", message));
            }
        }
        if switch.cells() == 0 {
            let Some(passed) = skip_to_contention(&mut switch, slot) else { break };
            delays.iter_mut().for_each(|delays| delays.observe_zeros(passed));
            last_departure = switch.now;
        }
        slot = markov_core::math::vectorized(
            #[inline(always)]
            || switch.slot(traffic, scheduling),
        );
        last_departure = if slot.sent > 0 { switch.now } else { last_departure };
        counts.lost += slot.lost;
        counts.damaged += slot.damaged;
        counts.waited += u128::from(switch.cells());
        counts.episodes += episodes.after_slot(&switch, slot.lost);
        if let Some(delays) = &mut delays {
            switch.departures().for_each(|(_, delay)| delays.observe(delay));
        }
    }
    Ok(counts)
}

/// Moves an empty switch on to the next slot in which anything can happen, unless the turn is over.
/// Returns the cells that passed meanwhile.
///
/// The rest of a lone train passes an empty switch without a wait, and leaves the pointers of a
/// built-in scheduler where its first cell put them.
fn skip_to_contention(switch: &mut Switch, latest: Slot) -> Option<u64> {
    let now = switch.now;
    let (mut first, mut second) = ((u64::MAX, 0), u64::MAX);
    for (input, source) in switch.sources.iter().enumerate() {
        let next = source.next_recorded(now).unwrap_or(u64::MAX);
        (first, second) = (first.min((next, input)), second.min(next.max(first.0)));
    }
    let (next, input) = Some(first).filter(|first| first.0 < u64::MAX)?;
    let can_pass = !switch.rules.has_own_scheduler()
        && (latest.offered, latest.lost, latest.sent) == (1, 0, 1);
    // The last cell takes the usual way, so that there is a slot to run.
    let passed = if can_pass { switch.sources[input].pass_cells(second - next) } else { 0 };
    switch.skip(next - now + passed);
    Some(passed)
}
