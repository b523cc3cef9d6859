//! The figures' CSV files, kept as insta snapshots.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use insta::Snapshot;
use switchq::{Scenario, Sheet, write_atomically};

use crate::figure::Figure;
use crate::review::{self, Baseline};
use crate::{files_in, root, stem};

/// What insta writes for the test that holds the figures against their snapshots.
const HEADER: &str = "---\nsource: xtask/tests/all/figures.rs\n---\n";

/// Makes insta compare as `--check` does.
#[derive(Clone)]
pub struct WithinRounding;

impl insta::Comparator for WithinRounding {
    fn matches(&self, old: &Snapshot, new: &Snapshot) -> bool {
        let sheet = |snapshot: &Snapshot| Sheet::from_csv(&snapshot.as_text()?.to_string()).ok();
        sheet(old).zip(sheet(new)).is_some_and(|(old, new)| review::agree(&old, &new))
    }

    fn dyn_clone(&self) -> Box<dyn insta::Comparator> {
        Box::new(self.clone())
    }
}

/// A folder of snapshots.
pub struct Snapshots(pub PathBuf);

impl Snapshots {
    /// The ones that are committed.
    pub fn of_workspace() -> Self {
        Self(root().join(review::SNAPSHOTS[0]))
    }

    /// These snapshots, and the verdicts that the checkout has on record.
    pub fn baseline(&self) -> Result<Baseline> {
        let read = |folder: &Path, extension| {
            let with_text = |path: PathBuf| Ok((path.clone(), fs::read_to_string(path)?));
            files_in(folder, extension).into_iter().map(with_text).collect::<Result<Vec<_>>>()
        };
        let claims = read(&root().join(crate::claims::FOLDER), "toml")?;
        Ok(Baseline::new("the snapshots".into(), read(&self.0, "snap")?, claims))
    }

    /// The snapshots that belong to no scenario.
    pub fn orphans(&self) -> Vec<PathBuf> {
        let mut paths = files_in(&self.0, "snap");
        paths.retain(|path| !Scenario::built_in().contains(&stem(path).as_str()));
        paths
    }

    /// Rewrites the snapshots that differ, deletes the orphans, and returns how many that makes.
    pub fn bless(&self, figures: &[Figure]) -> Result<usize> {
        fs::create_dir_all(&self.0)?;
        let (baseline, orphans) = (self.baseline()?, self.orphans());
        let mut changed = orphans.len();
        for figure in figures {
            let path = self.0.join(format!("{}.snap", figure.name()));
            if !baseline.sheet(figure.name()).is_some_and(|old| review::agree(old, &figure.sheet)) {
                write_atomically(&path, &format!("{HEADER}{}", figure.csv))?;
                changed += 1;
            }
            // A later `cargo insta accept` would put these older numbers back.
            let _ = fs::remove_file(path.with_extension("snap.new"));
        }
        orphans.iter().try_for_each(fs::remove_file)?;
        Ok(changed)
    }
}
