//! Puts curves and their legend on the page.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::curves::{Curve, Sample};
use super::look::{INK, Legend, Look, Mark};
use super::marks::{self, Drawn, Page, Spot, UNIT};
use super::overlap;

const WIDTH: i32 = 620;
const HEIGHT: i32 = 440;
const LEGEND_ROW: i32 = 20;
const LABEL_SIZE: i32 = 13;
const LABEL_INDENT: i32 = 44;
const TITLE_SIZE: i32 = 15;
const TITLE_INDENT: i32 = 78;
const MARGIN: i32 = 8;
/// What is drawn, in pixels, of an interval that leaves the axis.
const STUB: i32 = 14;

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
    // A first drawing shows which signs the legend has to explain, and so how wide the page is.
    let (mut draft, size) = (String::new(), ((WIDTH * UNIT) as u32, (HEIGHT * UNIT) as u32));
    let used = draw_chart(
        &SVGBackend::with_string(&mut draft, size).into_drawing_area(),
        frame,
        curves,
        looks,
    )?;
    let signs = [
        (Mark::Turns, "equal curves take turns"),
        (Mark::Bound, "none seen: upper bound"),
        (Mark::Beyond { is_up: false }, "interval leaves the axis"),
    ];
    let signs = signs.into_iter().filter(|sign| used.contains(&sign.0));
    legend.extend(signs.map(|(mark, text)| (Look { colour: INK, mark }, text.into())));
    // The legend stands beside the plot, where it can hide nothing.
    let ends = legend.iter().map(|(_, text)| WIDTH + LABEL_INDENT + text_width(text, LABEL_SIZE));
    let title_end = frame.title.as_ref().map(|title| TITLE_INDENT + text_width(title, TITLE_SIZE));
    let width = ends.chain(title_end).map(|end| end + MARGIN).fold(WIDTH, i32::max);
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
            marks::line(&page, vec![(x, y), (x + 36 * UNIT, y)], *look)?;
            marks::point(&page, (x + 18 * UNIT, y), *look)?;
            page.draw_text(
                &printable(text),
                &font(LABEL_SIZE).pos(Pos::new(HPos::Left, VPos::Center)),
                (x + LABEL_INDENT * UNIT, y),
            )?;
        }
        page.present()?;
    }
    let size = |scale: i32| format!("width=\"{}\" height=\"{}\"", width * scale, height * scale);
    Ok(svg.replacen(&size(UNIT), &size(1), 1))
}

/// Returns the signs that it used.
fn draw_chart(page: &Page, frame: &Frame, curves: &[Curve], looks: &[Look]) -> Drawn<Vec<Mark>> {
    if let Some(title) = &frame.title {
        page.draw_text(&printable(title), &font(TITLE_SIZE), (TITLE_INDENT * UNIT, 13 * UNIT))?;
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
    let y = frame.y;
    let spot = |(across, up): (f64, f64)| chart.backend_coord(&(across, up.clamp(y.low, y.high)));
    let plot = Plotting { page, frame, curves, looks, spot: &spot };
    Ok([plot.lines()?, plot.points()?].concat())
}

struct Plotting<'a, 'b> {
    page: &'a Page<'b>,
    frame: &'a Frame,
    curves: &'a [Curve],
    looks: &'a [Look],
    /// From positions on the axes to the page.
    spot: &'a dyn Fn((f64, f64)) -> Spot,
}

impl Plotting<'_, '_> {
    fn samples<'a>(&self, curve: &'a Curve) -> impl Iterator<Item = &'a Sample> {
        let x = self.frame.x;
        curve.samples.iter().filter(move |sample| x.holds(x.position(sample.x)))
    }

    fn pieces(&self, curve: &Curve) -> Vec<Vec<Spot>> {
        let Frame { x, y, .. } = *self.frame;
        let position = |sample: &Sample| Some((x.position(sample.x), y.position(sample.y?)));
        let pieces = visible_pieces(&self.samples(curve).map(position).collect::<Vec<_>>(), y);
        pieces.into_iter().map(|piece| piece.into_iter().map(self.spot).collect()).collect()
    }

    fn lines(&self) -> Drawn<Vec<Mark>> {
        let Self { page, frame, curves, looks, spot } = *self;
        if curves.iter().all(Curve::is_simulated) {
            for (curve, look) in curves.iter().zip(looks) {
                self.pieces(curve)
                    .into_iter()
                    .try_for_each(|piece| marks::guide(page, piece, look.colour))?;
            }
        }
        let of_analysis =
            |curve: &Curve| if curve.is_simulated() { Vec::new() } else { self.pieces(curve) };
        let lines: Vec<_> = curves.iter().map(of_analysis).collect();
        let floor = spot((frame.x.low, frame.y.low)).1;
        let shown = overlap::in_turns(&lines, looks, WIDTH as usize, floor);
        let used = (shown != lines).then_some(Mark::Turns);
        for (pieces, &look) in shown.into_iter().zip(looks) {
            pieces.into_iter().try_for_each(|piece| marks::line(page, piece, look))?;
        }
        Ok(used.into_iter().collect())
    }

    fn points(&self) -> Drawn<Vec<Mark>> {
        let (Frame { x, y, .. }, page) = (self.frame, self.page);
        let (mut used, mut points) = (Vec::new(), Vec::new());
        for (curve, &look) in self.curves.iter().zip(self.looks) {
            for sample in self.samples(curve) {
                let (Some(value), Some((low, high))) = (sample.y, sample.interval) else {
                    continue;
                };
                let at = |height: f64| (self.spot)((x.position(sample.x), y.position(height)));
                if y.holds(y.position(value)) {
                    let (across, middle) = at(value);
                    for (end, is_up) in [(low, false), (high, true)] {
                        let mut tip = at(end);
                        if !y.holds(y.position(end)) {
                            tip = (
                                across,
                                middle + (tip.1 - middle).clamp(-STUB * UNIT, STUB * UNIT),
                            );
                            marks::point(page, tip, Look { mark: Mark::Beyond { is_up }, ..look })?;
                            used.push(Mark::Beyond { is_up: false });
                        }
                        marks::stroke(page, vec![at(value), tip], look.colour)?;
                    }
                    points.push((at(value), look));
                } else if value == 0.0 && y.holds(y.position(high)) {
                    marks::point(page, at(high), Look { mark: Mark::Bound, ..look })?;
                    used.push(Mark::Bound);
                }
            }
        }
        overlap::stacked(points)
            .into_iter()
            .try_for_each(|(spot, look)| marks::point(page, spot, look))?;
        Ok(used)
    }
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

fn font(pixels: i32) -> TextStyle<'static> {
    // The SVG backend divides font sizes by 1.24.
    ("Helvetica, Arial, sans-serif", f64::from(pixels * UNIT) * 1.24).into_font().color(&INK)
}

/// The room for `text` in a font of so many `pixels`. A reader of an SVG brings the font, so the
/// shares of an em are those of DejaVu Sans, the widest that is likely.
fn text_width(text: &str, pixels: i32) -> i32 {
    let ems = |letter| match letter {
        ' ' | ',' | '.' | 'i' | 'j' | 'l' => 0.32,
        'f' | 'r' | 't' | '(' | ')' | '-' => 0.41,
        'm' | 'w' | 'M' | 'W' => 1.0,
        'a'..='z' | '0'..='9' => 0.64,
        'A'..='Z' => 0.79,
        _ => 1.1,
    };
    (printable(text).chars().map(ems).sum::<f64>() * f64::from(pixels)).ceil() as i32
}

/// Plotters escapes markup, but not the characters that XML forbids outright.
fn printable(text: &str) -> String {
    text.chars()
        .take(120)
        .map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c })
        .collect()
}
