//! Puts a fit into a scenario file, and checks the result before the file is touched.

use std::path::Path;

use markov_core::Warning;

use super::Runner;
use crate::fit::warnings::INCOMPLETE_SCENARIO;
use crate::fit::{Fitted, ScenarioFile};
use crate::{Error, Result, Scenario};

fn open(path: &Path) -> Result<(ScenarioFile, Scenario)> {
    let file = ScenarioFile::open(path)?;
    let scenario = Scenario::parse(&path.to_string_lossy(), file.text())?;
    Ok((file, scenario))
}

impl Runner {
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
        let has_parameter = |key: &str| before.model.about().parameter(key).is_some();
        let mut edited = fitted.edit(file.text(), has_parameter).map_err(untouched)?;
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
