//! The papers' claims and errata, which are data in `fixtures/claims`, and our verdicts on them.

mod check;
pub(crate) mod column;
mod formula;

use std::collections::BTreeMap;
use std::fs;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use switchq::{Runner, Scenario, Sheet, Table};

use crate::figure::Figure;
use check::Check;
pub use check::Finding;

/// A paper, with what we found.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Paper {
    /// The model that implements it.
    #[serde(skip)]
    pub model: &'static str,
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

    /// Whether we took a parameter from it, so that it had to hold.
    pub fn is_circular(&self) -> bool {
        self.inferred.is_some()
    }

    /// What a reader should know beside the verdict.
    pub fn remarks(&self) -> String {
        let circular = self
            .inferred
            .as_ref()
            .map(|what| format!("No independent check: we inferred {what} from it."));
        circular.into_iter().chain(self.remark.clone()).collect::<Vec<_>>().join(" ")
    }
}

/// Whose fault an erratum is.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Source {
    /// The paper's, as far as we can tell.
    Paper,
    /// That of the text that we had.
    Transcription,
    /// We cannot tell.
    Either,
}

impl Source {
    /// For a reader.
    pub fn words(self) -> &'static str {
        ["the paper", "probably the transcription", "possibly the transcription"][self as usize]
    }
}

/// A correction.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Erratum {
    /// Where it applies.
    pub place: String,
    /// What our copy has.
    pub has: String,
    /// What is right.
    pub right: String,
    /// How we know.
    pub evidence: String,
    /// Whose fault it is.
    pub source: Source,
}

impl Paper {
    /// Its authors, title and place.
    pub fn citation(&self) -> &'static str {
        switchq::Model::named(self.model).map_or("", |model| model.about().citation)
    }

    /// Reads the claims about `model` and computes their checks. `figures` must hold all of its.
    pub fn judge(model: &'static str, figures: &[Figure], runner: &Runner) -> Result<Self> {
        let file = format!("fixtures/claims/{model}.toml");
        let read = || {
            Ok::<_, anyhow::Error>(toml::from_str(&fs::read_to_string(crate::root().join(&file))?)?)
        };
        let mut paper = Self { model, ..read().with_context(|| format!("cannot read {file}"))? };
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

    /// How many claims have this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        self.claims.iter().filter(|claim| claim.verdict() == verdict).count()
    }

    /// Each verdict that is not the one on record, in words.
    pub fn surprises(&self) -> Vec<String> {
        let changed = self.claims.iter().filter(|claim| claim.verdict() != claim.expected);
        let words = |claim: &Claim| {
            let (model, was, is) = (self.model, claim.expected.words(), claim.verdict().words());
            format!(
                "The verdict on \"{}\" went from \"{was}\" to \"{is}\". If that is right, edit fixtures/claims/{model}.toml.",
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
