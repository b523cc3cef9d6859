//! A review as tables: `changes.csv`, and the sections that `changes.md` and `changes.html` share.

use std::collections::BTreeMap;

use anyhow::Result;
use markov_core::math::rounded;
use switchq::{Cell, Sheet};

use super::{Change, Outcome, Review};
use crate::claims::Verdict;
use crate::counted;

const COLUMNS: &str = "figure,curve,method,metric,points_moved,median_ratio,greatest_ratio,verdict";

/// A heading, and a table below it.
pub(super) struct Section {
    pub(super) heading: String,
    pub(super) header: &'static [&'static str],
    pub(super) rows: Vec<Vec<String>>,
    /// Whether it is hidden until the reader asks for it.
    pub(super) is_folded: bool,
}

/// With the digits that show how it differs from 1.
fn ratio(ratio: Option<f64>) -> Cell {
    let Some(ratio) = ratio else { return Cell::Empty };
    let zeros = -(ratio - 1.0).abs().log10().floor();
    Cell::Number(if ratio.is_normal() {
        rounded(ratio, zeros.clamp(1.0, 5.0) as usize + 2)
    } else {
        ratio
    })
}

impl Change {
    fn is_whole_curve(&self) -> bool {
        self.points == self.of_points
    }

    /// Its curve, or the part of it that came or went.
    fn subject(&self) -> String {
        let is_part =
            matches!(self.outcome, Outcome::Added | Outcome::Removed) && !self.is_whole_curve();
        let part =
            if is_part { format!(" ({})", counted(self.points, "point")) } else { String::new() };
        format!("{}{part}", self.name.curve).trim_start().into()
    }

    pub(super) fn cells(&self) -> Vec<String> {
        let [median, greatest] =
            [self.median_ratio(), self.greatest_ratio()].map(|x| ratio(x).to_string());
        let (name, points) = (self.name.clone(), format!("{} of {}", self.points, self.of_points));
        vec![self.figure.clone(), name.curve, name.method, name.metric, points, median, greatest]
    }
}

impl Review<'_> {
    /// A row for each curve and metric that differs.
    pub fn to_csv(&self) -> Result<String> {
        let row = |change: &Change| {
            let moved = if change.outcome == Outcome::Moved { change.points } else { 0 };
            let name = &change.name;
            let texts =
                [change.figure.clone(), change.subject(), name.method.clone(), name.metric.clone()];
            let numbers = [
                Cell::Number(moved as f64),
                ratio(change.median_ratio()),
                ratio(change.greatest_ratio()),
            ];
            let verdict = Cell::Text(change.outcome.name().into());
            texts.map(Cell::Text).into_iter().chain(numbers).chain([verdict]).collect()
        };
        let mut sheet = Sheet::from_csv(COLUMNS)?;
        sheet.rows = self.changes.iter().map(row).collect();
        Ok(sheet.to_csv(None))
    }

    /// The sections that have rows, the most important first.
    pub(super) fn sections(&self) -> Vec<Section> {
        let curves = |heading: &str, outcome, keep: fn(&Change) -> bool| {
            let rows: Vec<_> =
                self.with(outcome).filter(|change| keep(change)).map(Change::cells).collect();
            Section {
                heading: format!("{heading}: {}", counted(rows.len(), "curve")),
                header: &[
                    "Figure",
                    "Curve",
                    "Method",
                    "Metric",
                    "Points moved",
                    "Median new/old",
                    "Greatest new/old",
                ],
                rows,
                is_folded: outcome == Outcome::WithinNoise,
            }
        };
        let sections = [
            self.verdict_section(),
            curves("Analyses that moved", Outcome::Moved, |change| !change.is_simulated),
            curves("Simulations that moved beyond their noise", Outcome::Moved, |change| {
                change.is_simulated
            }),
            self.layout_section(),
            curves("Simulations that differ within their noise", Outcome::WithinNoise, |_| true),
        ];
        sections.into_iter().filter(|section| !section.rows.is_empty()).collect()
    }

    fn verdict_section(&self) -> Section {
        let words =
            |verdict: Option<Verdict>| verdict.map_or("not listed", Verdict::words).to_owned();
        let rows = self.verdicts.iter().map(|change| {
            vec![
                change.model.into(),
                change.place.clone(),
                change.claim.clone(),
                words(change.old),
                words(change.new),
            ]
        });
        Section {
            heading: "Verdicts".into(),
            header: &["Model", "Where", "Claim", "Was", "Is"],
            rows: rows.collect(),
            is_folded: false,
        }
    }

    /// A row for each figure. Curves are counted by method: `changes.csv` names each.
    fn layout_section(&self) -> Section {
        let mut by_figure = BTreeMap::<&str, Vec<String>>::new();
        for (figure, words) in &self.layout {
            by_figure.entry(figure).or_default().push(words.clone());
        }
        let mut counts = BTreeMap::<_, usize>::new();
        for change in self.with(Outcome::Added).chain(self.with(Outcome::Removed)) {
            let key =
                (&change.figure, change.outcome, &change.name.method, change.is_whole_curve());
            *counts.entry(key).or_default() += 1;
        }
        for ((figure, outcome, method, is_whole), count) in counts {
            let (curves, verb) = (counted(count, &format!("`{method}` curve")), outcome.name());
            let words = if is_whole {
                format!("{curves} {verb}")
            } else {
                format!("points of {curves} {verb}")
            };
            by_figure.entry(figure).or_default().push(words);
        }
        Section {
            heading: "Added or removed".into(),
            header: &["Figure", "Change"],
            rows: by_figure
                .into_iter()
                .map(|(figure, all)| vec![figure.into(), all.join("; ")])
                .collect(),
            is_folded: false,
        }
    }

    /// The summary for a pull request.
    pub fn to_markdown(&self) -> String {
        let mut text = format!("## {}\n", inert(&self.headline()));
        text.extend(self.faults.iter().map(|fault| format!("\n- {}\n", inert(fault))));
        if self.with(Outcome::Moved).next().is_some() {
            text += "\n[changes.html](changes.html), beside the figures, plots old against new for each curve that moved.\n";
        }
        for Section { heading, header, rows, is_folded } in self.sections() {
            let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
            let rows: String =
                rows.iter().map(|row| line(row.iter().map(|cell| inert(cell)).collect())).collect();
            let table =
                format!("| {} |\n|{}\n{rows}", header.join(" | "), "---|".repeat(header.len()));
            text += &match is_folded {
                true => format!("\n<details><summary>{heading}</summary>\n\n{table}\n</details>\n"),
                false => format!("\n### {heading}\n\n{table}"),
            };
        }
        text
    }
}

/// Text that stays text in Markdown, but for its `code`.
fn inert(text: &str) -> String {
    let escaped = |c: char| match c {
        '|' | '*' | '<' | '[' | '\\' | '&' | '$' | '~' => format!("\\{c}"),
        _ if c.is_control() => " ".into(),
        _ => c.into(),
    };
    text.chars().map(escaped).collect()
}
