//! One distinct output: its distribution, and whether its levels are enough.

use std::iter::successors;

use markov_core::{Result, check};

use super::chain;
use super::convergence::Limits;
use super::levels::Levels;
use super::{Switch, TOLERANCE, windows};
use crate::analysis::{Layout, Output, OutputDistribution};

/// The multiplications of one frame of all outputs. Convergence takes some hundred frames.
const MAX_FRAME_WORK: f64 = 5e9;
/// Those of all frames.
const MAX_WORK: f64 = 200.0 * MAX_FRAME_WORK;
/// The relative error left in a distribution that only checks the levels, or gives a start.
const ROUGH: f64 = 0.02;
/// A buffer of twice this or more has its levels checked at this one first.
const SHORT_BUFFER: usize = 24;
/// From this buffer on, one of half the size is near enough to geometric to give a start.
const WORTH_HALVING: usize = 200;
/// A loss that grows by more than this with twice the levels has too few of them.
pub(super) const TRUSTED_GROWTH: f64 = 1.25;
/// Carried on from a short buffer, a growth comes out too high. Beyond this it is surely too much.
const SURE_GROWTH: f64 = 3.0;

pub(super) struct Solved {
    pub(super) levels: Levels,
    pub(super) distribution: OutputDistribution,
}

impl Solved {
    /// The `output` with so many `levels`, and with a buffer of at most this `longest`.
    fn cut_to(
        longest: usize,
        switch: &Switch,
        output: &Output,
        levels: usize,
        tolerance: f64,
    ) -> Result<Self> {
        let frames = MAX_WORK / frame_work(&switch.layout, levels, longest)?;
        let halves = successors(Some(output.buffer.min(longest)), |&buffer| {
            (buffer >= WORTH_HALVING).then_some(buffer / 2)
        });
        let mut last: Option<(Levels, Vec<f64>)> = None;
        for buffer in halves.collect::<Vec<_>>().into_iter().rev() {
            let levels = Levels::new(switch, output, levels, buffer)?;
            let tolerance = if buffer < output.buffer.min(longest) { ROUGH } else { tolerance };
            let distribution = chain::converged(
                &levels,
                last.as_ref().map(|last| &last.1[..]),
                Limits { tolerance, frames },
            )?;
            last = Some((levels, distribution));
        }
        let (levels, distribution) = last.expect("there is a buffer");
        Ok(Self { distribution: chain::observed(switch, &levels, distribution), levels })
    }

    pub(super) fn new(switch: &Switch, output: &Output, levels: usize) -> Result<Self> {
        Self::cut_to(usize::MAX, switch, output, levels, TOLERANCE)
    }

    /// The factor by which the loss grows at most from these to more levels; nothing if there is no loss.
    pub(super) fn growth(
        &self,
        switch: &Switch,
        output: &Output,
        (levels, more): (usize, usize),
    ) -> Result<Option<f64>> {
        let over = |finer: f64, coarse: f64| (finer > 1e-280).then(|| finer / coarse.max(1e-300));
        if output.buffer >= 2 * SHORT_BUFFER {
            let carried_on = |levels: usize| {
                let short = Self::cut_to(SHORT_BUFFER, switch, output, levels, ROUGH)?;
                let fall =
                    windows::decay(switch, &short.levels) * (output.buffer - SHORT_BUFFER) as f64;
                Ok::<_, markov_core::Error>(short.distribution.lost * (-fall).exp())
            };
            let growth = over(carried_on(more)?, carried_on(levels)?);
            if growth.is_none_or(|growth| !(TRUSTED_GROWTH..SURE_GROWTH).contains(&growth)) {
                return Ok(growth);
            }
        }
        Ok(over(
            Self::cut_to(usize::MAX, switch, output, more, ROUGH)?.distribution.lost,
            self.distribution.lost,
        ))
    }
}

/// The multiplications of one frame of all outputs, with buffers of at most this `longest`, if they are affordable.
pub(super) fn frame_work(layout: &Layout, levels: usize, longest: usize) -> Result<f64> {
    let work =
        |output: &Output| chain::frame_work(output, layout, levels, output.buffer.min(longest));
    let work: f64 = layout.outputs.iter().map(work).sum();
    let advice = "lower `levels` or `output_buffer`, or use `splitting`";
    check::affordable(work, MAX_FRAME_WORK, "operations per frame", advice)?;
    Ok(work)
}
