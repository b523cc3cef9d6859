//! The data against the fit: sizes, gaps, and burstiness over time scales.

use markov_core::fit::Point;
use plotters::style::RGBColor;

use super::axis::Axis;
use super::curves::{Curve, Sample};
use super::draw::{self, Frame};
use super::look::{Look, Mark};
use crate::fit::{Fitted, SizeTable};
use crate::{Error, Result};

/// Blue and vermilion, from the palette of the other plots.
const DATA: Look = Look { colour: RGBColor(0x00, 0x72, 0xb2), mark: Mark::Line(0) };
const MODEL: Look = Look { colour: RGBColor(0xd5, 0x5e, 0x00), mark: Mark::Line(1) };
/// A step of a law that is lower than this is thinner than its line, and joins the next.
const LEAST_STEP: f64 = 1e-3;
/// Sizes that span more than this factor are those of flows, and need a logarithmic axis.
const WIDE: f64 = 300.0;

type Line = Vec<(f64, f64)>;

struct Panel {
    frame: Frame,
    /// The data's, and the model's.
    lines: [Line; 2],
}

impl Fitted {
    /// Draws the data against the fit: the law of the sizes and, if there are
    /// [`curves`](Self::curves), that of the gaps and the dispersion over time scales.
    ///
    /// # Errors
    /// If there are neither sizes nor curves.
    pub fn to_svg(&self) -> Result<String> {
        let mut panels = Vec::new();
        panels.extend(
            self.size_table.as_ref().map(|table| sizes(table, self.options.link.slot_bytes)),
        );
        if let Some(curves) = &self.curves {
            panels.push(over_time(
                &curves.gap_tail,
                "Gaps",
                "Gap (slots)",
                "Share of gaps at least so long",
            ));
            let index = "Variance over mean of the arrivals";
            panels.push(over_time(&curves.dispersion, "Burstiness", "Window (slots)", index));
        }
        if panels.is_empty() {
            return Err(Error::input(
                "nothing to plot: the fit has no sizes, and was made without curves",
            ));
        }
        stacked(&panels.into_iter().map(svg).collect::<Result<Vec<_>>>()?)
    }
}

fn frame(title: &str, x_title: &str, y_title: &str, x: Axis, y: Axis) -> Frame {
    Frame { title: Some(title.into()), x_title: x_title.into(), y_title: y_title.into(), x, y }
}

/// The model's sizes are the data's, rounded up to whole slots.
fn sizes(table: &SizeTable, slot_bytes: u32) -> Panel {
    let in_bytes =
        |(&slots, &weight): (&u32, &f64)| (f64::from(slots) * f64::from(slot_bytes), weight);
    let model: Line = table.slots.iter().map(in_bytes).collect();
    let lines = [staircase(&table.bytes, table.total), staircase(&model, table.total)];
    let ends: Vec<f64> = lines.iter().flatten().map(|point| point.0).collect();
    let span = Axis::around(&ends, false);
    let x = Axis::rounded_out(&ends, span.high > WIDE * span.low);
    let y = Axis::new(0.0, 1.02, false);
    Panel {
        frame: frame("Sizes", "Size (bytes)", "Share of packets at most so large", x, y),
        lines,
    }
}

fn staircase(weights: &[(f64, f64)], total: f64) -> Line {
    let (mut line, mut drawn, mut share) = (Vec::new(), 0.0, 0.0);
    for (n, &(bytes, weight)) in weights.iter().enumerate() {
        share += weight / total;
        if share - drawn >= LEAST_STEP || n + 1 == weights.len() {
            line.extend([(bytes, drawn), (bytes, share)]);
            drawn = share;
        }
    }
    line
}

fn over_time(points: &[Point], title: &str, x_title: &str, y_title: &str) -> Panel {
    let line =
        |value: fn(&Point) -> f64| points.iter().map(|p| (p.slots as f64, value(p))).collect();
    let lines: [Line; 2] = [line(|point| point.measured), line(|point| point.fitted)];
    let slots: Vec<f64> = lines[0].iter().map(|point| point.0).collect();
    // The model's tail may fall by hundreds of decades, so the data sets the lower end, and one
    // decade is always shown.
    let least = points.iter().map(|point| point.measured).filter(|&y| y > 0.0).fold(0.1, f64::min);
    let heights: Vec<f64> = lines.iter().flatten().map(|point| point.1.max(least)).collect();
    let (x, y) = (Axis::around(&slots, true), Axis::rounded_out(&heights, true));
    Panel { frame: frame(title, x_title, y_title, x, y), lines }
}

fn svg(Panel { frame, lines }: Panel) -> Result<String> {
    let sample = |(x, y)| Sample { x, y: Some(y), interval: None };
    let curves = lines
        .map(|line| Curve { traits: Vec::new(), samples: line.into_iter().map(sample).collect() });
    let legend = vec![(DATA, "data".into()), (MODEL, "model".into())];
    draw::svg(&frame, &curves, &[DATA, MODEL], legend).map_err(super::picture::undrawable)
}

/// One picture of equally large ones, each below the last.
fn stacked(pictures: &[String]) -> Result<String> {
    let pixels = |name: &str| {
        let value = pictures[0]
            .split_once(&format!("{name}=\""))
            .and_then(|(_, rest)| rest.split('"').next());
        value
            .and_then(|value| value.parse::<usize>().ok())
            .ok_or_else(|| Error::failure("a panel has no size"))
    };
    let (width, height) = (pixels("width")?, pixels("height")?);
    let placed = |(n, picture): (usize, &String)| {
        picture.replacen("<svg ", &format!("<svg y=\"{}\" ", n * height), 1)
    };
    let (panels, height): (String, _) =
        (pictures.iter().enumerate().map(placed).collect(), height * pictures.len());
    Ok(format!(
        "<svg width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         xmlns=\"http://www.w3.org/2000/svg\">\n{panels}</svg>\n"
    ))
}
