//! Where results go, and in which format.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use markov_core::Warning;

use super::{print, report, warn};
use crate::base::files::check_writable;
use crate::warnings::FORMAT_GUESSED;
use crate::{Error, Picture, Plot, Result, Scenario, Shard, Table, write_atomically};

#[derive(Clone, Copy, Default, ValueEnum)]
pub(super) enum Format {
    #[default]
    Table,
    Csv,
    Json,
}

impl Format {
    pub(super) fn named(name: &str) -> Option<Self> {
        Self::from_str(name, true).ok()
    }

    pub(super) fn name(self) -> Option<String> {
        self.to_possible_value().map(|value| value.get_name().into())
    }
}

#[derive(Args)]
pub(super) struct Output {
    /// How to print the results; by default as the extension of --output says, or else as a table
    #[arg(long, short)]
    pub(super) format: Option<Format>,
    /// Write the results to FILE, which is replaced only once they are complete
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also draw a plot, as .svg, .png or .pdf
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

impl Output {
    /// Finds what would go wrong in [`show`](Self::show), before the work is done.
    pub(super) fn check(&self, scenario: &Scenario) -> Result<()> {
        if let Some(path) = &self.plot {
            Picture::check(path)?;
            Plot::of(scenario)?;
        }
        let Some(path) = &self.output else { return Ok(()) };
        let is_picture = path.extension().is_some()
            && (self.plot.as_ref() == Some(path)
                || self.format.is_none() && Picture::of(path).is_ok());
        if is_picture {
            return Err(Error::input(format!(
                "`--output` is {}, but must name a file for the numbers, such as a .csv or .json: a picture comes from --plot",
                path.display()
            )));
        }
        check_writable(path)
    }

    /// What `--format` says, or else the extension of `--output`.
    pub(super) fn format(&self) -> Option<Format> {
        self.format.or_else(|| Format::named(self.output.as_ref()?.extension()?.to_str()?))
    }

    /// The warning for a file whose name promises another format than a text table.
    fn doubt_about_name(&self) -> Option<Warning> {
        let path = self.output.as_ref().filter(|_| self.format().is_none())?;
        let extension = path.extension()?.to_string_lossy().to_lowercase();
        (!["txt", "text", "log", "out"].contains(&extension.as_str())).then(|| {
            FORMAT_GUESSED.raise(format!(
                "{} holds a text table: name a .csv or .json file, or give --format",
                path.display()
            ))
        })
    }

    /// A shard is always JSON, whatever its file is called.
    pub(super) fn write_shard(&self, shard: &Shard) -> Result<()> {
        self.write(&shard.to_json())?;
        let is_csv =
            |path: &&PathBuf| path.extension().is_some_and(|end| end.eq_ignore_ascii_case("csv"));
        if let Some(path) = self.output.as_ref().filter(is_csv) {
            warn(&FORMAT_GUESSED.raise(format!(
                "{} holds a shard in JSON: `switchq merge` makes the CSV from all shards",
                path.display()
            )));
        }
        Ok(())
    }

    pub(super) fn write(&self, text: &str) -> Result<()> {
        self.output.as_ref().map_or_else(|| print(text), |path| write_atomically(path, text))
    }

    pub(super) fn show(&self, table: &Table) -> Result<()> {
        self.write(&match self.format().unwrap_or_default() {
            Format::Table => table.to_text(),
            Format::Csv => table.sheet().to_csv(None),
            Format::Json => table.to_json(),
        })?;
        table.warnings().iter().for_each(|warning| report("warning", warning));
        self.doubt_about_name().iter().for_each(warn);
        self.plot.iter().try_for_each(|path| table.plot(path))
    }
}
