//! The tables for the importance of a state: e^(−I), the Chernoff bound on an overflow at the
//! likeliest time τ ahead. [theory](crate::theory) gives −I as the importance, with t for the tilt θ.

use std::array::from_fn;

use markov_core::Result;
use markov_core::ndarray::Array1;

use super::held::{ByTime, TIMES, Times};
use crate::fluid::Fluid;
use crate::model::Class;
use crate::switch::Rules;

/// The values of θ that are tried.
pub(super) const TILTS: usize = 16;
const MAX_TIME: f64 = 1e5;
/// The fewest and the most steps in which the shortest packets pass, on average.
const STEPS_PER_PACKET: (f64, f64) = (16.0, 40.0);
/// A step multiplies the probability of a loss by a factor of mean 1. This is the logarithm of the mean
/// square that it should keep to. At 3, one run in twenty took ten times as long as the rest.
const STEP_SPREAD: f64 = 1.5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Resource {
    Port,
    Pool,
}

impl Resource {
    /// The ports that draw on one such resource.
    #[inline(always)]
    pub(super) fn ports_together(self, rules: &Rules) -> usize {
        if self == Self::Port { 1 } else { rules.ports_per_pool }
    }

    /// The size of the one that a `port` draws on.
    #[inline(always)]
    pub(super) fn servers(self, rules: &Rules, port: usize) -> usize {
        if self == Self::Port {
            rules.wavelengths
        } else {
            rules.converters[rules.ports[port].class]
        }
    }
}

type Table = [ByTime; TILTS];

/// What one wavelength in some phase adds to Ψ from the next slot on, and by the present slot.
#[derive(Clone)]
pub(super) struct Cumulants(pub(super) [Table; 2]);

pub(super) struct Outlook {
    pub(super) resource: Resource,
    /// The steps in a slot.
    pub(super) parts: usize,
    /// The values of τ that are tried.
    pub(super) times: Times,
    /// By time: the place of the time half as far ahead.
    pub(super) halfway: [usize; TIMES],
    pub(super) tilts: [f32; TILTS],
    /// By class and phase.
    pub(super) cumulants: Vec<Vec<Cumulants>>,
    /// By class: the load, and the share of it that arrives within each time.
    pub(super) filling: Vec<(f32, [f32; TIMES])>,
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
                    tables[1][t][n] = (moments[phase] / without[phase]).ln() as f32;
                }
                let largest = moments.fold(0.0, |a, &b| b.max(a));
                (scale, age) = (scale + largest.ln(), age + 1);
                moments /= largest;
            }
        }
    }
    all
}

/// The steps in a slot, for a demand that has these `shares` of each class's packets. λ Poisson
/// arrivals spread a slot by λ(e^θ − 1)², where e^θ is the servers over their mean demand.
fn parts(rules: &Rules, resource: Resource, shares: &[f64]) -> usize {
    let (classes, wavelengths) = (&rules.model.classes, rules.wavelengths as f64);
    let demand = |n: usize| {
        let arrivals = wavelengths * shares[n] * classes[n].arrivals.rate();
        (arrivals, arrivals * classes[n].sizes.mean())
    };
    let together = resource.ports_together(rules);
    let spread = |first: usize| {
        let each = rules.ports[first..first + together].iter().map(|port| demand(port.class));
        let (arrivals, held) = each.fold((0.0, 0.0), |sum, own| (sum.0 + own.0, sum.1 + own.1));
        arrivals * (resource.servers(rules, first) as f64 / held - 1.0).max(0.0).powi(2)
    };
    let firsts = (0..rules.ports.len()).step_by(together);
    let wanted = firsts.map(spread).fold(0.0, f64::max) / STEP_SPREAD;
    let shortest = classes.iter().map(|class| class.sizes.mean()).fold(f64::MAX, f64::min);
    let parts = wanted.clamp(STEPS_PER_PACKET.0 / shortest, STEPS_PER_PACKET.1 / shortest);
    (parts.ceil() as usize).min(rules.wavelengths)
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
        let shares: Vec<f64> = Fluid::of(model)?.iter().map(share).collect::<Result<_>>()?;
        let tables = |(class, &share)| cumulants(class, share, &times, &tilts);
        let filling = |class: &Class| {
            (
                class.load() as f32,
                times.map(|time| {
                    (1.0 - class.sizes.excess(time as usize) / class.sizes.mean()) as f32
                }),
            )
        };
        Ok(Self {
            resource,
            parts: parts(rules, resource, &shares),
            times: times.map(|time| time as u32),
            halfway: times.map(|time| times.partition_point(|&other| other < time / 2)),
            cumulants: classes.iter().zip(&shares).map(tables).collect(),
            filling: classes.iter().map(filling).collect(),
            tilts,
        })
    }
}
