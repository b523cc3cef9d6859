//! The tables of a model's README, which are the one source of names, meanings and units.

use markov_core::{Error, Result};

use crate::decode::choices;

pub(crate) struct Manual(pub(super) &'static str);

impl Manual {
    /// The first sentence, up to the citation.
    pub(crate) fn summary(&self) -> String {
        let paragraph = self.0.split("\n\n").nth(1).unwrap_or("").replace('\n', " ");
        paragraph.split(", after ").next().unwrap_or("").into()
    }

    /// The rows under `## heading`, whose first cell is a name.
    fn rows<const N: usize>(&self, heading: &str) -> Vec<[&'static str; N]> {
        let section = self.0.split("\n## ").find(|section| section.starts_with(heading));
        let lines = section.unwrap_or("").lines().filter(|line| line.starts_with("| `"));
        let cells = |line: &'static str| {
            let mut cells = line.split('|').skip(1).map(str::trim);
            let mut row = std::array::from_fn(|_| cells.next().unwrap_or(""));
            row[0] = row[0].trim_matches('`');
            row
        };
        lines.map(cells).collect()
    }

    /// Key, meaning, unit, range and default.
    pub(crate) fn parameters(&self) -> Vec<[&'static str; 5]> {
        self.rows("Parameters")
    }

    /// Name, coverage and metrics.
    pub(crate) fn methods(&self) -> Vec<[&'static str; 3]> {
        self.rows("Methods")
    }

    /// Name, meaning and unit.
    pub(crate) fn metrics(&self) -> Vec<[&'static str; 3]> {
        self.rows("Metrics")
    }

    pub(crate) fn has_parameter(&self, name: &str) -> bool {
        self.parameters().iter().any(|row| row[0] == name)
    }

    /// Checks a metric's name, which may end in an index as in `port_loss.0`.
    pub(crate) fn check_metric(&self, key: &str, column: &str) -> Result<()> {
        let names: Vec<&str> = self.metrics().iter().map(|row| row[0]).collect();
        let (name, index) = column.split_once('.').unwrap_or((column, "0"));
        if names.contains(&name) && index.parse::<usize>().is_ok() {
            return Ok(());
        }
        Err(Error::invalid(key, column, choices(column, names)))
    }

    /// The meaning and unit of a parameter or metric, for an axis.
    pub(crate) fn axis_title(&self, column: &str) -> String {
        let name = column.rsplit('.').find(|part| part.parse::<usize>().is_err()).unwrap_or(column);
        match [self.metrics(), self.rows("Parameters")]
            .concat()
            .iter()
            .find(|row| row[0].rsplit('.').next() == Some(name))
        {
            Some([_, meaning, ""]) => meaning.replace('`', ""),
            Some([_, meaning, unit]) => format!("{} ({unit})", meaning.replace('`', "")),
            None => column.into(),
        }
    }
}
