//! Rare-event simulation of the finite switch. Full ports and an empty pool are measured apart.

mod cost;
mod held;
mod outlook;

use markov_core::authoring::Coverage;
use markov_core::math::vectorized;
pub use markov_core::simulation::RareLoss as Metrics;
use markov_core::simulation::{Need, Pace, Run, Split, Splittable, Stream};
use markov_core::{Result, SizeLaw, check, search};

use crate::Model;
use crate::switch::{Rules, Switch};
use cost::ImportanceFunction;
use held::Held;
use outlook::Resource;

/// Every copy of the switch is kept whole, so it must be small.
const MAX_WAVELENGTHS: f64 = 20_000.0;

/// Measures the loss by multilevel splitting.
///
/// # Errors
/// As [`simulation::run`](crate::simulation::run), with a limit of 20,000 wavelengths in all.
///
/// ```
/// use meanfield_optical::{Model, Params, Port, Run, Sizes, exact, splitting};
/// let port = Port::new(Sizes::Geometric { mean: 10.0 }).with_load(0.2);
/// let model = Model::new(&Params::new(vec![port]).with_wavelengths(24).with_conversion_ratio(1.0))?;
/// let loss = splitting::run(&model, &Run::default())?.loss;
/// assert!(loss.value < 1e-8 && (loss.value / exact::solve(&model)?.loss - 1.0).abs() < 0.2);
/// # Ok::<(), meanfield_optical::Error>(())
/// ```
pub fn run(model: &Model, run: &Run) -> Result<Metrics> {
    covers(model, run)?;
    let (rules, served) = (Rules::new(model)?, model.pool_wavelengths()?);
    // A pool with a converter for every wavelength refuses nothing, and without one no port fills.
    let resources = [
        (Resource::Port, rules.converters.iter().any(|&pool| pool > 0)),
        (Resource::Pool, rules.converters.iter().any(|&pool| pool < served)),
    ];
    let functions = resources
        .iter()
        .filter(|(_, can_refuse)| *can_refuse)
        .map(|&(resource, _)| ImportanceFunction::new(&rules, resource));
    let functions: Vec<ImportanceFunction> = functions.collect::<Result<_>>()?;
    let start = |cause: usize, stream: &mut Stream| {
        Trial::empty(&rules, &functions[cause], functions.len() == 1, stream)
    };
    Split::run_parallel(run, &vec![Need::Total; functions.len()], start).map(Metrics::from)
}

pub(crate) fn covers(model: &Model, run: &Run) -> Result<Coverage> {
    check::affordable(
        (model.ports() * model.wavelengths()?) as f64,
        MAX_WAVELENGTHS,
        "wavelengths",
        "use `refined`",
    )?;
    let rules = Rules::new(model)?;
    let slots = model
        .classes
        .iter()
        .map(|class| class.arrivals.longest_cycle().max(3.0 * class.sizes.mean()))
        .fold(1.0, f64::max);
    Coverage::of_splitting(rules.pace().slower_by(LOOK_COST * rules.groups() as f64), slots, run)
}

/// Measured: the queue updates that the importance costs, for each port and phase.
const LOOK_COST: f64 = 10.0;

/// A step is the arrivals on one part of the wavelengths, since a whole slot of short packets
/// would jump over too many levels.
#[derive(Clone)]
struct Trial<'a> {
    switch: Switch<'a>,
    importance: &'a ImportanceFunction,
    counts_all: bool,
    part: usize,
    held: Held,
    /// The slots that all packets in service have still to go.
    work_left: u64,
}

impl<'a> Trial<'a> {
    fn empty(
        rules: &'a Rules,
        importance: &'a ImportanceFunction,
        counts_all: bool,
        stream: &mut Stream,
    ) -> Self {
        let (switch, held) = (Switch::empty(rules, stream), Held::none(rules.ports.len()));
        Self { switch, importance, counts_all, part: 0, held, work_left: 0 }
    }

    #[inline(always)]
    fn move_on(&mut self, stream: &mut Stream) {
        let Self {
            switch,
            importance: ImportanceFunction { outlook, .. },
            part,
            held,
            work_left,
            ..
        } = self;
        let mut start = |port: usize, size: u64, has_converter: bool| {
            held.start(&outlook.times, port, size, has_converter);
            *work_left += size;
        };
        switch.arrive((*part as u32, outlook.parts as u32), stream, |port, size| {
            start(port, size, false)
        });
        *part += 1;
        if *part == outlook.parts {
            switch.convert(stream, |port, size| start(port, size, true));
            held.age(&outlook.times, switch);
            (*part, *work_left) = (0, *work_left - u64::from(switch.busy()));
            switch.close_slot();
        }
    }
}

impl Splittable for Trial<'_> {
    fn pace(&self) -> Pace {
        let ((arrivals, events), parts) =
            (self.switch.rules.rates, self.importance.outlook.parts as f64);
        let looking = LOOK_COST * self.switch.groups.len() as f64;
        Pace::new(1.0 / parts, arrivals / parts, events / parts + looking)
    }

    fn memory(&self) -> f64 {
        let each = self.switch.rules.model.classes.iter();
        // Rare long packets count, unless they carry next to none of the load.
        let holding = |sizes: &SizeLaw| {
            let long = search::first(1..=1 << 30, |size| {
                Ok(sizes.excess(size as usize) <= 1e-3 * sizes.mean())
            });
            (0.5 * long.ok().flatten().unwrap_or(0) as f64).max(3.0 * sizes.mean())
        };
        let slots = each.map(|class| class.arrivals.longest_cycle().max(holding(&class.sizes)));
        self.importance.outlook.parts as f64 * slots.fold(1.0, f64::max)
    }

    fn step(&mut self, stream: &mut Stream) -> (u64, f64) {
        let parts = self.importance.outlook.parts;
        vectorized(
            #[inline(always)]
            || self.move_on(stream),
        );
        let lost = self.switch.counts.iter_mut().map(std::mem::take).map(|count| {
            match self.importance.outlook.resource {
                _ if self.counts_all => count.lost(),
                Resource::Port => count.port_full,
                Resource::Pool => count.pool_empty,
            }
        });
        (lost.sum(), self.switch.rules.rates.0 / parts as f64)
    }

    fn backlog(&self) -> f64 {
        self.work_left as f64
    }

    fn level(&self) -> usize {
        self.importance.level(&self.switch, &self.held, self.part)
    }
}

#[cfg(test)]
mod tests {
    use markov_core::math::binomial;

    use super::*;
    use crate::switch::Share;
    use crate::{Params, Port, Sizes};

    /// A state that is likelier to lose than its importance says gets too few copies, and its
    /// losses then come in rare, huge replications.
    #[test]
    fn the_importance_bounds_the_probability_of_an_overflow_in_the_rest_of_the_slot() {
        let model = |load| {
            let port = Port::new(Sizes::Geometric { mean: 2.0 }).with_load(load);
            let params = Params::new(vec![port]).with_wavelengths(30).with_conversion_ratio(1.0);
            Model::new(&params).unwrap()
        };
        // The heavy load only leads to the states near an overflow.
        let (light, heavy, stream) = (model(0.22), model(0.9), &mut Stream::new(1));
        let importance =
            ImportanceFunction::new(&Rules::new(&light).unwrap(), Resource::Port).unwrap();
        let rules = Rules::new(&heavy).unwrap();
        let (mut trial, mut close_calls) = (Trial::empty(&rules, &importance, true, stream), 0);
        for _ in 0..100_000 {
            trial.step(stream);
            let Trial { switch, held, part, .. } = &trial;
            let done = Share::new(*part as u32, importance.outlook.parts as u32);
            let to_come: u32 = switch.groups[0].at_start.iter().map(|&n| n - done.of(n)).sum();
            let room = 31usize.saturating_sub(switch.busy() as usize + switch.extras[0].len());
            let probability: f64 = binomial(to_come as usize, 0.11, 0.89).iter().skip(room).sum();
            close_calls += usize::from(room == to_come as usize);
            assert!(f64::from(importance.cost(switch, held, *part)) <= 1e-3 - probability.ln());
        }
        assert!(close_calls > 1000);
    }
}
