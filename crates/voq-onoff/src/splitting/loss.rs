//! Splitting for the loss, which does not depend on the ports and the arbiter.

use markov_core::authoring::{Chance, Need, Pace, SlotSampler, Split, Splittable};
use markov_core::simulation::Stream;
use markov_core::{Result, Run};

use super::Metrics;
use super::tilt::{Tilt, levels_per_cell};
use crate::Model;
use crate::input::Occupancy;

/// What all trials share. The importance is the occupancy, plus the term of the phase.
struct Experiment {
    source: SlotSampler,
    service: Chance,
    buffer: usize,
    by_phase: Vec<f64>,
    levels_per_cell: f64,
    pace: Pace,
    memory: f64,
}

pub(super) fn measure(model: &Model, buffer: usize, run: &Run) -> Result<Metrics> {
    let experiment = Experiment {
        source: SlotSampler::new(&model.source),
        service: Chance::new(model.params.service),
        buffer,
        // Near a full buffer a quiet phase matters less than the bound says.
        by_phase: Tilt::new(model, 0.5 * buffer as f64).by_phase,
        levels_per_cell: levels_per_cell(buffer as f64),
        pace: crate::input::pace(model),
        memory: model.source.longest_cycle(),
    };
    let start = |_, stream: &mut Stream| Trial {
        experiment: &experiment,
        phase: experiment.source.start(stream),
        occupancy: Occupancy(0),
    };
    Split::run_parallel(run, &[Need::Total], start).map(Metrics::from)
}

#[derive(Clone)]
struct Trial<'a> {
    experiment: &'a Experiment,
    phase: usize,
    occupancy: Occupancy,
}

impl Splittable for Trial<'_> {
    fn pace(&self) -> Pace {
        self.experiment.pace
    }

    fn memory(&self) -> f64 {
        self.experiment.memory
    }

    #[inline(always)]
    fn step(&mut self, stream: &mut Stream) -> (u64, f64) {
        let Experiment { source, service, buffer, pace, .. } = self.experiment;
        let slot = self.occupancy.slot(
            *buffer,
            source.sample(&mut self.phase, stream),
            service.sample(stream),
        );
        (u64::from(slot.arrived & !slot.accepted), pace.arrivals())
    }

    fn backlog(&self) -> f64 {
        self.occupancy.0 as f64
    }

    #[inline(always)]
    fn level(&self) -> usize {
        let Experiment { levels_per_cell, by_phase, .. } = self.experiment;
        // Through `i64`, each conversion is one instruction.
        (levels_per_cell * (self.occupancy.0 as i64 as f64 + by_phase[self.phase])) as i64 as usize
    }
}
