//! What a reader is told: the page `index.html`, and the generated part of the docs.

pub mod manual;
mod markup;
mod overview;
pub mod page;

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
         A claim from which we inferred one is marked as no independent check. Studies are our own.",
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
         be. The evidence was worked out once; unlike the claims, it is not computed on each run.",
    ),
];

const AGREEMENT: &str = "The ratio is analysis over simulation, at the points that the simulation \
                         has to within 25%. An exact method should lie in about 95% of the intervals.";
