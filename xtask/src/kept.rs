//! The folder of results. It keeps enough of each figure and verdict for a later run of other
//! figures to write the whole report.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use switchq::write_atomically;

use crate::Usage;
use crate::claims::{Finding, Paper};
use crate::figure::{Figure, Provenance};

const RECORDS: &str = "records";

/// What the CSV of a figure does not say.
#[derive(Deserialize, Serialize)]
struct FigureRecord {
    scenario: String,
    warnings: Vec<String>,
    provenance: Provenance,
}

/// The outcome of each check of each claim in a file of claims.
#[derive(Deserialize, Serialize)]
struct PaperRecord {
    claims: String,
    findings: Vec<Vec<Finding>>,
}

/// Where figures and reports are written.
pub struct Folder(PathBuf);

impl Folder {
    /// Creates it if it is not there.
    pub fn at(path: PathBuf) -> Result<Self> {
        fs::create_dir_all(path.join(RECORDS))
            .with_context(|| Usage(format!("cannot create the folder {}", path.display())))?;
        Ok(Self(path))
    }

    /// The path of one of its files.
    pub fn path(&self, file: &str) -> PathBuf {
        self.0.join(file)
    }

    /// Writes or replaces one of its files.
    pub fn write(&self, file: &str, text: &str) -> Result<()> {
        Ok(write_atomically(&self.path(file), text)?)
    }

    /// Writes the CSV and the SVG of a `figure`, and its record.
    pub fn keep_figure(&self, figure: &Figure) -> Result<()> {
        let Figure { scenario, provenance, warnings, .. } = figure.clone();
        self.write(&format!("{}.csv", figure.name()), &figure.csv)?;
        self.write(&format!("{}.svg", figure.name()), &figure.svg)?;
        let record = FigureRecord { scenario: scenario.text().into(), warnings, provenance };
        self.write_record(figure.name(), &record)
    }

    /// The figure from an earlier run, unless its scenario has changed since.
    pub fn figure(&self, name: &str) -> Option<Figure> {
        let FigureRecord { scenario: text, warnings, provenance } = self.record(name)?;
        let scenario = provenance.scenario(name).ok().filter(|now| now.text() == text)?;
        let csv = fs::read_to_string(self.path(&format!("{name}.csv"))).ok()?;
        Figure::new(scenario, provenance, csv, warnings).ok()
    }

    /// Records what the checks of a `paper` found.
    pub fn keep_paper(&self, paper: &Paper) -> Result<()> {
        let findings = paper.claims.iter().map(|claim| claim.findings.clone()).collect();
        self.write_record(paper.model, &PaperRecord { claims: paper.text.clone(), findings })
    }

    /// The paper as an earlier run judged it, unless its claims have changed since.
    pub fn paper(&self, model: &'static str) -> Option<Paper> {
        let record: PaperRecord = self.record(model)?;
        let mut paper = Paper::read(model).ok().filter(|paper| paper.text == record.claims)?;
        paper.claims.iter_mut().zip(record.findings).for_each(|(claim, all)| claim.findings = all);
        Some(paper)
    }

    fn write_record(&self, name: &str, record: &impl Serialize) -> Result<()> {
        self.write(&format!("{RECORDS}/{name}.toml"), &toml::to_string(record)?)
    }

    fn record<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        toml::from_str(&fs::read_to_string(self.path(&format!("{RECORDS}/{name}.toml"))).ok()?).ok()
    }
}
