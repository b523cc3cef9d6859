//! The rectangle of a panel: its grid, its ticks, and where a value lies in it.

use svg::Node;
use svg::node::element::Group;

use super::marks::{THIN, through};
use super::text::{self, Anchor};
use super::{Spot, coordinate};
use crate::plot::axis::Axis;
use crate::plot::look::INK;

/// In ems: the length of a tick, and the distance from the axis to its label.
const TICK: f64 = 0.3;
pub(super) const LABEL_DISTANCE: f64 = 0.55;
/// In ems: the least room for a tick on a y axis, and between the labels of an x axis.
const ROW_PER_TICK: f64 = 1.7;
const BETWEEN_LABELS: f64 = 1.2;
/// More ticks make the grid busy.
const MOST_TICKS: usize = 12;
const GRID: &str = "#E4E4E4";

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) width: f64,
    pub(super) height: f64,
    pub(super) x: Axis,
    pub(super) y: Axis,
    /// The size of the font.
    pub(super) em: f64,
}

/// As many ticks as suit a y axis that is so many `ems` high.
pub(super) fn y_ticks(axis: Axis, ems: f64) -> Vec<(f64, String)> {
    axis.ticks(((ems / ROW_PER_TICK) as usize).clamp(3, MOST_TICKS))
}

/// As many ticks as have room for their labels on an x axis that is so many `ems` wide.
pub(super) fn x_ticks(axis: Axis, ems: f64) -> Vec<(f64, String)> {
    let have_room = |ticks: &Vec<(f64, String)>| {
        ticks.windows(2).all(|pair| {
            let needed = text::width(&pair[0].1).midpoint(text::width(&pair[1].1)) + BETWEEN_LABELS;
            (axis.share(pair[1].0) - axis.share(pair[0].0)) * ems >= needed
        })
    };
    let mut candidates = (2..=MOST_TICKS).rev().map(|most| axis.ticks(most));
    candidates.find(have_room).unwrap_or_else(|| axis.ticks(1))
}

impl Frame {
    pub(super) fn right(&self) -> f64 {
        self.left + self.width
    }

    pub(super) fn bottom(&self) -> f64 {
        self.top + self.height
    }

    pub(super) fn across(&self, x: f64) -> f64 {
        self.left + self.x.share(x) * self.width
    }

    pub(super) fn down(&self, y: f64) -> f64 {
        self.bottom() - self.y.share(y) * self.height
    }

    /// The stretches of a line through `spots` that lie between the top and the bottom. A spot that
    /// is absent breaks the line.
    pub(super) fn clipped(&self, spots: &[Option<Spot>]) -> Vec<Vec<Spot>> {
        let (top, bottom) = (self.bottom() - self.height, self.bottom());
        let is_inside = |spot: &Spot| (top..=bottom).contains(&spot.1);
        let mut pieces: Vec<Vec<Spot>> = Vec::new();
        for run in spots.split(Option::is_none) {
            let run: Vec<Spot> = run.iter().flatten().copied().collect();
            pieces.extend(run.first().copied().filter(is_inside).map(|first| vec![first]));
            for pair in run.windows(2) {
                let (from, to) = (pair[0], pair[1]);
                if from.1.max(to.1) < top || from.1.min(to.1) > bottom {
                    continue;
                }
                let cut = |end: Spot| {
                    let edge = end.1.clamp(top, bottom);
                    let crossing = from.0 + (to.0 - from.0) * (edge - from.1) / (to.1 - from.1);
                    if is_inside(&end) { end } else { (crossing, edge) }
                };
                match pieces.last_mut().filter(|_| is_inside(&from)) {
                    Some(piece) => piece.push(cut(to)),
                    None => pieces.push(vec![cut(from), cut(to)]),
                }
            }
        }
        pieces
    }

    /// The grid and the axes. The x axis has labels unless a panel below gives them.
    pub(super) fn axes(&self, labels_x: bool) -> Group {
        let Self { left, top, em, .. } = *self;
        let (right, bottom) = (self.right(), self.bottom());
        let strokes = |colour| Group::new().set("fill", "none").set("stroke", colour);
        let (mut grid, mut ink, mut labels) = (strokes(GRID), strokes(INK), Group::new());
        for (value, label) in x_ticks(self.x, self.width / em) {
            let x = self.across(value);
            grid.append(through("polyline", &[(x, top), (x, bottom)]));
            ink.append(through("polyline", &[(x, bottom), (x, bottom + TICK * em)]));
            if labels_x {
                let below = (x, bottom + (LABEL_DISTANCE + 0.5) * em);
                labels.append(text::element(&label, below, Anchor::Middle, em).set("class", "x"));
            }
        }
        for (value, label) in y_ticks(self.y, self.height / em) {
            let y = self.down(value);
            grid.append(through("polyline", &[(left, y), (right, y)]));
            ink.append(through("polyline", &[(left - TICK * em, y), (left, y)]));
            let beside = (left - LABEL_DISTANCE * em, y);
            labels.append(text::element(&label, beside, Anchor::End, em).set("class", "y"));
        }
        let mut outline = through("polyline", &[(left, top), (left, bottom), (right, bottom)]);
        outline.assign("class", "axes");
        ink.append(outline);
        Group::new().set("stroke-width", coordinate(THIN * em)).add(grid).add(ink).add(labels)
    }
}
