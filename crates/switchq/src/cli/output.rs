//! Where results go, and in which format.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use markov_core::Warning;

use super::paths::check_distinct;
use super::{print_streamed, report, warn};
use crate::base::files::{Content, check_writable, regular_file, write_streamed};
use crate::engine::journal::Journal;
use crate::warnings::FORMAT_GUESSED;
use crate::{Error, Picture, Plot, Result, Runner, Scenario, Shard, Table};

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
    /// Finds what would go wrong in drawing the results of `scenario`, before the work is done.
    pub(super) fn check_plot(&self, scenario: &Scenario) -> Result<()> {
        self.plot.iter().try_for_each(|path| Plot::check(scenario, path))
    }

    /// Finds what would go wrong with its files, beside these `inputs`, before the work is done.
    pub(super) fn check_files(&self, inputs: &[&Path]) -> Result<()> {
        self.plot.iter().try_for_each(|path| Picture::check(path))?;
        self.check_output()?;
        let journal = self.output.as_deref().map(Journal::path_beside);
        let outputs = [
            ("--output", &self.output),
            ("--plot", &self.plot),
            ("--output, with .partial after it,", &journal),
        ];
        check_distinct(
            &outputs
                .into_iter()
                .filter_map(|(flag, path)| Some((flag, path.as_deref()?)))
                .collect::<Vec<_>>(),
            inputs,
        )
    }

    /// Makes the `runner` save its rows beside the output. `work` names the command, with the flags that change its rows.
    pub(super) fn keep_journal(
        &self,
        runner: &mut Runner,
        work: String,
        scenario: &Scenario,
        resume: bool,
    ) -> Result<()> {
        let file = self.output.as_deref().filter(|path| regular_file(path).is_some());
        if resume && file.is_none() {
            return Err(Error::input(
                "`--resume` needs `--output` with a regular file, beside which the finished rows are saved",
            ));
        }
        runner.journal = file
            .map(|file| Journal::open(Journal::path_beside(file), work, scenario, resume))
            .transpose()?;
        Ok(())
    }

    fn check_output(&self) -> Result<()> {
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
        self.write(&|sink| shard.write_json(sink))?;
        if let (rows, refusals @ [first, ..]) = (shard.refusals().0, &shard.refusals().1[..]) {
            report(
                "warning",
                &format!(
                    "{} of this shard's {rows} rows have no answer. The first says: {first}",
                    refusals.len()
                ),
            );
        }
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

    fn write(&self, content: Content) -> Result<()> {
        self.output
            .as_ref()
            .map_or_else(|| print_streamed(content), |path| write_streamed(path, content))
    }

    pub(super) fn show(&self, table: &Table) -> Result<()> {
        self.write(&|sink| match self.format().unwrap_or_default() {
            Format::Table => sink.write_all(table.to_text().as_bytes()),
            Format::Csv => table.write_csv(sink),
            Format::Json => table.write_json(sink),
        })?;
        table.warnings().iter().for_each(|warning| report("warning", warning));
        self.doubt_about_name().iter().for_each(warn);
        self.plot.iter().try_for_each(|path| table.plot(path))
    }
}

/// Deletes the saved rows once the work has this `ending`, unless they may still be of use.
pub(super) fn close_journal(runner: &Runner, ending: Result<()>) -> Result<()> {
    if ending.as_ref().err().is_none_or(Error::is_bad_input) {
        runner.journal.iter().for_each(Journal::discard);
    }
    ending
}
