//! Lines and markers that coincide take turns, so that none hides another.

use std::collections::BTreeMap;

use super::look::{Look, Mark};
use super::marks::{Spot, UNIT};

/// Of marks nearer than this, half a line's width, one all but covers the other.
const NEAR: f64 = 0.75 * UNIT as f64;
/// The pixels of one turn: twice the longest dash, so that it is not taken for one.
const TURN: usize = 32;

/// A line in its pieces.
pub(super) type Line = Vec<Vec<Spot>>;
/// A line's height in one column of pixels, and its slope there.
type Crossing = Option<(f64, f64)>;

/// The `lines` without the stretches where it is another's turn. On the `floor` of the plot, where
/// every curve is 0, they take none.
pub(super) fn in_turns(lines: &[Line], looks: &[Look], width: usize, floor: i32) -> Vec<Line> {
    let crossings: Vec<Vec<Crossing>> = lines.iter().map(|line| by_column(line, width)).collect();
    let own_turns = |(i, line): (usize, &Line)| {
        // Its place among the lines that it coincides with, and their number.
        let company = |column: usize| {
            let (y, slope) = crossings[i][column].filter(|at| at.0 < f64::from(floor - UNIT))?;
            let is_near = |at: (f64, f64)| (at.0 - y).abs() < NEAR * slope.hypot(1.0);
            let is_rival = |&j: &usize| {
                can_hide(looks[i], looks[j]) && crossings[j][column].is_some_and(is_near)
            };
            let rivals = || (0..lines.len()).filter(is_rival);
            Some((rivals().filter(|&j| j < i).count(), rivals().count())).filter(|c| c.1 > 1)
        };
        let companies: Vec<_> = (0..width).map(company).collect();
        let mut is_shown = Vec::with_capacity(width);
        for stretch in companies.chunk_by(|a, b| a.is_some() == b.is_some()) {
            // Lines that share less than a turn only cross or touch.
            for company in stretch.iter().map(|company| company.filter(|_| stretch.len() >= TURN)) {
                let turn = is_shown.len() / TURN;
                is_shown.push(company.is_none_or(|(place, count)| turn % count == place));
            }
        }
        cut(line, &is_shown)
    };
    lines.iter().enumerate().map(own_turns).collect()
}

/// A solid line shows through a dashed one of another colour.
fn can_hide(one: Look, other: Look) -> bool {
    one.colour == other.colour || (one.mark == Mark::Line(0)) == (other.mark == Mark::Line(0))
}

fn cut(line: &Line, is_shown: &[bool]) -> Line {
    if is_shown.iter().all(|&shown| shown) {
        return line.clone();
    }
    let (mut pieces, mut left) = (Vec::new(), 0);
    for stretch in is_shown.chunk_by(bool::eq) {
        let right = left + stretch.len() as i32 * UNIT;
        pieces.extend(line.iter().filter(|_| stretch[0]).map(|piece| between(piece, left, right)));
        left = right;
    }
    pieces
}

/// The part of a `piece` from `left` to `right`.
fn between(piece: &[Spot], left: i32, right: i32) -> Vec<Spot> {
    let mut spots: Vec<Spot> =
        piece.iter().copied().filter(|spot| (left..=right).contains(&spot.0)).collect();
    let at = |x: i32| {
        let pair = piece.windows(2).find(|pair| pair[0].0 < x && x < pair[1].0)?;
        Some((x, crossing(pair, x).0.round() as i32))
    };
    spots.splice(..0, at(left));
    spots.extend(at(right));
    // An end that only touches the stretch would be drawn as a dot.
    if spots.len() == 1 && piece.len() > 1 { Vec::new() } else { spots }
}

fn crossing(pair: &[Spot], x: i32) -> (f64, f64) {
    let ((left, from), (right, to)) = (pair[0], pair[1]);
    let slope = f64::from(to - from) / f64::from(right - left);
    (f64::from(from) + slope * f64::from(x - left), slope)
}

fn by_column(line: &Line, width: usize) -> Vec<Crossing> {
    let mut crossings = vec![None; width];
    for pair in line.iter().flat_map(|piece| piece.windows(2)).filter(|pair| pair[0].0 < pair[1].0)
    {
        for column in (pair[0].0 + UNIT - 1) / UNIT..=(pair[1].0 / UNIT).min(width as i32 - 1) {
            crossings[column as usize] = Some(crossing(pair, column * UNIT));
        }
    }
    crossings
}

/// The markers in an order of drawing that puts another of those that coincide on top at each x.
pub(super) fn stacked(mut points: Vec<(Spot, Look)>) -> Vec<(Spot, Look)> {
    points.sort_by_key(|point| point.0.0);
    let mut ordered = Vec::new();
    for (turn, column) in points.chunk_by(|a, b| a.0.0 == b.0.0).enumerate() {
        let mut heaps = BTreeMap::<usize, Vec<_>>::new();
        for point in column {
            let coincides = |other: &(Spot, Look)| {
                other.1.mark == point.1.mark && f64::from((other.0.1 - point.0.1).abs()) < NEAR
            };
            heaps.entry(column.iter().position(coincides).unwrap_or(0)).or_default().push(*point);
        }
        for mut heap in heaps.into_values() {
            let steps = turn % heap.len();
            heap.rotate_left(steps);
            ordered.extend(heap);
        }
    }
    ordered
}
