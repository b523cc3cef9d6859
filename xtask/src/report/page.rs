//! The report as one page that needs no other file and no network.

use maud::{Markup, PreEscaped, html};

use super::verdicts::{badge, claim_id, findings};
use super::{AGREEMENT, CAVEATS, overview};
use crate::agreement::Agreement;
use crate::claims::{Claim, Erratum, Paper};
use crate::figure::Figure;
use crate::markup::{document, prose};
use crate::review::Review;

/// The page. A model is among the `papers` only if all its figures are there.
pub fn render(figures: &[Figure], papers: &[Paper], review: Option<&Review>) -> String {
    let models: Vec<&[Figure]> =
        figures.chunk_by(|a, b| a.scenario.model() == b.scenario.model()).collect();
    let body = html! {
        h1 { "The papers reproduced" }
        (overview::totals(figures, papers))
        @if let Some(review) = review { p { a href="changes.html" { (review.headline()) } } }
        nav { @for figures in &models { @let model = figures[0].scenario.model(); a href={ "#" (model) "-overview" } { (model) } " " } }
        @for figures in &models { (overview::paper(figures, paper_of(figures, papers))) }
        h2 { "What this rests on" }
        ul { @for (heading, caveat) in CAVEATS { li { b { (heading) ". " } (caveat) } } }
        p {
            "The commands below need " code { "cargo install --locked --path crates/switchq" } ". They take "
            code { "--full" } " for the long simulations, and " code { "--set plot.width=3.5" } " for one column of a journal."
        }
        @for figures in &models { (section(figures, paper_of(figures, papers))) }
    };
    document("switchq: the papers reproduced", &body)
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
            h3 id={ (model) "-claims" } { "Claims" }
            @for (i, each) in paper.claims.iter().enumerate() {
                div.entry id=(claim_id(paper, i)) { (claim(each)) }
            }
            @let (counted, others) = paper.errata_by_weight();
            h3 id={ (model) "-errata" } { "Errata" }
            @for each in counted { (erratum(each)) }
            @if !others.is_empty() { h3 { "Misprints, and others that we do not count" } }
            @for each in others { (erratum(each)) }
        }
    }
}

fn erratum(erratum: &Erratum) -> Markup {
    html! {
        div.entry {
            div { b { (erratum.place) } p.aside { "At fault: " (erratum.blame()) } }
            div {
                p { "Our copy has: " (prose(&erratum.has)) "." br; "Right: " (prose(&erratum.right)) "." }
                p.aside { (erratum.evidence) }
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
                p { code.command { "switchq run " (figure.name()) " --plot figure.pdf" } " · " a href={ (figure.name()) ".csv" } { "CSV" } " · " a href={ (figure.name()) ".svg" } { "SVG" } }
                p { (prose(&comments.collect::<Vec<_>>().join(" "))) }
                p.aside { (prose(&figure.simulated().unwrap_or_default())) " Made by " (figure.provenance.words()) "." }
                @if !agreements.is_empty() {
                    table.counts title=(AGREEMENT) {
                        tr { th { "Analysis" } th { "Over simulation" } th { "Resolved points in its 95% interval" } }
                        @for each in &agreements {
                            tr { td { (prose(&each.subject())) ", " (each.metric) } td { (each.ratios()) } td { (each.covered()) } }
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
