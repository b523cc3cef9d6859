//! The autocorrelation time of the backlog: how long a system remembers its state.

use super::Moments;

/// Batches are joined while their means keep more than this share of the backlog's variance. At
/// this share, neighbouring batches of a diffusion have a correlation of 0.15.
const JOIN_ABOVE: f64 = 0.35;
/// Above this share a batch is hardly longer than the memory, and the run is too short to trust.
const UNSETTLED_ABOVE: f64 = 0.5;
/// Four samples are the fewest that give a usable interval.
const LEAST_GROUPS: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Autocorrelation {
    /// The integrated autocorrelation time of the backlog, in steps.
    pub(super) steps: f64,
    /// How many batches must be joined to be nearly independent.
    pub(super) group: usize,
    pub(super) has_settled: bool,
    /// The factor by which the spread of the batches is taken to be understated. A run of few
    /// memories is likely to have missed the long excursions that make most of the variance.
    pub(super) understatement: f64,
}

impl Autocorrelation {
    /// From batches of one `length`. A mean over L steps keeps τ/L of the variance.
    pub(super) fn of(batches: &[Moments], length: u64) -> Self {
        let all = batches.iter().copied().fold(Moments::default(), Moments::plus);
        let steps = batches.len() as f64 * length as f64;
        let mean = all.sum / steps;
        let variance = all.squares / steps - mean * mean;
        let kept = |group: usize| {
            let means = batches.chunks(group).map(|joined| {
                joined.iter().map(|batch| batch.sum).sum::<f64>() / (group as f64 * length as f64)
            });
            let squares: f64 = means.map(|x| (x - mean).powi(2)).sum();
            // A backlog that never moves leaves only rounding in the variance.
            match variance > 1e-12 * mean * mean {
                true => squares / (batches.len() / group - 1) as f64 / variance,
                false => 0.0,
            }
        };
        let (mut group, mut longest) = (1, kept(1));
        while kept(group) > JOIN_ABOVE && batches.len() / group > LEAST_GROUPS {
            group *= 2;
            longest = longest.max(group as f64 * kept(group));
        }
        Self {
            steps: longest * length as f64,
            group,
            has_settled: kept(1) <= UNSETTLED_ABOVE,
            // Set on a queue near saturation: 1.02 for a run of 300 such times, and about 2 for 10.
            understatement: 1.0 + 2.0 * kept(1).min(1.0).powi(2),
        }
    }
}
