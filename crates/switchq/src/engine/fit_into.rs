//! Fits a trace for a scenario file, and checks the result before the file is touched.

use std::path::{Path, PathBuf};

use markov_core::Warning;

use super::Runner;
use crate::fit::warnings::INCOMPLETE_SCENARIO;
use crate::fit::{self, Fitted, Link, Options, Origin, Phases, ScenarioFile, Trace};
use crate::{Error, Result, Scenario};

/// What a user said of the link. A scenario's `[units]` can supply the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GivenLink {
    slot_bytes: Option<u32>,
    line_rate: Option<u64>,
    overhead: Option<u32>,
}

impl GivenLink {
    /// From the fields of a [`Link`], each of which may be open.
    pub fn new(slot_bytes: Option<u32>, line_rate: Option<u64>, overhead: Option<u32>) -> Self {
        Self { slot_bytes, line_rate, overhead }
    }

    /// The whole link, with what is open taken from the `scenario`.
    ///
    /// # Errors
    /// As [`Scenario::link`] and [`Link::check`].
    pub fn beside(self, scenario: Option<&Scenario>) -> Result<Link> {
        let mut link = Scenario::link(scenario, self.slot_bytes, self.line_rate)?;
        link.overhead = self.overhead;
        link.check()?;
        Ok(link)
    }
}

/// What [`Runner::fit`] is to do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FitRequest {
    /// The link.
    pub link: GivenLink,
    /// As in [`Options`].
    pub phases: Phases,
    /// As in [`Options`]; false by default.
    pub curves: bool,
    /// The scenario file that is to get the fit; none by default.
    pub into: Option<PathBuf>,
    /// As in [`Fitted`]; nothing by default.
    pub origin: Origin,
}

impl FitRequest {
    /// A fit of so many `phases` on `link`.
    pub fn new(link: GivenLink, phases: Phases) -> Self {
        Self { link, phases, curves: false, into: None, origin: Origin::default() }
    }
}

fn open(path: &Path) -> Result<(ScenarioFile, Scenario)> {
    let file = ScenarioFile::open(path)?;
    let scenario = Scenario::parse(&path.to_string_lossy(), file.text())?;
    Ok((file, scenario))
}

impl Runner {
    /// All that `switchq fit` does: the fit, and the warnings of putting it into a file. The trace
    /// is `read` only once the file and the link are known to be good.
    ///
    /// # Errors
    /// As `read`, [`GivenLink::beside`], [`fit::run`] and [`fit_into`](Self::fit_into).
    pub fn fit(
        &self,
        request: &FitRequest,
        read: impl FnOnce() -> Result<Trace>,
    ) -> Result<(Fitted, Vec<Warning>)> {
        let into = request.into.as_deref();
        let scenario = into.map(open).transpose()?.map(|(_, scenario)| scenario);
        let options = Options::new(request.link.beside(scenario.as_ref())?)
            .with_phases(request.phases)
            .with_curves(request.curves)
            .with_watch(self.watch().clone());
        let fitted = Fitted { origin: request.origin.clone(), ..fit::run(read()?, &options)? };
        let edits = into.map_or(Ok(Vec::new()), |path| self.fit_into(&fitted, path))?;
        Ok((fitted, edits))
    }

    /// Checks, before a long trace is read, that [`fit_into`](Self::fit_into) can edit the file.
    ///
    /// # Errors
    /// As [`ScenarioFile::open`] and [`Scenario::parse`].
    pub fn check_fit_into(&self, path: impl AsRef<Path>) -> Result<()> {
        open(path.as_ref()).map(drop)
    }

    /// Changes the scenario file at `path` as by [`Fitted::edit`], and returns the warnings of that.
    ///
    /// # Errors
    /// As [`check_fit_into`](Self::check_fit_into), [`Fitted::edit`] and [`ScenarioFile::save`], and
    /// if a scenario that was valid would no longer be. The file is then as it was.
    pub fn fit_into(&self, fitted: &Fitted, path: impl AsRef<Path>) -> Result<Vec<Warning>> {
        let (file, before) = open(path.as_ref())?;
        let untouched = |why: Error| why.at(format!("{} was left as it is", before.name()));
        let mut edited =
            fitted.edit_for(file.text(), before.model.about().traffic()).map_err(untouched)?;
        let after = Scenario::parse(before.name(), &edited.text).map_err(untouched)?;
        if let Err(error) = self.validate(&after) {
            if self.validate(&before).is_ok() {
                return Err(untouched(error));
            }
            let message =
                format!("the fit is in place, but the scenario does not run yet: {error}");
            edited.warnings.push(INCOMPLETE_SCENARIO.raise(message));
        }
        self.watch().check()?;
        file.save(&edited.text)?;
        Ok(edited.warnings)
    }
}
