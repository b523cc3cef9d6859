//! The importance of a state: e^(−I), the Chernoff bound on an overflow at the likeliest time τ
//! ahead. [theory](crate::theory) has I, with the tilt θ written as t.

use std::array::from_fn;

use markov_core::Result;
use markov_core::ndarray::Array1;

use crate::fluid::Fluid;
use crate::model::Class;
use crate::switch::{Rules, Switch};

/// The values of τ and of θ that are tried.
const TIMES: usize = 16;
const TILTS: usize = 16;
const MAX_TIME: f64 = 1e5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Resource {
    Port,
    Pool,
}

type Table = [[f32; TIMES]; TILTS];

/// What one wavelength in some phase adds to Ψ, with and without the arrivals of the present slot.
#[derive(Clone)]
struct Cumulants([Table; 2]);

pub(super) struct Outlook {
    pub(super) resource: Resource,
    /// The steps in a slot.
    pub(super) parts: usize,
    /// By slots to go, up to the last time: 1 for each time that a packet outlasts. Four 16-bit
    /// counts share a word, so that one addition serves them all.
    outlasts: Vec<[u64; TIMES / 4]>,
    /// By time: the place of the time half as far ahead.
    halfway: [usize; TIMES],
    tilts: [f32; TILTS],
    /// By class and phase.
    cumulants: Vec<Vec<Cumulants>>,
    /// By class: the load, and the share of it that arrives within each time.
    filling: Vec<(f32, [f32; TIMES])>,
    /// I in the long run, from which the levels count.
    depth: f32,
}

/// Ψ by phase for a demand that is a `share` of the class's packets.
fn cumulants(
    class: &Class,
    share: f64,
    times: &[u64; TIMES],
    tilts: &[f32; TILTS],
) -> Vec<Cumulants> {
    let (arrivals, phases) = (&class.arrivals, class.arrivals.order());
    let mut all = vec![Cumulants([[[0.0; TIMES]; TILTS]; 2]); phases];
    for (t, tilt) in tilts.iter().enumerate() {
        let (mut moments, mut scale, mut age) = (Array1::<f64>::ones(phases), 0.0, 0);
        for (n, &time) in times.iter().enumerate() {
            while age <= time {
                let extra = share * class.sizes.tail(age as usize) * f64::from(*tilt).exp_m1();
                let without = arrivals.transitions().as_array().dot(&moments);
                moments = &without + extra * arrivals.d1().dot(&moments);
                for (phase, Cumulants(tables)) in all.iter_mut().enumerate() {
                    tables[0][t][n] = (scale + without[phase].ln()) as f32;
                    tables[1][t][n] = (scale + moments[phase].ln()) as f32;
                }
                let largest = moments.fold(0.0, |a, &b| b.max(a));
                (scale, age) = (scale + largest.ln(), age + 1);
                moments /= largest;
            }
        }
    }
    all
}

impl Outlook {
    pub(super) fn new(rules: &Rules, resource: Resource) -> Result<Self> {
        let (model, classes) = (rules.model, &rules.model.classes);
        let reach = |class: &Class| {
            (class.longest() as f64).min(5.0 * class.sizes.mean())
                + class.arrivals.recurrence().min(1e3 * class.sizes.mean())
        };
        let phases: usize = classes.iter().map(|class| class.arrivals.order().pow(2) + 50).sum();
        let last =
            classes.iter().map(reach).fold(1.0, f64::max).min(MAX_TIME).min(1e8 / phases as f64);
        let times: [u64; TIMES] = from_fn(|n| {
            (last * (n as f64 / (TIMES - 1) as f64).powi(2)).max((n as f64).min(last)) as u64
        });
        let tilts = from_fn(|t| 0.04 * 1.45f32.powi(t as i32));
        let share = |fluid: &Fluid| match resource {
            Resource::Pool if fluid.class.load() < 0.99 => {
                Ok(fluid.flow(1.0)?.converted / fluid.class.arrivals.rate())
            }
            _ => Ok(1.0),
        };
        let tables = |fluid: &Fluid| Ok(cumulants(fluid.class, share(fluid)?, &times, &tilts));
        let filling = |class: &Class| {
            (
                class.load() as f32,
                times.map(|time| {
                    (1.0 - class.sizes.excess(time as usize) / class.sizes.mean()) as f32
                }),
            )
        };
        let shortest = classes.iter().map(|class| class.sizes.mean()).fold(f64::MAX, f64::min);
        let mut this = Self {
            resource,
            parts: ((16.0 / shortest).ceil() as usize).min(rules.wavelengths),
            outlasts: (0..=times[TIMES - 1] + 1)
                .map(|left| {
                    from_fn(|word| {
                        (0..4).map(|n| u64::from(times[4 * word + n] < left) << (16 * n)).sum()
                    })
                })
                .collect(),
            halfway: times.map(|time| times.partition_point(|&other| other < time / 2)),
            cumulants: Fluid::of(model)?.iter().map(tables).collect::<Result<_>>()?,
            filling: classes.iter().map(filling).collect(),
            tilts,
            depth: 0.0,
        };
        this.depth =
            this.cost(&Switch::empty(rules, &mut markov_core::simulation::Stream::new(0)), 0) + 4.0;
        Ok(this)
    }

    pub(super) fn level(&self, switch: &Switch, part: usize) -> usize {
        ((self.depth - self.cost(switch, part)) * (2000.0 / self.depth).min(3.0)) as usize
    }

    /// The least I over the times, and over the ports or pools.
    fn cost(&self, switch: &Switch, part: usize) -> f32 {
        let rules = switch.rules;
        let ports = if self.resource == Resource::Port { 1 } else { rules.ports_per_pool };
        let of_group = |first: usize| {
            let servers = match self.resource {
                Resource::Port => rules.wavelengths,
                Resource::Pool => rules.converters[switch.ports[first].class],
            };
            let (mut room, mut psi) = ([servers as f32 + 1.0; TIMES], [[0.0; TIMES]; TILTS]);
            (first..first + ports)
                .for_each(|port| self.add_port(switch, port, part, &mut room, &mut psi));
            let mut costs = [0.0f32; TIMES];
            for (tilt, psi) in self.tilts.iter().zip(&psi) {
                for n in 0..TIMES {
                    costs[n] = greater(costs[n], tilt * room[n] - psi[n]);
                }
            }
            -costs.into_iter().fold(f32::MIN, |most, cost| greater(most, -cost))
        };
        (0..switch.ports.len()).step_by(ports).map(of_group).fold(f32::MAX, f32::min)
    }

    /// By time: the port's packets that are still in service, and those of them with a converter.
    fn committed(&self, switch: &Switch, port: usize) -> [[u16; TIMES]; 2] {
        let count = switch.rules.wavelengths;
        let row = |left: u64| self.outlasts[(left as usize).min(self.outlasts.len() - 1)];
        let (mut busy, mut converted) = ([0; TIMES / 4], [0; TIMES / 4]);
        for wavelength in &switch.wavelengths[port * count..][..count] {
            let row = row(wavelength.free_at.saturating_sub(switch.now));
            let mask = u64::from(wavelength.has_converter).wrapping_neg();
            for word in 0..TIMES / 4 {
                busy[word] += row[word];
                converted[word] += row[word] & mask;
            }
        }
        for &size in &switch.ports[port].extras {
            for word in 0..TIMES / 4 {
                busy[word] += row(size)[word];
                converted[word] += row(size)[word];
            }
        }
        [busy, converted].map(|words| from_fn(|n| (words[n / 4] >> (16 * (n % 4))) as u16))
    }

    fn add_port(
        &self,
        switch: &Switch,
        port: usize,
        part: usize,
        room: &mut [f32; TIMES],
        psi: &mut Table,
    ) {
        let (class, [busy, converted]) = (switch.ports[port].class, self.committed(switch, port));
        let held = if self.resource == Resource::Port { busy } else { converted };
        (0..TIMES).for_each(|n| room[n] -= f32::from(held[n]));
        // The busier the port will be, the more of its packets need a converter.
        let (load, filled) = &self.filling[class];
        let per_busy = 1.0 / (switch.rules.wavelengths as f32 * load);
        let pressure = match self.resource {
            Resource::Port => [1.0; TIMES],
            Resource::Pool => self.halfway.map(|n| per_busy * f32::from(busy[n]) + filled[n]),
        };
        let to_come = 1.0 - part as f32 / self.parts as f32;
        for (Cumulants([without, with]), members) in
            self.cumulants[class].iter().zip(&switch.ports[port].by_phase)
        {
            let weights = pressure.map(|pressure| pressure * members.len() as f32);
            for t in 0..TILTS {
                add_blend(&mut psi[t], &weights, [&without[t], &with[t]], to_come);
            }
        }
    }
}

/// Kept out of line, so that it is vectorised along the times and not across calls.
#[inline(never)]
fn add_blend(
    sums: &mut [f32; TIMES],
    weights: &[f32; TIMES],
    [from, to]: [&[f32; TIMES]; 2],
    share: f32,
) {
    for n in 0..TIMES {
        sums[n] += weights[n] * (from[n] + share * (to[n] - from[n]));
    }
}

/// As `f32::max`, in one instruction.
fn greater(a: f32, b: f32) -> f32 {
    if b > a { b } else { a }
}
