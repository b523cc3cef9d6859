//! How near an output is to overflowing, given what its feeders hold.

use markov_core::{Dmap, Result, check, search};

use super::Service;
use super::bursts::Bursts;
use crate::Model;
use crate::switch::Switch;

const MAX_TILT: f64 = 6.0;
/// Longer input queues count as this long.
const MAX_LENGTH: usize = 40;
const MAX_ENTRIES: f64 = 2e7;
/// The slots that an overflow is taken to need, per cell of the buffer. Of 0.7, 1.5 and 3, this
/// gave the least variance on switches of 4 to 16 ports.
const FILLING_TIME: f64 = 0.7;

pub(super) fn check_entries(entries: f64) -> Result<()> {
    check::affordable(entries, MAX_ENTRIES, "pairs of state and slot, or more", "use `simulation`")
}

/// An input queue, and the mean of e^(θ·cells) that it will send to one output from each state.
#[derive(Clone)]
struct Feeder<'a> {
    place: usize,
    source: &'a Dmap,
    /// The chance that a cell joins the queue, and that one from it is for the output.
    shares: (f64, f64),
    longest: usize,
    /// By length and phase, at the start of a frame.
    means: Vec<f64>,
}

impl Feeder<'_> {
    /// Takes the means one frame back, telling `seen` those of each slot and the logarithm of
    /// their scale. Returns the logarithm of their growth.
    fn frame_back(
        &mut self,
        service: &Service,
        frame: usize,
        tilt: f64,
        mut seen: impl FnMut(usize, &[f64], f64),
    ) -> f64 {
        let (m, (joins, is_ours)) = (self.source.order(), self.shares);
        let (d0, d1, weight) = (self.source.d0(), self.source.d1(), 1.0 + is_ours * tilt.exp_m1());
        let (mut after_service, mut scale) = (self.means.clone(), 0.0);
        for slot in (0..frame).rev() {
            for (n, i) in (0..=self.longest).flat_map(|n| (0..m).map(move |i| (n, i))) {
                let (same, longer) =
                    (&self.means[n * m..], &self.means[(n + 1).min(self.longest) * m..]);
                after_service[n * m + i] = (0..m)
                    .map(|j| {
                        d0[[i, j]] * same[j]
                            + d1[[i, j]] * (same[j] + joins * (longer[j] - same[j]))
                    })
                    .sum();
            }
            let served = service.count(self.place, slot);
            for (n, means) in self.means.chunks_mut(m).enumerate() {
                let factor = weight.powi(n.min(served) as i32);
                (0..m).for_each(|i| {
                    means[i] = factor * after_service[n.saturating_sub(served) * m + i]
                });
            }
            let empty: f64 =
                self.source.stationary().iter().zip(&self.means).map(|(p, mean)| p * mean).sum();
            self.means.iter_mut().for_each(|mean| *mean = (*mean / empty).min(1e100));
            scale += empty.ln();
            seen(slot, &self.means, scale);
        }
        scale
    }
}

/// The logarithm of the `feeders`' growth in a slot, once their means have had so many `frames`.
fn growth(
    feeders: &mut [Feeder],
    service: &Service,
    frame: usize,
    frames: usize,
    tilt: f64,
) -> f64 {
    let of = |feeder: &mut Feeder| {
        (0..frames).fold(0.0, |_, _| feeder.frame_back(service, frame, tilt, |_, _, _| {}))
    };
    feeders.iter_mut().map(of).sum::<f64>() / frame as f64
}

/// Where to find a feeder's state, and the logarithm of its mean by slot, length and phase.
struct Worth {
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
    feeders: Vec<Worth>,
    bursts: Option<Bursts>,
    /// By slot of the frame: what the service slots to come are worth, less θ for each slot.
    by_slot: Vec<f32>,
}

pub(super) struct Outputs(Vec<Group>);

/// Whether the output overflows when every service slot of its feeders brings it a cell.
fn can_overflow(feeders: &[Feeder], service: &Service, frame: usize, buffer: usize) -> bool {
    let mut cells = vec![0; frame];
    feeders.iter().flat_map(|feeder| &service.0[feeder.place]).for_each(|&slot| cells[slot] += 1);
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
        let frames = (5e6 / (entries * phases)).clamp(2.0, 10.0 + 1000.0 / frame as f64) as usize;
        let mut groups = Vec::new();
        for ((c, buffer, column), outputs) in kinds.into_iter().zip(alike) {
            let feeder = |i: usize| Feeder {
                place: i * model.wavelengths() + c,
                source: model.source(i),
                shares: (model.share(i, c).0, column[i] / model.share(i, c).0),
                longest: longest(i, c, buffer),
                means: vec![1.0; (longest(i, c, buffer) + 1) * model.source(i).order()],
            };
            let feeders: Vec<Feeder> =
                (0..ports).filter(|&i| column[i] * model.traffic(i, c) > 0.0).map(feeder).collect();
            if can_overflow(&feeders, service, frame, buffer) {
                groups.push(Group::new(model, service, feeders, frames, outputs));
            }
        }
        Ok((!groups.is_empty()).then_some(Self(groups)))
    }

    pub(super) fn level(&self, switch: &Switch) -> usize {
        let bound = |group: &Group| {
            let worth = |feeder: &Worth| {
                let length = (switch.inputs[feeder.place] as usize).min(feeder.longest);
                feeder.logs[(switch.slot * (feeder.longest + 1) + length) * feeder.phases
                    + switch.phases[feeder.input]]
            };
            let longest = group.outputs.iter().map(|&j| switch.outputs[j]).max().unwrap_or(0);
            let room = group.buffer - longest.max(1) as f32;
            group.bursts.as_ref().map_or(0.0, |bursts| bursts.not_needed(room, &switch.phases))
                - group.tilt * room
                + group.by_slot[switch.slot]
                + group.feeders.iter().map(worth).sum::<f32>()
        };
        let depth = self.0.iter().map(|group| group.tilt * group.buffer).fold(f32::MAX, f32::min);
        super::level(self.0.iter().map(bound).fold(f32::MIN, f32::max), depth)
    }
}

impl Group {
    /// Bisects for the θ at which the feeders' growth over a frame matches the output's service.
    fn new(
        model: &Model,
        service: &Service,
        mut feeders: Vec<Feeder>,
        frames: usize,
        outputs: Vec<usize>,
    ) -> Self {
        let (frame, mut bracket) = (model.schedule.frame(), (1e-3, MAX_TILT));
        for _ in 0..9 {
            let tilt = f64::sqrt(bracket.0 * bracket.1);
            let is_high = growth(&mut feeders, service, frame, frames, tilt) > tilt;
            bracket = if is_high { (bracket.0, tilt) } else { (tilt, bracket.1) };
        }
        let (tilt, mut by_slot) = (bracket.0, vec![0.0; frame]);
        let growth_at = |tilt| growth(&mut feeders.clone(), service, frame, frames, tilt);
        let rise = || (growth_at(1.1 * tilt) - growth_at(tilt)) / (0.1 * tilt) - 1.0;
        let sources = feeders
            .iter()
            .map(|feeder| (feeder.place / model.wavelengths(), feeder.source, &feeder.means[..]));
        let bursts = Bursts::new(sources, tilt, rise);
        let worth = |mut feeder: Feeder| {
            let (states, mut scales) = (feeder.means.len(), vec![0.0; frame]);
            let mut logs = vec![0.0; frame * states];
            let growth = feeder.frame_back(service, frame, tilt, |slot, means, scale| {
                scales[slot] = scale;
                logs[slot * states..]
                    .iter_mut()
                    .zip(means)
                    .for_each(|(log, mean)| *log = mean.max(1e-30).ln() as f32);
            });
            (0..frame).for_each(|slot| {
                by_slot[slot] +=
                    (scales[slot] - growth * (frame - slot) as f64 / frame as f64) as f32
            });
            Worth {
                place: feeder.place,
                input: feeder.place / model.wavelengths(),
                longest: feeder.longest,
                phases: feeder.source.order(),
                logs,
            }
        };
        let feeders = feeders.into_iter().map(worth).collect();
        let least = by_slot.iter().copied().fold(f32::MAX, f32::min);
        by_slot.iter_mut().for_each(|worth| *worth -= least);
        Self {
            tilt: tilt as f32,
            buffer: model.output_buffers[outputs[0]] as f32,
            outputs,
            feeders,
            bursts,
            by_slot,
        }
    }
}
