//! The importance function for a long delay, and the count of the cells that have one.
//!
//! A cell is counted in the slot in which it becomes sure to be late. So a trial need not go on until it leaves.

use markov_core::Result;
use markov_core::authoring::CellQueues;

use super::coming::ComingCells;
use super::levels_per_unit;
use super::overflow::{backlog_by_output, greater, greatest, with_coming_cells};
use crate::Model;
use crate::buffers::{LANES, Layout};
use crate::matcher::Ports;
use crate::switch::{Rules, Switch};

/// The slots that a cell is likely to wait for each cell ahead of it in an input queue, which is not
/// served in every slot.
const PER_CELL_AHEAD: f32 = 2.0;
/// The same for each cell that other inputs hold for its output: about half of them go first.
const PER_COMPETING_CELL: f32 = 0.5;

pub(super) struct LateCells {
    bound: u64,
    coming: ComingCells,
    levels_per_slot: f32,
    layout: Layout,
}

impl LateCells {
    pub(super) fn new(model: &Model, rules: &Rules, bound: u64) -> Result<Self> {
        Ok(Self {
            bound,
            coming: ComingCells::new(model)?,
            levels_per_slot: levels_per_unit(bound as f32 + 1.0),
            layout: rules.layout(),
        })
    }

    /// An output queue sends one cell in every slot, so there a cell's place tells its delay.
    pub(super) fn needs_ages(&self) -> bool {
        self.layout != Layout::Outputs
    }

    /// The cells that have become sure to be late in the latest slot, and the level after it.
    pub(super) fn look_at(&self, switch: &Switch) -> (u64, f32) {
        let (late, slots) = match &switch.buffers.waiting {
            Some(waiting) => self.of_timed_cells(switch, waiting),
            None => self.of_output_queues(switch),
        };
        (late, self.levels_per_slot * slots)
    }

    fn of_output_queues(&self, switch: &Switch) -> (u64, f32) {
        let lengths = &switch.buffers.lengths;
        let mut late = 0;
        if lengths.iter().fold(0, |most, &length| length.max(most)) as u64 > self.bound {
            // The cells of this slot stand at the end, and the k-th in the queue waits k more slots.
            let mut places = lengths.clone();
            for cell in switch.arrivals().iter().filter(|cell| !cell.is_lost) {
                let place = &mut places[usize::from(cell.output)];
                late += u64::from(u64::from(*place) > self.bound);
                *place = place.saturating_sub(1);
            }
        }
        let longest = greatest(
            with_coming_cells(switch, &self.coming)[..lengths.len()].as_chunks::<LANES>().0,
        );
        (late, longest + self.coming.of_phases(&switch.sources))
    }

    /// The importance of a cell is its age, plus the slots that it is likely to wait still. A cell
    /// that has been counted has none.
    fn of_timed_cells(&self, switch: &Switch, waiting: &CellQueues) -> (u64, f32) {
        let (buffers, now) = (&switch.buffers, switch.now - 1);
        let (mut late, mut nearest) = (0, 0.0);
        let mut walk = |waiting: &CellQueues, queue: usize, per_place: f32, competition: f32| {
            for (place, cell) in waiting.cells(queue).enumerate() {
                let age = cell.age(now);
                late += u64::from(age == self.bound);
                let importance =
                    age as i64 as f32 + per_place * (place + 1) as i64 as f32 + competition;
                nearest = greater(nearest, if age < self.bound { importance } else { 0.0 });
            }
        };
        if self.layout == Layout::Pairs {
            let backlogs = backlog_by_output(switch, &self.coming);
            for (output, backlog) in backlogs.iter().enumerate().take(buffers.ports) {
                for input in buffers.inputs_for.of(output).members() {
                    let queue = buffers.queue(input, output);
                    let own = buffers.lengths[queue] as f32;
                    walk(waiting, queue, PER_CELL_AHEAD, PER_COMPETING_CELL * (backlog - own));
                }
            }
        } else {
            (0..buffers.ports).for_each(|input| walk(waiting, input, PER_CELL_AHEAD, 0.0));
        }
        if let Some(waiting) = switch.outputs.as_ref().and_then(|outputs| outputs.waiting.as_ref())
        {
            (0..buffers.ports).for_each(|output| walk(waiting, output, 1.0, 0.0));
        }
        (late, nearest)
    }
}
