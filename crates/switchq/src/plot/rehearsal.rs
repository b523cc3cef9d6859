//! A plot drawn with made-up numbers, to find before the work what would go wrong after it.

use std::collections::HashSet;
use std::path::Path;

use super::words::stands_for;
use super::{Options, Picture, Plot};
use crate::base::value::{as_number, inline};
use crate::scenario::Task;
use crate::table::{METHOD, SERIES};
use crate::{Cell, Result, Scenario, Sheet};

impl Plot {
    /// Finds what would go wrong in drawing the results of `scenario` to `path`, before the work is done.
    ///
    /// # Errors
    /// As [`Picture::check`] and [`Plot::of`]; for more curves than can be told apart, or for text that no font can draw.
    pub fn check(scenario: &Scenario, path: &Path) -> Result<()> {
        Picture::check(path)?;
        let plot = Self::of(scenario)?;
        let metric = plot
            .y
            .first()
            .cloned()
            .or(scenario.columns().first().map(|column| column.name("")))
            .unwrap_or_default();
        let sheet = made_up(scenario, &plot.x, &metric);
        if sheet.rows.is_empty() {
            return Ok(());
        }
        let options = Options { ratio_to: None, ..plot.options.clone() };
        Picture::of(path)?.check_fonts(
            &Self { y: vec![metric], options, distribution: None, ..plot }.to_svg(&sheet)?,
        )
    }
}

/// One row for each curve that the `metric` will have at least.
fn made_up(scenario: &Scenario, x: &str, metric: &str) -> Sheet {
    let keys: Vec<&str> = scenario
        .swept_keys()
        .into_iter()
        .map(|(key, _)| key)
        .filter(|&key| !stands_for(scenario.model.about(), x, key))
        .collect();
    let whole = scenario.column("", metric).ok().map(|column| column.metric.name);
    let gives_it = |task: &Task| {
        task.method.zip(whole).is_none_or(|(method, name)| method.metrics.contains(&name))
    };
    let row = |task: Task| {
        let swept = scenario.swept(task.point);
        let cell =
            |key: &&str| match swept.iter().find(|swept| swept.0 == *key).map(|swept| swept.1) {
                Some(toml::Value::String(text)) => Cell::Text(text.clone()),
                Some(value) => {
                    as_number(value).map_or_else(|| Cell::Text(inline(value)), Cell::Number)
                }
                None => Cell::Empty,
            };
        let label =
            scenario.label(task.point).map_or(Cell::Empty, |label| Cell::Text(label.into()));
        let method = Cell::Text(task.method.map_or("", |method| method.name).into());
        [label, Cell::Number(1.0)]
            .into_iter()
            .chain(keys.iter().map(cell))
            .chain([method, Cell::Number(1.0)])
            .collect::<Vec<_>>()
    };
    let mut seen = HashSet::new();
    let rows = scenario
        .tasks()
        .filter(gives_it)
        .map(row)
        .filter(|cells| seen.insert(format!("{cells:?}")))
        .collect();
    Sheet {
        columns: [SERIES, x]
            .into_iter()
            .chain(keys.iter().copied())
            .chain([METHOD, metric])
            .map(Into::into)
            .collect(),
        rows,
    }
}
