//! The least I of a state, over the times and over the ports or pools. The times are the lanes of
//! vectors, since the compiler finds that only by luck.

use std::ops::Range;

use markov_core::Result;
use markov_core::simulation::Stream;
use pulp::{Simd, WithSimd};

use super::held::{ByTime, Held, TIMES, add_packet};
use super::outlook::{Cumulants, Outlook, Resource, TILTS};
use crate::switch::{Rules, Share, Switch};

/// An empty switch has a level this far above 0, in units of I, so that no usual state falls below it.
const MARGIN: f32 = 4.0;
/// There are so many levels in all, but no more than so many for each unit of I.
const LEVELS: f32 = 2000.0;
const LEVELS_PER_UNIT: f32 = 3.0;

/// The level of a state is how far its I lies below that of an empty switch.
pub(super) struct ImportanceFunction {
    pub(super) outlook: Outlook,
    depth: f32,
}

impl ImportanceFunction {
    pub(super) fn new(rules: &Rules, resource: Resource) -> Result<Self> {
        let (this, empty) = (
            Self { outlook: Outlook::new(rules, resource)?, depth: 0.0 },
            Switch::empty(rules, &mut Stream::new(0)),
        );
        Ok(Self { depth: this.cost(&empty, &Held::none(rules.ports.len()), 0) + MARGIN, ..this })
    }

    pub(super) fn level(&self, switch: &Switch, held: &Held, part: usize) -> usize {
        ((self.depth - self.cost(switch, held, part)) * (LEVELS / self.depth).min(LEVELS_PER_UNIT))
            as usize
    }

    /// I, after so many of the slot's steps.
    pub(super) fn cost(&self, switch: &Switch, held: &Held, part: usize) -> f32 {
        let done = Share::new(part as u32, self.outlook.parts as u32);
        pulp::Arch::new().dispatch(Cost { outlook: &self.outlook, switch, held, done })
    }
}

struct Cost<'a> {
    outlook: &'a Outlook,
    switch: &'a Switch<'a>,
    held: &'a Held,
    /// The wavelengths that have had this slot's arrivals.
    done: Share,
}

#[inline(always)]
fn vectors<S: Simd>(values: &ByTime) -> &[S::f32s] {
    S::as_simd_f32s(values).0
}

/// `sum` += `factor` · `values`.
#[inline(always)]
fn add<S: Simd>(simd: S, sum: &mut ByTime, factor: f32, values: &ByTime) {
    for (sum, &value) in S::as_mut_simd_f32s(sum).0.iter_mut().zip(vectors::<S>(values)) {
        *sum = simd.add_f32s(*sum, simd.mul_f32s(simd.splat_f32s(factor), value));
    }
}

impl WithSimd for Cost<'_> {
    type Output = f32;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f32 {
        let (outlook, rules) = (self.outlook, self.switch.rules);
        let together = outlook.resource.ports_together(rules);
        let mut least = simd.splat_f32s(f32::MAX);
        for ports in (0..rules.ports.len()).step_by(together).map(|first| first..first + together) {
            let room = self.room(simd, ports.clone());
            for (vector, &room) in vectors::<S>(&room).iter().enumerate() {
                let mut most = [simd.splat_f32s(0.0); 2];
                for (t, psi) in self.psi(simd, ports.clone(), vector).into_iter().enumerate() {
                    let tilted = simd.mul_f32s(simd.splat_f32s(outlook.tilts[t]), room);
                    most[t % 2] = simd.max_f32s(most[t % 2], simd.sub_f32s(tilted, psi));
                }
                least = simd.min_f32s(least, simd.max_f32s(most[0], most[1]));
            }
        }
        simd.reduce_min_f32s(least)
    }
}

impl Cost<'_> {
    /// The further packets that would overflow the resource of some `ports`.
    #[inline(always)]
    fn room<S: Simd>(&self, simd: S, ports: Range<usize>) -> ByTime {
        let (resource, rules) = (self.outlook.resource, self.switch.rules);
        let (mut room, mut extras) =
            ([resource.servers(rules, ports.start) as f32 + 1.0; TIMES], [0.0; TIMES]);
        for port in ports {
            add(simd, &mut room, -1.0, &self.held.0[port][usize::from(resource == Resource::Pool)]);
            for &size in &self.switch.extras[port] {
                add_packet(&mut extras, &self.outlook.times, size);
            }
        }
        add(simd, &mut room, -1.0, &extras);
        room
    }

    /// Ψ of some `ports` by tilt, at one `vector` of the times.
    #[inline(always)]
    fn psi<S: Simd>(&self, simd: S, ports: Range<usize>, vector: usize) -> [S::f32s; TILTS] {
        let (mut psi, mut port) = ([simd.splat_f32s(0.0); TILTS], ports.start);
        for alike in self.switch.rules.ports[ports].chunk_by(|a, b| a.class == b.class) {
            let (class, ports) = (alike[0].class, port..port + alike.len());
            for (phase, Cumulants([later, now])) in self.outlook.cumulants[class].iter().enumerate()
            {
                let (weights, to_come) = self.weights(simd, ports.clone(), phase);
                let (weight, to_come) = (vectors::<S>(&weights)[vector], simd.splat_f32s(to_come));
                for t in 0..TILTS {
                    let now = simd.mul_f32s(to_come, vectors::<S>(&now[t])[vector]);
                    let each = simd.add_f32s(vectors::<S>(&later[t])[vector], now);
                    psi[t] = simd.add_f32s(psi[t], simd.mul_f32s(weight, each));
                }
            }
            port = ports.end;
        }
        psi
    }

    /// The wavelengths in one `phase` of some `ports` of a class, by how much their packets ask of
    /// the resource, and the share of them whose arrivals are still to come in this slot. That share
    /// is counted: at a steep tilt, one wavelength more than expected changes I by over 10.
    #[inline(always)]
    fn weights<S: Simd>(&self, simd: S, ports: Range<usize>, phase: usize) -> (ByTime, f32) {
        let (outlook, rules) = (self.outlook, self.switch.rules);
        let (load, filled) = &outlook.filling[rules.ports[ports.start].class];
        let (mut all, mut passed, mut busy) = (0, 0, [0.0; TIMES]);
        for port in ports {
            let counts = self.switch.groups[rules.ports[port].groups.start + phase].at_start;
            all += counts[0] + counts[1];
            passed += self.done.of(counts[0]) + self.done.of(counts[1]);
            add(simd, &mut busy, (counts[0] + counts[1]) as f32, &self.held.0[port][0]);
        }
        let to_come = (all - passed) as f32 / all.max(1) as f32;
        if outlook.resource == Resource::Port {
            return ([all as f32; TIMES], to_come);
        }
        // The busier a port will be, the more of its packets need a converter.
        let (mut pressure, mut halfway) = ([0.0; TIMES], [0.0; TIMES]);
        add(simd, &mut pressure, 1.0 / (rules.wavelengths as f32 * load), &busy);
        add(simd, &mut pressure, all as f32, filled);
        for n in 0..TIMES {
            halfway[n] = pressure[outlook.halfway[n] % TIMES];
        }
        (halfway, to_come)
    }
}
