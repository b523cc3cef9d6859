//! Puts curves and their legend on the page.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::curves::Curve;
use super::look::{INK, Legend, Look, Mark, STYLES};

/// Plotters rounds to whole units, so the page is drawn with this many to a pixel.
const UNIT: i32 = 8;
const WIDTH: i32 = 620;
const HEIGHT: i32 = 440;
const LEGEND_ROW: i32 = 20;
/// Dash and gap in pixels; the first style is solid.
const DASHES: [(i32, i32); STYLES] = [(0, 0), (8, 4), (2, 3), (16, 4), (5, 9), (2, 8)];

type Page<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;
type Spot = (i32, i32);

pub(super) struct Frame {
    pub(super) title: Option<String>,
    pub(super) x_title: String,
    pub(super) y_title: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
}

pub(super) fn svg(
    frame: &Frame,
    curves: &[Curve],
    looks: &[Look],
    mut legend: Legend,
) -> Drawn<String> {
    let saw_nothing = |sample: &super::curves::Sample| {
        sample.y == Some(0.0)
            && sample.interval.is_some_and(|(_, high)| frame.y.holds(frame.y.position(high)))
    };
    if frame.y.is_log && curves.iter().flat_map(|curve| &curve.samples).any(saw_nothing) {
        legend.push((Look { colour: INK, mark: Mark::Bound }, "none seen: upper bound".into()));
    }
    // The legend stands beside the plot, where it can hide nothing.
    let longest = legend.iter().map(|(_, text)| printable(text).chars().count() as i32).max();
    let title_width =
        frame.title.as_ref().map_or(0, |title| 90 + printable(title).chars().count() as i32 * 8);
    let width = (WIDTH + longest.map_or(0, |letters| 52 + 7 * letters)).max(title_width);
    let height = HEIGHT.max(60 + LEGEND_ROW * legend.len() as i32);
    let mut svg = String::new();
    {
        let page =
            SVGBackend::with_string(&mut svg, ((width * UNIT) as u32, (height * UNIT) as u32))
                .into_drawing_area();
        page.fill(&WHITE)?;
        draw_chart(&page, frame, curves, looks)?;
        for (row, (look, text)) in legend.iter().enumerate() {
            let (x, y) = (WIDTH * UNIT, (50 + LEGEND_ROW * row as i32) * UNIT);
            draw_line(&page, vec![(x, y), (x + 36 * UNIT, y)], *look)?;
            draw_point(&page, (x + 18 * UNIT, y), *look)?;
            page.draw_text(
                &printable(text),
                &font(13).pos(Pos::new(HPos::Left, VPos::Center)),
                (x + 44 * UNIT, y),
            )?;
        }
        page.present()?;
    }
    let size = |scale: i32| format!("width=\"{}\" height=\"{}\"", width * scale, height * scale);
    Ok(svg.replacen(&size(UNIT), &size(1), 1))
}

fn draw_chart(page: &Page, frame: &Frame, curves: &[Curve], looks: &[Look]) -> Drawn {
    if let Some(title) = &frame.title {
        page.draw_text(&printable(title), &font(15), (78 * UNIT, 13 * UNIT))?;
    }
    let area = page.clone().shrink((0, 0), (WIDTH * UNIT, HEIGHT * UNIT));
    let mut chart = ChartBuilder::on(&area)
        .margin_top(40 * UNIT)
        .margin_right(22 * UNIT)
        .margin_left(8 * UNIT)
        .margin_bottom(8 * UNIT)
        .x_label_area_size(44 * UNIT)
        .y_label_area_size(70 * UNIT)
        .build_cartesian_2d(frame.x, frame.y)?;
    chart
        .configure_mesh()
        .bold_line_style(RGBColor(0xe4, 0xe4, 0xe4).stroke_width(UNIT as u32))
        .axis_style(INK.stroke_width(UNIT as u32))
        .set_all_tick_mark_size(4 * UNIT)
        .label_style(font(13))
        .axis_desc_style(font(14))
        .x_desc(printable(&frame.x_title))
        .y_desc(printable(&frame.y_title))
        .draw()?;
    let (x, y) = (frame.x, frame.y);
    let spot = |(across, up): (f64, f64)| chart.backend_coord(&(across, up.clamp(y.low, y.high)));
    for (curve, &look) in curves.iter().zip(looks) {
        let samples: Vec<_> =
            curve.samples.iter().filter(|sample| x.holds(x.position(sample.x))).collect();
        let positions: Vec<_> = samples
            .iter()
            .map(|sample| Some((x.position(sample.x), y.position(sample.y?))))
            .collect();
        for piece in visible_pieces(&positions, y) {
            let spots = piece.into_iter().map(spot).collect();
            if !curve.is_simulated() {
                draw_line(page, spots, look)?;
            } else if curves.iter().all(Curve::is_simulated) {
                // With no analysis to follow, a faint line guides the eye.
                page.draw(&PathElement::new(
                    spots,
                    look.colour.mix(0.35).stroke_width(UNIT as u32),
                ))?;
            }
        }
        for sample in samples {
            let (Some(value), Some((low, high))) = (sample.y, sample.interval) else { continue };
            let at = |height: f64| spot((x.position(sample.x), y.position(height)));
            if y.holds(y.position(value)) {
                page.draw(&PathElement::new(
                    [at(low), at(high)],
                    look.colour.stroke_width(UNIT as u32),
                ))?;
                draw_point(page, at(value), look)?;
            } else if value == 0.0 && y.holds(y.position(high)) {
                draw_point(page, at(high), Look { mark: Mark::Bound, ..look })?;
            }
        }
    }
    Ok(())
}

/// The stretches of a line that have answers and lie within the axis `y`.
fn visible_pieces(positions: &[Option<(f64, f64)>], y: Axis) -> Vec<Vec<(f64, f64)>> {
    let mut pieces: Vec<Vec<(f64, f64)>> = Vec::new();
    for run in positions.split(Option::is_none) {
        let run: Vec<(f64, f64)> = run.iter().flatten().copied().collect();
        pieces.push(run.first().copied().filter(|first| y.holds(first.1)).into_iter().collect());
        for pair in run.windows(2) {
            let (from, to) = (pair[0], pair[1]);
            if from.1.max(to.1) < y.low || from.1.min(to.1) > y.high {
                continue;
            }
            let cut = |end: (f64, f64)| {
                let edge = end.1.clamp(y.low, y.high);
                if y.holds(end.1) {
                    end
                } else {
                    (from.0 + (to.0 - from.0) * (edge - from.1) / (to.1 - from.1), edge)
                }
            };
            match pieces.last_mut().filter(|_| y.holds(from.1)) {
                Some(piece) => piece.push(cut(to)),
                None => pieces.push(vec![cut(from), cut(to)]),
            }
        }
    }
    pieces
}

fn draw_line(page: &Page, spots: Vec<Spot>, look: Look) -> Drawn {
    let pen = |tenths: i32| look.colour.stroke_width((UNIT * tenths / 10) as u32);
    match (look.mark, &spots[..]) {
        (_, []) | (Mark::Point(_) | Mark::Bound, _) => Ok(()),
        (Mark::Line(_), &[alone]) => page.draw(&Circle::new(alone, 2 * UNIT, look.colour.filled())),
        (Mark::Swatch, _) => page.draw(&PathElement::new(spots, pen(80))),
        (Mark::Line(0), _) => page.draw(&PathElement::new(spots, pen(15))),
        (Mark::Line(style), _) => page.draw(&DashedPathElement::new(
            spots,
            DASHES[style].0 * UNIT,
            DASHES[style].1 * UNIT,
            pen(22),
        )),
    }
}

fn draw_point(page: &Page, (x, y): Spot, look: Look) -> Drawn {
    let pen = look.colour.stroke_width((UNIT * 13 / 10) as u32);
    let outline: &[Spot] = match look.mark {
        Mark::Line(_) | Mark::Swatch => return Ok(()),
        Mark::Point(0) => return page.draw(&Circle::new((x, y), UNIT * 7 / 2, pen)),
        Mark::Point(1) => return page.draw(&Cross::new((x, y), UNIT * 3, pen)),
        Mark::Point(2) => &[(-3, -3), (3, -3), (3, 3), (-3, 3), (-3, -3)],
        Mark::Point(3) => &[(0, -4), (4, 3), (-4, 3), (0, -4)],
        Mark::Point(4) => &[(0, -4), (4, 0), (0, 4), (-4, 0), (0, -4)],
        Mark::Point(_) => {
            return page.draw(&Circle::new((x, y), UNIT * 5 / 2, look.colour.filled()));
        }
        Mark::Bound => &[(-4, 0), (4, 0), (0, 0), (0, 9), (-3, 5), (0, 9), (3, 5)],
    };
    page.draw(&PathElement::new(
        outline.iter().map(|(right, down)| (x + right * UNIT, y + down * UNIT)).collect::<Vec<_>>(),
        pen,
    ))
}

fn font(pixels: i32) -> TextStyle<'static> {
    // The SVG backend divides font sizes by 1.24.
    ("Helvetica, Arial, sans-serif", f64::from(pixels * UNIT) * 1.24).into_font().color(&INK)
}

/// Plotters escapes markup, but not the characters that XML forbids outright.
fn printable(text: &str) -> String {
    text.chars()
        .take(120)
        .map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c })
        .collect()
}
