//! Rare-event simulation of the input's loss, which does not depend on its ports and arbiter.

pub use markov_core::simulation::RareLoss as Metrics;
use markov_core::simulation::{Need, Pace, Run, Split, Splittable, Stream};
use markov_core::{Error, ErrorKind, Result, find_root};

use crate::Model;
use crate::input::{Input, Rules};

/// Measures the loss by multilevel splitting.
///
/// # Errors
/// As [`Run::validate`]; [`ErrorKind::NotApplicable`] without a `buffer`.
///
/// ```
/// use voq_onoff::{Model, Params, Run, splitting};
/// let params = Params::new(0.85).with_load(0.6).with_mean_burst(8.0).with_buffer(30);
/// let loss = splitting::run(&Model::new(&params)?, &Run::default())?.loss;
/// assert!(loss.value < 1e-7 && loss.relative_error() <= 0.1);
/// # Ok::<(), voq_onoff::Error>(())
/// ```
pub fn run(model: &Model, run: &Run) -> Result<Metrics> {
    let unlimited = || {
        Error::about(
            ErrorKind::NotApplicable,
            "buffer",
            "must be set for `splitting`, which measures loss",
        )
    };
    let (rules, importance) =
        (Rules::new(model), Importance::new(model, model.params.buffer.ok_or_else(unlimited)?));
    if model.params.service == 1.0 {
        // Every cell then leaves in its slot of arrival.
        return Ok(Metrics::none());
    }
    let start = |_, stream: &mut Stream| Climber {
        input: Input::empty(&rules, stream),
        importance: &importance,
    };
    Split::run_parallel(run, &[Need::Total], start).map(Metrics::from)
}

/// The content, plus what the phase is worth in cells.
struct Importance {
    levels_per_cell: f64,
    by_phase: Vec<f64>,
    memory: f64,
}

impl Importance {
    fn new(model: &Model, buffer: usize) -> Self {
        let service = model.params.service;
        // At the θ where this is 0, the chance of an overflow goes as e^(θ·content) times the phase's share.
        let growth = |theta: f64| {
            Ok(model.source.tilted(theta.exp()).0 + (service * (-theta).exp_m1()).ln_1p())
        };
        let theta = find_root(growth, 1e-5, 30.0).unwrap_or(30.0);
        let logs = model.source.tilted(theta.exp()).1;
        let cells: Vec<f64> =
            logs.iter().map(|log| (log / theta).max(-0.5 * buffer as f64)).collect();
        let least = cells.iter().copied().fold(0.0, f64::min);
        Self {
            levels_per_cell: (2000.0 / buffer as f64).min(4.0),
            by_phase: cells.iter().map(|worth| worth - least).collect(),
            memory: model.source.longest_cycle(),
        }
    }
}

#[derive(Clone)]
struct Climber<'a> {
    input: Input<'a>,
    importance: &'a Importance,
}

impl Splittable for Climber<'_> {
    fn pace(&self) -> Pace {
        self.input.rules.pace
    }

    fn memory(&self) -> f64 {
        self.importance.memory
    }

    #[inline(always)]
    fn step(&mut self, stream: &mut Stream) -> (u64, f64) {
        let slot = self.input.slot(stream);
        (u64::from(slot.arrived & !slot.accepted), self.pace().arrivals())
    }

    fn backlog(&self) -> f64 {
        self.input.content as f64
    }

    #[inline(always)]
    fn level(&self) -> usize {
        let Importance { levels_per_cell, by_phase, .. } = self.importance;
        (levels_per_cell * (self.input.content as i64 as f64 + by_phase[self.input.phase])) as i64
            as usize
    }
}
