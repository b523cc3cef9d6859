//! How near an input queue is to overflowing.

use markov_core::authoring::Pool;
use markov_core::find_root;

use super::Service;
use crate::Model;
use crate::switch::Switch;

/// A queue with a steeper tail than this hardly ever holds two cells.
const MAX_TILT: f64 = 12.0;
/// The cells of the other queues in a pool count by this share, since some leave before it is full.
const OTHERS_COUNTED: f32 = 0.8;

struct Queue {
    place: usize,
    input: usize,
    tilt: f32,
    by_phase: Vec<f32>,
    /// By slot of the frame: the term of the time until its block, less θ times the buffer.
    by_slot: Vec<f32>,
    /// The most that it can hold.
    buffer: f32,
}

pub(super) struct Inputs {
    queues: Vec<Queue>,
    /// By input, if they have pools: their size, and the reciprocal of α.
    pools: Vec<(f32, f32)>,
    depth: f32,
}

/// Whether the queue overflows when a cell joins it in every slot.
fn can_overflow(place: usize, service: &Service, frame: usize, buffer: usize) -> bool {
    let mut length = 0usize;
    let overflows = |slot: usize| {
        length = length.saturating_sub(service.count(place, slot % frame)) + 1;
        length > buffer
    };
    service.0[place].len() < frame || (0..2 * frame).any(overflows)
}

impl Inputs {
    /// Nothing if no input can overflow.
    pub(super) fn new(model: &Model, service: &Service) -> Option<Self> {
        let (frame, mut depth) = (model.schedule.frame(), f32::MAX);
        let queue = |(place, (input, wavelength)): (usize, (usize, usize))| {
            let (share, buffer) =
                (model.share(input, wavelength).0, model.input_buffers[input][wavelength]);
            // A block cannot send much more than the buffer holds.
            let served = service.0[place].len().min(buffer) as f64;
            let tilted = |tilt: f64| model.source(input).tilted(1.0 + share * tilt.exp_m1());
            let drift = |tilt: f64| Ok(frame as f64 * tilted(tilt).0 - tilt * served);
            let tilt = find_root(drift, 1e-4, MAX_TILT).unwrap_or(
                if drift(1e-4).is_ok_and(|drift| drift > 0.0) { 1e-4 } else { MAX_TILT },
            );
            let per_service = served / service.0[place].len() as f64;
            let mut by_slot = vec![0.0; frame];
            for slot in 1..frame {
                by_slot[slot] = by_slot[slot - 1]
                    + tilt
                        * (per_service * service.count(place, slot - 1) as f64
                            - served / frame as f64);
            }
            let floor = by_slot.iter().copied().fold(0.0, f64::min) + tilt * buffer as f64;
            depth = depth.min((tilt * buffer as f64) as f32);
            Queue {
                place,
                input,
                tilt: tilt as f32,
                buffer: buffer as f32,
                by_phase: tilted(tilt).1.iter().map(|&log| log as f32).collect(),
                by_slot: by_slot.iter().map(|term| (term - floor) as f32).collect(),
            }
        };
        let is_at_risk = |&(place, (i, c)): &(usize, (usize, usize))| {
            // While no queue holds more than this, its pool refuses nothing.
            let in_pool = |pool: &Pool| {
                (f64::from(pool.cells) / (model.wavelengths() as f64 + pool.alpha.recip())) as usize
            };
            let safe =
                model.pools.get(i).map_or(usize::MAX, in_pool).min(model.input_buffers[i][c]);
            model.traffic(i, c) > 0.0 && can_overflow(place, service, frame, safe)
        };
        let queues: Vec<Queue> = model.queues().enumerate().filter(is_at_risk).map(queue).collect();
        let pools =
            model.pools.iter().map(|pool| (pool.cells as f32, pool.alpha.recip() as f32)).collect();
        (!queues.is_empty()).then_some(Self { queues, pools, depth })
    }

    pub(super) fn level(&self, switch: &Switch) -> usize {
        let bound = |queue: &Queue| {
            let length = switch.inputs[queue.place] as f32;
            // The other cells in its pool take some of its room, as if it were longer.
            let in_pool = |&(cells, inverse_alpha): &(f32, f32)| {
                let others = switch.pools[queue.input] as f32 - length;
                queue.buffer + length - (cells - OTHERS_COUNTED * others) / (1.0 + inverse_alpha)
            };
            queue.tilt
                * self.pools.get(queue.input).map_or(length, |pool| in_pool(pool).max(length))
                + queue.by_phase[switch.phases[queue.input]]
                + queue.by_slot[switch.slot]
        };
        super::level(self.queues.iter().map(bound).fold(f32::MIN, f32::max), self.depth)
    }
}
