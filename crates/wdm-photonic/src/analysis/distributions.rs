//! The distributions that an analysis finds, and the metrics that follow from them (section 4).

use markov_core::math::{convolve, mean, normalize, share};
use markov_core::{Warning, search};
use serde::{Deserialize, Serialize};

use super::{Input, Layout, Output, OutputDistribution};
use crate::Model;

/// What an analysis gives. Losses are true probabilities, and times are in arrival slots.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// All lost over offered cells.
    pub loss: f64,
    /// Cells lost at the inputs over those offered.
    pub input_loss: f64,
    /// Cells lost at the outputs over those that reach them.
    pub output_loss: f64,
    /// `input_loss` by input; 0 without traffic.
    pub port_input_loss: Vec<f64>,
    /// `output_loss` by output; 0 without traffic.
    pub port_output_loss: Vec<f64>,
    /// Cells delivered per port and slot.
    pub throughput: f64,
    /// The sum of the next two.
    pub mean_delay: f64,
    /// The mean time of an accepted cell at its input.
    pub mean_input_delay: f64,
    /// The mean time of a delivered cell at its output.
    pub mean_output_delay: f64,
    /// The mean cells in the switch, per port.
    pub mean_queue: f64,
    /// P(delay > `delay_bound`), with the delays at input and output taken as independent.
    pub delay_tail: Option<f64>,
    /// The quantile of that delay at `tail_probability`.
    pub delay_quantile: Option<u64>,
    /// Ω_ic of equations (15) to (18): `input_loss` by input and wavelength; 0 without traffic.
    pub queue_input_loss: Vec<Vec<f64>>,
    /// By input and wavelength: the service slot at which its block starts, as in [`Timetable`](crate::Timetable).
    pub schedule_first: Vec<Vec<usize>>,
    /// By input and wavelength: the service slots of its block.
    pub schedule_count: Vec<Vec<usize>>,
    /// M: the length of the frame.
    pub frame: usize,
    /// The least frame that these blocks could fit in.
    pub frame_bound: usize,
    /// `input-overloaded`, `output-loss-underestimated`, `too-few-levels`, `approximation` or
    /// `unmeasured-range`.
    pub warnings: Vec<Warning>,
}

/// The distributions of lengths and delays in every queue. Entry k of a distribution is the
/// probability of k cells or slots. A queue that does not exist or has no traffic gives `None`.
///
/// ```
/// use wdm_photonic::{Model, Params, published};
/// let params = Params::new(4, 2, 3, 12).with_load(0.35).with_demands(3);
/// let delay = published::distributions(&Model::new(&params)?)?.delay(0, 1).unwrap();
/// assert_eq!(delay[..2], [0.0, 0.0]); // a cell takes at least 2 slots
/// # Ok::<(), wdm_photonic::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Distributions {
    receivers: Vec<usize>,
    layout: Layout,
    inputs: Vec<Input>,
    outputs: Vec<OutputDistribution>,
}

impl Distributions {
    pub(crate) fn new(
        model: &Model,
        layout: Layout,
        inputs: Vec<Input>,
        outputs: Vec<OutputDistribution>,
    ) -> Self {
        Self { receivers: model.receivers.clone(), layout, inputs, outputs }
    }

    fn input(&self, port: usize, wavelength: usize) -> Option<&Input> {
        Some(&self.inputs[(*self.layout.queue_of.get(port)?.get(wavelength)?)?])
    }

    fn output(&self, port: usize) -> Option<(&Output, &OutputDistribution)> {
        let place = (*self.layout.output_of.get(port)?)?;
        Some((&self.layout.outputs[place], &self.outputs[place]))
    }

    /// The length of an input's queue for a wavelength, at the end of a slot.
    pub fn input_length(&self, port: usize, wavelength: usize) -> Option<Vec<f64>> {
        self.input(port, wavelength).map(Input::lengths)
    }

    /// The time that an accepted cell spends in that queue.
    pub fn input_delay(&self, port: usize, wavelength: usize) -> Option<Vec<f64>> {
        self.input(port, wavelength).map(Input::delays)
    }

    /// The length of an output's queue at the end of a slot.
    pub fn output_length(&self, port: usize) -> Option<Vec<f64>> {
        self.output(port).map(|(_, distribution)| distribution.lengths.clone())
    }

    /// The time that a delivered cell spends there. By level crossing it is the length, given that
    /// this is not 0. That takes the place of the paper's simplifying approximation (28).
    pub fn output_delay(&self, port: usize) -> Option<Vec<f64>> {
        let mut delays = self.output_length(port)?;
        delays[0] = 0.0;
        normalize(&mut delays);
        Some(delays)
    }

    /// The whole delay from an input to an output. As in the paper its two parts are taken as
    /// independent, which is good at 16 ports and overstates a tail by 60% at 3.
    pub fn delay(&self, input: usize, output: usize) -> Option<Vec<f64>> {
        Some(convolve(
            &self.input_delay(input, *self.receivers.get(output)?)?,
            &self.output_delay(output)?,
        ))
    }

    fn delay_tail(&self, bound: u64) -> f64 {
        let tail = |input: &Input| {
            let mut from = input.delays();
            (1..from.len()).rev().for_each(|d| from[d - 1] += from[d]);
            from
        };
        let at_least: Vec<Vec<f64>> = self.inputs.iter().map(tail).collect();
        let (mut late, mut all) = (0.0, 0.0);
        for (output, distribution) in (0..self.receivers.len()).filter_map(|j| self.output(j)) {
            let reaching = output.reaching(&self.inputs);
            for sender in &output.senders {
                let weight = share(sender.share.0 * self.inputs[sender.queue].accepted, reaching);
                for (wait, mass) in distribution.lengths.iter().enumerate().skip(1) {
                    let needed = bound.saturating_add(1).saturating_sub(wait as u64);
                    late +=
                        weight * mass * at_least[sender.queue].get(needed as usize).unwrap_or(&0.0);
                    all += weight * mass;
                }
            }
        }
        share(late, all).min(1.0)
    }

    fn queue_loss(&self, port: usize, wavelength: usize) -> f64 {
        self.input(port, wavelength)
            .map_or(0.0, |queue| share(queue.lost, queue.lost + queue.accepted))
    }

    /// By output: lost over reaching.
    pub(crate) fn output_losses(&self) -> Vec<f64> {
        let loss = |(output, distribution): (&Output, &OutputDistribution)| {
            share(distribution.lost, output.reaching(&self.inputs)).min(1.0)
        };
        (0..self.receivers.len()).map(|j| self.output(j).map_or(0.0, loss)).collect()
    }

    pub(crate) fn metrics(&self, model: &Model) -> Metrics {
        let ports = 0..model.ports();
        let at_input = |i: usize, of: &dyn Fn(usize) -> f64| {
            self.layout.queue_of[i].iter().flatten().map(|&queue| of(queue)).sum::<f64>()
        };
        let at_inputs =
            |of: &dyn Fn(usize) -> f64| ports.clone().map(|i| at_input(i, of)).sum::<f64>();
        let at_outputs = |of: fn(&OutputDistribution) -> f64| {
            ports
                .clone()
                .filter_map(|j| self.output(j))
                .map(|(_, distribution)| of(distribution))
                .sum::<f64>()
        };
        let mean_lengths: Vec<f64> =
            self.inputs.iter().map(|input| mean(&input.lengths())).collect();
        let lost = |queue: usize| self.inputs[queue].lost;

        let offered: f64 = ports.clone().map(|i| model.source(i).rate()).sum();
        let (accepted, delivered) = (
            at_inputs(&|queue| self.inputs[queue].accepted),
            at_outputs(OutputDistribution::delivered),
        );
        let (input_lost, output_lost) =
            (at_inputs(&lost), at_outputs(|distribution| distribution.lost));
        let (input_cells, output_cells) = (
            at_inputs(&|queue| mean_lengths[queue]),
            at_outputs(|distribution| mean(&distribution.lengths)),
        );
        let (mean_input_delay, mean_output_delay) =
            (input_cells / accepted, output_cells / delivered);
        Metrics {
            loss: ((input_lost + output_lost) / offered).min(1.0),
            input_loss: (input_lost / offered).min(1.0),
            output_loss: (output_lost / accepted).min(1.0),
            port_input_loss: ports
                .clone()
                .map(|i| share(at_input(i, &lost), model.source(i).rate()).min(1.0))
                .collect(),
            port_output_loss: self.output_losses(),
            throughput: (delivered / ports.len() as f64).min(1.0),
            mean_delay: mean_input_delay + mean_output_delay,
            mean_input_delay,
            mean_output_delay,
            mean_queue: (input_cells + output_cells) / ports.len() as f64,
            delay_tail: model.delay_question.0.map(|bound| self.delay_tail(bound)),
            delay_quantile: model.delay_question.1.and_then(|epsilon| {
                search::first(0..=u64::MAX - 1, |bound| Ok(self.delay_tail(bound) <= epsilon))
                    .ok()?
            }),
            queue_input_loss: ports
                .clone()
                .map(|i| (0..model.wavelengths()).map(|c| self.queue_loss(i, c)).collect())
                .collect(),
            schedule_first: model.schedule.timetable().first.clone(),
            schedule_count: model.schedule.timetable().count.clone(),

            frame: model.schedule.frame(),
            frame_bound: model.schedule.frame_bound(),
            warnings: model.warnings(),
        }
    }

    /// Whether the schedule can bring some output more cells than it sends.
    pub(crate) fn can_overload_an_output(&self) -> bool {
        let blocks = |output: &Output| {
            output
                .senders
                .iter()
                .map(|sender| self.layout.queues[sender.queue].count)
                .sum::<usize>()
        };
        self.layout.outputs.iter().any(|output| blocks(output) > self.layout.clock.frame)
    }
}

impl Output {
    /// The cells per slot that reach it.
    pub(crate) fn reaching(&self, inputs: &[Input]) -> f64 {
        self.senders.iter().map(|sender| sender.share.0 * inputs[sender.queue].accepted).sum()
    }
}
