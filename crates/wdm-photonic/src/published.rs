//! The paper's decomposition, with corrected forms of (15) to (19), (25) and (27), no cap after
//! (13), and another distribution in place of (28): see the [theory](crate::theory) page.
//!
//! Its input side is exact. Its output side (section 3.2) takes the slots as independent, which can
//! understate the loss, the more so the longer the buffer.

use markov_core::authoring::Coverage;
use markov_core::math::{add_scaled, binomial, convolve};
use markov_core::{Result, Run, check, cyclic_stationary_with};

pub use crate::analysis::Metrics;
use crate::analysis::{Input, Layout, Output, OutputDistribution};
use crate::schedule::Clock;
use crate::{Distributions, Laws, Model};

/// The metrics. Wherever an output can lose cells, they warn `output-loss-underestimated`.
///
/// # Errors
/// As [`distributions`].
///
/// ```
/// use wdm_photonic::{Model, Params, published};
/// let params = Params::new(4, 1, 8, 2).with_load(0.8).with_demands(4);
/// let metrics = published::solve(&Model::new(&params)?)?;
/// assert!((metrics.output_loss - 0.1052).abs() < 1e-4);
/// assert_eq!(metrics.warnings[0].code, "output-loss-underestimated");
/// # Ok::<(), wdm_photonic::Error>(())
/// ```
pub fn solve(model: &Model) -> Result<Metrics> {
    let laws = distributions(model)?;
    let mut metrics = laws.metrics(model);
    if metrics.output_loss > 0.0 || laws.can_overload_an_output() {
        metrics.warnings.push(crate::warnings::OUTPUT_LOSS_UNDERESTIMATED.raise(
            "the paper's output analysis ignores the correlation between slots, so its loss can be \
             too low by many orders of magnitude: use `refined`",
        ));
    }
    Ok(metrics)
}

/// What [`distributions`] gives, for all queues at once.
///
/// # Errors
/// As [`distributions`]; [`TooLarge`](crate::ErrorKind::TooLarge) above two million entries in all.
pub fn laws(model: &Model) -> Result<Laws> {
    Laws::of(model, &distributions(model)?, true)
}

/// The distributions of every queue's length and delay.
///
/// # Errors
/// [`TooLarge`](crate::ErrorKind::TooLarge) above 3000 states in a queue or 5e10 operations;
/// [`Reducible`](crate::ErrorKind::Reducible) if periodic phases lock to the frame.
pub fn distributions(model: &Model) -> Result<Distributions> {
    let layout = Layout::of(model)?;
    operations_of_outputs(&layout)?;
    let inputs = Input::solve_all(model, &layout)?;
    let outputs = layout
        .outputs
        .iter()
        .map(|output| solve_output(output, &inputs, layout.clock))
        .collect::<Result<_>>()?;
    Ok(Distributions::new(model, layout, inputs, outputs))
}

pub(crate) fn covers(model: &Model, _: &Run) -> Result<Coverage> {
    let layout = Layout::of(model)?;
    Ok(Coverage::of_operations(
        operations_of_outputs(&layout)? + Input::operations(model, &layout)?,
    ))
}

fn operations_of_outputs(layout: &Layout) -> Result<f64> {
    let sizes = layout.outputs.iter().map(|output| (output.buffer + 1) as f64);
    let (frame, per_frame) =
        (layout.clock.frame as f64, (layout.clock.frame + layout.clock.service_slots()) as f64);
    let advice = "lower `output_buffer` or the frame, or use `simulation`";
    let most = sizes.clone().fold(0.0, f64::max);
    check::affordable(most, 3000.0, "states in one output queue", advice)?;
    check::affordable(frame * (most + 10.0), 5e7, "probabilities", advice)?;
    let operations = sizes.map(|n| n * n * (per_frame + n / 30.0) + 300.0 * per_frame).sum();
    check::affordable(operations, 5e10, "operations", advice).map(|()| operations)
}

/// g_x: the distribution of the cells that reach the output in each slot. The paper caps their number at
/// the buffer, which hides losses.
fn batches(output: &Output, inputs: &[Input], clock: Clock) -> Vec<Vec<f64>> {
    let mut batches = vec![vec![1.0]; clock.frame];
    for sender in &output.senders {
        let input = &inputs[sender.queue];
        let shift = clock.slot_of(sender.first) - clock.slot_of(input.queue.first);
        for (x, &served) in input.served.iter().enumerate().filter(|(_, served)| **served > 0) {
            let mut leaving = vec![0.0; served.min(input.queue.buffer) + 1];
            input
                .lengths_at(x)
                .enumerate()
                .for_each(|(length, mass)| leaving[length.min(served)] += mass);
            let mut sent = vec![0.0; leaving.len()];
            for (cells, &mass) in leaving.iter().enumerate() {
                add_scaled(&mut sent, mass, &binomial(cells, sender.share.0, sender.share.1));
            }
            let batch = &mut batches[(x + shift) % clock.frame];
            *batch = convolve(batch, &sent);
        }
    }
    batches
}

fn solve_output(output: &Output, inputs: &[Input], clock: Clock) -> Result<OutputDistribution> {
    let (buffer, batches) = (output.buffer, batches(output, inputs, clock));
    let laws = cyclic_stationary_with(buffer + 1, clock.frame, &[0], |x, laws, next| {
        let width = laws.len() / (buffer + 1);
        next.fill(0.0);
        for (length, masses) in laws.chunks_exact(width).enumerate() {
            for (cells, &probability) in batches[x].iter().enumerate() {
                add_scaled(
                    &mut next[(length.saturating_sub(1) + cells).min(buffer) * width..],
                    probability,
                    masses,
                );
            }
        }
    })?;
    let mut sums = OutputDistribution::zeros(buffer);
    for (distribution, batch) in laws.iter().zip(&batches) {
        for (length, mass) in distribution.iter().enumerate() {
            let room = buffer - length.saturating_sub(1);
            sums.lengths[length] += mass;
            sums.lost += mass * markov_core::math::mean(batch.get(room..).unwrap_or(&[]));
        }
    }
    Ok(sums.per_slot())
}
