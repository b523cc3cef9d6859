//! Lays a chart out as SVG, at its printed size. Coordinates are in points, of which an inch has 72.

mod annotations;
mod data;
mod frame;
mod legend;
mod marks;
mod text;

use markov_core::search::place;
use svg::node::element::{Group, Rectangle};
use svg::{Document, Node};

use super::chart::{Chart, Panel};
use super::look::INK;
use data::Drawing;
use frame::{Frame, LABEL_DISTANCE};
use text::{Anchor, LINE};

type Spot = (f64, f64);

const POINTS_PER_INCH: f64 = 72.0;
/// Journals ask for no smaller text, in points.
const SMALLEST_FONT: f64 = 7.0;
/// In ems: the blank border of the page, and the space between its parts.
const BORDER: f64 = 0.6;
const SPACE: f64 = 0.5;
/// In ems: between two panels. It keeps the labels at the ends of their y axes apart.
const BETWEEN_PANELS: f64 = 1.3;

/// The font grows slowly with the page: 8 points in a column of 3.5 inches, and 10 across two.
fn font_size(inches: f64) -> f64 {
    (8.0 * (inches / 3.5).cbrt()).round().max(SMALLEST_FONT)
}

/// To a hundredth of a point, which no printer resolves.
fn coordinate(x: f64) -> String {
    format!("{}", (x * 100.0).round() / 100.0)
}

/// What a panel takes on the page, in ems.
struct Room {
    height: f64,
    y_title: Vec<String>,
    /// From the left border to its y axis.
    indent: f64,
}

impl Room {
    /// On a page that is so many `ems` wide.
    fn of(panel: &Panel, chart: &Chart, ems: f64) -> Self {
        // The share of the page's width, and the least height at which an axis has three labels.
        let (share, least): (f64, f64) = match chart.panels.iter().filter(|p| !p.is_minor).count() {
            _ if panel.is_minor => (0.2, 7.0),
            1 => (0.52, 12.0),
            _ => (0.33, 10.0),
        };
        let height = least.max(share * ems);
        let y_title = text::balanced(&panel.y_title, height + BETWEEN_PANELS);
        let labels = frame::y_ticks(panel.y, height).into_iter();
        let labels = labels.map(|(_, label)| text::width(&label)).fold(0.0, f64::max);
        let indent = y_title.len() as f64 * LINE + SPACE + labels + LABEL_DISTANCE;
        Self { height, y_title, indent }
    }
}

/// A page that is filled from the top.
struct Page {
    content: Group,
    width: f64,
    /// How far down it is filled.
    filled: f64,
    em: f64,
}

pub(super) fn svg(chart: &Chart) -> String {
    let (em, width) = (font_size(chart.width), chart.width * POINTS_PER_INCH);
    let mut page = Page { content: Group::new(), width, filled: BORDER * em, em };
    let rooms: Vec<Room> = chart.panels.iter().map(|p| Room::of(p, chart, width / em)).collect();
    let indent = rooms.iter().map(|room| room.indent).fold(0.0, f64::max);
    // The last label of an x axis may stand at its very end.
    let last_labels = chart.panels.iter().filter_map(|p| frame::x_ticks(p.x, width / em).pop());
    let overhang = last_labels.map(|(_, label)| 0.5 * text::width(&label)).fold(SPACE, f64::max);
    let right = width - (BORDER + overhang) * em;
    // Overlong titles of y axes must still leave room for the curves.
    let left = ((BORDER + indent) * em).min(0.6 * right);

    page.centred(chart.title.as_deref().unwrap_or(""), left.midpoint(right));
    let mut signs = Vec::new();
    for (n, (panel, room)) in chart.panels.iter().zip(&rooms).enumerate() {
        let top = page.filled + if n == 0 { SPACE + 0.2 } else { BETWEEN_PANELS } * em;
        let (x, y, height) = (panel.x, panel.y, room.height * em);
        let frame = Frame { left, top, width: right - left, height, x, y, em };
        let labels_x = chart.panels.get(n + 1).is_none_or(|below| !panel.shares_x_with(below));
        for sign in page.panel(panel, frame, &room.y_title, labels_x) {
            place(&mut signs, sign);
        }
    }
    let corner = (BORDER * em, page.filled + SPACE * em);
    let (legend, height) = legend::draw(&chart.legend, &signs, corner, width - 2.0 * corner.0, em);
    page.content.append(legend);
    page.filled += height + if height > 0.0 { SPACE * em } else { 0.0 };
    page.finish()
}

impl Page {
    /// A paragraph about the given `middle`, moved aside as far as the borders require.
    fn centred(&mut self, paragraph: &str, middle: f64) {
        let (em, border) = (self.em, BORDER * self.em);
        for line in text::balanced(paragraph, (self.width - 2.0 * border) / em) {
            let half = 0.5 * text::width(&line) * em;
            let x = middle.min(self.width - border - half).max(border + half);
            let spot = (x, self.filled + 0.5 * LINE * em);
            self.content.append(text::element(&line, spot, Anchor::Middle, em));
            self.filled += LINE * em;
        }
    }

    /// Returns the signs that it used.
    fn panel(
        &mut self,
        panel: &Panel,
        frame: Frame,
        y_title: &[String],
        labels_x: bool,
    ) -> Vec<marks::Sign> {
        let (em, drawing) = (self.em, Drawing::of(&panel.curves, frame));
        let mut group = Group::new().set("class", "panel").add(frame.axes(labels_x));
        drawing.curves.into_iter().for_each(|curve| group.append(curve));
        group.append(annotations::draw(&panel.annotations, frame, &drawing.ink));
        for (n, line) in y_title.iter().enumerate() {
            let (x, y) =
                ((BORDER + (n as f64 + 0.5) * LINE) * em, frame.top.midpoint(frame.bottom()));
            let turn = format!("rotate(-90 {} {})", coordinate(x), coordinate(y));
            group.append(text::element(line, (x, y), Anchor::Middle, em).set("transform", turn));
        }
        self.content.append(group);
        self.filled = frame.bottom();
        if labels_x {
            self.filled += (LABEL_DISTANCE + LINE) * em;
            self.centred(&panel.x_title, frame.left.midpoint(frame.right()));
        }
        drawing.signs
    }

    fn finish(self) -> String {
        let (width, height) = (self.width, (self.filled + BORDER * self.em).ceil());
        let inches = |points: f64| format!("{}in", (points / POINTS_PER_INCH * 1e4).round() / 1e4);
        let paper =
            Rectangle::new().set("width", "100%").set("height", "100%").set("fill", "#FFFFFF");
        let document = Document::new()
            .set("width", inches(width))
            .set("height", inches(height))
            .set("viewBox", format!("0 0 {} {height}", coordinate(width)))
            .set("font-family", "Helvetica, Arial, sans-serif")
            .set("font-size", self.em)
            .set("fill", INK)
            .set("stroke-linejoin", "round");
        format!("{}\n", document.add(paper).add(self.content))
    }
}
