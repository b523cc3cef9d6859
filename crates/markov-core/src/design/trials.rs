//! The order in which a search tries values.

use std::collections::BTreeMap;

use super::span::{DIGITS, range_end};
use super::{Design, Goal, Span};
use crate::math::rounded;
use crate::{Error, ErrorKind, Result, Warning, search, warnings};

/// The most values that are tried one by one, for a minimum and for a bound.
const MAX_SCAN: u64 = 250_000;
const MAX_BOUND_SCAN: u64 = 20_000;
/// The first values of a long span, which are all tried unless it is monotone.
const OPEN_SCAN: u64 = 256;
/// The values before a bisected answer that are tried: so many in a row must miss where the metric
/// looks monotone, and so many where it is a sawtooth.
const PATIENCE: (u64, u64) = (6, 200);
/// Gains that at least halve with each doubling sum to the last one at most. Ten times that is ample.
const GAINS_TO_COME: f64 = 10.0;

type Judge<'a, M> = &'a dyn Fn(f64) -> Result<Design<f64, M>>;

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Meets(f64),
    Misses(f64),
    /// There is no such system.
    Impossible,
    /// The method cannot tell.
    Skipped,
}

struct Trials<'a, M> {
    span: Span,
    goal: Goal,
    minimizes: bool,
    judge: Judge<'a, M>,
    /// By distance from the wanted end.
    verdicts: BTreeMap<u64, Verdict>,
    best: Option<Design<f64, M>>,
    refusal: Option<Error>,
    warnings: Vec<Warning>,
}

pub(super) fn search<M>(span: Span, goal: Goal, judge: Judge<M>) -> Result<Design<f64, M>> {
    let minimizes = goal == Goal::Minimum;
    let (verdicts, warnings) = (BTreeMap::new(), Vec::new());
    let mut trials =
        Trials { span, goal, minimizes, judge, verdicts, best: None, refusal: None, warnings };
    if span.is_open && span.wants_greatest && !minimizes {
        trials.close_span()?;
    }
    match (trials.span.steps(), minimizes) {
        (Some((first, last)), true) => trials.scan_all(last - first)?,
        (Some((first, last)), false) => trials.first_step(last - first)?,
        (None, true) => trials.zoom()?,
        (None, false) => trials.first_real()?,
    }
    trials.finish()
}

impl<M> Trials<'_, M> {
    /// Orders values from the wanted end, as the bits of numbers that are not negative do.
    fn rank(&self, value: f64) -> u64 {
        if self.span.wants_greatest { !value.to_bits() } else { value.to_bits() }
    }

    fn at(&mut self, value: f64) -> Result<Verdict> {
        let rank = self.rank(value);
        if let Some(&known) = self.verdicts.get(&rank) {
            return Ok(known);
        }
        let verdict = match (self.judge)(value) {
            Ok(design) => self.keep(design),
            Err(error) if matches!(error.kind(), ErrorKind::Invalid | ErrorKind::Cancelled) => {
                return Err(error);
            }
            Err(error) => {
                let is_impossible =
                    matches!(error.kind(), ErrorKind::Infeasible | ErrorKind::Unstable);
                if self.refusal.is_none() || !is_impossible {
                    self.refusal = Some(error);
                }
                if is_impossible { Verdict::Impossible } else { Verdict::Skipped }
            }
        };
        self.verdicts.insert(rank, verdict);
        Ok(verdict)
    }

    fn keep(&mut self, design: Design<f64, M>) -> Verdict {
        let verdict = if design.is_met { Verdict::Meets } else { Verdict::Misses }(design.score);
        let is_better = self.best.as_ref().is_none_or(|best| {
            let is_nearer = self.rank(design.value) < self.rank(best.value);
            match (design.is_met, best.is_met) {
                (true, true) if !self.minimizes => is_nearer,
                (new, old) if new != old => new,
                _ => design.beats(best) || (is_nearer && !best.beats(&design)),
            }
        });
        if is_better {
            self.best = Some(design);
        }
        verdict
    }

    fn meets(&mut self, value: f64) -> Result<bool> {
        Ok(matches!(self.at(value)?, Verdict::Meets(_)))
    }

    /// The discrete value so many steps from the wanted end.
    fn value(&self, step: u64) -> f64 {
        let (first, last) = self.span.steps().unwrap_or_default();
        let count = if self.span.wants_greatest { last - step } else { first + step };
        count as f64 / self.span.per_unit.unwrap_or(1.0)
    }

    fn scan_all(&mut self, last: u64) -> Result<()> {
        if self.span.is_open {
            return Err(Error::missing("range", "a minimum of this parameter needs one"));
        }
        if last >= MAX_SCAN {
            let allowed = format!("at most {MAX_SCAN} values long");
            return Err(Error::invalid("range", self.span.low..self.span.high, allowed));
        }
        (0..=last).try_for_each(|step| self.at(self.value(step)).map(drop))
    }

    /// Ends an open span at the first doubled value that fails after one that met the bound.
    fn close_span(&mut self) -> Result<()> {
        let (mut value, mut has_met, mut scores) = (self.span.low, false, Vec::new());
        loop {
            let verdict = self.at(value)?;
            if let Verdict::Meets(score) | Verdict::Misses(score) = verdict {
                scores.push(score);
            }
            let meets = matches!(verdict, Verdict::Meets(_));
            if (has_met && !meets) || value >= self.span.high || has_levelled(&scores) {
                self.span =
                    Span { high: value, is_open: false, is_cut: [false, true], ..self.span };
                return Ok(());
            }
            (value, has_met) = ((2.0 * value).max(1.0).min(self.span.high), has_met || meets);
        }
    }

    fn first_step(&mut self, last: u64) -> Result<()> {
        let is_long = self.span.is_open || last > MAX_BOUND_SCAN;
        let found = if self.span.is_monotone || is_long { self.gallop(last)? } else { None };
        match found {
            _ if self.span.is_monotone => Ok(()),
            Some(step) if step > OPEN_SCAN => self.walk_back(step),
            None if self.span.is_open => self.scan_to(OPEN_SCAN.min(last)),
            _ => self.scan_to(found.unwrap_or(last)),
        }
    }

    fn scan_to(&mut self, end: u64) -> Result<()> {
        for step in 0..=end.min(MAX_BOUND_SCAN) {
            if self.meets(self.value(step))? {
                return Ok(());
            }
        }
        if end > MAX_BOUND_SCAN {
            let message = format!(
                "beyond the first {MAX_BOUND_SCAN} values, the metric was taken as monotone"
            );
            self.warnings.push(warnings::SEARCH_CUT_SHORT.raise(message));
        }
        Ok(())
    }

    /// Tries the values before a bisected answer, since in a sawtooth an earlier tooth may meet the bound too.
    fn walk_back(&mut self, found: u64) -> Result<()> {
        let (mut least, mut later, mut patience) = (found, f64::MIN, PATIENCE.0);
        for step in (found.saturating_sub(MAX_BOUND_SCAN)..=found).rev() {
            if least - step > patience {
                break;
            }
            let verdict = self.at(self.value(step))?;
            if let Verdict::Meets(score) | Verdict::Misses(score) = verdict {
                patience = if score < later { PATIENCE.1 } else { patience };
                later = score;
            }
            least = if matches!(verdict, Verdict::Meets(_)) { step } else { least };
        }
        Ok(())
    }

    /// Doubles the step until the bound is met or the metric levels off, and bisects the last
    /// stretch. Returns a step that meets the bound.
    fn gallop(&mut self, last: u64) -> Result<Option<u64>> {
        let (mut low, mut step, mut scores) = (0, 0, Vec::new());
        // The stretch from the latest miss to the first refusal after it.
        let mut edge = None;
        loop {
            match self.at(self.value(step))? {
                Verdict::Meets(_) => break,
                Verdict::Misses(score) => {
                    scores.push(score);
                    edge = None;
                }
                _ => edge = edge.or((!scores.is_empty()).then_some((low, step))),
            }
            if step == last || (self.span.is_open && edge.is_none() && self.is_hopeless(&scores)) {
                return edge.map_or(Ok(None), |(low, high)| self.bisect(low, high, true));
            }
            (low, step) = (step + 1, (2 * step + 1).min(last));
        }
        // A method can refuse the middle of a span and still cover its end.
        match edge.map(|(low, high)| self.bisect(low, high, true)).transpose()?.flatten() {
            None => self.bisect(low, step, false),
            before_the_refusals => Ok(before_the_refusals),
        }
    }

    /// The first step that meets the bound, if there is one. Refusals lie at the far end, or else at the near one.
    fn bisect(&mut self, low: u64, high: u64, refusals_are_far: bool) -> Result<Option<u64>> {
        let step = search::bisect(low, high, |step| {
            Ok(match self.at(self.value(step))? {
                Verdict::Meets(_) => true,
                Verdict::Misses(_) => false,
                _ => refusals_are_far,
            })
        })?;
        Ok(self.meets(self.value(step))?.then_some(step))
    }

    /// Whether the `scores` of doubled values show that no further one will meet the bound.
    fn is_hopeless(&self, scores: &[f64]) -> bool {
        let bound = match self.goal {
            Goal::AtLeast(bound) => -bound,
            Goal::AtMost(bound) => bound,
            Goal::Minimum => return false,
        };
        let dies_away = |&[a, b, c, d]: &[f64; 4]| {
            let [first, second, last] = [a - b, b - c, c - d].map(f64::abs);
            second <= 0.5 * first && last <= 0.5 * second && d - GAINS_TO_COME * last > bound
        };
        has_levelled(scores) || (self.span.is_smooth && scores.last_chunk().is_some_and(dies_away))
    }

    fn first_real(&mut self) -> Result<()> {
        let mut missing = None;
        for mut meeting in self.span.grid() {
            if !self.meets(meeting)? {
                missing = Some(meeting);
                continue;
            }
            while let Some(middle) = missing.and_then(|missing| between(missing, meeting)) {
                if self.meets(middle)? { meeting = middle } else { missing = Some(middle) }
            }
            return Ok(());
        }
        // The bound may be met in a dip between two points of the grid.
        self.zoom()
    }

    /// Halves the stretches on both sides of the best value, again and again.
    fn zoom(&mut self) -> Result<()> {
        let mut fresh = self.span.grid();
        let mut tried = Vec::new();
        while !fresh.is_empty() {
            fresh.iter().try_for_each(|&value| self.at(value).map(drop))?;
            tried.append(&mut fresh);
            tried.sort_by(f64::total_cmp);
            let Some(best) = self.best.as_ref().map(|best| best.value) else { break };
            let beside = tried.windows(2).filter(|pair| pair.contains(&best));
            fresh.extend(beside.filter_map(|pair| between(pair[0], pair[1])));
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Design<f64, M>> {
        let Some(mut best) = self.best.take() else {
            return Err(self.refusal.unwrap_or(Error::missing("range", "it holds no value")));
        };
        let (rank, span) = (self.rank(best.value), self.span);
        let before = self.verdicts.range(..rank).next_back().map(|(_, verdict)| *verdict);
        let is_best_overall = self.minimizes || !best.is_met;
        let has_doubt = match is_best_overall {
            true => self.verdicts.values().any(|verdict| *verdict == Verdict::Skipped),
            false => before == Some(Verdict::Skipped),
        };
        if let Some(refusal) = self.refusal.filter(|_| has_doubt) {
            let message =
                format!("a better value may be among those that the method refused: {refusal}");
            self.warnings.push(warnings::VALUES_SKIPPED.raise(message));
        }
        let at_cut = |side: usize| span.is_cut[side] && best.value == [span.low, span.high][side];
        let wanted = usize::from(span.wants_greatest);
        if best.is_met && (at_cut(wanted) || (self.minimizes && at_cut(1 - wanted))) {
            self.warnings.push(range_end(best.value));
        }
        best.warnings = self.warnings;
        Ok(best)
    }
}

/// Whether the last four scores agree, and what change there is does not grow.
fn has_levelled(scores: &[f64]) -> bool {
    scores.last_chunk().is_some_and(|&[a, b, c, d]: &[f64; 4]| {
        let noise = 1e-14 * d.abs();
        d != 0.0 && (a - d).abs() <= 1e-9 * d.abs() && (c - d).abs() <= (b - c).abs() + noise
    })
}

/// A value of seven digits strictly between two others, if there is one of any size.
fn between(a: f64, b: f64) -> Option<f64> {
    let middle = rounded(0.5 * (a + b), DIGITS);
    (a.min(b) < middle && middle < a.max(b) && middle > 1e-12).then_some(middle)
}
