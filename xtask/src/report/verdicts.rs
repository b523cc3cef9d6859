//! A verdict and its checks, as the overview and the full report both show them.

use maud::{Markup, html};

use crate::claims::{Claim, Paper, Verdict};

pub(super) fn badge(verdict: Verdict) -> Markup {
    html! { span.badge.(["holds", "in-part", "fails", "not-reproduced"][verdict as usize]) { (verdict.words()) } }
}

pub(super) fn claim_id(paper: &Paper, number: usize) -> String {
    format!("{}-claim-{number}", paper.model)
}

pub(super) fn findings(claim: &Claim) -> Markup {
    html! {
        ul.findings {
            @for finding in &claim.findings {
                li.missed[!finding.passes] { (finding.what) ": " b { (finding.ours) } span.aside { " (needs " (finding.needed) ")" } }
            }
        }
    }
}
