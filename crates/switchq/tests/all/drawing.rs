//! A plot read back as its reader would: by the labels of its axes.
//!
//! The tests of the figures use this file too.
#![allow(dead_code, reason = "each of the two test programs uses its own share")]

use roxmltree::{Document, Node};

pub(crate) type Spot = (f64, f64);

pub(crate) struct Drawing {
    pub(crate) panels: Vec<Panel>,
    /// In points.
    pub(crate) size: Spot,
    pub(crate) font_size: f64,
    pub(crate) texts: Vec<String>,
}

pub(crate) struct Panel {
    /// The top left and the bottom right corner.
    pub(crate) corners: [Spot; 2],
    pub(crate) x: Scale,
    pub(crate) y: Scale,
    pub(crate) curves: Vec<Curve>,
    pub(crate) texts: Vec<String>,
}

pub(crate) struct Curve {
    pub(crate) name: String,
    pub(crate) colour: String,
    pub(crate) lines: Vec<Vec<Spot>>,
    pub(crate) markers: Vec<Spot>,
    /// All that tells it from another curve on a page without colour.
    pub(crate) in_grey: String,
}

/// The value and the place of each labelled tick.
#[derive(Clone)]
pub(crate) struct Scale(Vec<(f64, f64)>);

impl Scale {
    /// Whether a logarithmic scale puts its ticks in place better than a linear one.
    pub(crate) fn is_log(&self) -> bool {
        let error = |scale: fn(f64) -> f64| {
            self.0.iter().map(|&(value, at)| (self.by(scale, value) - at).abs()).sum::<f64>()
        };
        self.0[0].0 > 0.0 && error(f64::ln) <= error(|x| x)
    }

    fn by(&self, scale: fn(f64) -> f64, value: f64) -> f64 {
        let (first, last) = (self.0[0], self.0[self.0.len() - 1]);
        let share = (scale(value) - scale(first.0)) / (scale(last.0) - scale(first.0));
        first.1 + share * (last.1 - first.1)
    }

    pub(crate) fn place(&self, value: f64) -> f64 {
        self.by(if self.is_log() { f64::ln } else { |x| x }, value)
    }
}

impl Panel {
    /// Where a point belongs, if that is within the axes.
    pub(crate) fn spot(&self, x: f64, y: f64) -> Option<Spot> {
        let ([(left, top), (right, bottom)], spot) =
            (self.corners, (self.x.place(x), self.y.place(y)));
        let is_inside = (left - 0.02..=right + 0.02).contains(&spot.0)
            && (top - 0.02..=bottom + 0.02).contains(&spot.1);
        is_inside.then_some(spot)
    }

    pub(crate) fn curve(&self, name: &str) -> &Curve {
        let names: Vec<&str> = self.curves.iter().map(|curve| curve.name.as_str()).collect();
        self.curves
            .iter()
            .find(|curve| curve.name == name)
            .unwrap_or_else(|| panic!("no {name} in {names:?}"))
    }
}

impl Curve {
    /// Whether a corner of its line, or a marker, lies there to a fifth of a point.
    pub(crate) fn passes(&self, (x, y): Spot) -> bool {
        self.lines.iter().flatten().chain(&self.markers).any(|at| (at.0 - x).hypot(at.1 - y) < 0.2)
    }
}

fn number(node: Node, name: &str) -> f64 {
    node.attribute(name).unwrap().parse().unwrap()
}

fn corners(node: Node) -> Vec<Spot> {
    let corner =
        |pair: &str| pair.split_once(',').map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap()));
    node.attribute("points").unwrap().split(' ').filter_map(corner).collect()
}

fn of_class<'a, 'b>(node: Node<'a, 'b>, class: &'a str) -> impl Iterator<Item = Node<'a, 'b>> {
    node.descendants().filter(move |inner| inner.attribute("class") == Some(class))
}

fn text(node: Node) -> String {
    node.text().unwrap_or("").trim().into()
}

fn texts(node: Node) -> Vec<String> {
    node.descendants().filter(|inner| inner.has_tag_name("text")).map(text).collect()
}

/// `0.5`, `1e-9` or `10⁻⁹`.
fn tick_value(label: &str) -> f64 {
    let lowered =
        |c| "⁰¹²³⁴⁵⁶⁷⁸⁹⁻".chars().zip("0123456789-".chars()).find(|pair| pair.0 == c).unwrap().1;
    label.parse().unwrap_or_else(|_| {
        10f64.powf(label[2..].chars().map(lowered).collect::<String>().parse().unwrap())
    })
}

fn curve(node: Node) -> Curve {
    let centre = |marker: Node| match marker.tag_name().name() {
        "circle" => (number(marker, "cx"), number(marker, "cy")),
        _ => {
            let all = corners(marker);
            all.iter().fold((0.0, 0.0), |sum, at| {
                (sum.0 + at.0 / all.len() as f64, sum.1 + at.1 / all.len() as f64)
            })
        }
    };
    let markers =
        || node.children().filter(|child| matches!(child.tag_name().name(), "circle" | "polygon"));
    let shape = markers().next().map(|marker| {
        let outline = if marker.has_attribute("points") { corners(marker) } else { Vec::new() };
        let first = outline.first().map(|at| {
            [at.0 - centre(marker).0, at.1 - centre(marker).1].map(|x| (x + 0.1).round() as i32)
        });
        (outline.len(), first, marker.attribute("r"), marker.attribute("fill-opacity"))
    });
    let dashes = of_class(node, "line").next().map(|line| line.attribute("stroke-dasharray"));
    Curve {
        name: node.children().find(|child| child.has_tag_name("title")).map(text).unwrap(),
        colour: node.attribute("stroke").unwrap().into(),
        lines: of_class(node, "line").map(corners).collect(),
        markers: markers().map(centre).collect(),
        in_grey: format!("{dashes:?} {shape:?}"),
    }
}

pub(crate) fn read(svg: &str) -> Drawing {
    let document = Document::parse(svg).unwrap();
    let root = document.root_element();
    let font_size = number(root, "font-size");
    // A label's baseline lies below its tick.
    let scale = |panel: Node, axis: &str, below: f64| {
        let tick = |label: Node| (tick_value(&text(label)), number(label, axis) - below);
        Scale(of_class(panel, axis).map(tick).collect())
    };
    let panels: Vec<Node> = of_class(root, "panel").collect();
    let panel = |(n, &node): (usize, &Node)| {
        let outline = corners(of_class(node, "axes").next().unwrap());
        Panel {
            corners: [outline[0], outline[2]],
            // Panels that share their x axis have its labels below the last.
            x: panels[n..]
                .iter()
                .map(|&below| scale(below, "x", 0.0))
                .find(|x| !x.0.is_empty())
                .unwrap(),
            y: scale(node, "y", 0.35 * font_size),
            curves: of_class(node, "curve").map(curve).collect(),
            texts: texts(node),
        }
    };
    let view: Vec<f64> =
        root.attribute("viewBox").unwrap().split(' ').map(|x| x.parse().unwrap()).collect();
    Drawing {
        panels: panels.iter().enumerate().map(panel).collect(),
        size: (view[2], view[3]),
        font_size,
        texts: texts(root),
    }
}
