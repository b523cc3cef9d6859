//! Lines, markers and signs. Sizes are in ems, so that they keep in proportion to the text.

use std::f64::consts::TAU;

use svg::Node;
use svg::node::element::{Element, Group};

use super::{Spot, coordinate};
use crate::plot::look::{COLOURS, Look, STYLES};

/// The width and the dashes of each style of line. Broken lines are wider than the solid one, so
/// that each still shows where they coincide.
const LINES: [(f64, &[f64]); STYLES] = [
    (0.11, &[]),
    (0.19, &[0.65, 0.45]),
    (0.25, &[0.22, 0.42]),
    (0.15, &[1.1, 0.35, 0.18, 0.35]),
    (0.22, &[0.4, 0.9]),
    (0.15, &[0.9, 0.3, 0.18, 0.3, 0.18, 0.3]),
];
/// The radius and the opacity of the filling of each kind of point. All are filled, unlike the
/// markers of a line, but so thinly that points which coincide show through each other.
const POINTS: [(f64, f64); STYLES] =
    [(0.3, 0.6), (0.5, 0.3), (0.2, 1.0), (0.4, 0.85), (0.68, 0.15), (0.68, 0.5)];
/// The radius of the open markers along a line.
const SPARSE: f64 = 0.29;
/// The width of outlines, error bars and axes.
pub(super) const THIN: f64 = 0.08;

/// The outline of a marker.
#[derive(Clone, Copy)]
enum Shape {
    Circle,
    /// So many corners, the first so many turns clockwise from the top.
    Polygon(usize, f64),
    Star(usize),
}

/// By colour.
const SHAPES: [Shape; COLOURS.len()] = [
    Shape::Circle,
    Shape::Polygon(4, 0.125),
    Shape::Polygon(3, 0.0),
    Shape::Polygon(4, 0.0),
    Shape::Polygon(3, 0.5),
    Shape::Star(5),
    Shape::Polygon(3, 0.75),
    Shape::Polygon(3, 0.25),
    Shape::Polygon(5, 0.0),
    Shape::Star(4),
];

/// What a plot says of a point that it cannot simply draw.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sign {
    /// A simulation that saw nothing, at its upper bound.
    NoneSeen,
    /// The end of an interval that goes on beyond the axis.
    Beyond { is_up: bool },
    /// A point without a result.
    NoResult,
}

impl Sign {
    pub(super) fn meaning(self) -> &'static str {
        match self {
            Self::NoneSeen => "none seen: upper bound",
            Self::Beyond { .. } => "interval leaves the axis",
            Self::NoResult => "unstable or refused",
        }
    }

    /// One stroke through these corners, in tenths of an em to the right and down.
    fn corners(self) -> &'static [(i8, i8)] {
        match self {
            Self::NoneSeen => &[(-4, 0), (4, 0), (0, 0), (0, 8), (-3, 4), (0, 8), (3, 4)],
            Self::Beyond { is_up: false } => &[(0, -6), (0, 3), (-3, 0), (0, 3), (3, 0)],
            Self::Beyond { is_up: true } => &[(0, 6), (0, -3), (-3, 0), (0, -3), (3, 0)],
            Self::NoResult => &[(-3, -3), (3, 3), (0, 0), (-3, 3), (3, -3)],
        }
    }
}

/// Draws in the look of one curve.
pub(super) struct Pen {
    group: Group,
    look: Look,
    em: f64,
}

impl Pen {
    pub(super) fn new(look: Look, em: f64) -> Self {
        let group = Group::new().set("fill", "none").set("stroke", look.colour());
        Self { group: group.set("stroke-width", coordinate(THIN * em)), look, em }
    }

    pub(super) fn finish(self) -> Group {
        self.group
    }

    /// A thin line, such as an error bar.
    pub(super) fn stroke(&mut self, spots: &[Spot]) {
        self.group.append(through("polyline", spots));
    }

    /// A faint line that leads the eye from one simulated point to the next.
    pub(super) fn guide(&mut self, spots: &[Spot]) {
        let mut line = through("polyline", spots);
        line.assign("stroke-opacity", 0.5);
        self.group.append(line);
    }

    /// The curve's own line, if it has one. A piece of one sample is a dot.
    pub(super) fn line(&mut self, spots: &[Spot]) {
        let Some((width, dashes)) = self.look.line.map(|style| LINES[style]) else { return };
        if let &[alone] = spots {
            return self.marker(Shape::Circle, alone, width, 1.0);
        }
        let mut line = through("polyline", spots);
        line.assign("class", "line");
        line.assign("stroke", self.look.colour());
        line.assign("stroke-width", coordinate(width * self.em));
        if !dashes.is_empty() {
            let lengths = dashes.iter().map(|length| coordinate(length * self.em));
            line.assign("stroke-dasharray", lengths.collect::<Vec<_>>().join(" "));
        }
        self.group.append(line);
    }

    /// One of the few open markers along its line, if it has such.
    pub(super) fn sparse_marker(&mut self, at: Spot) {
        if self.look.is_marked {
            self.marker(self.shape(), at, SPARSE, 0.0);
        }
    }

    /// The marker of a sample, if it has points.
    pub(super) fn point(&mut self, at: Spot) {
        if let Some((radius, opacity)) = self.look.point.map(|kind| POINTS[kind]) {
            self.marker(self.shape(), at, radius, opacity);
        }
    }

    pub(super) fn sign(&mut self, sign: Sign, (x, y): Spot) {
        let tenth = 0.1 * self.em;
        let corner =
            |&(right, down): &(i8, i8)| (x + f64::from(right) * tenth, y + f64::from(down) * tenth);
        self.stroke(&sign.corners().iter().map(corner).collect::<Vec<_>>());
    }

    fn shape(&self) -> Shape {
        SHAPES[self.look.hue.unwrap_or(0)]
    }

    fn marker(&mut self, shape: Shape, (x, y): Spot, radius: f64, opacity: f64) {
        let radius = radius * self.em;
        let corner = |turns: f64, reach: f64| {
            let (sine, cosine) = (TAU * turns).sin_cos();
            (x + reach * radius * sine, y - reach * radius * cosine)
        };
        let corners: Vec<Spot> = match shape {
            Shape::Circle => Vec::new(),
            // With few corners, a polygon must reach further to look as large as the circle.
            Shape::Polygon(n, first) => {
                let reach = 1.0 + 1.0 / n as f64;
                (0..n).map(|i| corner(first + i as f64 / n as f64, reach)).collect()
            }
            Shape::Star(n) => {
                let reach = |i: usize| if i.is_multiple_of(2) { 1.5 } else { 0.6 };
                (0..2 * n).map(|i| corner(i as f64 / (2 * n) as f64, reach(i))).collect()
            }
        };
        let mut marker = through("polygon", &corners);
        if corners.is_empty() {
            marker = Element::new("circle");
            [("cx", x), ("cy", y), ("r", radius)]
                .into_iter()
                .for_each(|(name, value)| marker.assign(name, coordinate(value)));
        }
        if opacity > 0.0 {
            marker.assign("fill", self.look.colour());
            marker.assign("fill-opacity", opacity);
        }
        self.group.append(marker);
    }
}

/// A `polyline` or a `polygon`.
pub(super) fn through(tag: &str, spots: &[Spot]) -> Element {
    let pairs = spots.iter().map(|&(x, y)| format!("{},{}", coordinate(x), coordinate(y)));
    let mut element = Element::new(tag);
    element.assign("points", pairs.collect::<Vec<_>>().join(" "));
    element
}
