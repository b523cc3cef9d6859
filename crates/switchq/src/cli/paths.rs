//! No output may replace an input, or another output.

use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::base::files::regular_file;
use crate::{Error, Result};

/// A regular file, whatever it is called. One that exists is known through every link to it.
struct Identity {
    path: Option<PathBuf>,
    handle: Option<Handle>,
}

impl Identity {
    fn of(path: &Path) -> Self {
        // Opening a pipe would wait for its other end.
        let handle = path.is_file().then(|| Handle::from_path(path).ok()).flatten();
        Self { path: regular_file(path), handle }
    }

    /// Standard input may be redirected from a file.
    fn of_input(path: &Path) -> Self {
        if path == "-" {
            Self { path: None, handle: Handle::stdin().ok() }
        } else {
            Self { path: None, ..Self::of(path) }
        }
    }

    fn is(&self, other: &Self) -> bool {
        (self.path.is_some() && self.path == other.path)
            || (self.handle.is_some() && self.handle == other.handle)
    }
}

/// Refuses `outputs`, each with its flag, of which one is the same file as another or as one of the `inputs`.
pub(super) fn check_distinct(outputs: &[(&str, &Path)], inputs: &[&Path]) -> Result<()> {
    let read = inputs
        .iter()
        .map(|input| (format!("the input {}", input.display()), Identity::of_input(input)));
    let mut taken: Vec<_> = read.collect();
    for &(flag, path) in outputs {
        let identity = Identity::of(path);
        // What is written to a descriptor is added to its file, and replaces nothing.
        if let Some((other, _)) =
            taken.iter().find(|(_, other)| identity.path.is_some() && identity.is(other))
        {
            return Err(Error::input(format!(
                "`{flag}` is {}, but must name another file than {other}, which it would replace",
                path.display()
            )));
        }
        taken.push((format!("`{flag}`"), identity));
    }
    Ok(())
}
