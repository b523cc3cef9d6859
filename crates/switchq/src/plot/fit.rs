//! The data against the fit: sizes, gaps, and burstiness over time scales.

use markov_core::fit::Point;

use super::axis::Axis;
use super::chart::{Chart, DEFAULT_WIDTH, Panel};
use super::curves::{Curve, Sample};
use super::look::Look;
use super::page;
use crate::fit::{Fitted, SizeTable};
use crate::{Error, Result};

const DATA: Look = Look { hue: Some(0), line: Some(0), is_marked: false, point: None };
const MODEL: Look = Look { hue: Some(1), line: Some(1), ..DATA };
/// A step of a distribution that is lower than this is thinner than its line, and joins the next.
const LEAST_STEP: f64 = 1e-3;
/// Sizes that span more than this factor are those of flows, and need a logarithmic axis.
const WIDE: f64 = 300.0;

type Line = Vec<(f64, f64)>;

impl Fitted {
    /// Draws the data against the fit: the distribution of the sizes and, if there are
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
            let share = "Share of inter-arrival times at least so long";
            panels.push(over_time(&curves.gap_tail, "Inter-arrival time (slots)", share));
            let index = "Burstiness: variance over mean of the arrivals";
            panels.push(over_time(&curves.dispersion, "Window (slots)", index));
        }
        if panels.is_empty() {
            return Err(Error::input(
                "nothing to plot: the fit has no sizes, and was made without curves",
            ));
        }
        let legend = vec![vec![(DATA, "data".into()), (MODEL, "model".into())]];
        Ok(page::svg(&Chart { title: None, width: DEFAULT_WIDTH, panels, legend }))
    }
}

/// The data's line and the model's, between two axes with their titles.
fn panel(
    [data, model]: [Line; 2],
    (x, x_title): (Axis, &str),
    (y, y_title): (Axis, &str),
) -> Panel {
    let curve = |line: Line, look| {
        let samples = line.into_iter().map(|(x, y)| Sample::exact(x, y)).collect();
        Curve { keys: Vec::new(), samples, look }
    };
    Panel {
        x,
        x_title: x_title.into(),
        y,
        y_title: y_title.into(),
        is_minor: false,
        curves: vec![curve(data, DATA), curve(model, MODEL)],
        annotations: Vec::new(),
    }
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
    panel(lines, (x, "Size (bytes)"), (y, "Share of packets at most so large"))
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

fn over_time(points: &[Point], x_title: &str, y_title: &str) -> Panel {
    let line =
        |value: fn(&Point) -> f64| points.iter().map(|p| (p.slots as f64, value(p))).collect();
    let lines: [Line; 2] = [line(|point| point.measured), line(|point| point.fitted)];
    let slots: Vec<f64> = lines[0].iter().map(|point| point.0).collect();
    // The model's tail may fall by hundreds of decades, so the data sets the lower end, and one
    // decade is always shown.
    let least = points.iter().map(|point| point.measured).filter(|&y| y > 0.0).fold(0.1, f64::min);
    let heights: Vec<f64> = lines.iter().flatten().map(|point| point.1.max(least)).collect();
    let (x, y) = (Axis::around(&slots, true), Axis::rounded_out(&heights, true));
    panel(lines, (x, x_title), (y, y_title))
}
