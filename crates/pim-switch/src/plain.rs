//! The switch as the analyses see it: one buffer for each queue, and one matching in each slot.

use markov_core::{Error, ErrorKind, Result, Routes};

use crate::offered::{Offered, Pattern};
use crate::{Model, Scheduler};

/// A switch without a pool or a speedup.
pub(crate) struct PlainSwitch<'a> {
    pub(crate) ports: usize,
    /// At most `ports`, since more change nothing.
    pub(crate) iterations: usize,
    pub(crate) scheduler: Scheduler,
    pub(crate) buffer: Option<usize>,
    pub(crate) routes: &'a Routes,
    offered: Option<&'a Offered>,
    /// The analysis, for messages.
    method: &'static str,
}

impl<'a> PlainSwitch<'a> {
    /// The switch of `model`, unless it has a part that the analysis `method` would ignore.
    pub(crate) fn new(model: &'a Model, method: &'static str) -> Result<Self> {
        // Every field is named, so that a new one cannot be ignored in silence.
        let Model {
            ports,
            scheduler,
            iterations: _,
            buffer,
            pool,
            speedup,
            ref offered,
            packets_per_flow,
            ref routes,
            delay_question: _,
        } = *model;
        let switch = Self {
            ports,
            iterations: 1,
            scheduler,
            buffer,
            routes,
            offered: offered.as_ref(),
            method,
        };
        switch.needs(pool.is_none(), "shared_buffer", "left out")?;
        switch.needs(speedup.is_none(), "speedup", "left out")?;
        switch.needs(packets_per_flow == 1, "packets_per_flow", "1")?;
        Ok(Self { iterations: model.iterations()?.min(ports), ..switch })
    }

    /// The same, if it is the paper's: PIM in either form, under uniform Bernoulli traffic.
    pub(crate) fn of_the_paper(model: &'a Model, method: &'static str) -> Result<Self> {
        let switch = Self::new(model, method)?;
        let is_pim = matches!(switch.scheduler, Scheduler::Pim | Scheduler::PimMirrored);
        let also = if method == "exact" { "`output-queued`, " } else { "" };
        switch.needs(is_pim, "scheduler", &format!("{also}`pim` or `pim-mirrored`"))?;
        if let Some(offered) = switch.offered {
            switch.needs(
                !matches!(offered.pattern, Pattern::Bursts(_)),
                "mean_burst",
                "left out",
            )?;
            switch.needs(!matches!(offered.pattern, Pattern::Packets(_)), "sizes", "left out")?;
            switch.needs(offered.is_bernoulli(), "arrivals", "`bernoulli`")?;
        }
        switch.needs_uniform_traffic()?;
        Ok(switch)
    }

    pub(crate) fn needs(&self, holds: bool, key: &str, what: &str) -> Result<()> {
        let message = || format!("must be {what} for `{}`: use `simulation`", self.method);
        if holds { Ok(()) } else { Err(Error::about(ErrorKind::NotApplicable, key, message())) }
    }

    pub(crate) fn needs_like_inputs(&self) -> Result<()> {
        let key = self.offered.map_or("load", |offered| offered.key);
        self.needs(self.offered.is_none_or(Offered::is_alike), key, "the same at every input")
    }

    /// The key that says where the cells go.
    pub(crate) fn routing_key(&self) -> &'static str {
        self.offered.map(|offered| offered.key).filter(|&key| key == "rates").unwrap_or("routing")
    }

    fn needs_uniform_traffic(&self) -> Result<()> {
        self.needs_like_inputs()?;
        self.needs(self.routes.is_uniform(), self.routing_key(), "`uniform`")
    }

    pub(crate) fn offered(&self) -> Result<&'a Offered> {
        self.offered.ok_or_else(|| Error::missing("load", "only `saturation` does without it"))
    }

    /// The load of an input, if all are alike.
    pub(crate) fn load(&self) -> Result<f64> {
        Ok(self.offered()?.loads[0])
    }

    pub(crate) fn finite_buffer(&self) -> Result<usize> {
        let advice = "unlimited queues need `simulation`, or `exact` for `output-queued` under Bernoulli traffic";
        self.buffer
            .ok_or_else(|| Error::missing("buffer", advice).with_kind(ErrorKind::NotApplicable))
    }
}
