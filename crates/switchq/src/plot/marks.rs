//! Lines and markers on the page.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::look::{Look, Mark, STYLES};

/// Plotters rounds to whole units, so the page is drawn with this many to a pixel.
pub(super) const UNIT: i32 = 8;
/// Dash and gap in pixels; the first style is solid.
const DASHES: [(i32, i32); STYLES] = [(0, 0), (8, 4), (2, 3), (16, 4), (5, 9), (2, 8)];

pub(super) type Page<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;
pub(super) type Spot = (i32, i32);

fn pen(colour: RGBColor, pixels: f64) -> ShapeStyle {
    colour.stroke_width((f64::from(UNIT) * pixels) as u32)
}

fn pale(RGBColor(red, green, blue): RGBColor) -> RGBColor {
    let halfway_to_white = |channel: u8| channel / 2 + 128;
    RGBColor(halfway_to_white(red), halfway_to_white(green), halfway_to_white(blue))
}

pub(super) fn stroke(page: &Page, spots: Vec<Spot>, colour: RGBColor) -> Drawn {
    page.draw(&PathElement::new(spots, pen(colour, 1.0)))
}

/// A faint line that leads the eye from one simulated point to the next.
pub(super) fn guide(page: &Page, spots: Vec<Spot>, colour: RGBColor) -> Drawn {
    stroke(page, spots, pale(colour))
}

pub(super) fn line(page: &Page, spots: Vec<Spot>, Look { colour, mark }: Look) -> Drawn {
    let style = match (mark, &spots[..]) {
        (_, []) | (Mark::Point(_) | Mark::Bound | Mark::Beyond { .. }, _) => return Ok(()),
        (Mark::Line(_), &[alone]) => {
            return page.draw(&Circle::new(alone, 2 * UNIT, colour.filled()));
        }
        (Mark::Swatch, _) => pen(colour, 8.0),
        (Mark::Turns, &[(left, y), .., (right, _)]) => {
            page.draw(&PathElement::new([(left, y), (right, y)], pen(pale(pale(colour)), 2.2)))?;
            let first_turn = [(left, y), (left.midpoint(right), y)];
            return page.draw(&PathElement::new(first_turn, pen(colour, 2.2)));
        }
        (Mark::Line(0) | Mark::Turns, _) => pen(colour, 1.5),
        (Mark::Line(style), _) => {
            let (dash, gap) = DASHES[style];
            return page.draw(&DashedPathElement::new(
                spots,
                dash * UNIT,
                gap * UNIT,
                pen(colour, 2.2),
            ));
        }
    };
    page.draw(&PathElement::new(spots, style))
}

pub(super) fn point(page: &Page, (x, y): Spot, look: Look) -> Drawn {
    let pen = pen(look.colour, 1.3);
    let outline: &[Spot] = match look.mark {
        Mark::Line(_) | Mark::Swatch | Mark::Turns => return Ok(()),
        Mark::Point(0) => return page.draw(&Circle::new((x, y), UNIT * 7 / 2, pen)),
        Mark::Point(1) => return page.draw(&Cross::new((x, y), UNIT * 3, pen)),
        Mark::Point(2) => &[(-3, -3), (3, -3), (3, 3), (-3, 3), (-3, -3)],
        Mark::Point(3) => &[(0, -4), (4, 3), (-4, 3), (0, -4)],
        Mark::Point(4) => &[(0, -4), (4, 0), (0, 4), (-4, 0), (0, -4)],
        Mark::Point(5) => &[(0, 4), (4, -3), (-4, -3), (0, 4)],
        Mark::Point(_) => {
            return page.draw(&Circle::new((x, y), UNIT * 5 / 2, look.colour.filled()));
        }
        Mark::Bound => &[(-4, 0), (4, 0), (0, 0), (0, 9), (-3, 5), (0, 9), (3, 5)],
        Mark::Beyond { is_up: false } => &[(0, -6), (0, 4), (-3, 0), (0, 4), (3, 0)],
        Mark::Beyond { is_up: true } => &[(0, 6), (0, -4), (-3, 0), (0, -4), (3, 0)],
    };
    let corners = outline.iter().map(|(right, down)| (x + right * UNIT, y + down * UNIT));
    page.draw(&PathElement::new(corners.collect::<Vec<_>>(), pen))
}
