//! What a change moved: today's figures and verdicts against those on record.

mod baseline;
mod change;
mod curves;
mod noise;
mod page;
mod text;
mod verdicts;

use anyhow::Result;
use switchq::Plot;

use crate::claims::Paper;
use crate::counted;
use crate::figure::Figure;
use crate::kept::Folder;
pub use baseline::Baseline;
pub(crate) use baseline::SNAPSHOTS;
use change::Comparison;
pub use change::{Change, Outcome, agree};
use curves::Axis;
pub use curves::CurveName;
pub(crate) use curves::keys_in_words;
use noise::Noise;
pub use verdicts::VerdictChange;

/// What a review writes beside the figures.
pub const FILES: [&str; 3] = ["changes.csv", "changes.md", "changes.html"];

/// Everything that differs.
pub struct Review<'a> {
    against: String,
    figures: &'a [Figure],
    /// Those that moved come first, and among them the analyses.
    pub changes: Vec<Change>,
    /// The claims whose verdicts differ.
    pub verdicts: Vec<VerdictChange>,
    /// Figures and columns that came or went, as the figure and words.
    layout: Vec<(String, String)>,
    /// Files that are unreadable or stale, in words.
    pub faults: Vec<String>,
}

impl<'a> Review<'a> {
    /// Compares the `figures` that `filter` chose, and the `papers` that they allowed to judge.
    pub fn of(baseline: &Baseline, filter: &str, figures: &'a [Figure], papers: &[Paper]) -> Self {
        let (mut comparisons, mut layout) = (Vec::new(), Vec::new());
        for figure in figures {
            let (name, new, old) = (figure.name(), &figure.sheet, baseline.sheet(figure.name()));
            let x = Plot::of(&figure.scenario).map_or(Axis::default(), |plot| Axis::of(&plot, new));
            comparisons.push(Comparison::new(name, &x, old, Some(new)));
            let words =
                old.map_or(vec!["figure added".into()], |old| change::layout_changes(old, new));
            layout.extend(words.into_iter().map(|words| (name.to_owned(), words)));
        }
        let is_gone =
            |name: &str| name.contains(filter) && figures.iter().all(|f| f.name() != name);
        for (name, old) in baseline.sheets.iter().filter(|(name, _)| is_gone(name)) {
            comparisons.push(Comparison::new(name, &Axis::likely(old), Some(old), None));
            layout.push((name.clone(), "figure removed".into()));
        }

        let noise = Noise::among(comparisons.iter().map(Comparison::simulated_differences).sum());
        let mut changes: Vec<Change> = comparisons.iter().flat_map(|c| c.changes(noise)).collect();
        changes.sort_by_key(|change| (change.outcome, change.is_simulated));
        let of_paper = |paper: &Paper| {
            verdicts::changes(baseline.claims.get(paper.model).map_or(&[], Vec::as_slice), paper)
        };
        Self {
            against: baseline.label.clone(),
            figures,
            changes,
            verdicts: papers.iter().flat_map(of_paper).collect(),
            layout,
            faults: baseline.faults.clone(),
        }
    }

    /// Whether nothing differs at all.
    pub fn is_clean(&self) -> bool {
        self.changes.len() + self.verdicts.len() + self.layout.len() + self.faults.len() == 0
    }

    /// The curves with this `outcome`.
    pub fn with(&self, outcome: Outcome) -> impl Iterator<Item = &Change> + Clone {
        self.changes.iter().filter(move |change| change.outcome == outcome)
    }

    /// The whole review in one line.
    pub fn headline(&self) -> String {
        let (against, figures) = (&self.against, counted(self.figures.len(), "figure"));
        if self.is_clean() {
            return format!("Against {against}: nothing differs in {figures}");
        }
        let moved = counted(self.with(Outcome::Moved).count(), "curve");
        let changed = self.verdicts.iter().filter(|change| change.old.and(change.new).is_some());
        format!(
            "Against {against}: {moved} moved in {figures}, and {} changed",
            counted(changed.count(), "verdict")
        )
    }

    /// Writes the [`FILES`].
    pub fn write(&self, folder: &Folder) -> Result<()> {
        let texts = [self.to_csv()?, self.to_markdown(), self.to_html()];
        FILES.iter().zip(texts).try_for_each(|(file, text)| folder.write(file, &text))
    }
}
