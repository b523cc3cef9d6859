//! The importance of a state: e^(−I), the Chernoff bound on an overflow at the likeliest time τ
//! ahead. [theory](crate::theory) has I, with the tilt θ written as t.

use std::array::from_fn;
use std::ops::Range;

use markov_core::Result;
use markov_core::ndarray::Array1;

use super::held::{ByTime, Held, TIMES, Times, add_packet};
use crate::fluid::Fluid;
use crate::model::Class;
use crate::switch::{Rules, Switch};

/// The values of θ that are tried.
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
    /// The values of τ that are tried.
    pub(super) times: Times,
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
            times: times.map(|time| time as u32),
            halfway: times.map(|time| times.partition_point(|&other| other < time / 2)),
            cumulants: Fluid::of(model)?.iter().map(tables).collect::<Result<_>>()?,
            filling: classes.iter().map(filling).collect(),
            tilts,
            depth: 0.0,
        };
        let empty = Switch::empty(rules, &mut markov_core::simulation::Stream::new(0));
        this.depth = this.cost(&empty, &Held::none(rules.ports.len()), 0) + 4.0;
        Ok(this)
    }

    #[inline(always)]
    pub(super) fn level(&self, switch: &Switch, held: &Held, part: usize) -> usize {
        ((self.depth - self.cost(switch, held, part)) * (2000.0 / self.depth).min(3.0)) as usize
    }

    /// The least I over the times, and over the ports or pools.
    #[inline(always)]
    fn cost(&self, switch: &Switch, held: &Held, part: usize) -> f32 {
        let (rules, to_come) = (switch.rules, 1.0 - part as f32 / self.parts as f32);
        let together = if self.resource == Resource::Port { 1 } else { rules.ports_per_pool };
        let mut least = [f32::MAX; TIMES];
        for first in (0..rules.ports.len()).step_by(together) {
            let (servers, kind) = match self.resource {
                Resource::Port => (rules.wavelengths, 0),
                Resource::Pool => (rules.converters[rules.ports[first].class], 1),
            };
            let (mut taken, mut psi, mut port) = ([0.0; TIMES], [[0.0; TIMES]; TILTS], first);
            for alike in rules.ports[first..first + together].chunk_by(|a, b| a.class == b.class) {
                let (class, ports) = (alike[0].class, port..port + alike.len());
                for port in ports.clone() {
                    taken = from_fn(|n| taken[n] + held.0[port][kind][n]);
                    switch.extras[port]
                        .iter()
                        .for_each(|&size| add_packet(&mut taken, &self.times, size));
                }
                for (phase, Cumulants([without, with])) in self.cumulants[class].iter().enumerate()
                {
                    // As one long row, or it would be vectorised across the tilts, with gathers.
                    let weights = [self.weights(switch, held, ports.clone(), phase); TILTS];
                    let [weights, without, with] =
                        [weights.as_flattened(), without.as_flattened(), with.as_flattened()];
                    for (n, psi) in psi.as_flattened_mut().iter_mut().enumerate() {
                        *psi += weights[n] * (without[n] + to_come * (with[n] - without[n]));
                    }
                }
                port = ports.end;
            }
            let (room, mut costs) = (taken.map(|taken| servers as f32 + 1.0 - taken), [0.0; TIMES]);
            for (tilt, psi) in self.tilts.iter().zip(&psi) {
                costs = from_fn(|n| greater(costs[n], tilt * room[n] - psi[n]));
            }
            least = from_fn(|n| -greater(-least[n], -costs[n]));
        }
        -least.into_iter().fold(f32::MIN, |most, cost| greater(most, -cost))
    }

    /// The wavelengths in one `phase` of some `ports` of a class, by how much their packets ask of the resource.
    #[inline(always)]
    fn weights(&self, switch: &Switch, held: &Held, ports: Range<usize>, phase: usize) -> ByTime {
        let (rules, mut all, mut busy) = (switch.rules, 0.0, [0.0; TIMES]);
        let (load, filled) = &self.filling[rules.ports[ports.start].class];
        for port in ports {
            let members =
                switch.groups[rules.ports[port].groups.start + phase].at_start.iter().sum::<u32>()
                    as f32;
            all += members;
            busy = from_fn(|n| busy[n] + members * held.0[port][0][n]);
        }
        if self.resource == Resource::Port {
            return [all; TIMES];
        }
        // The busier a port will be, the more of its packets need a converter.
        let per_busy = 1.0 / (rules.wavelengths as f32 * load);
        let pressure: ByTime = from_fn(|n| per_busy * busy[n] + all * filled[n]);
        self.halfway.map(|n| pressure[n % TIMES])
    }
}

/// As `f32::max`, in one instruction.
#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if b > a { b } else { a }
}
