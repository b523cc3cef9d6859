//! Slot-by-slot simulation of the physical switch, under any scheduler and traffic.
//!
//! Comparisons are paired. Under one seed and a stated length, every scheduler and every buffer is
//! offered the same cells in the same slots.

mod counted;
mod fairness;

use markov_core::authoring::{Batches, Census, Coverage};
use markov_core::warnings::UNSTABLE;
use markov_core::{Estimate, Result, Run, Warning};
use serde::{Deserialize, Serialize};

use crate::Model;
use crate::buffers::Layout;
use crate::matcher::{AnyMatcher, Matcher};
use crate::offered::Pattern;
use crate::switch::{Rules, pace};
use counted::{Counted, Setup, Tally};

pub(crate) const MAX_PORTS: usize = 1024;
/// Every batch keeps a count for each pair of ports.
const MAX_PORTS_FOR_PAIRS: usize = 128;
const BY_PAIR: [&str; 3] = ["pair_throughput", "pair_mean_delay", "fairness"];
/// The metrics that have no steady value while queues grow.
const OF_THE_QUEUES: &[&str] = &[
    "mean_queue",
    "mean_delay",
    "mean_input_delay",
    "mean_output_delay",
    "empty_probability",
    "delay_tail",
    "delay_quantile",
    "pair_mean_delay",
    "loss",
    "packet_loss",
];

/// What [`run`] measures, with 95% intervals. Lengths are those at the end of a slot.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered cells.
    pub loss: Estimate,
    /// With `sizes`: the share of the packets that lose a cell.
    pub packet_loss: Option<Estimate>,
    /// Cells sent per input and slot.
    pub throughput: Estimate,
    /// The mean length of a queue, over all queues before the fabric.
    pub mean_queue: Estimate,
    /// The mean delay in slots, by Little's law.
    pub mean_delay: Estimate,
    /// With a `speedup`: the part of that delay before the fabric.
    pub mean_input_delay: Option<Estimate>,
    /// With a `speedup`: the part in the output queue.
    pub mean_output_delay: Option<Estimate>,
    /// The share of the queues before the fabric that are empty.
    pub empty_probability: Estimate,
    /// The share of the accepted cells with a delay above `delay_bound`.
    pub delay_tail: Option<Estimate>,
    /// The quantile of that delay at `tail_probability`.
    pub delay_quantile: Option<Estimate>,
    /// The cells per slot from each input to each output. Like the next three, it is measured only
    /// if [`Run::with_metrics`] names it.
    pub pair_throughput: Option<Vec<Vec<Estimate>>>,
    /// The mean delay of those cells; 0 for a pair without traffic.
    pub pair_mean_delay: Option<Vec<Vec<Estimate>>>,
    /// Jain's index of the pairs' throughputs, each over its max-min fair share. It is 1 if all get that share.
    pub fairness: Option<Estimate>,
    /// The share of the offered cells that is lost or piles up. It is 0 in a stable switch without limits.
    pub uncarried: Option<Estimate>,
    /// `nothing-seen`, `work-cap`, `short-run`, `unstable` or `quantile-unresolved`.
    pub warnings: Vec<Warning>,
}

markov_core::measured!(
    Metrics,
    [
        loss,
        packet_loss,
        throughput,
        mean_queue,
        mean_delay,
        mean_input_delay,
        mean_output_delay,
        empty_probability,
        delay_tail,
        delay_quantile,
        pair_throughput,
        pair_mean_delay,
        fairness,
        uncarried,
    ]
);

/// Simulates the switch. If its queues have no limit and keep growing, the result warns `unstable`:
/// its mean length and delay are then infinite, and the tail and quantile absent.
///
/// # Errors
/// As [`Run::validate`]; [`Invalid`](crate::ErrorKind::Invalid) without a load;
/// [`TooLarge`](crate::ErrorKind::TooLarge) above 1024 ports, or 128 for the metrics by pair.
///
/// ```
/// use pim_switch::{Model, Params, Run, Scheduler, simulation};
/// let params = Params::new(2).with_scheduler(Scheduler::Fifo).with_buffer(10).with_load(1.0);
/// let metrics = simulation::run(&Model::new(&params)?, &Run::default())?;
/// assert!((metrics.throughput.value - 0.75).abs() < 0.002);
/// # Ok::<(), pim_switch::Error>(())
/// ```
pub fn run(model: &Model, run: &Run) -> Result<Metrics> {
    Ok(simulate(&[model], None, run)?.remove(0))
}

/// As [`run`] under a scheduler of your own, in place of the model's. See [`matcher`](crate::matcher).
///
/// # Errors
/// As [`run`]; [`Invalid`](crate::ErrorKind::Invalid) for an illegal matching.
pub fn run_with(model: &Model, run: &Run, matcher: impl Matcher) -> Result<Metrics> {
    Ok(simulate(&[model], Some(AnyMatcher::new(matcher)), run)?.remove(0))
}

/// One run for `models` that differ only in their questions.
pub(crate) fn run_for_each(models: &[&Model], run: &Run) -> Result<Vec<Metrics>> {
    if models.is_empty() { Ok(Vec::new()) } else { simulate(models, None, run) }
}

pub(crate) fn covers(model: &Model, run: &Run) -> Result<Coverage> {
    check_size(model, run)?;
    let has_packets = matches!(model.offered()?.pattern, Pattern::Packets(_));
    let coverage =
        Coverage::of_simulation(pace(model, false)?, run)?.only_if(has_packets, &["packet_loss"]);
    Ok(coverage.only_if(model.speedup.is_some(), &["mean_input_delay", "mean_output_delay"]))
}

fn counts_pairs(run: &Run) -> bool {
    BY_PAIR.iter().any(|metric| run.names(metric))
}

fn check_size(model: &Model, run: &Run) -> Result<()> {
    match counts_pairs(run) {
        true => {
            model.check_ports("simulation", MAX_PORTS_FOR_PAIRS, "leave out the metrics by pair")
        }
        false => model.check_ports("simulation", MAX_PORTS, "use `saturation`"),
    }
}

fn simulate(models: &[&Model], matcher: Option<AnyMatcher>, run: &Run) -> Result<Vec<Metrics>> {
    let (model, questions) = (models[0], || models.iter().map(|model| model.delay_question));
    check_size(model, run)?;
    let setup = Setup {
        pace: pace(model, matcher.is_some())?,
        rules: Rules::new(model, matcher, run.watch())?,
        rarities: model.offered()?.rarities(),
        delays: Census::if_asked(questions()),
        counts_pairs: counts_pairs(run),
        watches_loss: model.can_lose() && run.asks_for_a_loss(),
    };
    let fair_shares = run
        .names("fairness")
        .then(|| Ok(fairness::max_min_shares(&demands(model)?, model.ports)))
        .transpose()?;
    let results = |batches: &Batches<Tally>| {
        let means = Metrics::of_means(model, &setup, batches, run).with_pairs(
            model,
            fair_shares.as_deref(),
            batches,
            run,
        );
        if !model.is_finite() && keeps_growing(batches) {
            return vec![means.unstable(); models.len()];
        }
        let answer = |question| {
            let mut metrics = means.clone();
            let question = if is_timed(batches) { question } else { (None, None) };
            (metrics.delay_tail, metrics.delay_quantile) = batches.tail_and_quantile(
                "delay",
                |t| &t.delays,
                question,
                run,
                &mut metrics.warnings,
            );
            metrics
        };
        questions().map(answer).collect()
    };
    let refereed = run.clone().with_watch(setup.rules.referee.watch.clone());
    setup.rules.referee.judge(
        Batches::measure(&refereed, |stream| Counted::empty(&setup, stream), results),
        model.ports,
    )
}

/// The cells per slot that each pair of input and output is offered.
fn demands(model: &Model) -> Result<Vec<f64>> {
    let rows = model.offered()?.loads.iter().zip(model.routing());
    Ok(rows.flat_map(|(load, row)| row.iter().map(move |share| load * share)).collect())
}

/// The switch stops timing its cells once they are too many to keep.
fn is_timed(batches: &Batches<Tally>) -> bool {
    batches.tallies().all(|t| t.timed == t.sent)
}

/// Whether the backlog drifts for the whole run, and upwards: a steady rise from empty is over 1.5
/// times the mean, and a third of that is asked. Or whether it has reached the limit that bounds the memory.
fn keeps_growing(batches: &Batches<Tally>) -> bool {
    let total = |of: fn(&Tally) -> f64| batches.tallies().map(of).sum::<f64>();
    let growth = total(|t| (t.offered - t.lost) as f64 - t.sent as f64);
    let mean = total(|t| t.cells.sum()) / total(|t| t.slots as f64);
    batches.tallies().any(|t| t.is_overrun) || (!batches.has_settled() && growth > 0.5 * mean)
}

impl Metrics {
    fn of_means(model: &Model, setup: &Setup, batches: &Batches<Tally>, run: &Run) -> Self {
        let ports = model.ports as u64;
        let queues = if setup.rules.layout() == Layout::Pairs { ports * ports } else { ports };
        let longest =
            model.buffer.map(|cells| cells as f64).or(model.pool.map(|pool| pool.longest_queue()));
        let loss = |counts: fn(&Tally) -> (u64, u64)| {
            batches.probability(counts).at_most(f64::from(model.can_lose()))
        };
        let delay =
            |cell_slots: fn(&Tally) -> f64| batches.real_ratio(|t| (cell_slots(t), t.sent as f64));
        let uncarried = |tallies: &[&Tally]| {
            let total = |of: fn(&Tally) -> u64| tallies.iter().map(|t| of(t) as f64).sum::<f64>();
            markov_core::math::share(total(|t| t.offered) - total(|t| t.sent), total(|t| t.offered))
        };
        // What is carried can be measured in a switch that never reaches a steady state.
        let scoped = |warning: Warning| {
            if model.is_finite() {
                warning
            } else {
                warning.about(&[OF_THE_QUEUES, &["throughput"]].concat())
            }
        };
        Self {
            loss: loss(|t| (t.lost, t.offered)),
            packet_loss: setup.rules.has_packets.then(|| loss(|t| (t.damaged, t.packets))),
            throughput: batches.probability(|t| (t.sent, ports * t.slots)),
            mean_queue: batches
                .real_ratio(|t| (t.input_cells, (queues * t.slots) as f64))
                .at_most(longest.unwrap_or(f64::MAX)),
            mean_delay: delay(|t| t.cells.sum()),
            mean_input_delay: model.speedup.map(|_| delay(|t| t.input_cells)),
            mean_output_delay: model.speedup.map(|_| delay(|t| t.cells.sum() - t.input_cells)),
            empty_probability: batches.probability(|t| (t.empty_queues, queues * t.slots)),
            delay_tail: None,
            delay_quantile: None,
            pair_throughput: None,
            pair_mean_delay: None,
            fairness: None,
            uncarried: run.names("uncarried").then(|| batches.statistic(uncarried).at_most_one()),
            warnings: batches.warnings().into_iter().map(scoped).collect(),
        }
    }

    fn with_pairs(
        self,
        model: &Model,
        fair_shares: Option<&[f64]>,
        batches: &Batches<Tally>,
        run: &Run,
    ) -> Self {
        if !counts_pairs(run) || !is_timed(batches) {
            return self;
        }
        let (ports, demands) = (model.ports, demands(model).unwrap_or_default());
        let by_pair = |metric: &str, of: &dyn Fn(usize) -> Estimate| {
            let entry = |pair: usize| {
                if demands[pair] > 0.0 { of(pair) } else { Estimate::new(0.0, 0.0, 0.0) }
            };
            run.names(metric).then(|| {
                (0..ports).map(|input| (input * ports..).take(ports).map(entry).collect()).collect()
            })
        };
        let fairness = |fair_shares: &[f64]| {
            let index = |tallies: &[&Tally]| {
                let sent = |pair: usize| tallies.iter().map(|t| t.pairs[pair].0 as f64).sum();
                fairness::jain_index((0..ports * ports).map(sent), fair_shares)
            };
            batches.statistic(index).at_most_one()
        };
        Self {
            pair_throughput: by_pair("pair_throughput", &|pair| {
                batches.probability(|t| (t.pairs[pair].0, t.slots))
            }),
            pair_mean_delay: by_pair("pair_mean_delay", &|pair| {
                batches.ratio(|t| (t.pairs[pair].1, t.pairs[pair].0))
            }),
            fairness: fair_shares.map(fairness),
            ..self
        }
    }

    fn unstable(self) -> Self {
        let endless = Estimate::new(f64::INFINITY, f64::INFINITY, f64::INFINITY);
        let message = "the queues grew for the whole run, so the switch is unstable at this load, or too near that \
                       to reach steady state in this run: it has a throughput, but no mean length or delay";
        Self {
            mean_queue: endless,
            mean_delay: endless,
            mean_input_delay: None,
            mean_output_delay: None,
            pair_mean_delay: None,
            warnings: vec![UNSTABLE.raise(message)],
            ..self
        }
    }
}
