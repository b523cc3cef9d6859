//! The samplers and limits of a model.

use std::ops::Range;

use markov_core::simulation::{Categorical, SizeSampler};
use markov_core::{Result, check};

use super::events::Events;
use crate::Model;
use crate::model::Class;

const MAX_WAVELENGTHS: f64 = 1e6;
/// A calendar's pages reach so many mean sizes, which few packets outlast, or else fill 4 MB.
const REACH: f64 = 6.0;
const MAX_COUNTS: usize = 1 << 20;

pub(crate) struct Port {
    pub(crate) class: usize,
    /// Its groups of wavelengths, one for each phase.
    pub(crate) groups: Range<usize>,
}

/// The samplers of one class.
pub(super) struct Traffic {
    pub(super) first_phase: Categorical,
    /// By phase.
    pub(super) events: Vec<Events>,
    pub(super) sizes: SizeSampler,
}

impl Traffic {
    fn new(Class { arrivals, sizes, .. }: &Class, wavelengths: usize) -> Result<Self> {
        let events = (0..arrivals.order()).map(|phase| Events::new(arrivals, phase, wavelengths));
        Ok(Self {
            first_phase: Categorical::new(&arrivals.stationary().to_vec())?,
            events: events.collect::<Result<_>>()?,
            sizes: SizeSampler::new(sizes),
        })
    }
}

pub(crate) struct Rules<'a> {
    pub(crate) model: &'a Model,
    /// By class.
    pub(super) traffic: Vec<Traffic>,
    pub(crate) ports: Vec<Port>,
    /// By column of the calendar. Each group has one for its packets, and then each port one for
    /// those of them that hold a converter.
    pub(crate) port_of: Vec<usize>,
    pub(super) pages: usize,
    pub(crate) wavelengths: usize,
    /// By class: those of the pool that serves it.
    pub(crate) converters: Vec<usize>,
    pub(crate) ports_per_pool: usize,
    /// Arrivals per slot, and those with the changes of phase.
    pub(crate) rates: (f64, f64),
}

impl<'a> Rules<'a> {
    pub(crate) fn new(model: &'a Model) -> Result<Self> {
        let wavelengths = model.wavelengths()?;
        let phases = model.classes.iter().map(|class| class.arrivals.order()).max().unwrap_or(1);
        let size = (model.ports() * wavelengths.max(phases)) as f64;
        check::affordable(size, MAX_WAVELENGTHS, "wavelengths", "use `refined`")?;
        let traffic = model.classes.iter().map(|class| Traffic::new(class, wavelengths));
        let traffic: Vec<Traffic> = traffic.collect::<Result<_>>()?;
        let rates = model.classes.iter().zip(&traffic).fold((0.0, 0.0), |sum, (class, traffic)| {
            let by_phase = class.arrivals.stationary().iter().zip(&traffic.events);
            let probability: f64 = by_phase.map(|(share, events)| share * events.probability).sum();
            let all = (class.count * wavelengths) as f64;
            let scans = (class.count * class.arrivals.order()) as f64;
            (sum.0 + all * class.arrivals.rate(), sum.1 + all * probability + scans)
        });
        let (mut ports, mut port_of) = (Vec::new(), Vec::new());
        for (class, Class { count, arrivals, .. }) in model.classes.iter().enumerate() {
            for _ in 0..*count {
                let groups = port_of.len()..port_of.len() + arrivals.order();
                port_of.resize(groups.end, ports.len());
                ports.push(Port { class, groups });
            }
        }
        port_of.extend(0..ports.len());
        let reach = |class: &Class| class.longest().min((REACH * class.sizes.mean()) as usize);
        let pages =
            model.classes.iter().map(reach).max().unwrap_or(1).min(MAX_COUNTS / port_of.len());
        Ok(Self {
            ports,
            port_of,
            pages,
            model,
            traffic,
            wavelengths,
            converters: model
                .classes
                .iter()
                .map(|class| model.converters(class))
                .collect::<Result<_>>()?,
            ports_per_pool: model.ports_per_pool(),
            rates,
        })
    }

    /// An event of the traffic costs about three queue updates.
    pub(crate) fn pace(&self) -> markov_core::authoring::Pace {
        markov_core::authoring::Pace::new(1.0, self.rates.0, 3.0 * self.rates.1)
    }

    #[inline(always)]
    pub(crate) fn groups(&self) -> usize {
        self.port_of.len() - self.ports.len()
    }
}
