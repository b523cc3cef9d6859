//! The report as one page that needs no other file and no network.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{AGREEMENT, CAVEATS};
use crate::agreement::Agreement;
use crate::claims::{Claim, Paper, Verdict};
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
                (summary(&models, papers))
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

/// Text with its `code` marked.
fn prose(text: &str) -> Markup {
    html! { @for (i, part) in text.split('`').enumerate() { @if i % 2 == 1 { code { (part) } } @else { (part) } } }
}

fn badge(verdict: Verdict) -> Markup {
    html! { span.badge.(["holds", "in-part", "fails", "not-reproduced"][verdict as usize]) { (verdict.words()) } }
}

fn summary(models: &[&[Figure]], papers: &[Paper]) -> Markup {
    let regenerated: usize = models.iter().map(|figures| figures.len()).sum();
    let claims = || {
        papers.iter().flat_map(|paper| {
            paper.claims.iter().enumerate().map(move |claim| (paper.model, claim))
        })
    };
    let [holds, in_part, fails, not_reproduced] =
        Verdict::ALL.map(|verdict| papers.iter().map(|paper| paper.count(verdict)).sum::<usize>());
    let circular = claims().filter(|(_, (_, claim))| claim.is_circular()).count();
    html! {
        p.lead {
            (regenerated) " of " (switchq::Scenario::built_in().len()) " figures regenerated. "
            @if papers.is_empty() {
                "A paper's claims are checked when all its figures are."
            } @else {
                "Of " (claims().count()) " claims, " b { (holds) " hold" } ", " b { (in_part) " hold in part" }
                ", " b { (fails) " do not hold" } " and " b { (not_reproduced) " cannot be reproduced" }
                ". Of those that hold, " (circular)
                " gave us a parameter and are no independent check."
            }
        }
        table.counts {
            tr { th { "Model" } th { "Figures" } th { "Hold" } th { "In part" } th { "Do not" } th { "Not reproduced" } th { "Errata" } }
            @for figures in models {
                @let (model, paper) = (figures[0].scenario.model(), paper_of(figures, papers));
                tr {
                    td { a href={ "#" (model) } { (model) } }
                    td { (figures.len()) }
                    @for verdict in Verdict::ALL { td { @if let Some(paper) = paper { (paper.count(verdict)) } } }
                    td { @if let Some(paper) = paper { (paper.errata.len()) } }
                }
            }
        }
        @for (verdict, heading) in [(Verdict::Fails, "do not hold"), (Verdict::NotReproduced, "cannot be reproduced")] {
            @let listed: Vec<_> = claims().filter(|(_, (_, claim))| claim.verdict() == verdict).collect();
            @if !listed.is_empty() {
                h3 { "Claims that " (heading) }
                ul {
                    @for (model, (i, claim)) in listed {
                        li { a href={ "#" (model) "-claim-" (i) } { (model) } ": " (claim.claim) " " span.aside { (prose(&claim.remarks())) } }
                    }
                }
            }
        }
        h3 { "What this rests on" }
        ul { @for (heading, caveat) in CAVEATS { li { b { (heading) ". " } (caveat) } } }
    }
}

fn section(figures: &[Figure], paper: Option<&Paper>) -> Markup {
    let model = figures[0].scenario.model();
    html! {
        h2 id=(model) { (model) }
        @if let Some(paper) = paper { p { (paper.citation()) ". " (paper.left_out()) } }
        div.figures { @for each in figures { (figure(each)) } }
        @if let Some(paper) = paper {
            h3 { "Claims" }
            @for (i, each) in paper.claims.iter().enumerate() {
                div.entry id={ (model) "-claim-" (i) } { (claim(each)) }
            }
            h3 { "Errata" }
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
            (PreEscaped(&figure.svg))
            figcaption {
                p { code { (figure.name()) } " · " a href={ (figure.name()) ".csv" } { "CSV" } " · " a href={ (figure.name()) ".svg" } { "SVG" } }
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
            ul.findings {
                @for finding in &claim.findings {
                    li.missed[!finding.passes] { (finding.what) ": " b { (finding.ours) } span.aside { " (needs " (finding.needed) ")" } }
                }
            }
            p.aside { (prose(&claim.remarks())) }
        }
    }
}
