//! A question put to a scenario: the varied key set free, and its metric found.

use markov_core::describe::Knob;
use markov_core::design::{Goal, Span};
use markov_core::math::rounded;
use markov_core::{Error, ErrorKind, Result, Watch};

use super::Question;
use crate::base::decode::choices;
use crate::base::value::number;
use crate::engine::outcome::Outcome;
use crate::registry::Column;
use crate::scenario::{Percentile, Point, Setting};
use crate::{Scenario, Table};

pub(super) struct Problem<'a> {
    /// The scenario as it was given, and with the varied key set free.
    pub(super) asked: &'a Scenario,
    pub(super) scenario: Scenario,
    /// With a named target or a percentile spelled out.
    pub(super) question: Question,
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
        asked: &'a Scenario,
        question: &Question,
        watch: &Watch,
    ) -> crate::Result<Self> {
        let (about, mut question) =
            (asked.model.about(), question.spelled_out(asked.model.about())?);
        let percentile = Percentile::named(&question.metric, about)
            .map(|percentile| (percentile, percentile.notice(&question.metric)));
        percentile.iter().for_each(|(percentile, _)| question.metric = percentile.column());
        let (key, minimizes) = (&question.key, question.goal == Goal::Minimum);
        let named =
            asked.column(if minimizes { "--minimize" } else { "--target" }, &question.metric)?;
        let (column, scale) = (named.plain(), asked.scale(named).unwrap_or(1.0));

        let path = about
            .parameter(key)
            .or_else(|| about.in_each_class(key))
            .map_or(key.as_str(), |parameter| parameter.key)
            .to_owned();
        if about.parameter(path.split('.').next().unwrap_or("")).is_none()
            && !asked.is_link_term(&path)
        {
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

        let freed = knob
            .iter()
            .flat_map(|knob| knob.drops)
            .map(|&key| key.into())
            .chain([format!("sweep.{path}")]);
        let asking =
            percentile.as_ref().and_then(|(percentile, _)| Percentile::setting(&[*percentile]));
        let mut scenario =
            asked.with_settings(freed.map(|key: String| Setting::new(key, None)).chain(asking))?;
        scenario.readings.extend(percentile.map(|(_, notice)| notice));
        if !scenario.columns().iter().any(|shown| {
            *shown == column
                || (scenario.metrics.is_empty() && shown.metric.name == column.metric.name)
        }) {
            scenario.metrics = [vec![column], scenario.columns()].concat();
        }
        question.describe_in(&mut scenario.plot);
        let range = question.range.or(asked.swept_range(&path).filter(|_| minimizes));
        Ok(Self {
            asked,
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

    /// A `goal` of the question's kind, in the metric's own unit.
    pub(super) fn in_own_unit(&self, goal: Goal) -> Goal {
        // Ten slots given in seconds must come back as 10, not as 9.999...
        let own =
            |bound: f64| if self.scale == 1.0 { bound } else { rounded(bound / self.scale, 14) };
        match goal {
            Goal::AtMost(bound) => Goal::AtMost(own(bound)),
            Goal::AtLeast(bound) => Goal::AtLeast(own(bound)),
            other => other,
        }
    }

    /// The parameters with the varied key at `value`.
    pub(super) fn params(&self, point: Point, value: &toml::Value) -> Result<toml::Value> {
        let mut params = self.scenario.params(point, Some((&self.path, value)))?;
        if let (Some(table), true) = (params.as_table_mut(), value.is_array()) {
            // A list stands in for the count of its entries too.
            self.knob
                .iter()
                .flat_map(|knob| knob.replaces)
                .for_each(|key| drop(table.remove(*key)));
        }
        Ok(params)
    }

    /// The values to try. `params` gives the parameters with the varied key at some value.
    pub(super) fn span(
        &self,
        params: impl Fn(&toml::Value) -> Result<toml::Value>,
    ) -> Result<Span> {
        let path = &self.path;
        // Any value will do to read the other parameters.
        let span = match ((self.scenario.model.span)(&params(&number(1.0))?, path)?, self.range) {
            (Some(span), _) => span,
            (None, Some(_)) if self.question.is_whole => Span::whole(0, usize::MAX),
            (None, Some(_)) => Span::real(0.0, f64::MAX),
            (None, None) => {
                let advice = format!(
                    "`{path}` has no range of its own; give one, as in 1..100 or 0.1..0.9, and add `--greatest` unless you want the least value"
                );
                return Err(Error::missing("--range", advice));
            }
        };
        let span = if self.question.wants_greatest { span.greatest() } else { span };
        let ranged = self.range.map_or(Ok(span), |(low, high)| span.between(low, high));
        ranged.map_err(|error| error.renamed("range", "--range"))
    }

    /// Whether the key is a knob without a span of numbers.
    pub(super) fn takes_list(&self, point: Point) -> bool {
        let span = |params| (self.scenario.model.span)(&params, &self.path);
        self.knob.is_some() && matches!(self.scenario.params(point, None).and_then(span), Ok(None))
    }

    /// The metrics that a method is told to give.
    pub(super) fn metric_names(&self) -> impl Iterator<Item = &'static str> {
        self.asked.metrics.iter().chain([&self.column]).map(|column| column.metric.name)
    }

    pub(super) fn table(&self, rows: Vec<(Point, Outcome)>) -> Table {
        Table::new(&self.scenario, rows, Some(self.question.clone()))
            .with_usual_notices(&self.asked.metrics)
    }
}
