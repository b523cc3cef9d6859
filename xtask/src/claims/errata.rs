//! Corrections to our copy of a paper.

use serde::Deserialize;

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
    /// Whether it is a slip that changes no result.
    #[serde(default)]
    misprint: bool,
    /// Whether it is listed, and counted, as a claim that does not hold.
    #[serde(default)]
    repeats_claim: bool,
}

impl Erratum {
    /// Whether it is counted against the paper: it changes a result, may be the authors' own, and is
    /// not counted elsewhere.
    pub fn counts(&self) -> bool {
        !self.misprint && !self.repeats_claim && !matches!(self.source, Source::Transcription)
    }

    /// Whose fault it is, and why it is not counted if it is not.
    pub fn blame(&self) -> String {
        let why = match (self.misprint, self.repeats_claim) {
            (true, _) => "; a misprint that changes no result",
            (_, true) => "; counted as a claim",
            _ => "",
        };
        format!("{}{why}", self.source.words())
    }
}
