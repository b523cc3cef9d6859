//! The physical switch. Its work follows the packets and the changes of phase, not the wavelengths.

use markov_core::simulation::{
    GapSampler, Moments, Pace, Rarities, Simulator, SizeSampler, Stream,
};
use markov_core::{Result, check};

use crate::Model;

const MAX_WAVELENGTHS: f64 = 1e6;
const NONE: u32 = u32::MAX;

/// The samplers and limits of a model.
pub(crate) struct Rules<'a> {
    pub(crate) model: &'a Model,
    /// By class.
    traffic: Vec<(GapSampler, SizeSampler)>,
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
        let samplers = |class: &crate::model::Class| {
            (GapSampler::new(&class.arrivals), SizeSampler::new(&class.sizes))
        };
        let traffic: Vec<_> = model.classes.iter().map(samplers).collect();
        let rates =
            model.classes.iter().zip(&traffic).fold((0.0, 0.0), |sum, (class, (gaps, _))| {
                let all = (class.count * wavelengths) as f64;
                let scans = (class.count * class.arrivals.order()) as f64;
                (sum.0 + all * class.arrivals.rate(), sum.1 + all * gaps.event_rate() + scans)
            });
        Ok(Self {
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
}

#[derive(Clone, Copy)]
pub(crate) struct Wavelength {
    /// The slot at whose start it is idle again.
    pub(crate) free_at: u64,
    /// Its place among its port's idle ones, or if busy the next on its page of the calendar.
    link: u32,
    port: u32,
    pub(crate) has_converter: bool,
}

#[derive(Clone)]
pub(crate) struct Port {
    pub(crate) class: usize,
    /// The wavelengths in each phase.
    pub(crate) by_phase: Vec<Vec<u32>>,
    pub(crate) idle: Vec<u32>,
    /// The sizes of this slot's packets that found their own wavelength busy.
    pub(crate) extras: Vec<u64>,
}

/// The counts of one class.
#[derive(Clone, Copy, Default)]
pub(crate) struct Count {
    pub(crate) offered: u64,
    pub(crate) port_full: u64,
    pub(crate) pool_empty: u64,
}

impl Count {
    pub(crate) fn lost(&self) -> u64 {
        self.port_full + self.pool_empty
    }
}

/// Lost and offered packets of all classes.
pub(crate) fn totals(counts: &[Count]) -> (u64, u64) {
    counts.iter().fold((0, 0), |sum, count| (sum.0 + count.lost(), sum.1 + count.offered))
}

#[derive(Clone)]
pub(crate) struct Switch<'a> {
    pub(crate) rules: &'a Rules<'a>,
    pub(crate) now: u64,
    pub(crate) wavelengths: Vec<Wavelength>,
    pub(crate) ports: Vec<Port>,
    /// By pool.
    idle_converters: Vec<usize>,
    /// By slot, modulo its length: the first of the wavelengths that may then fall idle.
    calendar: Vec<u32>,
    /// This slot's changes of phase: port, old phase, place in it, new phase.
    moves: Vec<[u32; 4]>,
    pub(crate) counts: Vec<Count>,
}

impl<'a> Switch<'a> {
    pub(crate) fn empty(rules: &'a Rules, stream: &mut Stream) -> Self {
        let (classes, w) = (&rules.model.classes, rules.wavelengths as u32);
        let (mut ports, mut wavelengths) = (Vec::new(), Vec::new());
        for class in (0..classes.len()).flat_map(|k| std::iter::repeat_n(k, classes[k].count)) {
            let port = ports.len() as u32;
            let idle: Vec<u32> = (port * w..(port + 1) * w).collect();
            let mut by_phase = vec![Vec::new(); classes[class].arrivals.order()];
            idle.iter().for_each(|&id| by_phase[rules.traffic[class].0.start(stream)].push(id));
            wavelengths.extend((0..w).map(|link| Wavelength {
                free_at: 0,
                link,
                port,
                has_converter: false,
            }));
            ports.push(Port { class, by_phase, idle, extras: Vec::new() });
        }
        let pages = classes
            .iter()
            .map(|class| 4 * class.sizes.mean() as usize)
            .max()
            .unwrap_or(1)
            .min(4096);
        Self {
            rules,
            now: 0,
            wavelengths,
            idle_converters: ports
                .iter()
                .step_by(rules.ports_per_pool)
                .map(|port| rules.converters[port.class])
                .collect(),
            ports,
            calendar: vec![NONE; pages.next_power_of_two()],
            moves: Vec::new(),
            counts: vec![Count::default(); classes.len()],
        }
    }

    /// The arrivals on one `part` out of so many `parts` of the wavelengths.
    #[inline(always)]
    pub(crate) fn arrive(&mut self, part: usize, parts: usize, stream: &mut Stream) {
        for port in 0..self.ports.len() {
            let class = self.ports[port].class;
            let (events, sizes) = &self.rules.traffic[class];
            for phase in 0..self.ports[port].by_phase.len() {
                let members = self.ports[port].by_phase[phase].len();
                let (mut passed, end) =
                    ((members * part / parts) as u64, (members * (part + 1) / parts) as u64);
                // Wavelengths in one phase are alike, so a gap between events runs across them.
                while passed < end {
                    let mut next = phase;
                    let (gap, is_arrival) = events.next_event(&mut next, stream);
                    passed += gap;
                    if passed > end {
                        break;
                    }
                    let place = passed as usize - 1;
                    if next != phase {
                        self.moves.push([port, phase, place, next].map(|n| n as u32));
                    }
                    if is_arrival {
                        let (id, size) =
                            (self.ports[port].by_phase[phase][place], sizes.sample(stream));
                        let is_extra = self.wavelengths[id as usize].free_at > self.now;
                        self.counts[class].offered += 1;

                        if is_extra {
                            self.ports[port].extras.push(size)
                        } else {
                            self.occupy(id, size, false)
                        }
                    }
                }
            }
        }
    }

    /// Converts what can be, and goes on to the next slot.
    #[inline(always)]
    pub(crate) fn close_slot(&mut self, stream: &mut Stream) {
        (0..self.idle_converters.len()).for_each(|pool| self.convert(pool, stream));
        // Backwards, so that no place that is still needed has been disturbed.
        while let Some([port, old, place, new]) =
            self.moves.pop().map(|entry| entry.map(|n| n as usize))
        {
            let by_phase = &mut self.ports[port].by_phase;
            let id = by_phase[old].swap_remove(place);
            by_phase[new].push(id);
        }
        self.now += 1;
        let page = self.page(self.now);
        let mut id = std::mem::replace(&mut self.calendar[page], NONE);
        while let Some(wavelength) = self.wavelengths.get_mut(id as usize) {
            let (next, port) = (wavelength.link, wavelength.port as usize);
            if wavelength.free_at == self.now {
                wavelength.link = self.ports[port].idle.len() as u32;
                self.ports[port].idle.push(id);
                let pool = if self.rules.ports_per_pool == 1 { port } else { 0 };
                self.idle_converters[pool] += usize::from(wavelength.has_converter);
            } else {
                wavelength.link = std::mem::replace(&mut self.calendar[page], id);
            }
            id = next;
        }
    }

    /// Grants a uniformly random subset of the requests, so that no port is favoured.
    #[inline(always)]
    fn convert(&mut self, pool: usize, stream: &mut Stream) {
        let ports = pool * self.rules.ports_per_pool..(pool + 1) * self.rules.ports_per_pool;
        let mut requests = 0;
        for port in &mut self.ports[ports.clone()] {
            self.counts[port.class].port_full +=
                port.extras.len().saturating_sub(port.idle.len()) as u64;
            port.extras.truncate(port.idle.len());
            requests += port.extras.len();
        }
        for port in ports {
            while let Some(size) = self.ports[port].extras.pop() {
                let converters = &mut self.idle_converters[pool];
                if requests <= *converters || stream.below(requests) < *converters {
                    *converters -= 1;
                    let idle = &self.ports[port].idle;
                    self.occupy(idle[stream.below(idle.len())], size, true);
                } else {
                    self.counts[self.ports[port].class].pool_empty += 1;
                }
                requests -= 1;
            }
        }
    }

    fn page(&self, slot: u64) -> usize {
        slot as usize & (self.calendar.len() - 1)
    }

    #[inline(always)]
    fn occupy(&mut self, id: u32, size: u64, has_converter: bool) {
        let Wavelength { link: place, port, .. } = self.wavelengths[id as usize];
        let idle = &mut self.ports[port as usize].idle;
        self.wavelengths[idle[idle.len() - 1] as usize].link = place;
        idle.swap_remove(place as usize);
        let (free_at, page) = (self.now + size, self.page(self.now + size));
        let link = std::mem::replace(&mut self.calendar[page], id);
        self.wavelengths[id as usize] = Wavelength { free_at, link, port, has_converter };
    }
}

/// The counts by class, and the busy wavelengths.
pub(crate) struct Tally {
    pub(crate) counts: Vec<Count>,
    busy: Moments,
}

impl Simulator for Switch<'_> {
    type Tally = Tally;

    fn pace(&self) -> Pace {
        Pace::new(1.0, self.rules.rates.0, 3.0 * self.rules.rates.1)
    }

    fn advance(&mut self, steps: u64, stream: &mut Stream) -> Tally {
        let mut busy = Moments::default();
        for _ in 0..steps {
            self.arrive(0, 1, stream);
            self.close_slot(stream);
            let idle: usize = self.ports.iter().map(|port| port.idle.len()).sum();
            busy.observe((self.wavelengths.len() - idle) as i64 as f64);
        }
        Tally { counts: self.counts.iter_mut().map(std::mem::take).collect(), busy }
    }

    fn watched(&self, tally: &Tally) -> (f64, f64) {
        let (lost, offered) = totals(&tally.counts);
        (lost as f64, offered as f64)
    }

    fn backlog(&self, tally: &Tally) -> Moments {
        tally.busy
    }

    fn rarities(&self) -> Rarities {
        self.rules.model.classes.iter().fold(Rarities::default(), |others, class| {
            let sources = class.count * self.rules.wavelengths;
            let sizes = Rarities::of_sizes(&class.sizes, sources as f64 * class.arrivals.rate());
            others.and(sizes).and(Rarities::of_phases(&class.arrivals, sources))
        })
    }
}
