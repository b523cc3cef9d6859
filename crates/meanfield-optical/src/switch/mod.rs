//! The physical switch. A port's idle wavelengths in one phase are alike, and so are its busy ones
//! but for their ends. So they are counted, and the work follows the packets and the changes of phase.

mod calendar;
mod events;
mod rules;

use markov_core::simulation::{Moments, Pace, Rarities, Simulator, Stream};

use calendar::Calendar;
pub(crate) use rules::Rules;
use rules::{Port, Traffic};

/// The wavelengths of one port that are in one phase.
#[derive(Clone, Default)]
pub(crate) struct Group {
    idle: u32,
    busy: u32,
    /// The two at the start of the slot, since a wavelength has one event in a slot at most.
    pub(crate) at_start: [u32; 2],
    /// When each busy one falls idle, among ends that have passed. A port of one phase needs none.
    ends: Vec<u64>,
}

/// The wavelengths that some parts of a slot cover, as a fraction of 2³², which spares each group
/// its divisions.
#[derive(Clone, Copy)]
pub(crate) struct Share(u64);

impl Share {
    #[inline(always)]
    pub(crate) fn new(done: u32, parts: u32) -> Self {
        Self((u64::from(done) << 32) / u64::from(parts))
    }

    #[inline(always)]
    pub(crate) fn of(self, all: u32) -> u32 {
        ((u64::from(all) * self.0) >> 32) as u32
    }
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
    pub(crate) calendar: Calendar,
    pub(crate) groups: Vec<Group>,
    /// By port: the sizes of this slot's packets that found their own wavelength busy.
    pub(crate) extras: Vec<Vec<u64>>,
    /// By pool.
    idle_converters: Vec<usize>,
    /// The ends that join a group once this slot's events are over.
    joining: Vec<(usize, u64)>,
    pub(crate) counts: Vec<Count>,
}

impl<'a> Switch<'a> {
    pub(crate) fn empty(rules: &'a Rules, stream: &mut Stream) -> Self {
        let mut groups = vec![Group::default(); rules.groups()];
        for port in rules.ports.iter().flat_map(|port| std::iter::repeat_n(port, rules.wavelengths))
        {
            let group = &mut groups
                [port.groups.start + rules.traffic[port.class].first_phase.sample(stream)];
            group.idle += 1;
            group.at_start[0] += 1;
        }
        let pools = rules.ports.iter().step_by(rules.ports_per_pool);
        Self {
            rules,
            calendar: Calendar::new(rules.pages, rules.port_of.len()),
            groups,
            extras: vec![Vec::new(); rules.ports.len()],
            idle_converters: pools.map(|port| rules.converters[port.class]).collect(),
            joining: Vec::new(),
            counts: vec![Count::default(); rules.model.classes.len()],
        }
    }

    pub(crate) fn busy(&self) -> u32 {
        self.groups.iter().map(|group| group.busy).sum()
    }

    /// The arrivals on one `part` out of so many `parts` of the wavelengths. `started` is told the
    /// port and the size of each packet that finds its wavelength idle.
    #[inline(always)]
    pub(crate) fn arrive(
        &mut self,
        (part, parts): (u32, u32),
        stream: &mut Stream,
        mut started: impl FnMut(usize, u64),
    ) {
        let rules = self.rules;
        let [from, to] = [part, part + 1].map(|done| Share::new(done, parts));
        for (port, Port { class, groups }) in rules.ports.iter().enumerate() {
            let (Traffic { events, sizes, .. }, has_phases) =
                (&rules.traffic[*class], groups.len() > 1);
            let mut offered = 0;
            for (group, events) in groups.clone().zip(events) {
                let [idle, busy] =
                    self.groups[group].at_start.map(|all| (to.of(all) - from.of(all)) as usize);
                let (arrivals, changes) = events.among(idle, stream);
                let (extras, busy_changes) = events.among(busy, stream);
                self.groups[group].idle -= (arrivals + changes) as u32;
                offered += (arrivals + extras) as u64;
                for _ in 0..arrivals {
                    let size = sizes.sample(stream);
                    let next = groups.start + events.after_arrival.sample(stream);
                    self.occupy(next, self.calendar.now + size, has_phases);
                    started(port, size);
                }
                for _ in 0..extras {
                    self.extras[port].push(sizes.sample(stream));
                }
                if !has_phases {
                    continue;
                }
                for _ in 0..changes {
                    self.groups[groups.start + events.after_change.sample(stream)].idle += 1;
                }
                for (count, next) in
                    [(extras, &events.after_arrival), (busy_changes, &events.after_change)]
                {
                    for _ in 0..count {
                        let next = groups.start + next.sample(stream);
                        if next != group {
                            self.move_busy(group, next, stream);
                        }
                    }
                }
            }
            self.counts[*class].offered += offered;
        }
    }

    #[inline(always)]
    fn occupy(&mut self, group: usize, end: u64, has_phases: bool) {
        self.groups[group].busy += 1;
        *self.calendar.ending(end, group) += 1;
        if has_phases {
            self.joining.push((group, end));
        }
    }

    /// Moves a uniformly random one of those that were busy at the start of the slot.
    #[inline(always)]
    fn move_busy(&mut self, from: usize, to: usize, stream: &mut Stream) {
        let Group { busy, ends, .. } = &mut self.groups[from];
        let end = loop {
            let end = ends.swap_remove(stream.below(ends.len()));
            if end > self.calendar.now {
                break end;
            }
        };
        *busy -= 1;
        *self.calendar.ending(end, from) -= 1;
        self.occupy(to, end, true);
    }

    /// Gives converters to a uniformly random subset of each pool's requests, so that no port is
    /// favoured. `started` is told the port and the size of each packet that gets one.
    #[inline(always)]
    pub(crate) fn convert(&mut self, stream: &mut Stream, mut started: impl FnMut(usize, u64)) {
        let rules = self.rules;
        let idle = |groups: &[Group], port: usize| -> usize {
            groups[rules.ports[port].groups.clone()].iter().map(|group| group.idle as usize).sum()
        };
        for pool in 0..self.idle_converters.len() {
            let ports = pool * rules.ports_per_pool..(pool + 1) * rules.ports_per_pool;
            let (mut requests, mut converters) = (0, self.idle_converters[pool]);
            for port in ports.clone() {
                let (extras, room) = (&mut self.extras[port], idle(&self.groups, port));
                self.counts[rules.ports[port].class].port_full +=
                    extras.len().saturating_sub(room) as u64;
                extras.truncate(room);
                requests += extras.len();
            }
            for port in ports {
                let Port { class, groups } = &rules.ports[port];
                while let Some(size) = self.extras[port].pop() {
                    if requests <= converters || stream.below(requests) < converters {
                        let (mut group, end) = (groups.start, self.calendar.now + size);
                        if groups.len() > 1 {
                            let mut place = stream.below(idle(&self.groups, port)) as u32;
                            while let Some(rest) = place.checked_sub(self.groups[group].idle) {
                                (place, group) = (rest, group + 1);
                            }
                        }
                        self.groups[group].idle -= 1;
                        self.occupy(group, end, groups.len() > 1);
                        *self.calendar.ending(end, rules.groups() + port) += 1;
                        converters -= 1;
                        started(port, size);
                    } else {
                        self.counts[*class].pool_empty += 1;
                    }
                    requests -= 1;
                }
            }
            self.idle_converters[pool] = converters;
        }
    }

    /// Goes on to the next slot, and frees what ends with this one.
    #[inline(always)]
    pub(crate) fn close_slot(&mut self) {
        let Self { rules, calendar, groups, idle_converters, joining, .. } = self;
        joining.drain(..).for_each(|(group, end)| groups[group].ends.push(end));
        calendar.read(1, |column, ended| match groups.get_mut(column) {
            Some(group) => (group.idle, group.busy) = (group.idle + ended, group.busy - ended),
            None if rules.ports_per_pool == 1 => {
                idle_converters[rules.port_of[column]] += ended as usize
            }
            None => idle_converters[0] += ended as usize,
        });
        calendar.turn();
        for group in groups {
            group.at_start = [group.idle, group.busy];
            // Ends that have passed are swept out once they are the greater part.
            if group.ends.len() > 2 * group.busy as usize + 8 {
                sweep(&mut group.ends, calendar.now);
            }
        }
    }
}

/// As `retain`, without a branch that is taken half of the time.
fn sweep(ends: &mut Vec<u64>, now: u64) {
    let mut kept = 0;
    for place in 0..ends.len() {
        ends[kept] = ends[place];
        kept += usize::from(ends[place] > now);
    }
    ends.truncate(kept);
}

/// The counts by class, and the busy wavelengths.
pub(crate) struct Tally {
    pub(crate) counts: Vec<Count>,
    busy: Moments,
}

impl Simulator for Switch<'_> {
    type Tally = Tally;

    fn pace(&self) -> Pace {
        self.rules.pace()
    }

    fn advance(&mut self, steps: u64, stream: &mut Stream) -> Tally {
        let mut busy = Moments::default();
        // A local copy stays in registers.
        let mut draws = stream.clone();
        for _ in 0..steps {
            self.arrive((0, 1), &mut draws, |_, _| ());
            self.convert(&mut draws, |_, _| ());
            self.close_slot();
            busy.observe(self.busy().into());
        }
        *stream = draws;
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
