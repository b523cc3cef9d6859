//! The pieces that the parts of the page share.

use maud::{Markup, html};

use crate::claims::{Claim, Paper, Verdict};

/// Text with its `code` marked.
pub(super) fn prose(text: &str) -> Markup {
    html! { @for (i, part) in text.split('`').enumerate() { @if i % 2 == 1 { code { (part) } } @else { (part) } } }
}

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
