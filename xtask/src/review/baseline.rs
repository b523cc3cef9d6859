//! The figures and verdicts that today's are held against.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde::Deserialize;
use switchq::Sheet;

use crate::claims::{self, Verdict};
use crate::git::Revision;
use crate::{Usage, stem};

/// Where the snapshots lie, and where they lay in earlier releases. They are in a package because
/// `cargo insta` looks nowhere else.
pub(crate) const SNAPSHOTS: [&str; 2] = ["xtask/tests/snapshots", "fixtures/snapshots"];

/// What every release has recorded of a claim. Other keys have come and gone.
#[derive(Deserialize)]
pub(super) struct Recorded {
    pub(super) place: String,
    pub(super) claim: String,
    pub(super) verdict: Verdict,
}

#[derive(Deserialize)]
struct ClaimsFile {
    claims: Vec<Recorded>,
}

/// The snapshots and the verdicts of one revision.
pub struct Baseline {
    pub(super) label: String,
    pub(super) sheets: BTreeMap<String, Sheet>,
    /// By model.
    pub(super) claims: BTreeMap<String, Vec<Recorded>>,
    /// The files that could not be read, in words.
    pub(super) faults: Vec<String>,
}

impl Baseline {
    /// What is committed at a `revision`.
    pub fn at(revision: &Revision) -> Result<Self> {
        let mut snapshots = Vec::new();
        for folder in SNAPSHOTS {
            snapshots.extend(revision.files(folder, "snap")?);
        }
        let (label, folders) = (revision.label(), SNAPSHOTS.join(" or "));
        let refusal = Usage(format!("`--against` is {label}, which has no snapshots in {folders}"));
        ensure!(!snapshots.is_empty(), refusal);
        Ok(Self::new(label, snapshots, revision.files(claims::FOLDER, "toml")?))
    }

    /// From the paths and texts of its files.
    pub fn new(
        label: String,
        snapshots: Vec<(PathBuf, String)>,
        claims: Vec<(PathBuf, String)>,
    ) -> Self {
        let mut faults = Vec::new();
        let sheets = parsed(snapshots, &mut faults, |text| {
            // insta's header stands between two lines of dashes.
            let csv = text.splitn(3, "---\n").last().unwrap_or("");
            let sheet = Sheet::from_csv(csv)?;
            ensure!(sheet.key_columns() > 0, "it has no column `method`");
            Ok(sheet)
        });
        let claims =
            parsed(claims, &mut faults, |text| Ok(toml::from_str::<ClaimsFile>(text)?.claims));
        Self { label, sheets, claims, faults }
    }

    /// The results of one figure.
    pub fn sheet(&self, name: &str) -> Option<&Sheet> {
        self.sheets.get(name)
    }
}

/// The `files` by their stems. One that cannot be parsed is added to the `faults` instead.
fn parsed<T>(
    files: Vec<(PathBuf, String)>,
    faults: &mut Vec<String>,
    parse: impl Fn(&str) -> Result<T>,
) -> BTreeMap<String, T> {
    let each = |(path, text): (PathBuf, String)| {
        let parsed = parse(&text.replace("\r\n", "\n"));
        let blame =
            |why| faults.push(format!("The record of `{}` is unreadable: {why}", stem(&path)));
        Some((stem(&path), parsed.map_err(blame).ok()?))
    };
    files.into_iter().filter_map(each).collect()
}
