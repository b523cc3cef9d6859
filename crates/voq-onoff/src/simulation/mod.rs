//! Slot-by-slot simulation of the physical input, under any arbiter.

mod census;
mod queues;

use markov_core::simulation::{Batches, Categorical, Estimate, Pace, Run, Simulator, Stream};
use markov_core::{Result, Warning};
use serde::Serialize;

use crate::Model;
use crate::input::{Input, Rules};
use census::Census;
use queues::Queues;

/// What [`run`] measures, with 95% intervals. [`exact::Metrics`](crate::exact::Metrics) has the
/// definitions.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered cells.
    pub loss: Estimate,
    /// Departures per slot.
    pub throughput: Estimate,
    /// The mean content after service.
    pub mean_queue: Estimate,
    /// The mean delay.
    pub mean_delay: Estimate,
    /// The mean content before service.
    pub mean_backlog: Estimate,
    /// The mean delay with the slot of service.
    pub mean_sojourn: Estimate,
    /// The share of slots that end empty.
    pub empty: Estimate,
    /// The tail of the content.
    pub queue_tail: Option<Estimate>,
    /// The quantile of the content.
    pub queue_quantile: Option<Estimate>,
    /// The tail of port 0's queue.
    pub voq_tail: Option<Estimate>,
    /// The quantile of port 0's queue.
    pub voq_quantile: Option<Estimate>,
    /// The tail of the delay.
    pub delay_tail: Option<Estimate>,
    /// The quantile of the delay.
    pub delay_quantile: Option<Estimate>,
    /// The mean delay of each port.
    pub port_mean_delay: Vec<Estimate>,
    /// `nothing-seen`, `work-cap`, `short-run` or `quantile-unresolved`.
    pub warnings: Vec<Warning>,
}

/// Simulates the input. A `relative_error` refers to the loss if there is a `buffer`, and otherwise
/// to the mean delay.
///
/// # Errors
/// As [`Run::validate`].
///
/// ```
/// use voq_onoff::{Arbiter, Model, Params, Run, simulation};
/// let params = Params::new(0.85).with_ports(4).with_load(0.6).with_mean_burst(8.0);
/// let model = Model::new(&params.with_arbiter(Arbiter::Longest))?;
/// let metrics = simulation::run(&model, &Run::default().with_relative_error(0.02))?;
/// assert!((metrics.mean_delay.value - 1.92).abs() < 0.08);
/// # Ok::<(), voq_onoff::Error>(())
/// ```
pub fn run(model: &Model, run: &Run) -> Result<Metrics> {
    let (params, rules, destinations) =
        (&model.params, Rules::new(model), Categorical::new(&model.shares)?);
    let batches = Batches::run(run, |stream| QueuedInput {
        model,
        input: Input::empty(&rules, stream),
        queues: Queues::new(params.ports, params.arbiter),
        destinations,
        burst_port: None,
        now: 0,
    })?;
    let tail = |census: fn(&Tally) -> &Census| {
        params.threshold.map(|_| batches.probability(|t| (census(t).beyond, census(t).count)))
    };
    let quantile = |census| {
        params.tail_probability.and_then(|epsilon| census::quantile(&batches, census, epsilon))
    };
    let laws: [fn(&Tally) -> &Census; 3] = [|t| &t.content, |t| &t.first_queue, |t| &t.delay];
    let [queue_tail, voq_tail, delay_tail] = laws.map(tail);
    let quantiles = laws.map(quantile);
    let mut warnings = batches.warnings();
    if params.tail_probability.is_some() && quantiles.contains(&None) {
        let message = "the run is too short to resolve every quantile at `tail_probability`, so some are left out";
        warnings.push(Warning::new("quantile-unresolved", message));
    }
    let [queue_quantile, voq_quantile, delay_quantile] = quantiles;
    Ok(Metrics {
        loss: batches.probability(|t| (t.offered - t.accepted, t.offered)),
        throughput: batches.probability(|t| (t.delay.count, t.content.count)),
        mean_queue: batches.ratio(|t| (t.cell_slots, t.content.count)),
        mean_delay: batches.ratio(|t| (t.total_delay(), t.delay.count)),
        mean_backlog: batches.ratio(|t| (t.cell_slots + t.delay.count, t.content.count)),
        mean_sojourn: batches.ratio(|t| (t.total_delay() + t.delay.count, t.delay.count)),
        empty: batches.probability(|t| (t.empty, t.content.count)),
        queue_tail,
        queue_quantile,
        voq_tail,
        voq_quantile,
        delay_tail,
        delay_quantile,
        port_mean_delay: (0..params.ports).map(|port| batches.ratio(|t| t.by_port[port])).collect(),
        warnings,
    })
}

struct Tally {
    offered: u64,
    accepted: u64,
    empty: u64,
    cell_slots: u64,
    content: Census,
    first_queue: Census,
    delay: Census,
    /// Total delay and departures.
    by_port: Vec<(u64, u64)>,
}

impl Tally {
    fn total_delay(&self) -> u64 {
        self.by_port.iter().map(|port| port.0).sum()
    }
}

/// The input with its cells sorted into queues.
struct QueuedInput<'a> {
    model: &'a Model,
    input: Input<'a>,
    queues: Queues,
    destinations: Categorical,
    /// The destination of the burst under way.
    burst_port: Option<usize>,
    now: u64,
}

impl Simulator for QueuedInput<'_> {
    type Tally = Tally;

    fn pace(&self) -> Pace {
        self.input.rules.pace
    }

    fn advance(&mut self, steps: u64, outer: &mut Stream) -> Tally {
        let params = &self.model.params;
        let census = Census::new(params.threshold, params.tail_probability.is_some());
        let mut tally = Tally {
            offered: 0,
            accepted: 0,
            empty: 0,
            cell_slots: 0,
            content: census.clone(),
            first_queue: census.clone(),
            delay: census,
            by_port: vec![(0, 0); params.ports],
        };
        // Local copies stay in registers.
        let (mut input, mut draws) = (self.input, outer.clone());
        let stream = &mut draws;
        for now in self.now..self.now + steps {
            let slot = input.slot(stream);
            if slot.arrived {
                let port = self.burst_port.unwrap_or_else(|| self.destinations.sample(stream));
                self.burst_port = params.mean_burst.map(|_| port);
                tally.offered += 1;
                if slot.accepted {
                    tally.accepted += 1;
                    self.queues.push(port, now);
                }
            } else {
                self.burst_port = None;
            }
            if slot.served {
                let (port, arrival) = self.queues.serve(stream);
                tally.delay.observe(now - arrival);
                tally.by_port[port].0 += now - arrival;
                tally.by_port[port].1 += 1;
            }
            tally.empty += u64::from(input.content == 0);
            tally.cell_slots += input.content as u64;
            tally.content.observe(input.content as u64);
            tally.first_queue.observe(self.queues.len(0) as u64);
        }
        (self.now, self.input, *outer) = (self.now + steps, input, draws);
        tally
    }

    fn watched(&self, tally: &Tally) -> (f64, f64) {
        match self.model.params.buffer {
            Some(_) => ((tally.offered - tally.accepted) as f64, tally.offered as f64),
            None => (tally.total_delay() as f64, tally.delay.count as f64),
        }
    }
}
