//! What all copies of a switch share.

use markov_core::authoring::{CellQueues, Pace, Traffic};
use markov_core::{Error, Result, Watch};

use super::fabric::{Fabric, Referee};
use crate::buffers::{Admission, Buffers, Layout};
use crate::matcher::{AnyMatcher, BuiltIn, Matcher, probe, registry};
use crate::model::Speedup;
use crate::offered::Pattern;
use crate::{Model, Scheduler};

/// A switch without a limit still has one, so that sums of its lengths fit 32 bits. To reach it is to be unstable.
const MOST_CELLS: u64 = 1 << 31;

pub(crate) struct Rules<'a> {
    pub(crate) ports: usize,
    pub(crate) traffic: Traffic<'a>,
    pub(crate) has_packets: bool,
    pub(super) admission: Admission,
    pub(super) speedup: Option<Speedup>,
    /// The cells beyond which all are refused.
    pub(super) most_cells: u64,
    /// The fabric in its first slot.
    pub(super) fabric: Fabric<'a>,
    pub(crate) referee: Referee,
}

impl<'a> Rules<'a> {
    /// The switch of `model` under its own traffic, and under its own scheduler unless a `matcher` takes its place.
    pub(crate) fn new(
        model: &Model,
        matcher: Option<AnyMatcher<'a>>,
        watch: &Watch,
    ) -> Result<Self> {
        let offered = model.offered()?;
        let rules = Self::under(offered.traffic(&model.routing())?, model, matcher, watch)?;
        Ok(Self { has_packets: matches!(offered.pattern, Pattern::Packets(_)), ..rules })
    }

    /// The same under any `traffic` of packets.
    pub(crate) fn under(
        traffic: Traffic<'a>,
        model: &Model,
        matcher: Option<AnyMatcher<'a>>,
        watch: &Watch,
    ) -> Result<Self> {
        let fabric = match (matcher, model.scheduler) {
            (Some(matcher), _) => Fabric::Own(matcher),
            (None, Scheduler::Fifo) => Fabric::HeadOfLine(vec![0; model.ports]),
            (None, Scheduler::OutputQueued) => Fabric::Direct,
            (None, Scheduler::Custom) => {
                return Err(Error::missing("scheduler", "give your own to `run_with`"));
            }
            (None, Scheduler::Registered(name)) => {
                Fabric::Own(registry::build(name, model.ports, model.iterations)?)
            }
            (None, scheduler) => {
                Fabric::BuiltIn(BuiltIn::new(scheduler, model.ports, model.iterations()?)?)
            }
        };
        let most_cells = match (model.is_finite(), fabric.looks_at_cells()) {
            (true, _) => u64::MAX,
            (false, true) => CellQueues::CAPACITY,
            (false, false) => MOST_CELLS,
        };
        Ok(Self {
            ports: model.ports,
            traffic: traffic.with_packets_per_flow(model.packets_per_flow as u32),
            has_packets: true,
            admission: Admission {
                buffer: model.buffer.map_or(u32::MAX, |cells| cells as u32),
                pool: model.pool,
            },
            speedup: model.speedup,
            most_cells,
            fabric,
            referee: Referee::new(watch),
        })
    }

    pub(crate) fn layout(&self) -> Layout {
        match self.fabric {
            Fabric::Direct => Layout::Outputs,
            Fabric::HeadOfLine(_) => Layout::Inputs,
            Fabric::BuiltIn(_) | Fabric::Own(_) => Layout::Pairs,
        }
    }

    /// Whether the scheduler prefers long or old queues.
    pub(crate) fn weighs_queues(&self) -> bool {
        match &self.fabric {
            Fabric::BuiltIn(matcher) => probe::weighs_queues(matcher, self.ports),
            Fabric::Own(matcher) => probe::weighs_queues(matcher, self.ports),
            Fabric::Direct | Fabric::HeadOfLine(_) => false,
        }
    }

    /// Whether the scheduler is a user's own, of which nothing can be assumed.
    pub(crate) fn has_own_scheduler(&self) -> bool {
        matches!(self.fabric, Fabric::Own(_))
    }

    pub(super) fn empty_buffers(&self, times_cells: bool) -> Buffers {
        let reads_outputs = match &self.fabric {
            Fabric::BuiltIn(matcher) => matcher.reads_sets_of_outputs(),
            other => matches!(other, Fabric::Own(_)),
        };
        let keeps_cells = times_cells || self.fabric.looks_at_cells();
        Buffers::empty(self.ports, self.layout()).keeping(
            reads_outputs,
            self.admission.pool.is_some(),
            keeps_cells,
        )
    }
}

impl Fabric<'_> {
    /// Whether it cannot do without the single cells.
    pub(super) fn looks_at_cells(&self) -> bool {
        match self {
            Self::HeadOfLine(_) => true,
            Self::Own(matcher) => matcher.needs_ages(),
            Self::Direct | Self::BuiltIn(_) => false,
        }
    }
}

/// The queue updates that a slot costs however few its ports are.
const PER_SLOT: f64 = 10.0;

/// What one slot of `model` amounts to. The costs are measured, in queue updates for each port.
pub(crate) fn pace(model: &Model, has_own_matcher: bool) -> Result<Pace> {
    let ports = model.ports as f64;
    let per_matching = match model.scheduler {
        _ if has_own_matcher => 3.0 + ports / 4.0,
        Scheduler::OutputQueued => 0.0,
        Scheduler::Pim | Scheduler::PimMirrored | Scheduler::Islip if model.ports > 32 => {
            4.0 + ports / 64.0
        }
        Scheduler::Pim | Scheduler::PimMirrored | Scheduler::Islip | Scheduler::Fifo => 1.5,
        Scheduler::MaxWeight | Scheduler::Ilqf => 3.0 + ports,
        _ => 3.0 + ports / 4.0,
    };
    let matchings = model.speedup.map_or(1.0, |speedup| {
        f64::from(speedup.credit_per_slot) / f64::from(crate::model::CREDIT_PER_MATCHING)
    });
    Ok(Pace::new(
        1.0,
        model.offered()?.total(),
        PER_SLOT + ports * (1.0 + matchings * per_matching),
    ))
}
