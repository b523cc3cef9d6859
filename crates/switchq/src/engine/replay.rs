//! A scenario's system on recorded traffic, beside the methods that the scenario names.

use markov_core::describe::{Answer, Fit, TrafficKeys};
use markov_core::simulation::Recording;
use markov_core::{Sizes, Warning, Watch, check};
use switchq_trace::warnings::{SHARED_SLOTS, SIZES_FOLLOW_GAPS};

use super::jobs::RowJob;
use super::outcome::{Extra, Outcome, check_answers};
use super::{Runner, Table};
use crate::base::decode::choices;
use crate::base::value::{as_number, number};
use crate::fit::{Link, Trace};
use crate::scenario::{Point, Setting, traffic_tables};
use crate::warnings::UNITS_DIFFER;
use crate::{Error, Model, Result, Scenario};

/// The `method` of the replayed rows.
pub(super) const REPLAY: &str = "replay";

impl Runner {
    /// Checks, before a long trace is read, that [`replay`](Self::replay) can take `scenario`.
    ///
    /// # Errors
    /// If its model has no replay, or if a parameter is invalid.
    pub fn check_replay(&self, scenario: &Scenario) -> Result<()> {
        check_model(scenario)?;
        // Any light traffic will do to check the rest.
        let sparse = Recording::new([(1, 1), (1_000_000, 1)])?;
        let is_compared = scenario.tasks().any(|task| task.method.is_some());
        self.validate_with(scenario, |point| {
            if is_compared {
                scenario.params(point, None)
            } else {
                scenario.params_on(&sparse, point, None)
            }
        })
    }

    /// The system at each point on recorded packets, after the rows of any methods that the scenario
    /// names. `bursts` gives each packet as the slots since the one before, and its size in slots.
    /// `doubts` about the recording become [notices](Table::notices).
    ///
    /// # Errors
    /// As [`check_replay`](Self::check_replay) and [`run`](Self::run); for an overloaded line.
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
        Ok(self
            .replay_recording(scenario, &Recording::new(bursts())?, false)?
            .with_notices(doubts.iter().cloned()))
    }

    /// As [`replay`](Self::replay), of a `trace` on a `link`: see [`Scenario::link`].
    ///
    /// # Errors
    /// As [`replay`](Self::replay) and [`Trace::into_bursts`].
    pub fn replay_trace(&self, scenario: &Scenario, trace: Trace, link: &Link) -> Result<Table> {
        let (scenario, recording, doubts) = scenario.on_trace(trace, link)?;
        Ok(self.replay_recording(&scenario, &recording, false)?.with_notices(doubts))
    }

    /// As [`replay_trace`](Self::replay_trace), but each point also has a row for the scenario's own
    /// traffic where no method is named. That method is chosen as by [`run`](Self::run).
    ///
    /// # Errors
    /// As [`replay_trace`](Self::replay_trace).
    pub fn compare_with_trace(
        &self,
        scenario: &Scenario,
        trace: Trace,
        link: &Link,
    ) -> Result<Table> {
        let (scenario, recording, doubts) = scenario.on_trace(trace, link)?;
        self.validate(&scenario)?;
        Ok(self.replay_recording(&scenario, &recording, true)?.with_notices(doubts))
    }

    fn replay_recording(
        &self,
        scenario: &Scenario,
        recording: &Recording,
        compares: bool,
    ) -> Result<Table> {
        self.check_replay(scenario)?;
        scenario.check_line(recording)?;
        let named: Vec<RowJob> =
            RowJob::all_of(scenario).filter(|row| compares || row.task.method.is_some()).collect();
        let check = |outcomes: &[Option<Outcome>]| {
            check_answers(
                scenario,
                named
                    .iter()
                    .zip(outcomes)
                    .filter_map(|(row, done)| Some((row.task.point, done.as_ref()?))),
            )
        };
        let mut rows: Vec<_> = named
            .iter()
            .map(|row| row.task.point)
            .zip(self.fill(&named, check, |_, _| Ok(()))?)
            .collect();

        let (points, recording): (Vec<Point>, _) =
            (scenario.points().collect(), &recording.with_turns(scenario.turns));
        self.watch().add_rows(points.len());
        let replayed = |&point: &Point| {
            let outcome = Outcome::of(
                scenario,
                REPLAY,
                &scenario.replay_at(recording, point, None, self.watch()),
            );
            self.watch().finish_rows(1);
            Ok((point, Outcome { extras: scenario.replay_settings(point), ..outcome }))
        };
        let replays = self.map("replaying", &points, replayed)?;
        check_answers(scenario, replays.iter().map(|(point, outcome)| (*point, outcome)))?;
        rows.extend(replays);
        rows.sort_by_key(|&(point, _)| point);
        Ok(Table::new(scenario, rows, None).with_usual_notices(&scenario.metrics))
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

    /// The same with its `[units]` moved to `link`, the packets of a `trace` in those slots, and the doubts about both.
    pub(super) fn on_trace(
        &self,
        trace: Trace,
        link: &Link,
    ) -> Result<(Self, Recording, Vec<Warning>)> {
        let bursts = trace.into_bursts(link)?;
        // Cells come over a line, on which a packet waits for the one before it anyway.
        let is_moot = |doubt: &Warning| {
            self.sends_cells() && (doubt.is(&SHARED_SLOTS) || doubt.is(&SIZES_FOLLOW_GAPS))
        };
        let mut doubts: Vec<Warning> =
            bursts.warnings.iter().filter(|doubt| !is_moot(doubt)).cloned().collect();
        let recording = Recording::new(bursts.iter())?;
        let (Some(units), Some(rate), bytes) = (self.units, link.line_rate, link.slot_bytes) else {
            return Ok((self.clone(), recording, doubts));
        };
        if units.slot_bytes == bytes && units.line_rate == Some(rate) {
            return Ok((self.clone(), recording, doubts));
        }
        if units.slot_bytes != bytes || units.line_rate.is_some() {
            doubts.push(UNITS_DIFFER.raise(format!(
                "the trace is replayed in slots of {bytes} bytes at {rate} bit/s, which [units] does not say: \
                 the scenario's parameters are now taken in those slots"
            )));
        }
        let settings = [("units.slot_bytes", bytes.into()), ("units.line_rate", rate as f64)];
        Ok((
            self.with_settings(
                settings.map(|(key, value)| Setting::new(key, Some(number(value)))),
            )?,
            recording,
            doubts,
        ))
    }

    fn sends_cells(&self) -> bool {
        self.model.about().traffic().fit != Fit::Packets
    }

    /// Refuses a recording that its line could not have brought.
    pub(super) fn check_line(&self, recording: &Recording) -> Result<()> {
        if self.sends_cells() { recording.line().map(drop).map_err(Error::from) } else { Ok(()) }
    }

    /// The parameters at a `point`. A scenario that is only replayed need not state any traffic, so
    /// what it lacks is taken from the `recording`.
    pub(super) fn params_on(
        &self,
        recording: &Recording,
        point: Point,
        varied: Option<(&str, &toml::Value)>,
    ) -> markov_core::Result<toml::Value> {
        let (mut params, keys) = (self.params(point, varied)?, self.model.about().traffic());
        let channels = keys.channels.and_then(|key| as_number(params.get(key)?)).unwrap_or(1.0);
        let mean = (recording.cells() as f64 / recording.packets().max(1) as f64).clamp(1.0, 1e6);
        for table in traffic_tables(&mut params, keys) {
            if keys.rate_keys().all(|key| !table.contains_key(key)) {
                let load = (recording.load().min(mean) / channels).max(check::MIN_RATE);
                table.insert(TrafficKeys::LOAD.into(), load.into());
            }
            if let (Fit::Packets, Ok(sizes)) =
                (keys.fit, toml::Value::try_from(Sizes::Geometric { mean }))
            {
                table.entry(TrafficKeys::SIZES).or_insert(sizes);
            }
        }
        Ok(params)
    }

    /// The replay of a `recording` at a `point`.
    pub(super) fn replay_at(
        &self,
        recording: &Recording,
        point: Point,
        varied: Option<(&str, &toml::Value)>,
        watch: &Watch,
    ) -> markov_core::Result<Answer> {
        let replay = self.model.replay.ok_or_else(|| {
            markov_core::Error::invalid("model", self.model(), "one that has a replay")
        })?;
        // The seed is the scenario's own, since the traffic that it states plays no part.
        let run = self.simulation(point).clone().with_watch(watch.clone());
        replay(&self.params_on(recording, point, varied)?, recording, &run)
    }

    /// The parameters that a replayed row shows, since the trace cannot tell them.
    pub(super) fn replay_settings(&self, point: Point) -> Vec<Extra> {
        let (params, swept) = (self.params(point, None).ok(), self.swept_keys());
        let shown = self.model.about().parameters.iter().filter(|parameter| {
            parameter.is_for_replay && swept.iter().all(|swept| swept.0 != parameter.key)
        });
        let given = |key| as_number(params.as_ref()?.get(key)?);
        shown
            .filter_map(|parameter| {
                Some(Extra::new(
                    parameter.key,
                    given(parameter.key).or(parameter.default_text()?.parse().ok())?,
                ))
            })
            .collect()
    }
}

pub(super) fn check_model(scenario: &Scenario) -> Result<()> {
    if scenario.model.can_replay() {
        return Ok(());
    }
    let able = Model::all().iter().filter(|model| model.can_replay()).map(Model::name);
    let allowed = format!("{} to replay a trace", choices("", able));
    Err(markov_core::Error::invalid("model", scenario.model(), allowed).into())
}
