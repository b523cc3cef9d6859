//! Splitting for the tail of the delay.
//!
//! A cell is counted in the slot in which it becomes sure to be late. Until then its importance is the
//! number of services that it still needs, plus its age in the same unit.

use markov_core::authoring::{Need, Pace, Split, Splittable};
use markov_core::simulation::Stream;
use markov_core::{Result, Run};

use super::Metrics;
use super::tilt::{Tilt, levels_per_cell};
use crate::input::{Input, Rules, pace};
use crate::queues::Queues;
use crate::{Arbiter, Model};

/// Measured: the queue updates that a look at every waiting cell adds to a slot.
const WALK_COST: f64 = 20.0;

struct Experiment<'a> {
    model: &'a Model,
    rules: Rules<'a>,
    tilt: Tilt,
    bound: u64,
    levels_per_cell: f64,
}

pub(super) fn measure(model: &Model, bound: u64, run: &Run) -> Result<Metrics> {
    let slots = bound as f64 + 1.0;
    let tilt = Tilt::new(model, 0.5 * slots);
    let levels_per_cell = levels_per_cell(slots * tilt.cells_per_slot + 1.0);
    let experiment = Experiment { model, rules: Rules::new(model)?, tilt, bound, levels_per_cell };
    let start = |_, stream: &mut Stream| Trial {
        experiment: &experiment,
        input: Input::empty(&experiment.rules, stream),
        queues: Queues::empty(model, true),
        importance: 0.0,
    };
    Split::run_parallel(run, &[Need::Total], start).map(Metrics::from)
}

struct Trial<'a> {
    experiment: &'a Experiment<'a>,
    input: Input<'a>,
    queues: Queues,
    importance: f64,
}

markov_core::clone_in_place!(Trial<'_> { experiment, input, queues, importance });

impl Trial<'_> {
    /// The cells that have just become sure to be late, and the importance of the others.
    fn look_at_cells(&self) -> (u64, f64) {
        let Experiment { model, tilt, bound, .. } = self.experiment;
        let (Some(waiting), all) = (&self.queues.waiting, self.input.occupancy.0 as f64) else {
            return (0, 0.0);
        };
        // The cells that are still to come have the whole occupancy before them.
        let (mut late, mut importance) = (0, all + tilt.by_phase[self.input.source.phase()]);
        for &port in self.queues.busy() {
            for (ahead, cell) in waiting.cells(port).enumerate() {
                let age = cell.age(self.input.now);
                late += u64::from(age == *bound);
                let services = self.services_needed(model, ahead as f64 + 1.0, age);
                importance = importance.max(if age < *bound {
                    services + tilt.cells_per_slot * age as f64
                } else {
                    0.0
                });
            }
        }
        (late, importance)
    }

    /// About how many services a cell of this `age` needs, that has this `place` in its queue.
    fn services_needed(&self, model: &Model, place: f64, age: u64) -> f64 {
        let (lengths, all) = (
            self.queues.busy().iter().map(|&port| self.queues.lengths[port] as f64),
            self.input.occupancy.0 as f64,
        );
        match model.params.arbiter {
            _ if model.params.ports == 1 => place,
            // The other queues are served about as often as its own.
            Arbiter::Random | Arbiter::RoundRobin => lengths.map(|length| length.min(place)).sum(),
            // Most of the younger cells came after it, one in a slot.
            Arbiter::Oldest => (all - age as f64).max(place),
            Arbiter::Longest => all,
        }
    }
}

impl Splittable for Trial<'_> {
    fn pace(&self) -> Pace {
        pace(self.experiment.model).slower_by(WALK_COST)
    }

    fn memory(&self) -> f64 {
        self.experiment.model.source.longest_cycle()
    }

    fn step(&mut self, stream: &mut Stream) -> (u64, f64) {
        let slot = self.input.slot(stream);
        self.queues.follow(slot, self.input.source.output(), self.input.now, stream);
        let (late, importance) = self.look_at_cells();
        self.importance = importance;
        (late, f64::from(slot.accepted))
    }

    fn backlog(&self) -> f64 {
        self.input.occupancy.0 as f64
    }

    fn level(&self) -> usize {
        (self.experiment.levels_per_cell * self.importance) as usize
    }
}
