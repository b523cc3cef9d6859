//! What a reader is told: the page `index.html`, and the generated part of the docs.

pub mod manual;
mod overview;
pub mod page;
mod verdicts;

use crate::claims::{Evidence, Paper, Verdict};

/// What the reproduction rests on, as heading and text.
const CAVEATS: [(&str, &str); 5] = [
    (
        "No figure images",
        "We had each paper as transcribed text only. Every figure that plots data is rebuilt from its \
         caption and the text around it, and has not been laid over the printed curves. The claims are \
         the evidence.",
    ),
    (
        "Parameters",
        "Each figure says which parameters the paper states, which we inferred, and which we chose. \
         A claim to which we fitted one is no test, and neither is one that holds by construction, \
         so both are counted apart. Studies are our own.",
    ),
    (
        "Methods",
        "The method called published is our version of a paper's. For pim-switch we derived it again, \
         for voq-onoff we added a cap, and for wdm-photonic we corrected formulas. Its errors need not \
         be the authors'.",
    ),
    (
        "Verdicts",
        "A claim holds if all its checks pass, and in part if some do. Where the paper has only \
         words such as \"close\", the threshold is ours, and stands beside the value. A claim \
         cannot be reproduced if the paper's equations give no result without a repair of ours.",
    ),
    (
        "Errata",
        "A wrong symbol may be a fault of the transcription, and each erratum says whether it may \
         be. Misprints that change no result, probable faults of our copy, and points that are \
         already counted as claims are listed apart. The evidence was worked out once; unlike the claims, it is not computed on each run.",
    ),
];

const AGREEMENT: &str = "Both columns use only the resolved points: those that the simulation has to \
                         within 25%. The ratio is analysis over simulation. An exact method should \
                         lie in about 95% of the intervals.";

/// How the claims of the `papers` fare, in two sentences.
fn headline(papers: &[Paper]) -> String {
    let [holds, in_part, fails, not_reproduced] =
        Verdict::ALL.map(|verdict| papers.iter().flat_map(|paper| paper.tested(verdict)).count());
    let [tested, fitted, built] = [Evidence::Tested, Evidence::Fitted, Evidence::ByConstruction]
        .map(|evidence| papers.iter().flat_map(|paper| paper.with(evidence)).count());
    format!(
        "Of {tested} claims that we could test, {holds} hold, {in_part} hold in part, {fails} do not, and \
         {not_reproduced} cannot be reproduced. Another {fitted} hold because we fitted a parameter to them, \
         and {built} by construction."
    )
}
