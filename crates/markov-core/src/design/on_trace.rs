//! A design from a recorded trace, as far as the trace can show one.
//!
//! Losses come in episodes: busy periods of a queue in which at least one cell is lost. The episodes
//! are the sample, so a loss that rests on a few of them says little about the next hour of traffic.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::guess::Guess;
use super::precision::{Standard, Target};
use super::scale::Scale;
use super::{Design, Goal, Span, simulated};
use crate::describe::{Measured, Metric};
use crate::math::{number_text, rounded};
use crate::simulation::{Estimate, Recording};
use crate::warnings::{PART_OVERLOADED, TRACE_OVERLOADS, TRAFFIC_NOT_STEADY};
use crate::{Error, ErrorKind, Result, Warning};

/// A design must rest on so many episodes in a turn. In a test on halves of real traces, designs that
/// did lost at most 2.5 times their target on the other half, and the others up to 770 times.
pub(crate) const LEAST_EPISODES: f64 = 10.0;
/// The trace is cut into so many parts of equal time, and the design is that of the worst.
const PARTS: usize = 5;
/// The traffic is not steady if its busiest part has so many times the load of its calmest.
const UNSTEADY_SPREAD: f64 = 1.5;
/// So many turns find the neighbourhood of an answer. All turns are spent only there.
const LOCATING_TURNS: usize = 2;
/// Where the data end, the last loss is one episode in a turn, or in only some of the turns.
const SINGLE_EPISODE: f64 = 1.0;
/// The values of the curve, which is for the eye.
const CURVE_POINTS: u32 = 16;

/// What a trace says of one parameter and one target.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct TraceDesign<Metrics> {
    /// The recommended value: what the worst fifth of the trace needs, and no less than the whole.
    /// It is absent if fewer than 10 episodes stand behind it, or if no value meets the target.
    pub design: Option<f64>,
    /// What this capture needed, with the replay's results there. Other traffic of its kind may need more.
    pub capture: Design<f64, Metrics>,
    /// The loss episodes in a turn, at the last value that misses the target.
    pub episodes: f64,
    /// What each fifth needs, unless it overloads the system. It is empty without a design.
    pub fifths: Vec<Option<f64>>,
    /// Where the evidence ends, if the trace has 10 episodes at any value.
    pub limit: Option<EvidenceLimit>,
    /// The load of the busiest fifth over that of the calmest; `f64::MAX` if one is silent.
    pub load_spread: f64,
    /// The metric from the cheapest value on, from a few turns.
    pub curve: Vec<ReplayedValue>,
    /// `traffic-not-steady` or `part-overloaded`.
    pub warnings: Vec<Warning>,
}

/// The smallest target that a trace can show.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct EvidenceLimit {
    /// The target, rounded up to two digits.
    pub target: f64,
    /// What the capture needs for it.
    pub value: f64,
}

/// The replay of one value.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct ReplayedValue {
    /// The value of the parameter.
    pub value: f64,
    /// The metric there.
    pub metric: f64,
    /// The loss episodes in a turn.
    pub episodes: f64,
}

impl ReplayedValue {
    /// Whether its metric rests on enough episodes for a design.
    pub fn is_resolved(&self) -> bool {
        self.episodes >= LEAST_EPISODES
    }
}

/// The least value of `span` at which a loss, the `target`, is at most `bound` on a `recording`.
/// `replay` runs the system with one value on the recording, or on a part of it.
///
/// # Errors
/// Those of `replay`; [`ErrorKind::Unstable`] if the whole trace overloads the system.
#[doc(hidden)]
pub fn size_on_trace<M: Measured + Clone + Send>(
    span: Span,
    target: &Target,
    bound: f64,
    recording: &Recording,
    replay: impl Fn(f64, &Recording) -> Result<M> + Sync,
) -> Result<TraceDesign<M>> {
    // However long a plateau is, the loss of a finite trace falls in the end.
    let span = Span { is_monotone: span.is_monotone || span.is_open, is_open: false, ..span };
    let replays_of =
        |recording| Replays { span, target, recording, replay: &replay, known: Mutex::default() };
    let (whole, parts) = (replays_of(recording), recording.parts(PARTS));

    let (capture, last_miss) = whole.least(|replayed| replayed.metric, bound)?;
    let episodes = whole.at(last_miss.unwrap_or(capture.value), recording.turns())?.0.episodes;
    let is_resolved = capture.is_met && episodes >= LEAST_EPISODES;
    let need_of = |part| replays_of(part).need(bound);
    let fifths: Vec<_> =
        parts.par_iter().filter(|_| is_resolved).map(need_of).collect::<Result<_>>()?;
    let safer = |a: f64, b: f64| if span.wants_greatest { a.min(b) } else { a.max(b) };
    let design = is_resolved.then(|| fifths.iter().flatten().copied().fold(capture.value, safer));

    let limit = whole.limit()?;
    let curve =
        whole
            .curve(limit.map_or(capture.value, |limit| {
                safer(limit.value, design.unwrap_or(capture.value))
            }))?;
    let loads = || parts.iter().map(Recording::load);
    let load_spread =
        (loads().fold(0.0, f64::max) / loads().fold(f64::MAX, f64::min)).min(f64::MAX);
    let warnings = [doubt_about_spread(load_spread), doubt_about_overload(&fifths, &parts)];
    let warnings = warnings.into_iter().flatten().collect();
    Ok(TraceDesign { design, capture, episodes, fifths, limit, load_spread, curve, warnings })
}

/// As [`size_on_trace`], for the metric `loss`.
///
/// # Errors
/// As [`size_on_trace`].
#[doc(hidden)]
pub fn size_for_loss<M: Measured + Clone + Send>(
    span: Span,
    bound: f64,
    recording: &Recording,
    replay: impl Fn(f64, &Recording) -> Result<M> + Sync,
) -> Result<TraceDesign<M>> {
    size_on_trace(
        span,
        &Target::new(&const { Metric::loss("Loss") }, Vec::new()),
        bound,
        recording,
        replay,
    )
}

/// The replays of one recording. Each is made once, though several searches read it.
struct Replays<'a, M, F> {
    span: Span,
    target: &'a Target,
    recording: &'a Recording,
    replay: &'a F,
    /// By the bits of the value, and the turns.
    known: Mutex<HashMap<(u64, usize), (ReplayedValue, M)>>,
}

impl<M: Measured + Clone, F: Fn(f64, &Recording) -> Result<M>> Replays<'_, M, F> {
    fn at(&self, value: f64, turns: usize) -> Result<(ReplayedValue, M)> {
        let (key, known) = ((value.to_bits(), turns), || {
            self.known.lock().unwrap_or_else(PoisonError::into_inner)
        });
        if let Some(replayed) = known().get(&key) {
            return Ok(replayed.clone());
        }
        let results = (self.replay)(value, &self.recording.with_turns(turns))?;
        let answer = results.answer();
        if let Some(overload) = answer.warnings.iter().find(|warning| warning.is(&TRACE_OVERLOADS))
        {
            return Err(Error::new(ErrorKind::Unstable, overload));
        }
        let number =
            |target: &Target| target.read(&answer, Goal::Minimum).map(|estimate| estimate.value);
        let episodes = number(&Target::new(&Metric::EPISODES, Vec::new()))?;
        let replayed = (ReplayedValue { value, metric: number(self.target)?, episodes }, results);
        known().insert(key, replayed.clone());
        Ok(replayed)
    }

    /// The least value at which a `quantity` is at most `bound`, and the last value that misses.
    fn least(
        &self,
        quantity: fn(ReplayedValue) -> f64,
        bound: f64,
    ) -> Result<(Design<f64, M>, Option<f64>)> {
        let search = |turns: usize, guess| {
            let read = |value, _, _| {
                let (replayed, results) = self.at(value, turns)?;
                let x = quantity(replayed);
                Ok((Estimate::new(x, x, x), results))
            };
            simulated::search(self.span, Goal::AtMost(bound), guess, Standard::EXACT, read)
        };
        let few = LOCATING_TURNS.min(self.recording.turns());
        let located = search(few, None)?;
        let roughly = |value| Some(quantity(self.at(value, few).ok()?.0));
        let (design, record) = match self.is_end_of_data(located.0.value, few) {
            true => located,
            false => search(
                self.recording.turns(),
                Some(Guess::broad(located.0.value, self.span, roughly)),
            )?,
        };
        let last_miss = record.before(design.value).next().map(|(value, _)| value);
        Ok((
            Design { optimistic: None, ..design },
            last_miss.filter(|&value| self.at(value, few).is_ok()),
        ))
    }

    /// Whether the loss first vanishes at `value`, after far too few episodes for a design. That is only
    /// the largest backlog in these `turns`, which more turns would raise and never make a design.
    fn is_end_of_data(&self, value: f64, turns: usize) -> bool {
        let at = |value| Some(self.at(value, turns).ok()?.0);
        let before = self.span.next_cheaper(value).and_then(at);
        at(value).is_some_and(|replayed| replayed.metric == 0.0)
            && before.is_some_and(|replayed| replayed.episodes <= SINGLE_EPISODE)
    }

    /// What a part of the trace needs, unless no value is enough.
    fn need(&self, bound: f64) -> Result<Option<f64>> {
        let scale = Scale::new(self.span);
        if self.recording.packets() == 0 {
            return Ok(Some(scale.value(scale.ends().0)));
        }
        match self.least(|replayed| replayed.metric, bound) {
            Ok((design, _)) => Ok(design.is_met.then_some(design.value)),
            Err(error) if error.kind() == ErrorKind::Unstable => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// The first value with too few episodes is the last that can be a design, since a design is
    /// judged by the value before it.
    fn limit(&self) -> Result<Option<EvidenceLimit>> {
        let (first_unresolved, last_resolved) =
            self.least(|replayed| replayed.episodes, LEAST_EPISODES.next_down())?;
        let Some(last_resolved) = last_resolved else { return Ok(None) };
        let metric = |value| Ok(self.at(value, self.recording.turns())?.0.metric);
        let (value, loss) = (first_unresolved.value, metric(first_unresolved.value)?);
        // Where the loss drops to 0 at once, any target below the last loss has that answer.
        let target = if loss > 0.0 { loss } else { 0.5 * metric(last_resolved)? };
        Ok(Some(EvidenceLimit { target: rounded_up(target), value }))
    }

    /// Even steps from the cheapest value to a little beyond `last`.
    fn curve(&self, last: f64) -> Result<Vec<ReplayedValue>> {
        let scale = Scale::new(self.span);
        let (from, to) = (scale.value(scale.ends().0), last);
        let along = |step: u32| from + (to - from) * f64::from(step) / f64::from(CURVE_POINTS - 3);
        let mut values: Vec<f64> =
            (0..CURVE_POINTS).map(|step| scale.value(scale.position(along(step)))).collect();
        values.dedup();
        let replayed = values
            .into_iter()
            .map(|value| Ok(self.at(value, LOCATING_TURNS.min(self.recording.turns()))?.0));
        replayed
            .filter(|result: &Result<_>| {
                !result.as_ref().is_err_and(|error| error.kind() == ErrorKind::Unstable)
            })
            .collect()
    }
}

/// The least number of two digits that is not below `x`.
fn rounded_up(x: f64) -> f64 {
    let unit = 10f64.powf(x.log10().floor() - 1.0);
    rounded((x / unit).ceil() * unit, 2)
}

fn doubt_about_spread(spread: f64) -> Option<Warning> {
    let how = match spread {
        f64::MAX => "a fifth of the trace has no packets".into(),
        _ => format!(
            "the busiest fifth of the trace has {} times the load of the calmest",
            number_text(rounded(spread, 3))
        ),
    };
    let message =
        format!("the traffic is not steady: {how}. So a design holds for this capture only");
    (spread >= UNSTEADY_SPREAD)
        .then(|| TRAFFIC_NOT_STEADY.raise(message).with_number("spread", spread))
}

fn doubt_about_overload(fifths: &[Option<f64>], parts: &[Recording]) -> Option<Warning> {
    let overloaded = fifths.iter().zip(parts).enumerate().filter(|(_, (need, _))| need.is_none());
    let named: Vec<String> = overloaded
        .map(|(n, (_, part))| format!("{} (load {})", n + 1, rounded(part.load(), 3)))
        .collect();
    (!named.is_empty()).then(|| {
        PART_OVERLOADED.raise(format!(
            "no value is enough for fifth {} of the trace, which overloads the system. The design covers the \
             whole capture and its other fifths, but not such a load for longer",
            named.join(" and ")
        ))
    })
}
