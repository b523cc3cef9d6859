//! The legend, in columns below the panels, where it can hide nothing.

use svg::Node;
use svg::node::element::Group;

use super::Spot;
use super::marks::{Pen, Sign};
use super::text::{self, Anchor, LINE};
use crate::plot::look::{Legend, Look};

/// In ems: the length of a sample of line, the space after it, and that between two columns.
const SAMPLE: f64 = 2.6;
const AFTER_SAMPLE: f64 = 0.45;
const BETWEEN_COLUMNS: f64 = 0.8;
/// In ems: what a row has beyond its lines of text, so that markers do not touch.
const ROW_SPACE: f64 = 0.15;

enum Symbol {
    Curve(Look),
    Sign(Sign),
}

/// Draws from the top left `corner` within so much `width`. Also returns the height that it takes.
pub(super) fn draw(
    legend: &Legend,
    signs: &[Sign],
    corner: Spot,
    width: f64,
    em: f64,
) -> (Group, f64) {
    let of_curves = legend.iter().map(|entries| {
        entries.iter().map(|(look, text)| (Symbol::Curve(*look), text.as_str())).collect()
    });
    let of_signs: Vec<_> = signs.iter().map(|&sign| (Symbol::Sign(sign), sign.meaning())).collect();
    let (mut group, mut height) = (Group::new().set("class", "legend"), 0.0);
    for entries in of_curves.chain([of_signs]) {
        let indent = SAMPLE + AFTER_SAMPLE;
        let texts: Vec<_> =
            entries.iter().map(|e| text::wrapped(e.1, width / em - indent)).collect();
        let widths: Vec<f64> = texts.iter().map(|lines| indent + widest(lines)).collect();
        let columns = columns(&widths, width / em);
        for row in entries.iter().zip(&texts).collect::<Vec<_>>().chunks(columns.len().max(1)) {
            let first_line = corner.1 + height + 0.5 * LINE * em;
            for (((symbol, _), lines), start) in row.iter().zip(&columns) {
                let left = corner.0 + start * em;
                group.append(sample(symbol, (left, first_line), em));
                for (n, line) in lines.iter().enumerate() {
                    let spot = (left + indent * em, first_line + n as f64 * LINE * em);
                    group.append(text::element(line, spot, Anchor::Start, em));
                }
            }
            let lines = row.iter().map(|(_, lines)| lines.len()).fold(1, usize::max);
            height += (lines as f64 * LINE + ROW_SPACE) * em;
        }
    }
    (group, height)
}

fn widest(lines: &[String]) -> f64 {
    lines.iter().map(|line| text::width(line)).fold(0.0, f64::max)
}

/// Where each column starts, for the fewest rows that fit entries of these `widths` into the `room`.
fn columns(widths: &[f64], room: f64) -> Vec<f64> {
    let starts = |count: usize| {
        let (mut starts, mut next) = (Vec::new(), 0.0);
        for column in 0..count {
            starts.push(next);
            next += widths[column..].iter().step_by(count).copied().fold(0.0, f64::max);
            next += BETWEEN_COLUMNS;
        }
        (next - BETWEEN_COLUMNS <= room).then_some(starts)
    };
    (1..=widths.len()).find_map(|rows| starts(widths.len().div_ceil(rows))).unwrap_or(vec![0.0])
}

fn sample(symbol: &Symbol, (left, y): Spot, em: f64) -> Group {
    let middle = (left + 0.5 * SAMPLE * em, y);
    match *symbol {
        Symbol::Curve(look) => {
            let mut pen = Pen::new(look, em);
            pen.line(&[(left, y), (left + SAMPLE * em, y)]);
            pen.sparse_marker(middle);
            pen.point(middle);
            pen.finish()
        }
        Symbol::Sign(sign) => {
            let mut pen = Pen::new(Look::default(), em);
            // That sign hangs below its spot.
            let lift = if sign == Sign::NoneSeen { 0.4 * em } else { 0.0 };
            pen.sign(sign, (middle.0, y - lift));
            pen.finish()
        }
    }
}
