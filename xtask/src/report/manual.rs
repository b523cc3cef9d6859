//! The generated part of `docs/reproduction.md`.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use switchq::write_atomically;

use super::{AGREEMENT, CAVEATS};
use crate::agreement::Agreement;
use crate::claims::{Claim, Finding, Paper, Verdict};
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
    text += "\n## Summary\n";
    text += &table(
        [
            "Model",
            "Claims that hold",
            "Hold in part",
            "Do not hold",
            "Cannot be reproduced",
            "Errata",
        ],
        papers.iter().map(|paper| {
            let [holds, in_part, fails, not_reproduced] =
                Verdict::ALL.map(|verdict| paper.count(verdict).to_string());
            [
                format!("[{0}](#{0})", paper.model),
                holds,
                in_part,
                fails,
                not_reproduced,
                paper.errata.len().to_string(),
            ]
        }),
    );
    text += &format!("\n## Analysis against simulation\n\n{AGREEMENT}\n");
    let agreements = figures.iter().flat_map(|figure| {
        Agreement::all(&figure.sheet).into_iter().map(|each| {
            [
                figure.name().into(),
                format!("`{}`", each.method),
                format!("`{}`", each.metric),
                each.ratios(),
                each.covered(),
            ]
        })
    });
    text += &table(["Figure", "Method", "Metric", "Ratio", "In the 95% interval"], agreements);
    for paper in papers {
        let (model, citation) = (paper.model, paper.citation());
        text += &format!("\n## {model}\n\n{citation}. {}\n", paper.left_out());
        text += &table(["Where", "Claim", "Ours", "Verdict"], paper.claims.iter().map(claim_row));
        let errata = paper.errata.iter().map(|erratum| {
            [
                &erratum.place,
                &erratum.has,
                &erratum.right,
                &erratum.evidence,
                erratum.source.words(),
            ]
            .map(Into::into)
        });
        text += &table(["Erratum", "Our copy has", "Right", "Evidence", "At fault"], errata);
    }
    text
}
