//! A chart as data, for a program that draws it by other means.

use serde_json::{Value, json};

use super::chart::Panel;
use super::curves::{Curve, Sample};
use super::look::{COLOURS, INK};
use super::{Options, Plot};
use crate::{Result, Sheet, Table};

impl Table {
    /// As [`drawing`](Self::drawing), with the swept key `x` or the columns `y` on its axes. An axis
    /// that changes loses the label, the scale and the marks that the scenario gave it.
    ///
    /// # Errors
    /// As [`Plot::of`].
    pub fn drawing_of(&self, x: Option<&str>, y: &[String]) -> Result<(Plot, Sheet)> {
        let usual = self.drawing();
        let (keeps_x, keeps_y) = match &usual {
            Ok((plot, sheet)) => {
                (x.is_none_or(|x| x == plot.x), y.is_empty() || y == plot.drawn_columns(sheet))
            }
            Err(_) => (x.is_none(), y.is_empty()),
        };
        if keeps_x && keeps_y {
            return usual;
        }
        let mut scenario = self.scenario().clone();
        let mut options = scenario.plot;
        if !keeps_y {
            let Options { x, colour, x_label, log_x, width, mut lines, .. } = options;
            let is_on_y = |metric: &String| y.contains(metric);
            lines.retain(|line| line.metric.as_ref().map_or(line.y.is_none(), is_on_y));
            let y = Some(y.to_vec().into());
            options = Options { x, y, colour, x_label, log_x, width, lines, ..Options::default() };
        }
        if !keeps_x {
            options.lines.retain(|line| line.x.is_none());
            let (x, points) = (x.map(Into::into), Vec::new());
            options = Options { x, points, x_label: None, log_x: false, ..options };
        }
        scenario.plot = options;
        Ok((Plot::of(&scenario)?, self.sheet()))
    }
}

impl Plot {
    /// What [`to_svg`](Self::to_svg) would draw, as JSON: the panels with their axes, curves and
    /// annotations. Numbers are those of the `sheet`, so seconds stay seconds. The Python package
    /// draws this with matplotlib, and its keys may change between releases.
    ///
    /// # Errors
    /// As [`to_svg`](Self::to_svg).
    pub fn to_json(&self, sheet: &Sheet) -> Result<String> {
        let options = Options { keeps_units: true, ..self.options.clone() };
        let chart = Self { options, ..self.clone() }.chart(sheet)?;
        let all: Vec<&Curve> = chart.panels.iter().flat_map(|panel| &panel.curves).collect();
        let is_varying = |name: &str| all.iter().any(|curve| curve.key(name) != all[0].key(name));
        let mut panels: Vec<Value> =
            chart.panels.iter().map(|each| panel(each, &is_varying)).collect();
        panels[0]["y"]["range"] = json!(self.options.y_range);
        for (panel, _) in panels.iter_mut().zip(&chart.panels).filter(|(_, of)| of.is_minor) {
            panel["y"]["range"] = json!(self.options.ratio_range);
        }
        Ok(json!({ "title": chart.title, "colours": COLOURS, "ink": INK, "panels": panels })
            .to_string())
    }
}

fn panel(panel: &Panel, is_varying: &dyn Fn(&str) -> bool) -> Value {
    let annotations = panel
        .annotations
        .iter()
        .map(|each| json!({ "x": each.x, "y": each.y, "label": each.label }));
    json!({
        "x": { "title": panel.x_title, "is_log": panel.x.is_log },
        "y": { "title": panel.y_title, "is_log": panel.y.is_log },
        "is_ratio": panel.is_minor,
        "curves": panel.curves.iter().map(|each| curve(each, is_varying)).collect::<Value>(),
        "annotations": annotations.collect::<Value>(),
    })
}

/// A number that is absent or infinite is `null`.
fn curve(curve: &Curve, is_varying: &dyn Fn(&str) -> bool) -> Value {
    let telling = curve.keys.iter().filter(|(name, text)| !text.is_empty() && is_varying(name));
    let numbers = |of: fn(&Sample) -> Option<f64>| curve.samples.iter().map(of).collect::<Value>();
    json!({
        "label": telling.map(|(_, text)| text.as_str()).collect::<Vec<_>>().join(", "),
        "hue": curve.look.hue,
        "line": curve.look.line,
        "point": curve.look.point,
        "x": numbers(|sample| Some(sample.x)),
        "y": numbers(|sample| sample.y),
        "low": numbers(|sample| Some(sample.interval?.0)),
        "high": numbers(|sample| Some(sample.interval?.1)),
    })
}
