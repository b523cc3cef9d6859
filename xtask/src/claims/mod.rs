//! The papers' claims and errata, which are data in `fixtures/claims`, and our verdicts on them.

mod check;
pub(crate) mod column;
mod errata;
mod formula;

use std::collections::BTreeMap;
use std::fs;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use switchq::{Runner, Scenario, Sheet, Table};

use crate::figure::Figure;
use check::Check;
pub use check::Finding;
pub use errata::Erratum;

/// Where the files of claims lie, one for each model.
pub const FOLDER: &str = "fixtures/claims";

/// A paper, with what we found.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Paper {
    /// The model that implements it.
    #[serde(skip)]
    pub model: &'static str,
    /// Its file of claims.
    #[serde(skip)]
    pub(crate) text: String,
    /// The figure that the report opens with, without the model's name: `fig2`.
    pub main_figure: String,
    /// The numbers of its figures that plot no data.
    pub diagrams: Vec<u32>,
    /// What it says.
    pub claims: Vec<Claim>,
    /// Where it needs correcting.
    pub errata: Vec<Erratum>,
    #[serde(default)]
    runs: BTreeMap<String, Run>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Run {
    Changed { from: String, set: Vec<String> },
    New(toml::Table),
}

/// How a claim fares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// Every check passes.
    Holds,
    /// Some do.
    InPart,
    /// None does.
    Fails,
    /// A premise fails: the paper's method gives no result to judge.
    NotReproduced,
}

impl Verdict {
    /// In the order of the reports' columns.
    pub const ALL: [Self; 4] = [Self::Holds, Self::InPart, Self::Fails, Self::NotReproduced];

    fn of(findings: &[Finding]) -> Self {
        if findings.iter().any(|finding| finding.is_premise && !finding.passes) {
            return Self::NotReproduced;
        }
        let tests = || findings.iter().filter(|finding| !finding.is_premise);
        match tests().filter(|finding| finding.passes).count() {
            0 => Self::Fails,
            passed if passed < tests().count() => Self::InPart,
            _ => Self::Holds,
        }
    }

    /// For a reader.
    pub fn words(self) -> &'static str {
        ["holds", "holds in part", "does not hold", "cannot be reproduced"][self as usize]
    }
}

/// What a verdict shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// The claim could have failed.
    Tested,
    /// We fitted a parameter to the printed value, so it had to hold.
    Fitted,
    /// It follows from how the model is built.
    ByConstruction,
}

/// A statement of a paper.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Claim {
    /// Where the paper makes it.
    pub place: String,
    /// The statement in our words.
    pub claim: String,
    /// The value that the paper prints.
    pub printed: Option<String>,
    /// The verdict on record.
    #[serde(rename = "verdict")]
    pub expected: Verdict,
    inferred: Option<String>,
    by_construction: Option<String>,
    remark: Option<String>,
    checks: Vec<Check>,
    /// The outcome of each check in this run.
    #[serde(skip)]
    pub findings: Vec<Finding>,
}

impl Claim {
    /// The verdict of this run.
    pub fn verdict(&self) -> Verdict {
        Verdict::of(&self.findings)
    }

    /// Whether its checks are a test.
    pub fn evidence(&self) -> Evidence {
        match (&self.inferred, &self.by_construction) {
            (Some(_), _) => Evidence::Fitted,
            (_, Some(_)) => Evidence::ByConstruction,
            _ => Evidence::Tested,
        }
    }

    /// What a reader should know beside the verdict.
    pub fn remarks(&self) -> String {
        let fitted = self.inferred.iter().map(|what| format!("No test: we fitted {what} to it."));
        let built = self.by_construction.iter().map(|why| format!("No test: {why}."));
        fitted.chain(built).chain(self.remark.clone()).collect::<Vec<_>>().join(" ")
    }
}

impl Paper {
    /// Its authors, title and place.
    pub fn citation(&self) -> &'static str {
        switchq::Model::named(self.model).map_or("", |model| model.about().citation)
    }

    /// The claims about `model`, with no check computed yet.
    pub fn read(model: &'static str) -> Result<Self> {
        let file = format!("{FOLDER}/{model}.toml");
        let failure = || format!("cannot read {file}");
        let text = fs::read_to_string(crate::root().join(&file)).with_context(failure)?;
        let paper = toml::from_str(&text).with_context(failure)?;
        Ok(Self { model, text, ..paper })
    }

    /// Reads the claims about `model` and computes their checks. `figures` must hold all of its.
    pub fn judge(model: &'static str, figures: &[Figure], runner: &Runner) -> Result<Self> {
        let (mut paper, file) = (Self::read(model)?, format!("{FOLDER}/{model}.toml"));
        let scenarios = paper.runs.keys().map(|name| paper.scenario(name, 0));
        let tables =
            runner.run_all(&scenarios.collect::<Result<Vec<_>>>().context(file.clone())?)?;
        let results: Vec<Sheet> = tables.iter().map(Table::sheet).collect();
        let drawn = figures.iter().filter_map(|figure| {
            Some((figure.name().strip_prefix(model)?[1..].replace('-', "_"), &figure.sheet))
        });
        let sheets = paper.runs.keys().cloned().zip(&results).chain(drawn).collect();
        for claim in &mut paper.claims {
            let run = |check: &Check| {
                check.run(&sheets).with_context(|| format!("{file}: the check \"{}\"", check.what))
            };
            claim.findings = claim.checks.iter().map(run).collect::<Result<_>>()?;
        }
        Ok(paper)
    }

    fn scenario(&self, name: &str, depth: usize) -> Result<Scenario> {
        ensure!(depth <= self.runs.len(), "the run `{name}` comes from itself");
        Ok(match self.runs.get(name) {
            None => Scenario::load(format!("{}-{name}", self.model))?,
            Some(Run::New(keys)) => {
                Scenario::parse(name, &format!("model = {:?}\n{keys}", self.model))?
            }
            Some(Run::Changed { from, set }) => {
                set.iter().try_fold(self.scenario(from, depth + 1)?, |scenario, setting| {
                    scenario.with(setting)
                })?
            }
        })
    }

    /// Which figures are not redrawn, as a sentence.
    pub fn left_out(&self) -> String {
        let numbers: Vec<String> = self.diagrams.iter().map(u32::to_string).collect();
        match &numbers[..] {
            [] => String::new(),
            [only] => format!("Its Figure {only} is a diagram, and is not redrawn."),
            [others @ .., last] => format!(
                "Its Figures {} and {last} are diagrams, and are not redrawn.",
                others.join(", ")
            ),
        }
    }

    /// The claims that could have failed, and that have this `verdict`.
    pub fn tested(&self, verdict: Verdict) -> impl Iterator<Item = &Claim> {
        self.with(Evidence::Tested).filter(move |claim| claim.verdict() == verdict)
    }

    /// The claims that have this kind of `evidence`.
    pub fn with(&self, evidence: Evidence) -> impl Iterator<Item = &Claim> {
        self.claims.iter().filter(move |claim| claim.evidence() == evidence)
    }

    /// The errata that are counted against it, and then the others.
    pub fn errata_by_weight(&self) -> (Vec<&Erratum>, Vec<&Erratum>) {
        self.errata.iter().partition(|erratum| erratum.counts())
    }

    /// Each verdict that is not the one on record, in words.
    pub fn surprises(&self) -> Vec<String> {
        let changed = self.claims.iter().filter(|claim| claim.verdict() != claim.expected);
        let words = |claim: &Claim| {
            let (model, was, is) = (self.model, claim.expected.words(), claim.verdict().words());
            format!(
                "The verdict on \"{}\" went from \"{was}\" to \"{is}\". If that is right, edit {FOLDER}/{model}.toml.",
                claim.claim
            )
        };
        changed.map(words).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_premise_can_withhold_a_verdict_but_earns_none() {
        let finding = |is_premise, passes| {
            let [what, ours, needed] = Default::default();
            Finding { what, ours, needed, passes, is_premise }
        };
        for (premise, test, verdict) in [
            (false, false, Verdict::NotReproduced),
            (false, true, Verdict::NotReproduced),
            (true, false, Verdict::Fails),
            (true, true, Verdict::Holds),
        ] {
            assert_eq!(Verdict::of(&[finding(true, premise), finding(false, test)]), verdict);
        }
    }
}
