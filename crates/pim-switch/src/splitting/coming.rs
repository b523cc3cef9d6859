//! What the state of a source adds to the importance of an output, in cells.
//!
//! The probability that an output's queue ever gets k cells longer falls as e^(−θk). A source that is
//! sending there, or that is in a busy phase, raises that probability by some factor. The term of
//! the source is the number of cells that would raise it as much.

use markov_core::authoring::Source;
use markov_core::{Result, SizeLaw, find_root};

use crate::Model;
use crate::offered::Pattern;

/// θ is sought between these. Near the first the output is saturated, and near the second it hardly ever has a queue.
const THETAS: (f64, f64) = (1e-6, 10.0);

#[derive(Clone, Default)]
pub(super) struct ComingCells {
    /// Of a train that is under way: each cell that is sure to come, and those that may follow.
    per_sure_cell: f32,
    to_follow: f32,
    /// Of a source whose cells each draw an output: its phase.
    by_phase: Vec<f32>,
}

impl ComingCells {
    /// The terms for the busiest output, whose inputs are taken as so many identical ones.
    pub(super) fn new(model: &Model) -> Result<Self> {
        let offered = model.offered()?;
        let (output, total) = model.busiest_output(&offered.loads);
        let rates: Vec<f64> = offered
            .loads
            .iter()
            .zip(model.routing())
            .map(|(load, row)| load * row[output])
            .collect();
        let inputs = total * total / rates.iter().map(|rate| rate * rate).sum::<f64>();
        let busiest = (0..rates.len()).max_by(|&a, &b| rates[a].total_cmp(&rates[b])).unwrap_or(0);
        let (load, rate) = (offered.loads[busiest], total / inputs);
        let share = (rate / load).min(1.0);
        let trains = |sizes: &SizeLaw, silence: f64| {
            Ok(Self::of_trains(sizes, silence, (load, share), inputs))
        };
        match &offered.pattern {
            Pattern::Bursts(mean) => {
                trains(&markov_core::Sizes::Geometric { mean: mean.min(1e6) }.law()?, 1.0)
            }
            Pattern::Packets(sizes) => trains(sizes, 0.0),
            Pattern::Cells if offered.is_bernoulli() => Ok(Self::default()),
            Pattern::Cells => {
                let tilted =
                    |theta: f64| offered.process(busiest).tilted(1.0 + share * theta.exp_m1());
                let Ok(theta) =
                    find_root(|theta| Ok(inputs * tilted(theta).0 - theta), THETAS.0, THETAS.1)
                else {
                    return Ok(Self::default());
                };
                let logs = tilted(theta).1;
                // The commonest phase counts for nothing, so that the usual state has a low level.
                let usual: f64 = logs
                    .iter()
                    .zip(offered.process(busiest).stationary())
                    .map(|(log, mass)| log * mass)
                    .sum();
                Ok(Self {
                    by_phase: logs.iter().map(|log| ((log - usual) / theta) as f32).collect(),
                    ..Self::default()
                })
            }
        }
    }

    /// Trains of these `sizes`, each followed by so many slots of `silence` at least. An input has
    /// this `load`, and sends this `share` of it to the output.
    ///
    /// At θ, each of the `inputs` gains a factor Λ = e^(θ/inputs) in a slot, so that together they make
    /// up for the service. A cycle from one idle slot to the next must then gain nothing on average.
    fn of_trains(sizes: &SizeLaw, silence: f64, (load, share): (f64, f64), inputs: f64) -> Self {
        let mean = sizes.mean();
        let start = (load / (mean * (1.0 - load) + (1.0 - silence) * load)).min(1.0);
        // E z^size, which is infinite beyond the radius of a geometric distribution.
        let generating = |z: f64| match sizes.max() {
            Some(max) => (1..=max).rev().fold(0.0, |sum, size| (sum + sizes.pmf(size)) * z),
            None => z / (mean - (mean - 1.0) * z).max(0.0),
        };
        let cycle = |theta: f64| {
            let (idle, sending) = ((-theta / inputs).exp(), (theta - theta / inputs).exp());
            let train = (1.0 - share) * generating(idle) + share * generating(sending);
            Ok((1.0 - start) * idle + start * idle.powf(silence) * train - 1.0)
        };
        let per_sure_cell = 1.0 - inputs.recip();
        let to_follow = match (sizes.max(), find_root(cycle, THETAS.0 / mean, THETAS.1)) {
            (Some(_), _) => 0.0,
            (None, Ok(theta)) => {
                generating((theta * per_sure_cell).exp()).ln() / theta - per_sure_cell
            }
            (None, Err(_)) => per_sure_cell * (mean - 1.0),
        };
        // Rounding at the radius must not make the term infinite.
        Self {
            per_sure_cell: per_sure_cell as f32,
            to_follow: to_follow.min(1e3 * mean) as f32,
            by_phase: Vec::new(),
        }
    }

    pub(super) fn has_trains(&self) -> bool {
        self.per_sure_cell > 0.0
    }

    /// The term of a `source` at the output of its present train.
    #[inline(always)]
    pub(super) fn of_train(&self, source: &Source) -> f32 {
        let left = source.cells_left() as f32;
        self.per_sure_cell * left + self.to_follow * left.min(1.0)
    }

    /// The term of all `sources` at every output.
    #[inline(always)]
    pub(super) fn of_phases(&self, sources: &[Source]) -> f32 {
        if self.by_phase.is_empty() {
            return 0.0;
        }
        sources.iter().map(|source| self.by_phase.get(source.phase()).copied().unwrap_or(0.0)).sum()
    }
}
