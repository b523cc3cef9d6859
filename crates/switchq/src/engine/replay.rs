//! A scenario's methods beside the same system on recorded traffic.

use markov_core::Warning;

use super::outcome::Outcome;
use super::{Runner, Table};
use crate::base::decode::choices;
use crate::scenario::Point;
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
}

fn check_model(scenario: &Scenario) -> Result<()> {
    if scenario.model.can_replay() {
        return Ok(());
    }
    let able = Model::all().iter().filter(|model| model.can_replay()).map(Model::name);
    let allowed = format!("{} to replay a trace", choices("", able));
    Err(markov_core::Error::invalid("model", scenario.model(), allowed).into())
}
