//! The top of the page: for each paper what reproduces, what does not, and how to run each figure.

use maud::{Markup, html};
use switchq::{Model, Scenario};

use super::markup::{badge, claim_id, findings, prose};
use crate::claims::{Paper, Verdict};
use crate::figure::Figure;

pub(super) fn totals(figures: &[Figure], papers: &[Paper]) -> Markup {
    let claims = || papers.iter().flat_map(|paper| &paper.claims);
    let [holds, in_part, fails, not_reproduced] =
        Verdict::ALL.map(|verdict| papers.iter().map(|paper| paper.count(verdict)).sum::<usize>());
    html! {
        p.lead {
            (figures.len()) " of " (Scenario::built_in().len()) " figures regenerated. "
            @if papers.is_empty() {
                "A paper's claims are checked when all its figures are."
            } @else {
                "Of " (claims().count()) " claims, " b { (holds) " hold" } ", " b { (in_part) " hold in part" }
                ", " b { (fails) " do not hold" } " and " b { (not_reproduced) " cannot be reproduced" }
                ". Of those that hold, " (claims().filter(|claim| claim.is_circular()).count())
                " gave us a parameter and are no independent check."
            }
        }
        p.aside {
            "We had the papers as text, without their images. The commands below need "
            code { "cargo install --locked --path crates/switchq" } ", and take " code { "--full" }
            " for the long simulations."
        }
    }
}

pub(super) fn command(figure: &Figure) -> Markup {
    html! { code.command { "switchq run " (figure.name()) " --plot figure.pdf" } }
}

pub(super) fn paper(figures: &[Figure], paper: Option<&Paper>) -> Markup {
    let model = figures[0].scenario.model();
    let about = Model::named(model).ok().map(|model| model.about());
    html! {
        section.paper id={ (model) "-overview" } {
            h2 { (model) }
            @if let Some(about) = about { p { (about.summary) "." br; cite { (about.citation) } } }
            div.columns {
                @if let Some(paper) = paper { div { (verdicts(paper)) } }
                div {
                    h3 { "Figures" }
                    ul.plain {
                        @for figure in figures {
                            li { a href={ "#" (figure.name()) } { (figure.scenario.title().unwrap_or(figure.name())) } br; (command(figure)) }
                        }
                    }
                }
            }
        }
    }
}

fn verdicts(paper: &Paper) -> Markup {
    let numbered = || paper.claims.iter().enumerate();
    let holding = || numbered().filter(|(_, claim)| claim.verdict() == Verdict::Holds);
    let others = || numbered().filter(|(_, claim)| claim.verdict() != Verdict::Holds);
    let link = |i: usize| html! { a href={ "#" (claim_id(paper, i)) } { (paper.claims[i].place) } };
    html! {
        h3 { "What reproduces: " (holding().count()) " of " (paper.claims.len()) " claims" }
        ul.findings { @for (i, claim) in holding() { li { (claim.claim) " " (link(i)) } } }
        h3 { "What does not, or only in part" }
        @if others().next().is_none() { p { "None of the claims." } }
        ul.plain {
            @for (i, claim) in others() {
                li { (badge(claim.verdict())) " " (claim.claim) " " (link(i))
                    div.aside { (findings(claim)) (prose(&claim.remarks())) }
                }
            }
        }
        p { a href={ "#" (paper.model) "-errata" } { (paper.errata.len()) " errata" } ". " (paper.left_out()) }
    }
}
