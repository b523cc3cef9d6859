//! Colours, dashes and markers for the curves, and the legend that explains them.
//!
//! Colour shows one key, such as the load. Dashes and kinds of point show all the others. So that a
//! plot can be read in grey, each colour also has a marker shape of its own.

use markov_core::search::place;

use super::curves::{Curve, METRIC};
use crate::table::{METHOD, SERIES};
use crate::{Error, Result};

/// The palette of Okabe and Ito without its faint yellow, then three of Paul Tol's muted colours.
/// Both are made for colour-blind readers. There is one list, so a new curve recolours no other.
pub(super) const COLOURS: [&str; 10] = [
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#882255",
    "#999933", "#332288",
];
/// For text, and for a curve to which the coloured key does not apply.
pub(super) const INK: &str = "#333333";
/// The dash patterns that there are, and the kinds of point.
pub(super) const STYLES: usize = 6;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Look {
    /// Its place in [`COLOURS`], which also decides the shape of its markers.
    pub(super) hue: Option<usize>,
    /// The dash pattern of its line, if it has one.
    pub(super) line: Option<usize>,
    /// Whether that line carries a few open markers.
    pub(super) is_marked: bool,
    /// The kind of point at each sample, if it has points.
    pub(super) point: Option<usize>,
}

impl Look {
    pub(super) fn colour(self) -> &'static str {
        self.hue.map_or(INK, |hue| COLOURS[hue])
    }
}

/// Groups of entries. Each group starts a new row.
pub(super) type Legend = Vec<Vec<(Look, String)>>;

/// The legend texts of the colours, the dashes and the kinds of point, in order of first use.
#[derive(Default)]
struct Texts {
    hues: Vec<String>,
    lines: Vec<String>,
    points: Vec<String>,
}

/// Gives each curve its look. Colour shows the key that is `wanted`, if one is.
pub(super) fn assign(curves: &mut [&mut Curve], wanted: Option<&str>) -> Result<Legend> {
    let varies = |name: &str| curves.iter().any(|curve| curve.key(name) != curves[0].key(name));
    let names = curves[0].keys.iter().map(|(name, _)| name.clone());
    let varying: Vec<String> = names.filter(|name| varies(name)).collect();
    let coloured = coloured_key(curves[0], &varying, wanted);
    let text = |curve: &Curve, without: &str| {
        let parts = varying.iter().filter(|name| *name != without).map(|name| curve.key(name));
        parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
    };

    let mut texts = Texts::default();
    for curve in curves.iter_mut() {
        let (hue, style) = (curve.key(&coloured).to_owned(), text(curve, &coloured));
        curve.look.hue = (!hue.is_empty()).then(|| place(&mut texts.hues, hue));
        match curve.is_scattered() {
            true => curve.look.point = Some(place(&mut texts.points, style)),
            false => curve.look.line = Some(place(&mut texts.lines, style)),
        }
    }
    texts.check(curves.len())?;
    curves.iter_mut().for_each(|curve| curve.look = texts.legible_in_grey(curve.look));

    let mut whole = Vec::new();
    for curve in curves.iter() {
        place(&mut whole, (curve.look, text(curve, "")));
    }
    if whole.len() > texts.hues.len() + texts.lines.len() + texts.points.len() {
        let looks: Vec<Look> = curves.iter().map(|curve| curve.look).collect();
        return Ok(texts.by_parts(&looks));
    }
    whole.retain(|(_, text)| !text.is_empty());
    Ok(vec![whole])
}

/// The first swept key, or else the series, the metric or the method. The choice looks at the first
/// curve alone where it can, so that curves added later do not change it.
fn coloured_key(first: &Curve, varying: &[String], wanted: Option<&str>) -> String {
    let names = || first.keys.iter().map(|(name, _)| name.as_str());
    let swept = names().take_while(|&name| name != METHOD).filter(|&name| name != SERIES);
    let of_first = swept.chain([SERIES]).find(|name| !first.key(name).is_empty());
    let later = names().skip_while(|&name| name != METRIC);
    let of_results = later.into_iter().find(|name| varying.iter().any(|other| other == name));
    let wanted = wanted.filter(|wanted| varying.iter().any(|name| name == wanted));
    wanted.or(of_first).or(of_results).unwrap_or(METHOD).into()
}

impl Texts {
    fn check(&self, curves: usize) -> Result<()> {
        if self.hues.len() <= COLOURS.len() && self.lines.len().max(self.points.len()) <= STYLES {
            return Ok(());
        }
        Err(Error::input(format!(
            "{curves} curves are too many to tell apart with {} colours and {STYLES} styles: fix a swept key with --set, or choose one with `plot.colour`",
            COLOURS.len()
        )))
    }

    /// Lines that differ only in colour get dashes, where dashes have nothing else to tell, and
    /// markers. The markers are spared where dashes suffice and they could be taken for points.
    fn legible_in_grey(&self, look: Look) -> Look {
        let (Some(hue), Some(style)) = (look.hue, look.line) else { return look };
        let dashes_are_free = self.lines.len() == 1;
        let dashes_suffice = dashes_are_free && hue < STYLES;
        Look {
            line: Some(if dashes_are_free { hue % STYLES } else { style }),
            is_marked: self.hues.len() > 1 && (self.points.is_empty() || !dashes_suffice),
            ..look
        }
    }

    /// A legend that explains the colours first, and then the dashes and points in ink.
    fn by_parts(&self, looks: &[Look]) -> Legend {
        let of_hue = |(hue, text): (usize, &String)| {
            let own = || looks.iter().filter(|look| look.hue == Some(hue));
            let line = own().find(|look| look.line.is_some());
            let point = own().find_map(|look| look.point);
            let look = Look { hue: Some(hue), ..line.copied().unwrap_or_default() };
            let line = look.line.map(|style| if self.lines.len() == 1 { style } else { 0 });
            (
                Look { line, point: point.filter(|_| !look.is_marked).map(|_| 0), ..look },
                text.clone(),
            )
        };
        let line = |(style, text): (usize, &String)| {
            (Look { line: Some(style), ..Look::default() }, text.clone())
        };
        let point = |(style, text): (usize, &String)| {
            (Look { point: Some(style), ..Look::default() }, text.clone())
        };
        let lines = self.lines.iter().enumerate().map(line);
        let styles = lines.chain(self.points.iter().enumerate().map(point));
        vec![
            self.hues.iter().enumerate().map(of_hue).collect(),
            styles.filter(|(_, text)| !text.is_empty()).collect(),
        ]
    }
}
