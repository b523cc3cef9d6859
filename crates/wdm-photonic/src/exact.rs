//! Each output queue in one chain with all the input queues that feed it.

use markov_core::authoring::Coverage;
use markov_core::math::{normalize, product};
use markov_core::{Result, Run, check};
use ndarray::{Array2, ArrayView2, ArrayView3};

pub use crate::analysis::Metrics;
use crate::analysis::{Frame, Input, Layout, Output, OutputDistribution, Turn, converge};
use crate::{Distributions, Laws, Model};

const MAX_STATES: f64 = 1e7;
/// The passes over a state that all frames of one output may take: about a minute.
const MAX_WORK: f64 = 5e10;
/// Starting a pass costs as much as so many states.
const STATES_PER_PASS: usize = 100;
/// The work must allow so many frames, or it is refused before the first: one frame alone can take minutes.
const MIN_FRAMES: f64 = 30.0;
/// Measured: a solve usually takes so many operations for each pass of that least work.
const USUAL_OVER_LEAST: f64 = 10.0;

/// The metrics, without `delay_tail` and `delay_quantile`, which would not be exact.
///
/// # Errors
/// As [`distributions`].
///
/// ```
/// use wdm_photonic::{ErrorKind, Model, Params, exact};
/// let params = Params::new(16, 4, 20, 16).with_load(0.4).with_demands(2);
/// assert_eq!(exact::solve(&Model::new(&params)?).unwrap_err().kind(), ErrorKind::TooLarge);
/// # Ok::<(), wdm_photonic::Error>(())
/// ```
pub fn solve(model: &Model) -> Result<Metrics> {
    Ok(Metrics { delay_tail: None, delay_quantile: None, ..distributions(model)?.metrics(model) })
}

/// What [`distributions`] gives, for all queues at once.
///
/// # Errors
/// As [`distributions`]; [`TooLarge`](crate::ErrorKind::TooLarge) above two million entries in all.
pub fn laws(model: &Model) -> Result<Laws> {
    Laws::of(model, &distributions(model)?, false)
}

/// The distributions of every queue's length and delay.
///
/// # Errors
/// [`TooLarge`](crate::ErrorKind::TooLarge) if an output and the input queues that send to it have
/// over 1e7 states or take too long to converge; otherwise as
/// [`published::distributions`](crate::published::distributions).
pub fn distributions(model: &Model) -> Result<Distributions> {
    let layout = Layout::of(model)?;
    least_work_of_all(model, &layout)?;
    let inputs = Input::solve_all(model, &layout)?;
    let frames = Frame::of_all(&inputs, layout.clock)?;
    let outputs = layout
        .outputs
        .iter()
        .map(|output| solve_output(output, &inputs, &frames, &layout, 1e-11, MAX_WORK))
        .collect::<Result<_>>()?;
    Ok(Distributions::new(model, layout, inputs, outputs))
}

pub(crate) fn covers(model: &Model, _: &Run) -> Result<Coverage> {
    let layout = Layout::of(model)?;
    Ok(Coverage::of_operations(
        USUAL_OVER_LEAST * least_work_of_all(model, &layout)? + Input::operations(model, &layout)?,
    ))
}

/// The passes over a state that all outputs take at least, if each is affordable.
fn least_work_of_all(model: &Model, layout: &Layout) -> Result<f64> {
    let of_output = |output| {
        let states = states(model, layout, output);
        check::affordable(states, MAX_STATES, "states for one output", "use `refined`")?;
        let (work, advice) = (
            least_work(states, layout),
            "shorten the frame by lower `demands`, or use `simulation`",
        );
        check::affordable(work, MAX_WORK, "passes over a state", advice).map(|()| work)
    };
    layout.outputs.iter().map(of_output).sum()
}

/// Those of an output with its senders.
pub(crate) fn states(model: &Model, layout: &Layout, output: &Output) -> f64 {
    let queues = output.senders.iter().map(|sender| &layout.queues[sender.queue]);
    let sizes =
        queues.map(|queue| (model.sources[queue.source].order() * (queue.buffer + 1)) as f64);
    ((output.buffer + 1) as f64 * sizes.product::<f64>()).min(f64::MAX)
}

/// The passes over a state that so many `states` take at least.
pub(crate) fn least_work(states: f64, layout: &Layout) -> f64 {
    MIN_FRAMES * 2.0 * layout.clock.service_slots() as f64 * (states + STATES_PER_PASS as f64)
}

/// Fails unless the distribution converges to `tolerance` within so much `work`, in passes over a state.
pub(crate) fn solve_output(
    output: &Output,
    inputs: &[Input],
    frames: &[Frame],
    layout: &Layout,
    tolerance: f64,
    work: f64,
) -> Result<OutputDistribution> {
    let (turns, lengths) = (Turn::all_of(output, layout), output.buffer + 1);
    let rests: Vec<Array2<f64>> = turns
        .iter()
        .map(|turn| turn.rest_of_frame(&frames[turn.queue], layout).reversed_axes())
        .collect();
    let mut empty = vec![0.0; lengths];
    empty[0] = 1.0;
    // Indexed by the sender whose turn is next, the output's length, and the later senders.
    let mut factors: Vec<Vec<f64>> =
        turns.iter().map(|turn| frames[turn.queue].distribution.to_vec()).collect();
    factors.insert(1, empty);
    let mut joint = factors.iter().fold(vec![1.0], |joint, distribution| {
        joint.iter().flat_map(|a| distribution.iter().map(move |b| a * b)).collect()
    });

    let mut sums = OutputDistribution::zeros(output.buffer);
    let passes: usize = rests.iter().map(|rest| 4 + rest.nrows() / 16).sum::<usize>()
        + 2 * layout.clock.service_slots();
    let affordable = work / (passes * (joint.len() + STATES_PER_PASS)) as f64;
    converge(tolerance, affordable, || {
        sums = OutputDistribution::zeros(output.buffer);
        normalize(&mut joint);
        for (i, (turn, rest)) in turns.iter().zip(&rests).enumerate() {
            let (input, states) = (&inputs[turn.queue], rest.nrows());
            let others = joint.len() / (states * lengths);
            turn.observe(
                input,
                layout.clock,
                joint.chunks_exact(others).map(|run| ndarray::aview1(run).sum()).collect(),
                &mut sums,
            );
            turn.run(input, layout.clock, output.buffer, &mut joint, None);
            let moved = product(
                rest.view(),
                ArrayView2::from_shape((states, lengths * others), &joint)
                    .expect("the sizes match"),
            );
            let moved = moved.as_slice().expect("a product is contiguous");
            if turns.len() == 1 {
                joint.copy_from_slice(moved);
                continue;
            }
            // This sender goes to the back, and the next comes to the front.
            let next = rests[(i + 1) % turns.len()].nrows();
            let by_sender =
                ArrayView3::from_shape((states, lengths, others), moved).expect("the sizes match");
            let split = by_sender
                .into_shape_with_order((states, lengths, next, others / next))
                .expect("the sizes match");
            let turned = split.permuted_axes([2, 1, 3, 0]);
            ndarray::ArrayViewMut4::from_shape(turned.dim(), &mut joint)
                .expect("the sizes match")
                .assign(&turned);
        }
        sums.lengths.clone()
    })?;
    Ok(sums.per_slot())
}
