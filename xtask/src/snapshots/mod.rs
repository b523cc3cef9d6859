//! The figures' CSV files, kept as insta snapshots.

mod review;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use insta::Snapshot;
use switchq::{Scenario, Sheet, write_atomically};

use crate::change::Change;
use crate::figure::Figure;
pub use review::Review;

/// What insta writes for the test that holds the figures against their snapshots.
const HEADER: &str = "---\nsource: xtask/tests/figures.rs\n---\n";

/// Makes insta compare as `--check` does.
#[derive(Clone)]
pub struct WithinRounding;

impl insta::Comparator for WithinRounding {
    fn matches(&self, old: &Snapshot, new: &Snapshot) -> bool {
        matches!((sheet(old), sheet(new)), (Ok(old), Ok(new)) if Change::between(&old, &new).is_empty())
    }

    fn dyn_clone(&self) -> Box<dyn insta::Comparator> {
        Box::new(self.clone())
    }
}

fn sheet(snapshot: &Snapshot) -> Result<Sheet> {
    Ok(Sheet::from_csv(&snapshot.as_text().context("it is not text")?.to_string())?)
}

/// A folder of snapshots.
pub struct Snapshots(pub PathBuf);

impl Snapshots {
    /// The ones that are committed. They lie in a package because `cargo insta` looks nowhere else.
    pub fn of_workspace() -> Self {
        Self(crate::root().join("xtask/tests/snapshots"))
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.join(format!("{name}.snap"))
    }

    fn read(&self, name: &str) -> Result<Sheet> {
        let path = self.path(name);
        anyhow::ensure!(path.exists(), "missing");
        sheet(&Snapshot::from_file(&path).map_err(|error| anyhow!("unreadable: {error}"))?)
    }

    /// The snapshots that belong to no scenario.
    pub fn orphans(&self) -> Vec<String> {
        let name =
            |path: &Path| Some(path.file_name()?.to_str()?.strip_suffix(".snap")?.to_owned());
        let mut names: Vec<String> = fs::read_dir(&self.0)
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| name(&entry.path()))
            .collect();
        names.retain(|name| !Scenario::built_in().contains(&name.as_str()));
        names.sort();
        names
    }

    /// Rewrites the snapshots that differ, deletes the orphans, and returns how many that makes.
    pub fn bless(&self, figures: &[Figure]) -> Result<usize> {
        fs::create_dir_all(&self.0)?;
        let is_current = |figure: &Figure| {
            self.read(figure.name())
                .is_ok_and(|old| Change::between(&old, &figure.sheet).is_empty())
        };
        let (stale, orphans): (Vec<&Figure>, _) =
            (figures.iter().filter(|figure| !is_current(figure)).collect(), self.orphans());
        for figure in &stale {
            write_atomically(&self.path(figure.name()), &format!("{HEADER}{}", figure.csv))?;
        }
        for figure in figures {
            // A later `cargo insta accept` would put these older numbers back.
            let _ = fs::remove_file(self.path(figure.name()).with_extension("snap.new"));
        }
        orphans.iter().try_for_each(|name| fs::remove_file(self.path(name)))?;
        Ok(stale.len() + orphans.len())
    }
}
