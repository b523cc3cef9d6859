//! A scenario's methods beside the same system on recorded traffic.

use markov_core::Warning;

use super::outcome::Outcome;
use super::{Runner, Table};
use crate::base::decode::choices;
use crate::fit::{Link, Trace};
use crate::scenario::Point;
use crate::warnings::UNITS_DIFFER;
use crate::{Model, Result, Scenario};

/// The `method` of the replayed rows.
const REPLAY: &str = "replay";

impl Runner {
    /// Checks, before a long trace is read, that [`replay`](Self::replay) can take `scenario`.
    ///
    /// # Errors
    /// If its model has no replay, or if a parameter is invalid.
    pub fn check_replay(&self, scenario: &Scenario) -> Result<()> {
        check_model(scenario)?;
        self.validate(scenario)
    }

    /// As [`run`](Self::run), with one more row at each point: the system on recorded packets.
    /// `bursts` gives them afresh for each, as the gap to the one before and the size, in slots.
    /// `doubts` about the recording become [notices](Table::notices).
    ///
    /// # Errors
    /// As [`check_replay`](Self::check_replay) and [`run`](Self::run).
    ///
    /// ```
    /// use switchq::{Runner, Scenario};
    /// let scenario = Scenario::load("fdl-buffer")?.with("lines=0")?;
    /// let table = Runner::new(None)?.replay(&scenario, || [(1, 100), (50, 100)], &[])?;
    /// assert_eq!(table.rows().last().unwrap().metric("loss").unwrap().number(), Some(0.5));
    /// # Ok::<(), switchq::Error>(())
    /// ```
    pub fn replay<B: IntoIterator<Item = (u64, u64)>>(
        &self,
        scenario: &Scenario,
        bursts: impl Fn() -> B + Sync,
        doubts: &[Warning],
    ) -> Result<Table> {
        check_model(scenario)?;
        let (own, points) = (self.run(scenario)?, scenario.points().collect::<Vec<_>>());
        let replayed = |&point: &Point| {
            let replay = scenario.model.replay?;
            let answer = scenario
                .params(point, None)
                .and_then(|params| replay(&params, &mut bursts().into_iter()));
            Some((point, Outcome::of(scenario, REPLAY, &answer)))
        };
        let replays: Vec<_> =
            self.map("replaying", &points, |_| 1, replayed)?.into_iter().flatten().collect();
        super::outcome::check_answers(
            scenario,
            replays.iter().map(|(point, outcome)| (*point, outcome)),
        )?;
        let mut rows: Vec<_> = own.into_rows().into_iter().chain(replays).collect();
        rows.sort_by_key(|&(point, _)| point);
        Ok(Table::new(scenario, rows, None).with_notices(doubts.iter().cloned()))
    }

    /// As [`replay`](Self::replay), of a `trace` on a `link`: see [`Scenario::link`].
    ///
    /// # Errors
    /// As [`replay`](Self::replay) and [`Trace::into_bursts`].
    pub fn replay_trace(&self, scenario: &Scenario, trace: Trace, link: &Link) -> Result<Table> {
        let (bursts, (scenario, doubt)) = (trace.into_bursts(link)?, scenario.on(link)?);
        Ok(self.replay(&scenario, || bursts.iter(), &bursts.warnings)?.with_notices(doubt))
    }
}

impl Scenario {
    /// The link of a trace: what is given, and else what the `[units]` of the `scenario` say.
    ///
    /// # Errors
    /// If neither has the bytes of a slot.
    pub fn link(
        scenario: Option<&Self>,
        slot_bytes: Option<u32>,
        line_rate: Option<u64>,
    ) -> Result<Link> {
        let units = scenario.and_then(|scenario| scenario.units);
        let advice = "give the bytes that the line sends in one slot, or a scenario with [units]";
        let slot_bytes = slot_bytes.or(units.map(|units| units.slot_bytes));
        let mut link = Link::new(
            slot_bytes.ok_or_else(|| markov_core::Error::missing("--slot-bytes", advice))?,
        );
        link.line_rate = line_rate.or(units.and_then(|units| units.line_rate));
        Ok(link)
    }

    /// The same with its `[units]` moved to `link`, and a warning if that changes them.
    fn on(&self, link: &Link) -> Result<(Self, Option<Warning>)> {
        let (Some(units), Some(rate)) = (self.units, link.line_rate) else {
            return Ok((self.clone(), None));
        };
        let bytes = link.slot_bytes;
        let differs = units.slot_bytes != bytes || units.line_rate.is_some_and(|own| own != rate);
        let warning = differs.then(|| {
            UNITS_DIFFER.raise(format!(
                "the trace is replayed in slots of {bytes} bytes at {rate} bit/s, which [units] does not say: \
                 the scenario's parameters are now taken in those slots"
            ))
        });
        let settings = [format!("units.slot_bytes={bytes}"), format!("units.line_rate={rate}")];
        Ok((self.with_all(settings)?, warning))
    }
}

fn check_model(scenario: &Scenario) -> Result<()> {
    if scenario.model.can_replay() {
        return Ok(());
    }
    let able = Model::all().iter().filter(|model| model.can_replay()).map(Model::name);
    let allowed = format!("{} to replay a trace", choices("", able));
    Err(markov_core::Error::invalid("model", scenario.model(), allowed).into())
}
