//! The straight line through the readings that are nearest to the bound.
//!
//! The logarithm of a loss falls about linearly in a buffer, and in the logarithm of a load. So two
//! readings, or one and the slope of an analysis, point close to the answer.

use super::record::{Reading, Record};
use super::scale::Scale;
use crate::simulation::stopping::Bound;

/// Two readings are distinct if they differ by so many times their margins together.
const DISTINCT: f64 = 2.0;
/// If so many readings have given no slope of their own, they refute that of an analysis.
const READINGS_TO_REFUTE: usize = 4;

/// A reading that saw something, on a logarithmic scale.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub(super) position: f64,
    /// The logarithm of the factor by which the estimate misses the bound; negative if it meets it.
    pub(super) excess: f64,
    /// What the cautious end of its interval adds to that.
    pub(super) margin: f64,
}

impl Point {
    /// Whether it is better than `other` by more than sampling noise.
    pub(super) fn clearly_beats(self, other: Self) -> bool {
        other.excess - self.excess > DISTINCT * (self.margin + other.margin)
    }

    fn distance(self) -> f64 {
        self.excess.abs() + self.margin
    }
}

/// The readings that saw something, from the cheapest.
pub(super) fn points(record: &Record, bound: Bound) -> Vec<Point> {
    let point = |(value, reading)| {
        let Reading::Measured(estimate) = reading else { return None };
        let (excess, cautious) =
            (bound.excess(estimate.value), bound.excess(bound.ends(estimate).1));
        let position = Scale::new(record.span).position(value);
        (excess.is_finite() && cautious.is_finite()).then_some(Point {
            position,
            excess,
            margin: cautious - excess,
        })
    };
    record.readings().filter_map(point).collect()
}

#[derive(Clone, Copy)]
pub(super) struct Trend {
    /// The reading that is nearest to the bound.
    pub(super) anchor: Point,
    /// The fall of the excess per unit of position.
    pub(super) slope: f64,
}

impl Trend {
    /// Nothing unless the metric is seen, or guessed, to improve towards the safe side.
    pub(super) fn of(record: &Record, guessed_slope: Option<f64>) -> Option<Self> {
        let mut near = points(record, record.goal.bound()?);
        near.sort_by(|a, b| a.distance().total_cmp(&b.distance()));
        let (&anchor, others) = near.split_first()?;
        let distinct = others
            .iter()
            .filter(|other| other.clearly_beats(anchor) || anchor.clearly_beats(**other));
        let mut secants = distinct
            .map(|other| (other.excess - anchor.excess) / (anchor.position - other.position));
        let is_refuted =
            near.len() >= READINGS_TO_REFUTE && anchor.excess.abs() > DISTINCT * anchor.margin;
        let slope = secants.find(|&slope| slope > 0.0).or(guessed_slope.filter(|_| !is_refuted))?;
        Some(Self { anchor, slope })
    }

    /// The position at which the metric should have this `excess`.
    pub(super) fn position_of(self, excess: f64) -> f64 {
        self.anchor.position + (self.anchor.excess - excess) / self.slope
    }
}
