//! What a plot shows, before it is put on a page.

use super::axis::Axis;
use super::curves::Curve;
use super::look::Legend;
use crate::scenario::Annotation;

/// In inches: the two columns of a journal's page.
pub(super) const DEFAULT_WIDTH: f64 = 7.0;

pub(super) struct Chart {
    pub(super) title: Option<String>,
    /// In inches.
    pub(super) width: f64,
    /// From top to bottom.
    pub(super) panels: Vec<Panel>,
    pub(super) legend: Legend,
}

/// One pair of axes.
pub(super) struct Panel {
    pub(super) x: Axis,
    pub(super) x_title: String,
    pub(super) y: Axis,
    pub(super) y_title: String,
    /// Whether it only comments on the panel above, and so gets less height.
    pub(super) is_minor: bool,
    pub(super) curves: Vec<Curve>,
    pub(super) annotations: Vec<Annotation>,
}

impl Panel {
    /// Whether the labels of the x axis below `other` serve this panel too.
    pub(super) fn shares_x_with(&self, other: &Self) -> bool {
        (self.x, &self.x_title) == (other.x, &other.x_title)
    }
}
