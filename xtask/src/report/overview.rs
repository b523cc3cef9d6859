//! The top of the page: each paper's main figure beside its verdict.

use markov_core::search::place;
use maud::{Markup, PreEscaped, html};
use switchq::{Model, Scenario};

use super::headline;
use super::verdicts::{badge, claim_id};
use crate::claims::{Evidence, Paper, Verdict};
use crate::counted;
use crate::figure::Figure;

pub(super) fn totals(figures: &[Figure], papers: &[Paper]) -> Markup {
    let studies = figures.iter().filter(|figure| figure.is_study()).count();
    let missing = Scenario::built_in().len() - figures.len();
    let mut makers = Vec::new();
    figures.iter().for_each(|figure| _ = place(&mut makers, figure.provenance.words()));
    html! {
        p.lead {
            b { (counted(figures.len() - studies, "figure")) " of the papers" } " regenerated, and "
            (studies) " of our own as studies. "
            @if missing > 0 { (missing) " more have not been run, and a paper is judged only once all of its have. " }
            @if !papers.is_empty() { (headline(papers)) }
        }
        p.aside { "Made by " (makers.join("; and by ")) ". We had the papers as text, without their images." }
    }
}

/// `figures` are those of one model.
pub(super) fn paper(figures: &[Figure], paper: Option<&Paper>) -> Markup {
    let model = figures[0].scenario.model();
    let about = Model::named(model).ok().map(|model| model.about());
    let name = paper.map(|paper| format!("{model}-{}", paper.main_figure));
    let main = figures.iter().find(|f| Some(f.name()) == name.as_deref()).unwrap_or(&figures[0]);
    html! {
        section.paper id={ (model) "-overview" } {
            h2 { (model) }
            div.columns {
                // Our own drawing, in which the scenario's text is already escaped.
                figure { a href={ "#" (main.name()) } { div.drawing { (PreEscaped(&main.svg)) } } }
                div {
                    @if let Some(about) = about { p { (about.summary) "." br; cite.aside { (about.citation) } } }
                    @if let Some(paper) = paper { (verdicts(paper)) }
                    p { a href={ "#" (model) } { (counted(figures.len(), "figure")) " in full" }
                        @if let Some(paper) = paper {
                            " · " a href={ "#" (model) "-claims" } { "every claim" }
                            " · " a href={ "#" (model) "-errata" } { "errata: " (paper.errata_by_weight().0.len()) }
                        }
                    }
                }
            }
        }
    }
}

fn verdicts(paper: &Paper) -> Markup {
    let (holding, tested) =
        (paper.tested(Verdict::Holds).count(), paper.with(Evidence::Tested).count());
    let others =
        paper.claims.iter().enumerate().filter(|(_, claim)| claim.verdict() != Verdict::Holds);
    html! {
        h3 { (holding) " of " (counted(tested, "tested claim")) " hold" @if holding < tested { ". The others:" } }
        ul.plain {
            @for (i, claim) in others {
                li { (badge(claim.verdict())) " " (claim.claim) " " a href={ "#" (claim_id(paper, i)) } { (claim.place) } }
            }
        }
    }
}
