//! The report as one page that needs no other file and no network.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::markup::{badge, claim_id, findings, prose};
use super::{AGREEMENT, CAVEATS, overview};
use crate::agreement::Agreement;
use crate::claims::{Claim, Paper};
use crate::figure::Figure;

/// The page. A model is among the `papers` only if all its figures were regenerated.
pub fn render(figures: &[Figure], papers: &[Paper]) -> String {
    let models: Vec<&[Figure]> =
        figures.chunk_by(|a, b| a.scenario.model() == b.scenario.model()).collect();
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "switchq: the papers reproduced" }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { "The papers reproduced" }
                (overview::totals(figures, papers))
                nav { @for figures in &models { @let model = figures[0].scenario.model(); a href={ "#" (model) "-overview" } { (model) } " " } }
                @for figures in &models {
                    (overview::paper(figures, paper_of(figures, papers)))
                }
                h2 { "What this rests on" }
                ul { @for (heading, caveat) in CAVEATS { li { b { (heading) ". " } (caveat) } } }
                @for figures in &models {
                    (section(figures, paper_of(figures, papers)))
                }
            }
        }
    }
    .into_string()
}

fn paper_of<'a>(figures: &[Figure], papers: &'a [Paper]) -> Option<&'a Paper> {
    papers.iter().find(|paper| paper.model == figures[0].scenario.model())
}

fn section(figures: &[Figure], paper: Option<&Paper>) -> Markup {
    let model = figures[0].scenario.model();
    html! {
        h2 id=(model) { (model) " in full" }
        @if let Some(paper) = paper { p { (paper.citation()) ". " (paper.left_out()) } }
        div.figures { @for each in figures { (figure(each)) } }
        @if let Some(paper) = paper {
            h3 { "Claims" }
            @for (i, each) in paper.claims.iter().enumerate() {
                div.entry id=(claim_id(paper, i)) { (claim(each)) }
            }
            h3 id={ (model) "-errata" } { "Errata" }
            @for erratum in &paper.errata {
                div.entry {
                    div { b { (erratum.place) } p.aside { "At fault: " (erratum.source.words()) } }
                    div {
                        p { "Our copy has: " (prose(&erratum.has)) "." br; "Right: " (prose(&erratum.right)) "." }
                        p.aside { (erratum.evidence) }
                    }
                }
            }
        }
    }
}

fn figure(figure: &Figure) -> Markup {
    let comments = figure.scenario.text().lines().map_while(|line| line.strip_prefix("# "));
    let agreements = Agreement::all(&figure.sheet);
    html! {
        figure id=(figure.name()) {
            // Our own drawing, in which the scenario's text is already escaped.
            div.drawing { (PreEscaped(&figure.svg)) }
            figcaption {
                p { (overview::command(figure)) " · " a href={ (figure.name()) ".csv" } { "CSV" } " · " a href={ (figure.name()) ".svg" } { "SVG" } }
                p { (prose(&comments.collect::<Vec<_>>().join(" "))) }
                @if let Some(citation) = figure.scenario.citation() { p.aside { cite { (citation) } } }
                @if !agreements.is_empty() {
                    table.counts title=(AGREEMENT) {
                        tr { th { "Analysis" } th { "Over simulation" } th { "In its 95% interval" } }
                        @for each in &agreements {
                            tr { td { code { (each.method) } " " (each.metric) } td { (each.ratios()) } td { (each.covered()) } }
                        }
                    }
                }
                details { summary { "Parameters" } pre { (figure.scenario.text()) } }
                @if !figure.warnings.is_empty() {
                    details { summary { "Warnings (" (figure.warnings.len()) ")" } ul { @for warning in &figure.warnings { li { (prose(warning)) } } } }
                }
            }
        }
    }
}

fn claim(claim: &Claim) -> Markup {
    html! {
        div { (badge(claim.verdict())) p.aside { (claim.place) } }
        div {
            p { (claim.claim) @if let Some(printed) = &claim.printed { " Printed: " b { (printed) } "." } }
            (findings(claim))
            p.aside { (prose(&claim.remarks())) }
        }
    }
}
