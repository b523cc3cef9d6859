//! Output queues, each of which is solved alone.

use markov_core::authoring::{Coverage, TailQuestion};
use markov_core::math::{add_scaled, mean};
use markov_core::{Result, check, law, search};

use super::bernoulli::{self, Output};
use super::inputs::Inputs;
use super::{Metrics, modulated};
use crate::offered::Pattern;
use crate::plain::PlainSwitch;

/// The numbers that the levels of a bursty queue may keep: 800 MB.
const MAX_STORED: f64 = 1e8;
/// The phases of its inputs. The top level inverts a matrix of that order.
const MAX_PHASES: f64 = 4300.0;

/// The outputs that have the same traffic.
struct Kind {
    /// For each input that sends to it: its share of that input's cells, times the load under Bernoulli traffic.
    inputs: Vec<f64>,
    share_of_outputs: f64,
}

fn kinds(switch: &PlainSwitch) -> Result<Vec<Kind>> {
    let (offered, mut columns, mut shares) = (switch.offered()?, Vec::new(), Vec::new());
    let distinct = if switch.routes.is_uniform() { 1 } else { switch.ports };
    for output in 0..distinct {
        let weight = |input: usize| if offered.is_bernoulli() { offered.loads[input] } else { 1.0 };
        let of_input = |input: usize| weight(input) * switch.routes.from(input)[output];
        let mut column: Vec<f64> = (0..switch.ports).map(of_input).filter(|&p| p > 0.0).collect();
        column.sort_by(f64::total_cmp);
        let kind = search::place(&mut columns, column);
        shares.resize(columns.len(), 0.0);
        shares[kind] += 1.0 / distinct as f64;
    }
    Ok(columns
        .into_iter()
        .zip(shares)
        .map(|(inputs, share_of_outputs)| Kind { inputs, share_of_outputs })
        .collect())
}

pub(super) fn covers(switch: &PlainSwitch, question: TailQuestion) -> Result<Coverage> {
    let (offered, kinds) = (switch.offered()?, kinds(switch)?);
    if offered.is_bernoulli() {
        let work = kinds.len()
            * switch.ports
            * (switch.ports + 3 * switch.buffer.unwrap_or(1000).min(300 * switch.ports));
        let has_queue_law = switch.buffer.is_some()
            || kinds.iter().all(|kind| bernoulli::levels(&kind.inputs, question).is_some());
        return Ok(Coverage::of_operations(work as f64)
            .only_if(has_queue_law, &["queue_law", "delay_tail", "delay_quantile"]));
    }
    switch.needs(
        !matches!(&offered.pattern, Pattern::Packets(sizes) if sizes.max().is_some()),
        "sizes",
        "`geometric`",
    )?;
    switch.needs(offered.process(0).order() <= 2, "arrivals", "of at most two phases")?;
    switch.needs_like_inputs()?;
    let is_even = |kind: &Kind| kind.inputs.iter().all(|&share| share == kind.inputs[0]);
    switch.needs(
        kinds.iter().all(is_even),
        switch.routing_key(),
        "the same from every input under bursty traffic",
    )?;
    let (levels, mut operations) = (switch.finite_buffer()? as f64, 0.0);
    for inputs in kinds.iter().map(|kind| kind.inputs.len()) {
        let (phases, quiet) =
            (Inputs::phases(&offered.pattern, inputs) as f64, inputs as f64 + 1.0);
        check::affordable(phases, MAX_PHASES, "phases of the inputs", "use `splitting`")?;
        check::affordable(
            2.0 * levels * phases * quiet,
            MAX_STORED,
            "stored numbers",
            "use `splitting`",
        )?;
        // Dense products run at several operations in a cycle.
        operations += 0.2 * phases * phases * (levels * quiet + 2.0 * phases) + 2e4 * levels;
    }
    Ok(Coverage::of_operations(operations))
}

pub(super) fn solve(switch: &PlainSwitch, question: TailQuestion) -> Result<Metrics> {
    covers(switch, question)?;
    let (offered, kinds) = (switch.offered()?, kinds(switch)?);
    let output = |kind: &Kind| match (offered.is_bernoulli(), switch.buffer, &kind.inputs[..]) {
        (true, ..) | (_, None, _) => Output::new(&kind.inputs, switch.buffer, question),
        // A single input never brings more than the output sends.
        (false, _, [] | [_]) => Output::new(
            &kind.inputs.iter().map(|share| share * offered.loads[0]).collect::<Vec<_>>(),
            switch.buffer,
            question,
        ),
        (false, Some(buffer), &[share, ..]) => {
            let inputs =
                Inputs::new(&offered.pattern, offered.process(0), kind.inputs.len(), share);
            let (lengths, lost) = modulated::solve(&inputs, buffer)?;
            let offered = offered.loads[0] * kind.inputs.iter().sum::<f64>();
            Ok(Output { offered, lost, mean: mean(&lengths), empty: lengths[0], lengths })
        }
    };
    let outputs: Vec<Output> = kinds.iter().map(output).collect::<Result<_>>()?;
    let average = |of: fn(&Output) -> f64| {
        outputs
            .iter()
            .zip(&kinds)
            .map(|(output, kind)| kind.share_of_outputs * of(output))
            .sum::<f64>()
    };
    let longest = outputs.iter().map(|output| output.lengths.len()).max().unwrap_or(0);
    let mut queue_law = vec![0.0; switch.buffer.map_or(longest, |buffer| buffer + 1)];
    outputs.iter().zip(&kinds).for_each(|(output, kind)| {
        add_scaled(&mut queue_law, kind.share_of_outputs, &output.lengths)
    });
    queue_law.retain(|_| outputs.iter().all(|output| !output.lengths.is_empty()));
    let (throughput, mean_queue) =
        (average(|output| output.offered - output.lost), average(|output| output.mean));
    // A cell that waits d slots stands d-th in the queue at the end of one slot, then (d − 1)-th, and so
    // on. So those that wait more than d come as often as the queue ends a slot longer than d.
    let delay_tails: Vec<f64> =
        law::tails(&queue_law).iter().map(|tail| (tail / throughput).min(1.0)).collect();
    let (bound, epsilon) = if queue_law.is_empty() { (None, None) } else { question };
    Ok(Metrics {
        loss: (average(|output| output.lost) / average(|output| output.offered)).min(1.0),
        throughput: throughput.min(1.0),
        mean_queue,
        mean_delay: mean_queue / throughput,
        empty_probability: average(|output| output.empty).min(1.0),
        delay_tail: bound.map(|bound| delay_tails.get(bound as usize).copied().unwrap_or(0.0)),
        delay_quantile: epsilon
            .map(|epsilon| delay_tails.partition_point(|&tail| tail > epsilon) as u64),
        queue_law: if switch.buffer.is_some() { queue_law } else { law::cut(queue_law) },
        warnings: Vec::new(),
    })
}
