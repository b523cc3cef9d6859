//! Reference lines and labelled points. Each label goes where it covers least.

use svg::Node;
use svg::node::element::{Circle, Group};

use super::frame::Frame;
use super::marks::{THIN, through};
use super::text::{self, Anchor, LINE};
use super::{Spot, coordinate};
use crate::plot::look::INK;
use crate::scenario::Annotation;

/// In ems: the radius of a labelled point, and the distance of a label from what it names.
const RADIUS: f64 = 0.24;
const DISTANCE: f64 = 0.45;
/// A label is at most this share of its panel's width.
const WIDEST: f64 = 0.6;
/// Covering another label, or leaving the panel, is worse than crossing this many segments of curves.
const CLASH: usize = 1_000_000;
/// The places that are tried for the label of a line, as shares of its length, best first.
const ALONG: [f64; 5] = [0.0, 1.0, 0.5, 0.25, 0.75];

/// The room that a label takes.
#[derive(Clone, Copy)]
struct Bounds {
    left: f64,
    top: f64,
    right: f64,
    bottom: f64,
}

impl Bounds {
    fn at((left, top): Spot, (width, height): (f64, f64)) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    fn grown(self, by: f64) -> Self {
        Self {
            left: self.left - by,
            top: self.top - by,
            right: self.right + by,
            bottom: self.bottom + by,
        }
    }

    fn overlaps(self, other: Self) -> bool {
        let across = self.left < other.right && other.left < self.right;
        across && self.top < other.bottom && other.top < self.bottom
    }

    fn holds(self, other: Self) -> bool {
        let across = self.left <= other.left && other.right <= self.right;
        across && self.top <= other.top && other.bottom <= self.bottom
    }

    /// Whether the segment passes through: it does if the corners lie on both of its sides.
    fn is_crossed(self, from: Spot, to: Spot) -> bool {
        let corner = (from.0.min(to.0), from.1.min(to.1));
        let around = Self::at(corner, ((to.0 - from.0).abs(), (to.1 - from.1).abs()));
        let side = |(x, y): Spot| (to.0 - from.0) * (y - from.1) > (to.1 - from.1) * (x - from.0);
        let Self { left, top, right, bottom } = self;
        let sides = [(left, top), (right, top), (left, bottom), (right, bottom)].map(side);
        self.overlaps(around) && sides.contains(&true) && sides.contains(&false)
    }
}

/// Draws the `annotations` that lie within the axes, with their labels clear of the `ink`.
pub(super) fn draw(annotations: &[Annotation], frame: Frame, ink: &[Vec<Spot>]) -> Group {
    let is_shown = |annotation: &&Annotation| {
        annotation.x.is_none_or(|x| frame.x.holds(x))
            && annotation.y.is_none_or(|y| frame.y.holds(y))
    };
    let ends = |annotation: &Annotation| {
        let (x, y) = (annotation.x.map(|x| frame.across(x)), annotation.y.map(|y| frame.down(y)));
        let start = (x.unwrap_or(frame.left), y.unwrap_or(frame.top));
        [start, (x.unwrap_or(frame.right()), y.unwrap_or(frame.bottom()))]
    };
    let shown = || annotations.iter().filter(is_shown);
    let lines = shown().map(|annotation| ends(annotation).to_vec());
    let ink: Vec<Vec<Spot>> = ink.iter().cloned().chain(lines).collect();
    let (mut group, mut labels) = (Group::new().set("class", "annotations"), Vec::new());
    for annotation in shown() {
        let ends = ends(annotation);
        group.append(mark(ends, frame.em));
        let lines = text::wrapped(&annotation.label, WIDEST * frame.width / frame.em);
        let widest = lines.iter().map(|line| text::width(line)).fold(0.0, f64::max);
        let size = (widest * frame.em, lines.len() as f64 * LINE * frame.em);
        let bounds = best_place(candidates(ends, size, frame.em), frame, &ink, &labels);
        for (n, line) in lines.iter().enumerate() {
            let middle = bounds.top + (n as f64 + 0.5) * LINE * frame.em;
            let spot = (bounds.left.midpoint(bounds.right), middle);
            group.append(text::element(line, spot, Anchor::Middle, frame.em));
        }
        labels.push(bounds);
    }
    group
}

/// A dashed line, or a dot if its ends are one spot.
fn mark([start, end]: [Spot; 2], em: f64) -> Box<dyn Node> {
    if start == end {
        let dot = Circle::new().set("cx", coordinate(start.0)).set("cy", coordinate(start.1));
        return dot.set("r", coordinate(RADIUS * em)).set("fill", "#000000").into();
    }
    let mut line = through("polyline", &[start, end]);
    line.assign("stroke", INK);
    line.assign("stroke-width", coordinate(THIN * em));
    line.assign("stroke-dasharray", coordinate(3.0 * THIN * em));
    line.into()
}

/// The places for a label of this size: along a line on either side, or all round a point.
fn candidates([start, end]: [Spot; 2], size: (f64, f64), em: f64) -> Vec<Bounds> {
    let distance = DISTANCE * em;
    let places = |from: f64, to: f64, length: f64, is_point: bool| -> Vec<f64> {
        if from < to {
            let room = to - from - length - 2.0 * distance;
            return ALONG.map(|share| from + distance + share * room).to_vec();
        }
        let centred = is_point.then_some(from - 0.5 * length);
        [from - distance - length, from + distance].into_iter().chain(centred).collect()
    };
    let lefts = places(start.0, end.0, size.0, start == end);
    let tops = places(start.1, end.1, size.1, start == end);
    let corners = lefts.iter().flat_map(|&left| tops.iter().map(move |&top| (left, top)));
    let covers_point = |bounds: &Bounds| bounds.holds(Bounds::at(start, (0.0, 0.0)));
    corners.map(|corner| Bounds::at(corner, size)).filter(|b| !covers_point(b)).collect()
}

fn best_place(places: Vec<Bounds>, frame: Frame, ink: &[Vec<Spot>], labels: &[Bounds]) -> Bounds {
    let panel = Bounds::at((frame.left, frame.top), (frame.width, frame.height));
    let cost = |bounds: &Bounds| {
        let clear = bounds.grown(0.5 * DISTANCE * frame.em);
        let segments = ink.iter().flat_map(|piece| piece.windows(2));
        let crossings = segments.filter(|pair| clear.is_crossed(pair[0], pair[1])).count();
        let covered = labels.iter().filter(|other| bounds.overlaps(**other)).count();
        crossings + CLASH * (covered + 2 * usize::from(!panel.holds(*bounds)))
    };
    places.into_iter().min_by_key(cost).unwrap_or(panel)
}
