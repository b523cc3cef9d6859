//! How near an output is to overflowing, given what the input queues that send to it hold.

use markov_core::{Dmap, Result, check, search};

use super::Service;
use super::bursts::Bursts;
use super::senders::{Sender, Senders};
use crate::Model;
use crate::switch::Switch;

/// Longer input queues count as this long.
const MAX_LENGTH: usize = 40;
/// The entries of all tables: 80 MB.
const MAX_ENTRIES: f64 = 2e7;
/// The updates of an entry that one try of θ may take, a few milliseconds, unless two frames take more.
const WORK_OF_A_TRY: f64 = 5e6;
/// The means have converged after so many frames, and so many more slots.
const ENOUGH_FRAMES: f64 = 10.0;
const ENOUGH_SLOTS: f64 = 1000.0;
/// The slots that an overflow is taken to need, per cell of the buffer. Of 0.7, 1.5 and 3, this
/// gave the least variance on switches of 4 to 16 ports.
const FILLING_TIME: f64 = 0.7;

pub(super) fn check_entries(entries: f64) -> Result<()> {
    check::affordable(entries, MAX_ENTRIES, "pairs of state and slot, or more", "use `simulation`")
}

/// Where to find a sender's state, and the logarithm of its mean by slot, length and phase.
struct ImportanceTerm {
    place: usize,
    input: usize,
    longest: usize,
    phases: usize,
    logs: Vec<f32>,
}

/// Outputs on one wavelength with the same buffer and the same traffic.
struct Group {
    outputs: Vec<usize>,
    tilt: f32,
    buffer: f32,
    senders: Vec<ImportanceTerm>,
    bursts: Option<Bursts>,
    /// By slot of the frame: the term of the service slots to come, less θ for each slot.
    by_slot: Vec<f32>,
}

pub(super) struct Outputs(Vec<Group>);

/// Whether the output overflows when every service slot of its senders brings it a cell.
fn can_overflow(senders: &[Sender], service: &Service, frame: usize, buffer: usize) -> bool {
    let mut cells = vec![0; frame];
    senders.iter().flat_map(|sender| &service.0[sender.place]).for_each(|&slot| cells[slot] += 1);
    let mut length = 0usize;
    let overflows = |&new: &usize| {
        length = length.saturating_sub(1) + new;
        length > buffer
    };
    cells.iter().sum::<usize>() > frame || cells.iter().chain(&cells).any(overflows)
}

impl Outputs {
    /// Nothing if no output can overflow.
    pub(super) fn new(model: &Model, service: &Service) -> Result<Option<Self>> {
        let (ports, frame) = (model.ports(), model.schedule.frame());
        let (mut kinds, mut alike) = (Vec::new(), Vec::<Vec<usize>>::new());
        for j in 0..ports {
            let column: Vec<f64> = (0..ports).map(|i| model.routes.from(i)[j]).collect();
            let kind =
                search::place(&mut kinds, (model.receivers[j], model.output_buffers[j], column));
            alike.resize(kinds.len(), Vec::new());
            alike[kind].push(j);
        }
        // Cells too far back to be sent while the output fills do not bring an overflow nearer.
        let longest = |i: usize, c: usize, buffer: usize| {
            let block = service.0[i * model.wavelengths() + c].len();
            let in_time = (FILLING_TIME * (buffer * block) as f64 / frame as f64).ceil() as usize;
            model.input_buffers[i][c].min(in_time.max(block)).min(MAX_LENGTH)
        };
        let states = |c, buffer| {
            (0..ports).map(|i| (longest(i, c, buffer) + 1) * model.source(i).order()).sum::<usize>()
        };
        let entries =
            frame as f64 * kinds.iter().map(|kind| states(kind.0, kind.1) as f64).sum::<f64>();
        check_entries(entries)?;
        let phases = model.sources.iter().map(Dmap::order).max().unwrap_or(1) as f64;
        let (affordable, enough) =
            (WORK_OF_A_TRY / (entries * phases), ENOUGH_FRAMES + ENOUGH_SLOTS / frame as f64);
        let frames = affordable.clamp(2.0, enough) as usize;
        let mut groups = Vec::new();
        for ((c, buffer, column), outputs) in kinds.into_iter().zip(alike) {
            let sender = |i: usize| Sender {
                input: i,
                place: i * model.wavelengths() + c,
                source: model.source(i),
                shares: (model.share(i, c).0, column[i] / model.share(i, c).0),
                longest: longest(i, c, buffer),
                means: vec![1.0; (longest(i, c, buffer) + 1) * model.source(i).order()],
            };
            let senders: Vec<Sender> =
                (0..ports).filter(|&i| column[i] * model.traffic(i, c) > 0.0).map(sender).collect();
            if can_overflow(&senders, service, frame, buffer) {
                groups.push(Group::new(
                    Senders { all: senders, service, frame, frames },
                    outputs,
                    buffer,
                ));
            }
        }
        Ok((!groups.is_empty()).then_some(Self(groups)))
    }

    pub(super) fn level(&self, switch: &Switch) -> usize {
        let bound = |group: &Group| {
            let term = |sender: &ImportanceTerm| {
                let length = (switch.inputs[sender.place] as usize).min(sender.longest);
                sender.logs[(switch.slot * (sender.longest + 1) + length) * sender.phases
                    + switch.phases[sender.input]]
            };
            let longest = group.outputs.iter().map(|&j| switch.outputs[j]).max().unwrap_or(0);
            let room = group.buffer - longest.max(1) as f32;
            group.bursts.as_ref().map_or(0.0, |bursts| bursts.not_needed(room, &switch.phases))
                - group.tilt * room
                + group.by_slot[switch.slot]
                + group.senders.iter().map(term).sum::<f32>()
        };
        let depth = self.0.iter().map(|group| group.tilt * group.buffer).fold(f32::MAX, f32::min);
        super::level(self.0.iter().map(bound).fold(f32::MIN, f32::max), depth)
    }
}

impl Group {
    fn new(mut senders: Senders, outputs: Vec<usize>, buffer: usize) -> Self {
        let tilt = senders.find_tilt();
        let sources =
            senders.all.iter().map(|sender| (sender.input, sender.source, &sender.means[..]));
        let bursts = Bursts::new(sources, tilt, || senders.rise(tilt));
        let mut by_slot = vec![0.0; senders.frame];
        let tabulated = |sender| ImportanceTerm::new(sender, senders.service, tilt, &mut by_slot);
        let terms = senders.all.into_iter().map(tabulated).collect();
        let least = by_slot.iter().copied().fold(f32::MAX, f32::min);
        by_slot.iter_mut().for_each(|term| *term -= least);
        Self { tilt: tilt as f32, buffer: buffer as f32, outputs, senders: terms, bursts, by_slot }
    }
}

impl ImportanceTerm {
    /// Tabulates the means of a `sender` over one frame. The part that depends on the slot alone is added to `by_slot`.
    fn new(mut sender: Sender, service: &Service, tilt: f64, by_slot: &mut [f32]) -> Self {
        let (frame, states) = (by_slot.len(), sender.means.len());
        let (mut scales, mut logs) = (vec![0.0; frame], vec![0.0; frame * states]);
        let growth = sender.frame_back(service, frame, tilt, |slot, means, scale| {
            scales[slot] = scale;
            logs[slot * states..]
                .iter_mut()
                .zip(means)
                .for_each(|(log, mean)| *log = mean.max(1e-30).ln() as f32);
        });
        for (slot, (term, scale)) in by_slot.iter_mut().zip(scales).enumerate() {
            *term += (scale - growth * (frame - slot) as f64 / frame as f64) as f32;
        }
        Self {
            place: sender.place,
            input: sender.input,
            longest: sender.longest,
            phases: sender.source.order(),
            logs,
        }
    }
}
