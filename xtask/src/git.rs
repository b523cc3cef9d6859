//! What git holds: the commit of a checkout, and the files of any revision.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use crate::Usage;

/// The output of a git command in the checkout at `folder`.
fn git(folder: &Path, arguments: &[&str]) -> Result<String> {
    let done = Command::new("git").arg("-C").arg(folder).args(arguments).output();
    let done = done.context("cannot run git")?;
    ensure!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr).trim());
    Ok(String::from_utf8_lossy(&done.stdout).into_owned())
}

/// The commit of the checkout at `folder`, and whether it has been changed since; nothing outside git.
pub(crate) fn head(folder: &Path) -> Option<String> {
    let commit = git(folder, &["rev-parse", "--short", "HEAD"]).ok()?;
    let is_clean = git(folder, &["status", "--porcelain"]).ok()?.is_empty();
    Some(format!("{}{}", commit.trim(), if is_clean { "" } else { " with uncommitted changes" }))
}

/// One commit of a checkout.
pub struct Revision {
    folder: PathBuf,
    name: String,
    commit: String,
}

impl Revision {
    /// The commit that git calls `name` in the checkout at `folder`.
    pub fn find(folder: &Path, name: &str) -> Result<Self> {
        let is_shallow =
            git(folder, &["rev-parse", "--is-shallow-repository"]).with_context(|| {
                Usage("`--against` needs git, and a checkout with its history".into())
            })?;
        let commit = format!("{name}^{{commit}}");
        match git(folder, &["rev-parse", "--verify", "--short", "--end-of-options", &commit]) {
            Ok(commit) => {
                Ok(Self { folder: folder.into(), name: name.into(), commit: commit.trim().into() })
            }
            Err(_) if is_shallow.trim() == "true" => bail!(Usage(format!(
                "`--against` is `{name}`, which this shallow clone does not hold: run `git fetch --unshallow`, \
                 or check out with `fetch-depth: 0`"
            ))),
            Err(_) => bail!(Usage(format!(
                "`--against` is `{name}`, but must be a commit, branch or tag of this repository, such as `main` or `HEAD~1`"
            ))),
        }
    }

    /// Its name, with its commit if the name is another.
    pub fn label(&self) -> String {
        match self.name.starts_with(&self.commit) {
            true => self.commit.clone(),
            false => format!("{} ({})", self.name, self.commit),
        }
    }

    /// The path and the text of each file in `folder` that has this `extension`.
    pub fn files(&self, folder: &str, extension: &str) -> Result<Vec<(PathBuf, String)>> {
        let listing = git(
            &self.folder,
            &["ls-tree", "--name-only", "-z", &self.commit, &format!("{folder}/")],
        )?;
        let read = |path: &str| {
            Ok((path.into(), git(&self.folder, &["show", &format!("{}:./{path}", self.commit)])?))
        };
        listing
            .split('\0')
            .filter(|path| path.ends_with(&format!(".{extension}")))
            .map(read)
            .collect()
    }
}
