//! `changes.html`: the tables of a review, and a plot of each curve that moved.

use maud::{Markup, PreEscaped, html};
use switchq::{Cell, Plot, Sheet};

use super::curves::Reading;
use super::text::Section;
use super::{Change, Outcome, Review};
use crate::markup::{document, prose};

const METHOD: &str = "An analysis has moved if it differs beyond the rounding of its six digits. A simulation has \
    moved if some point differs by more than the two intervals allow, once they are widened for the number of \
    points in this review. The ratios are those at the points that moved.";

impl Review<'_> {
    /// One page that needs no other file.
    pub fn to_html(&self) -> String {
        let (folded, open): (Vec<Section>, Vec<Section>) =
            self.sections().into_iter().partition(|section| section.is_folded);
        let moved: Vec<&Change> = self.with(Outcome::Moved).collect();
        let body = html! {
            h1 { (self.headline()) }
            p.aside { (METHOD) " " a href="index.html" { "The report" } " has today's figures." }
            @for fault in &self.faults { p { (prose(fault)) } }
            @for section in &open { h2 { (section.heading) } (table(section, &moved)) }
            @for section in &folded { details { summary { (section.heading) } (table(section, &[])) } }
            @if !moved.is_empty() { h2 { "Old against new" } }
            div.figures {
                @for (n, change) in moved.iter().enumerate() {
                    figure id={ "curve-" (n) } { (self.old_against_new(change)) }
                }
            }
        };
        document("switchq: what changed", &body)
    }

    fn old_against_new(&self, change: &Change) -> Markup {
        let name = &change.name;
        let parts = [&name.curve, &name.method, &name.metric].map(String::as_str);
        let caption =
            parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ");
        html! {
            figcaption { a href={ "index.html#" (change.figure) } { b { (change.figure) } } ": " (caption) }
            @match self.plot(change) {
                // Our own drawing, in which the scenario's text is already escaped.
                Some(svg) => div.drawing { (PreEscaped(svg)) },
                None => p.aside { "This column holds no numbers to draw." },
            }
        }
    }

    fn plot(&self, change: &Change) -> Option<String> {
        let figure = self.figures.iter().find(|figure| figure.name() == change.figure)?;
        let plot = Plot::of(&figure.scenario).ok()?.with_y(&change.name.metric);
        let columns = Sheet::with_bounds(&change.name.metric).join(",");
        let mut sheet = Sheet::from_csv(&format!("series,{},method,{columns}", plot.x())).ok()?;
        let row = |age: &str, x: &Cell, reading: &Reading| {
            let (low, high) = reading.interval.unzip();
            let bounds = [low, high]
                .map(|end| end.filter(|x| x.is_finite()).map_or(Cell::Empty, Cell::Number));
            let keys = [Cell::Text(age.into()), x.clone(), Cell::Text(change.name.method.clone())];
            keys.into_iter().chain([reading.value.clone()]).chain(bounds).collect()
        };
        for pair in &change.pairs {
            sheet.rows.extend([row("old", &pair.x, &pair.old), row("new", &pair.x, &pair.new)]);
        }
        plot.with_title(None).with_ratio_to("old").to_svg(&sheet).ok()
    }
}

/// A row of a curve that is among the `plotted` links to its plot.
fn table(section: &Section, plotted: &[&Change]) -> Markup {
    html! {
        div.drawing {
            table.changes {
                tr { @for heading in section.header { th { (heading) } } }
                @for row in &section.rows {
                    tr {
                        @match plotted.iter().position(|change| change.cells() == *row) {
                            Some(n) => td { a href={ "#curve-" (n) } { (row[0]) } },
                            None => td { (row[0]) },
                        }
                        @for cell in &row[1..] { td { (prose(cell)) } }
                    }
                }
            }
        }
    }
}
