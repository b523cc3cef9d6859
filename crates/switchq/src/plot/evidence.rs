//! The plot of a design from a trace: the loss against the varied key, and where the evidence ends.

use markov_core::design::{Goal, ReplayedValue};
use markov_core::math::number_text;

use super::{Options, Plot};
use crate::engine::LEAST_TARGET;
use crate::scenario::{Annotation, Flag};
use crate::table::{METHOD, SERIES};
use crate::{Cell, Question, Row, Sheet, Table};

/// The column that is 1 where too few episodes stand behind the loss.
const UNRESOLVED: &str = "unresolved";

/// The plot and its points, if the `table` has designs from a trace.
pub(super) fn of(table: &Table) -> Option<(Plot, Sheet)> {
    let (question, scenario) = (table.question.as_ref()?, table.scenario());
    let replayed: Vec<Row> = table.rows().filter(|row| !row.outcome.curve.is_empty()).collect();
    let line = |row: &Row, point: &ReplayedValue| {
        let (keys, numbers) =
            ([row.place(), row.method().into()], [point.metric, f64::from(!point.is_resolved())]);
        [Cell::Number(point.value)]
            .into_iter()
            .chain(keys.map(Cell::Text))
            .chain(numbers.map(Cell::Number))
            .collect()
    };
    let sheet = Sheet {
        columns: [&question.key, SERIES, METHOD, &question.metric, UNRESOLVED]
            .map(String::from)
            .into(),
        rows: replayed
            .iter()
            .flat_map(|row| {
                row.outcome
                    .curve
                    .iter()
                    .filter(|point| point.metric > 0.0)
                    .map(move |point| line(row, point))
            })
            .collect(),
    };
    let options = Options {
        log_y: Some(true),
        width: scenario.plot.width,
        lines: marks(question, replayed.first().filter(|_| replayed.len() == 1)),
        flag: Some(Flag {
            metric: UNRESOLVED.into(),
            above: 0.0,
            label: "under 10 episodes: no evidence".into(),
        }),
        ..Options::default()
    };
    let plot = Plot {
        about: scenario.model.about(),
        title: scenario.title().map(Into::into),
        x: question.key.clone(),
        y: vec![question.metric.clone()],
        options,
        distribution: None,
        interchangeable: Vec::new(),
    };
    (!replayed.is_empty()).then_some((plot, sheet))
}

/// The target, and for a single `row` also its design and the end of its evidence.
fn marks(question: &Question, row: Option<&Row>) -> Vec<Annotation> {
    let level = |y: f64, label: String| Annotation { y: Some(y), label, ..Annotation::default() };
    let target = if let Goal::AtMost(bound) = question.goal {
        Some(level(bound, format!("target: {}", number_text(bound))))
    } else {
        None
    };
    let least = row.and_then(|row| row.metric(LEAST_TARGET)?.number());
    let least =
        least.map(|least| level(least, format!("the evidence ends at {}", number_text(least))));
    let design = row.and_then(|row| row.found()?.number());
    let design = design.map(|x| Annotation {
        x: Some(x),
        label: format!("design: {}", number_text(x)),
        ..Annotation::default()
    });
    [target, least, design].into_iter().flatten().collect()
}
