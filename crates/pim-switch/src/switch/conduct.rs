//! From a model's scheduler to its fabric, for any experiment.

use markov_core::simulation::Run;
use markov_core::{Error, Result};

use super::crossbar::Crossbar;
use super::matched::{Matched, Referee};
use super::narrow::Narrow;
use super::yardsticks::{Fifo, OutputQueued};
use super::{Fabric, Rules};
use crate::matcher::{Ilqf, Matcher, MaxWeight, Qps};
use crate::{Model, Scheduler};

/// Something to do with a switch of any fabric.
pub(crate) trait Experiment {
    const METHOD: &str;
    const MAX_PORTS: usize;
    type Outcome;
    fn on<F: Fabric>(self, rules: &Rules, fabric: F, run: &Run) -> Result<Self::Outcome>;
}

fn rules<E: Experiment>(model: &Model) -> Result<Rules> {
    model.check_ports(E::METHOD, E::MAX_PORTS, "use `saturation`")?;
    Rules::new(model)
}

pub(crate) fn conduct<E: Experiment>(
    model: &Model,
    run: &Run,
    experiment: E,
) -> Result<E::Outcome> {
    let (rules, ports) = (&rules::<E>(model)?, model.ports);
    match model.scheduler {
        Scheduler::Fifo => experiment.on(rules, Fifo::new(ports), run),
        Scheduler::OutputQueued => experiment.on(rules, OutputQueued(ports), run),
        Scheduler::Pim | Scheduler::PimMirrored if ports <= 32 => match ports {
            ..=16 => experiment.on(rules, Narrow::<16>::new(model), run),
            _ => experiment.on(rules, Narrow::<32>::new(model), run),
        },
        Scheduler::Pim | Scheduler::PimMirrored | Scheduler::Islip => match ports {
            ..=64 => experiment.on(rules, Crossbar::<1>::new(model), run),
            65..=128 => experiment.on(rules, Crossbar::<2>::new(model), run),
            _ => experiment.on(rules, Crossbar::<16>::new(model), run),
        },
        Scheduler::MaxWeight => conduct_with(model, run, experiment, MaxWeight::new(ports)),
        Scheduler::Ilqf => conduct_with(model, run, experiment, Ilqf::new(ports, model.iterations)),
        Scheduler::Qps => conduct_with(model, run, experiment, Qps::new(ports, model.rounds)),
        Scheduler::Custom => Err(Error::missing("scheduler", "give your own to `run_with`")),
    }
}

pub(crate) fn conduct_with<E: Experiment>(
    model: &Model,
    run: &Run,
    experiment: E,
    matcher: impl Matcher,
) -> Result<E::Outcome> {
    let (rules, referee) = (rules::<E>(model)?.matched(), Referee::new(run.watch()));
    let run = run.clone().with_watch(referee.watch.clone());
    let outcome = experiment.on(&rules, Matched::new(model.ports, matcher, &referee), &run);
    referee.verdict(model.ports).and(outcome)
}
