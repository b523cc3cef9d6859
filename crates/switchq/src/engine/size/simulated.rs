//! A search on the simulator, from where the best analysis puts the answer.

use markov_core::describe::{Answer, MethodInfo, Nature, Value};
use markov_core::design::{Aim, Design, Goal, Guess, Precision, search_simulated};
use markov_core::simulation::{Estimate, Run};
use markov_core::warnings::NOTHING_SEEN;
use markov_core::{Error, ErrorKind, Result};

use super::analytic::as_value;
use super::{Found, Problem};
use crate::base::value::{brief, number};
use crate::engine::parts::to_toml;
use crate::scenario::Point;
use crate::warnings::CHOSEN_BY_ANALYSIS;

/// The relative error of a fine reading, unless the scenario states one: that of `splitting` for a
/// probability of something rare, and less for a mean, which moves far more slowly with a design.
const FINE_ERROR: (f64, f64) = (0.1, 0.02);
/// A rough reading has so many times that error, for a ninth of the replications.
const ROUGH_OVER_FINE: f64 = 3.0;
/// A wider interval says too little of the way to go.
const MAX_ROUGH_ERROR: f64 = 0.5;
/// The lengths of a plain run that are tried in turn, as multiples of its default length.
const EFFORTS: [f64; 6] = [0.25, 1.0, 4.0, 16.0, 64.0, 256.0];
/// A rough reading stops after so many of them.
const ROUGH_EFFORTS: usize = 3;

impl Problem<'_> {
    pub(super) fn by_simulation(&self, point: Point, method: &MethodInfo) -> Found {
        if !method.metrics.contains(&self.column.metric.name) {
            let message = format!("`{}` gives no `{}`", method.name, self.question.metric);
            return Err(Error::new(ErrorKind::NotApplicable, message));
        }
        if self.goal() == Goal::Minimum || self.takes_list(point) {
            return self.measure_choice(point, method);
        }
        let span = self.span(point)?;
        let guess = match self.best_analysis(point) {
            Ok((analysis, design)) => {
                design.value.number().filter(|_| design.is_met).map(|value| {
                    let metric = |value| self.worst(&self.solve(point, analysis, value).ok()?).ok();
                    Guess::new(value, span, |value| metric(value).map(|estimate| estimate.value))
                })
            }
            Err(_) => None,
        };
        let measure = |value, precision| self.measure(point, method, &number(value), precision);
        let found = search_simulated(span, self.goal(), guess, measure);
        Ok(found.map_err(|error| error.renamed("target", "--target"))?.map(as_value))
    }

    /// The design of the most trusted analysis that has one without gaps, or else of any.
    fn best_analysis(&self, point: Point) -> Result<(&'static MethodInfo, Design<Value, Answer>)> {
        let mut analyses = self.scenario.model.methods();
        analyses.retain(|method| {
            !method.is_simulated() && method.metrics.contains(&self.column.metric.name)
        });
        analyses.sort_by_key(|method| {
            ["exact", "refined"].iter().position(|&name| name == method.name).unwrap_or(2)
        });
        let mut best = Err(Error::new(
            ErrorKind::NotApplicable,
            "a minimum or a list needs an analysis, and none covers this system",
        ));
        for method in analyses {
            match self.by_analysis(point, method) {
                Ok(design)
                    if !design
                        .warnings
                        .iter()
                        .any(|w| w.is(&markov_core::warnings::VALUES_SKIPPED)) =>
                {
                    return Ok((method, design));
                }
                Ok(design) if best.is_err() => best = Ok((method, design)),
                Err(error) if matches!(error.kind(), ErrorKind::Invalid | ErrorKind::Cancelled) => {
                    return Err(error);
                }
                Err(error) if best.is_err() && method.nature == Nature::Exact => best = Err(error),
                _ => {}
            }
        }
        best
    }

    /// A simulation cannot rank many near-equal values, so an analysis chooses and it only measures.
    fn measure_choice(&self, point: Point, method: &MethodInfo) -> Found {
        let (analysis, chosen) = self.best_analysis(point)?;
        let is_floor = matches!(self.goal(), Goal::AtLeast(_));
        let cautious = |answer: &Answer| {
            self.reading(answer).map_or(f64::NAN, |x| if is_floor { x.low } else { x.high })
        };
        let measure =
            |value: &toml::Value| Ok(self.measure(point, method, value, Precision::Fine(1.0))?.1);
        let mut design = Aim::new(measure, cautious, self.goal())
            .judge(chosen.value.clone(), &to_toml(&chosen.value))?;
        design.warnings = chosen.warnings;
        let message = format!(
            "`{}` chose this value, and `{}` has only measured it",
            analysis.name, method.name
        );
        design
            .warnings
            .extend((analysis.nature != Nature::Exact).then(|| CHOSEN_BY_ANALYSIS.raise(message)));
        Ok(design)
    }

    /// `splitting` leaves out a cause of loss that cannot occur.
    fn reading(&self, answer: &Answer) -> Result<Estimate> {
        if let Some(unstable) =
            answer.warnings.iter().find(|warning| warning.is(&markov_core::warnings::UNSTABLE))
        {
            return self.worst(answer).map_err(|_| Error::new(ErrorKind::Unstable, unstable));
        }
        if let Some(short) = answer
            .warnings
            .iter()
            .find(|warning| warning.is(&markov_core::warnings::QUANTILE_UNRESOLVED))
        {
            return self.worst(answer).map_err(|_| Error::new(ErrorKind::TooLarge, short));
        }
        let cannot_occur =
            self.column.metric.name.ends_with("loss") && self.column.indices().is_empty();
        self.worst(answer).or_else(|error| {
            if cannot_occur { Ok(Estimate::new(0.0, 0.0, 0.0)) } else { Err(error) }
        })
    }

    fn measure(
        &self,
        point: Point,
        method: &MethodInfo,
        value: &toml::Value,
        precision: Precision,
    ) -> Result<(Estimate, Answer)> {
        self.watch.set_stage(format!("simulating {} = {}", self.question.key, brief(value)));
        let mut params = self.params(point, value)?;
        if let (Some(table), true) = (params.as_table_mut(), value.is_array()) {
            // A list stands in for the count of its entries too.
            self.knob
                .iter()
                .flat_map(|knob| knob.replaces)
                .for_each(|key| drop(table.remove(*key)));
        }
        let named = self
            .scenario
            .metrics
            .iter()
            .filter(|_| precision != Precision::Rough)
            .chain([&self.column]);
        let run = self
            .scenario
            .run_at(point, &params)
            .with_watch(self.watch.clone())
            .with_metrics(named.map(|c| c.metric.name));
        let once = |run: &Run| {
            let answer =
                (self.scenario.model.answer_each)(method.name, std::slice::from_ref(&params), run)
                    .remove(0)?;
            Ok((self.reading(&answer)?, answer))
        };
        let is_rare = ["loss", "tail"].iter().any(|end| self.column.metric.name.ends_with(end));
        let usual = if is_rare { FINE_ERROR.0 } else { FINE_ERROR.1 };
        let fine = |narrowing: f64| run.relative_error.unwrap_or(usual / narrowing);
        let error = match precision {
            Precision::Fine(narrowing) => fine(narrowing),
            _ => (ROUGH_OVER_FINE * fine(1.0)).min(MAX_ROUGH_ERROR).max(fine(1.0)),
        };
        match (method.name, run.slots.or(run.arrivals)) {
            ("splitting", _) => once(&run.with_relative_error(error)),
            (_, Some(_)) => once(&run),
            (_, None) => self.lengthen(run, error, precision, once),
        }
    }

    /// Runs ever longer, until the metric has its relative `error` without other doubts.
    fn lengthen(
        &self,
        mut run: Run,
        error: f64,
        precision: Precision,
        once: impl Fn(&Run) -> Result<(Estimate, Answer)>,
    ) -> Result<(Estimate, Answer)> {
        run.relative_error = None;
        let efforts =
            if precision != Precision::Rough { &EFFORTS[1..] } else { &EFFORTS[..ROUGH_EFFORTS] };
        let (shorter, longest) = (&efforts[..efforts.len() - 1], efforts[efforts.len() - 1]);
        for &effort in shorter {
            let (estimate, answer) = match once(&run.clone().with_effort(effort)) {
                // A longer run may still settle, or resolve a quantile.
                Err(error)
                    if error.kind() == ErrorKind::TooLarge
                        || (error.kind() == ErrorKind::Unstable && effort <= 1.0) =>
                {
                    continue;
                }
                reading => reading?,
            };
            let is_sound = answer
                .warnings
                .iter()
                .all(|warning| !warning.is(&markov_core::warnings::SHORT_RUN));
            // A bound on the unseen falls in proportion to the length, and may settle the matter or never can.
            let is_decided_unseen = matches!(self.goal(), Goal::AtMost(bound)
                if estimate.value == 0.0 && (estimate.high <= bound || estimate.high * effort / EFFORTS[5] > bound));
            let is_seen = estimate.value > 0.0
                || !answer.warnings.iter().any(|warning| warning.is(&NOTHING_SEEN));
            if is_decided_unseen
                || (is_sound
                    && is_seen
                    && estimate.high - estimate.low <= 2.0 * error * estimate.value)
            {
                return Ok((estimate, answer));
            }
        }
        once(&run.with_effort(longest))
    }
}
