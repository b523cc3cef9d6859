//! Where results go, and in which format.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::{print, report};
use crate::base::files::check_writable;
use crate::{Plot, Result, Scenario, Table, write_atomically};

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
    /// Also draw a plot
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

impl Output {
    /// Finds what would go wrong in [`show`](Self::show), before the work is done.
    pub(super) fn check(&self, scenario: &Scenario) -> Result<()> {
        if let Some(path) = &self.plot {
            if path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("svg")) {
                return Err(crate::Error::input(format!(
                    "`--plot` is {}, but must name an .svg file",
                    path.display()
                )));
            }
            Plot::of(scenario)?;
        }
        self.output.iter().chain(&self.plot).try_for_each(|path| check_writable(path))
    }

    pub(super) fn write(&self, text: &str) -> Result<()> {
        self.output.as_ref().map_or_else(|| print(text), |path| write_atomically(path, text))
    }

    pub(super) fn show(&self, table: &Table) -> Result<()> {
        let by_name = || Format::named(self.output.as_ref()?.extension()?.to_str()?);
        self.write(&match self.format.or_else(by_name).unwrap_or_default() {
            Format::Table => table.to_text(),
            Format::Csv => table.sheet().to_csv(None),
            Format::Json => table.to_json(),
        })?;
        table.warnings().iter().for_each(|warning| report("warning", warning));
        self.plot.iter().try_for_each(|path| {
            write_atomically(path, &Plot::of(table.scenario())?.to_svg(&table.sheet())?)
        })
    }
}
