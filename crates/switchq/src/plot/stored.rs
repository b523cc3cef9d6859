//! Stored results and a user's own points, joined into one sheet for a plot.

use std::path::{Path, PathBuf};

use markov_core::Warning;
use markov_core::search::place;

use super::Plot;
use crate::base::decode::suggestion;
use crate::base::measure::Measure;
use crate::table::spreadsheet::Grid;
use crate::table::{LAW_INDEX, METHOD, NOTE, SERIES};
use crate::warnings::COLUMNS_GUESSED;
use crate::{Cell, Error, Result, Scenario, Sheet};

/// The key that tells the curves of several files apart.
const FILE: &str = "file";

/// Files to be drawn as a scenario's results would be.
pub(crate) struct Stored {
    pub(crate) plot: Plot,
    pub(crate) sheet: Sheet,
    pub(crate) warnings: Vec<Warning>,
}

/// One file, from its header on.
struct Source {
    label: String,
    grid: Grid,
    /// Empty if the file has none.
    header: Vec<String>,
    /// Whether some row is by a method of the model.
    holds_results: bool,
}

impl Stored {
    /// A file that names the model's methods holds results. Any other holds points to lay over them.
    pub(crate) fn read(paths: &[PathBuf], scenario: &Scenario) -> Result<Self> {
        let read = |path: &PathBuf| Source::read(path, &label(path, paths), scenario);
        let mut sources: Vec<Source> = paths.iter().map(read).collect::<Result<_>>()?;
        // Results come first, so that points added to a plot change no colour in it.
        sources.sort_by_key(|source| !source.holds_results);
        let swept = swept_keys(scenario, &sources);
        let plot = Plot::over(scenario, swept.iter().map(|(key, n)| (key.as_str(), *n)).collect())?;

        let mut columns = vec![SERIES.to_owned()];
        columns.extend(swept.into_iter().map(|(key, _)| key));
        columns.extend(sources.iter().any(|s| s.has(LAW_INDEX)).then(|| LAW_INDEX.into()));
        columns.extend([FILE.into(), METHOD.into()]);
        let named = scenario.metrics.iter().map(|column| column.name(""));
        let named = named.filter(|_| !sources[0].holds_results);
        for name in named.chain(sources.iter().flat_map(|source| source.header.clone())) {
            place(&mut columns, name);
        }
        let mut sheet = Sheet { columns, rows: Vec::new() };
        let drawn = plot.drawn_columns(&sheet);

        let several_results = sources.iter().filter(|source| source.holds_results).count() > 1;
        let (plotted, mut warnings) = ([drawn.clone(), vec![plot.x.clone()]].concat(), Vec::new());
        for mut source in sources {
            warnings.extend(source.name_bare_columns(&plot.x, &drawn));
            source.check_columns(&plot.x, &drawn)?;
            source.add_to(&mut sheet, scenario, several_results, &plotted)?;
        }
        Ok(Self { plot, sheet, warnings })
    }
}

/// A file's stem, or its whole path if another has that stem.
fn label(path: &Path, all: &[PathBuf]) -> String {
    let is_unique = all.iter().filter(|other| other.file_stem() == path.file_stem()).count() == 1;
    path.file_stem().filter(|_| is_unique).unwrap_or(path.as_os_str()).to_string_lossy().into()
}

/// The keys that the scenario or any stored results sweep, each with its greatest number of values.
fn swept_keys(scenario: &Scenario, sources: &[Source]) -> Vec<(String, usize)> {
    let mut keys: Vec<_> =
        scenario.swept_keys().into_iter().map(|(k, n)| (k.to_owned(), n)).collect();
    for source in sources.iter().filter(|source| source.holds_results) {
        let names = source.header.iter().take_while(|name| *name != METHOD).enumerate();
        for (column, name) in
            names.filter(|(_, name)| ![SERIES, LAW_INDEX, ""].contains(&name.as_str()))
        {
            let mut values: Vec<_> = source.grid.rows.iter().map(|row| row.1.get(column)).collect();
            values.sort();
            values.dedup();
            match keys.iter_mut().find(|key| key.0 == *name) {
                Some(known) => known.1 = known.1.max(values.len()),
                None => keys.push((name.clone(), values.len())),
            }
        }
    }
    keys
}

impl Source {
    /// The header is the last row above the first that has a number, if it is as long as that one.
    fn read(path: &Path, label: &str, scenario: &Scenario) -> Result<Self> {
        let mut grid = Grid::read(path)?;
        let has_number = |cells: &[String]| cells.iter().any(|c| grid.cell(c).number().is_some());
        let is_data = |cells: &[String]| cells.len() > 1 && has_number(cells);
        let Some(first) = grid.rows.iter().position(|(_, cells)| is_data(cells)) else {
            return Err(Error::input(format!("{} has no rows of numbers", grid.name)));
        };
        let above = grid.rows.drain(..first).next_back().map(|(_, cells)| cells);
        let header = above.filter(|cells| cells.iter().filter(|cell| !cell.is_empty()).count() > 1);
        let header: Vec<String> =
            header.into_iter().flatten().map(|name| column_name(&name, scenario)).collect();
        let column = header.iter().position(|name| name == METHOD);
        let mut methods = grid.rows.iter().filter_map(|(_, cells)| cells.get(column?));
        let holds_results = methods.any(|name| scenario.model.method(name).is_some());
        Ok(Self { label: label.into(), grid, header, holds_results })
    }

    fn has(&self, column: &str) -> bool {
        self.header.iter().any(|name| name == column)
    }

    /// A curve that was digitised from a paper has two columns, without names or as `x` and `y`.
    fn name_bare_columns(&mut self, x: &str, drawn: &[String]) -> Option<Warning> {
        let is_pair = self.grid.rows.iter().all(|(_, cells)| cells.len() == 2);
        let y = drawn
            .first()
            .filter(|_| is_pair && (self.header.is_empty() || self.header == ["x", "y"]))?;
        self.header = vec![x.into(), y.clone()];
        let message = format!("the two columns of {} are taken as `{x}` and `{y}`", self.grid.name);
        Some(COLUMNS_GUESSED.raise(message))
    }

    fn check_columns(&self, x: &str, drawn: &[String]) -> Result<()> {
        let has_entries =
            |name: &String| self.header.iter().any(|c| c.starts_with(&format!("{name}.")));
        let has_y = drawn.iter().any(|name| self.has(name) || has_entries(name));
        let missing = match drawn.first() {
            _ if !self.has(x) => x,
            Some(y) if !has_y => y,
            _ => return Ok(()),
        };
        let found = match &self.header[..] {
            [] => "it has no header".into(),
            names => format!("its columns are `{}`", names.join("`, `")),
        };
        let near = suggestion(missing, self.header.iter().map(String::as_str));
        let advice = if near.is_empty() { "" } else { ", of which one may be misspelt" };
        Err(Error::input(format!("{} has no column `{missing}`: {found}{advice}", self.grid.name)))
    }

    /// Adds its rows. The columns that are `plotted` must hold numbers.
    fn add_to(
        &self,
        sheet: &mut Sheet,
        scenario: &Scenario,
        names_file: bool,
        plotted: &[String],
    ) -> Result<()> {
        let plotted: Vec<String> =
            plotted.iter().flat_map(|name| Sheet::with_bounds(name)).collect();
        for name in &self.header {
            if place(&mut sheet.columns, name.clone()) + 1 == sheet.columns.len() {
                let width = sheet.columns.len();
                sheet.rows.iter_mut().for_each(|row| row.resize(width, Cell::Empty));
            }
        }
        let [file, method] = [sheet.key_columns() - 2, sheet.key_columns() - 1];
        for (line, cells) in &self.grid.rows {
            if cells.iter().skip(self.header.len()).any(|cell| !cell.is_empty()) {
                let (name, found, named) = (&self.grid.name, cells.len(), self.header.len());
                let message = format!(
                    "{name}, line {line}: it has {found} cells, but the header names {named}"
                );
                return Err(Error::input(message));
            }
            let mut row = vec![Cell::Empty; sheet.columns.len()];
            for (name, text) in self.header.iter().zip(cells) {
                let Some(column) = sheet.column(name) else { continue };
                row[column] = match plotted.contains(name) {
                    true => self.grid.numeric_cell(text, *line, name)?,
                    false if name == NOTE && !self.holds_results => Cell::Empty,
                    false => self.grid.cell(text),
                };
            }
            // What no method of the model gave is drawn as points, under the name that it has.
            let is_result = scenario.model.method(sheet.method_of(&row)).is_some();
            if !is_result {
                row[file] = std::mem::replace(&mut row[method], Cell::Empty);
            }
            if row[file] == Cell::Empty && (names_file || !is_result) {
                row[file] = Cell::Text(self.label.clone());
            }
            sheet.rows.push(row);
        }
        Ok(())
    }
}

/// A heading as our results spell it: `Mean delay` is `mean_delay`. A swept key keeps its capitals.
fn column_name(heading: &str, scenario: &Scenario) -> String {
    let is_swept = |name: &str| scenario.swept_keys().iter().any(|key| key.0 == name);
    match is_swept(&Measure::split(heading).0) {
        true => heading.into(),
        false => heading.to_lowercase().split_whitespace().collect::<Vec<_>>().join("_"),
    }
}
