//! The generated part of `docs/reproduction.md`.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use switchq::write_atomically;

use super::{AGREEMENT, CAVEATS, headline};
use crate::agreement::Agreement;
use crate::claims::{Claim, Erratum, Evidence, Finding, Paper, Verdict};
use crate::figure::Figure;

const FILE: &str = "docs/reproduction.md";
const MARK: &str = "<!-- The rest is written by `cargo xtask figures --bless`. -->\n";

/// The page as it is and as it should be.
pub struct Manual {
    found: String,
    wanted: String,
}

fn path() -> PathBuf {
    crate::root().join(FILE)
}

impl Manual {
    /// From all `figures` and all `papers`.
    pub fn of(figures: &[Figure], papers: &[Paper]) -> Result<Self> {
        let found = fs::read_to_string(path()).context(FILE)?.replace("\r\n", "\n");
        let (written, _) =
            found.split_once(MARK).with_context(|| format!("{FILE} lacks the line {MARK}"))?;
        Ok(Self { wanted: format!("{written}{MARK}{}", generated(figures, papers)), found })
    }

    /// A complaint, if the page is out of date.
    pub fn staleness(&self) -> Option<String> {
        (self.found != self.wanted)
            .then(|| format!("{FILE} is stale: `cargo xtask figures --bless` rewrites it."))
    }

    /// Brings the page up to date.
    pub fn bless(&self) -> Result<()> {
        Ok(write_atomically(&path(), &self.wanted)?)
    }
}

fn table<const N: usize>(heads: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let line = |cells: [String; N]| {
        let escaped = cells.map(|cell| cell.replace('|', "\\|").replace('*', "\\*"));
        format!("| {} |\n", escaped.join(" | "))
    };
    format!(
        "\n{}|{}\n{}",
        line(heads.map(Into::into)),
        "---|".repeat(N),
        rows.map(line).collect::<String>()
    )
}

fn claim_row(claim: &Claim) -> [String; 4] {
    let finding = |finding: &Finding| {
        let Finding { what, ours, needed, passes, .. } = finding;
        format!("{} {what}: {ours} (needs {needed})", if *passes { "✓" } else { "✗" })
    };
    let printed =
        claim.printed.as_ref().map_or(String::new(), |value| format!(" Printed: {value}."));
    [
        claim.place.clone(),
        claim.claim.clone() + &printed,
        claim.findings.iter().map(finding).collect::<Vec<_>>().join("<br>"),
        format!("__{}__. {}", claim.verdict().words(), claim.remarks()).trim_end().into(),
    ]
}

fn generated(figures: &[Figure], papers: &[Paper]) -> String {
    let mut text = String::from("\n## What it rests on\n\n");
    text.extend(CAVEATS.map(|(heading, caveat)| format!("- **{heading}.** {caveat}\n")));
    text += &format!("\n## Summary\n\n{}\n{}", headline(papers), summary(papers));
    text += &format!("\n## Analysis against simulation\n\n{AGREEMENT}\n{}", agreements(figures));
    for paper in papers {
        text += &format!("\n## {}\n\n{}. {}\n", paper.model, paper.citation(), paper.left_out());
        text += &table(["Where", "Claim", "Ours", "Verdict"], paper.claims.iter().map(claim_row));
        let (counted, others) = paper.errata_by_weight();
        text += &(errata("Erratum", &counted) + &errata("Not counted", &others));
    }
    text
}

fn summary(papers: &[Paper]) -> String {
    let row = |paper: &Paper| {
        let [holds, in_part, fails, not_reproduced] =
            Verdict::ALL.map(|verdict| paper.tested(verdict).count().to_string());
        let [fitted, built] = [Evidence::Fitted, Evidence::ByConstruction]
            .map(|evidence| paper.with(evidence).count().to_string());
        let (link, errata) =
            (format!("[{0}](#{0})", paper.model), paper.errata_by_weight().0.len());
        [link, holds, in_part, fails, not_reproduced, fitted, built, errata.to_string()]
    };
    let heads = [
        "Model",
        "Tested, and hold",
        "Hold in part",
        "Do not hold",
        "Cannot be reproduced",
        "Fitted",
        "By construction",
        "Errata",
    ];
    table(heads, papers.iter().map(row))
}

fn agreements(figures: &[Figure]) -> String {
    let rows = figures.iter().flat_map(|figure| {
        Agreement::all(&figure.sheet).into_iter().map(|each| {
            [
                figure.name().into(),
                each.subject(),
                format!("`{}`", each.metric),
                each.ratios(),
                each.covered(),
            ]
        })
    });
    table(["Figure", "Method", "Metric", "Ratio", "In the 95% interval"], rows)
}

fn errata(heading: &str, errata: &[&Erratum]) -> String {
    if errata.is_empty() {
        return String::new();
    }
    let row =
        |e: &&Erratum| [&e.place, &e.has, &e.right, &e.evidence, &e.blame()].map(Clone::clone);
    table([heading, "Our copy has", "Right", "Evidence", "At fault"], errata.iter().map(row))
}
