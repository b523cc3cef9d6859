//! A question put to a scenario: the varied key set free, and the metric read from an answer.

use markov_core::describe::{Answer, Knob, Parameter, Presence, Value};
use markov_core::design::{Goal, Span};
use markov_core::math::rounded;
use markov_core::simulation::Estimate;
use markov_core::{Error, ErrorKind, Result, Watch};

use super::Question;
use crate::Scenario;
use crate::base::decode::choices;
use crate::base::value::number;
use crate::registry::Column;
use crate::registry::in_each_entry;
use crate::scenario::{Point, Source};

pub(super) struct Problem<'a> {
    /// The scenario as it was given, and with the varied key set free.
    pub(super) asked: &'a Source,
    pub(super) scenario: Scenario,
    pub(super) question: &'a Question,
    /// The metric in its own unit, and one of those in the unit of the question.
    pub(super) column: Column,
    pub(super) scale: f64,
    /// Where the key lives: `ports.*.load` for `load`, if loads are by port.
    pub(super) path: String,
    pub(super) knob: Option<&'static Knob>,
    pub(super) range: Option<(f64, f64)>,
    pub(super) watch: Watch,
}

impl<'a> Problem<'a> {
    pub(super) fn new(
        given: &'a Scenario,
        question: &'a Question,
        watch: &Watch,
    ) -> crate::Result<Self> {
        let (about, key) = (given.model.about(), &question.key);
        let minimizes = question.goal == Goal::Minimum;
        let flag = if minimizes { "--minimize" } else { "--target" };
        let named = given.column(flag, &question.metric)?;
        let (column, scale) = (named.plain(), given.scale(named).unwrap_or(1.0));
        let path = about
            .parameter(key)
            .or_else(|| in_each_entry(about, key))
            .map_or(key.as_str(), |parameter| parameter.key)
            .to_owned();
        let root = path.split('.').next().unwrap_or("");
        if about.parameter(root).is_none() && !given.is_link_term(&path) {
            let known = about.parameters.iter().map(|parameter| parameter.key);
            return Err(Error::invalid("--vary", key, choices(key, known)).into());
        }
        let knob = about.knob(&path);
        if let Some(only) =
            knob.and_then(|knob| knob.only_for).filter(|&only| only != question.metric)
        {
            return Err(Error::about(
                ErrorKind::Invalid,
                key,
                format!("can be searched only for `{only}`"),
            )
            .into());
        }
        let mut scenario = given.with(&format!("sweep.{path}="))?;
        for dropped in knob.map_or(&[][..], |knob| knob.drops) {
            scenario = scenario.with(&format!("{dropped}="))?;
        }
        if !scenario.metrics.is_empty() && !scenario.metrics.contains(&column) {
            scenario.metrics.insert(0, column);
        }
        question.describe_in(&mut scenario.plot);
        let range = question.range.or(given.swept_range(&path).filter(|_| minimizes));
        Ok(Self {
            asked: &given.source,
            scenario,
            question,
            column,
            scale,
            path,
            knob,
            range,
            watch: watch.clone(),
        })
    }

    /// The goal in the metric's own unit.
    pub(super) fn goal(&self) -> Goal {
        // Ten slots given in seconds must come back as 10, not as 9.999...
        let own =
            |bound: f64| if self.scale == 1.0 { bound } else { rounded(bound / self.scale, 14) };
        match self.question.goal {
            Goal::AtMost(bound) => Goal::AtMost(own(bound)),
            Goal::AtLeast(bound) => Goal::AtLeast(own(bound)),
            other => other,
        }
    }

    /// The parameters with the varied key at `value`. Arrivals that fix their own rate are scaled to a load.
    pub(super) fn params(&self, point: Point, value: &toml::Value) -> Result<toml::Value> {
        let mut params = self.scenario.params(point, Some((&self.path, value)))?;
        if self.path.rsplit('.').next() == Some("load") {
            scale_arrivals(&mut params);
        }
        Ok(params)
    }

    pub(super) fn span(&self, point: Point) -> Result<Span> {
        let path = &self.path;
        // Any value will do to read the other parameters.
        let span = match (
            (self.scenario.model.span)(&self.params(point, &number(1.0))?, path)?,
            self.range,
        ) {
            (Some(span), _) => span,
            (None, Some(_)) if self.question.is_whole => Span::whole(0, usize::MAX),
            (None, Some(_)) => Span::real(0.0, f64::MAX),
            (None, None) => {
                let advice =
                    format!("`{path}` has no range of its own; give one, as in 1..100 or 0.1..0.9");
                return Err(Error::missing("--range", advice));
            }
        };
        let span = if self.question.wants_greatest { span.greatest() } else { span };
        let ranged = self.range.map_or(Ok(span), |(low, high)| span.between(low, high));
        ranged.map_err(|error| error.renamed("range", "--range"))
    }

    /// The metric in an answer; of a list, the worst that its entries could be.
    pub(super) fn worst(&self, answer: &Answer) -> Result<Estimate> {
        let pick = if matches!(self.question.goal, Goal::AtLeast(_)) { f64::min } else { f64::max };
        let worse = |a: Estimate, b: Estimate| {
            Estimate::new(pick(a.value, b.value), pick(a.low, b.low), pick(a.high, b.high))
        };
        let entries =
            self.column.of(answer).map_or(&[][..], Value::entries).iter().flat_map(Value::entries);
        entries.filter_map(Value::estimate).reduce(worse).ok_or_else(|| {
            let (name, about) = (self.column.metric.name, self.scenario.model.about());
            let is_needed = |parameter: &&Parameter| {
                let kind = name.rsplit('_').next().unwrap_or(name);
                matches!(parameter.presence, Presence::RequiredWhen(when) if when.starts_with("for") && when.contains(kind))
            };
            let hint = about.parameters.iter().find(is_needed).map_or(String::new(), |p| format!("; is `{}` set?", p.key));
            Error::new(ErrorKind::NotApplicable, format!("this method gives no `{}` here{hint}", self.question.metric))
        })
    }
}

/// Wraps every `mmbp` or `dmap` beside a `load` as `scaled`.
fn scale_arrivals(params: &mut toml::Value) {
    let wrap = |arrivals: &mut toml::Value| {
        if matches!(arrivals.get("kind").and_then(toml::Value::as_str), Some("mmbp" | "dmap")) {
            let of = arrivals.clone();
            *arrivals =
                toml::Table::from_iter([("kind".into(), "scaled".into()), ("of".into(), of)])
                    .into();
        }
    };
    let has_load = params.get("load").is_some();
    match params {
        toml::Value::Array(entries) => entries.iter_mut().for_each(scale_arrivals),
        toml::Value::Table(table) => {
            for (key, value) in table.iter_mut() {
                match value {
                    _ if key != "arrivals" || !has_load => scale_arrivals(value),
                    toml::Value::Array(each) => each.iter_mut().for_each(wrap),
                    one => wrap(one),
                }
            }
        }
        _ => {}
    }
}
