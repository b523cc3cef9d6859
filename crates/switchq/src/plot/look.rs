//! Colours, dashes and markers for the curves, and the legend that explains them.

use markov_core::search::place;
use plotters::style::RGBColor;

use super::curves::Curve;
use crate::{Error, Result};

/// The palette of Okabe and Ito, without its yellow, which is faint on white.
const OKABE_ITO: [u32; 7] = [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000];
/// Paul Tol's muted palette and black, for more curves. Both are safe for the colour-blind.
const TOL_MUTED: [u32; 10] = [
    0x332288, 0xcc6677, 0x117733, 0x88ccee, 0x882255, 0x44aa99, 0x999933, 0xaa4499, 0xddcc77,
    0x000000,
];
pub(super) const INK: RGBColor = RGBColor(0x33, 0x33, 0x33);
/// The dash patterns that there are.
pub(super) const STYLES: usize = 6;
const MARKERS: usize = 7;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    Line(usize),
    Point(usize),
    /// A simulation that saw nothing, at its upper bound.
    Bound,
    /// The end of an interval that goes on beyond the axis, upwards or downwards.
    Beyond {
        is_up: bool,
    },
    /// In the legend only: lines that take turns.
    Turns,
    /// In the legend only: a colour by itself.
    Swatch,
}

#[derive(Clone, Copy)]
pub(super) struct Look {
    pub(super) colour: RGBColor,
    pub(super) mark: Mark,
}

pub(super) type Legend = Vec<(Look, String)>;

/// Colour shows one trait: the one `wanted`, or else the first swept key that varies. Dashes and
/// markers show the rest.
pub(super) fn assign(curves: &[Curve], wanted: Option<&str>) -> Result<(Vec<Look>, Legend)> {
    let first = &curves[0].traits;
    let varying: Vec<usize> = (0..first.len())
        .filter(|&i| curves.iter().any(|curve| curve.traits[i] != first[i]))
        .collect();
    let rank = |&i: &usize| match first[i].0.as_str() {
        name if Some(name) == wanted => 0,
        "series" => 2,
        "method" | "metric" => 3,
        _ => 1,
    };
    let coloured = varying.iter().copied().min_by_key(rank);
    let text = |curve: &Curve, keep: &dyn Fn(usize) -> bool| {
        let parts = varying.iter().filter(|&&i| keep(i)).map(|&i| curve.traits[i].1.as_str());
        parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
    };
    let (mut colours, mut lines, mut points) = (Vec::new(), Vec::new(), Vec::new());
    let mut chosen = Vec::new();
    for curve in curves {
        let (hue, style) =
            (text(curve, &|i| Some(i) == coloured), text(curve, &|i| Some(i) != coloured));
        // A curve to which the coloured key does not apply is drawn in ink.
        let hue = (!hue.is_empty() || coloured.is_none()).then(|| place(&mut colours, hue));
        let mark = if curve.is_simulated() {
            Mark::Point(place(&mut points, style))
        } else {
            Mark::Line(place(&mut lines, style))
        };
        if colours.len() > TOL_MUTED.len() || lines.len().max(points.len()) > STYLES {
            return Err(Error::input(format!(
                "{} curves are too many to tell apart with {} colours and {STYLES} styles: fix a swept key with --set, or choose one with `plot.colour`",
                curves.len(),
                TOL_MUTED.len()
            )));
        }
        chosen.push((hue, mark));
    }
    // Where markers have nothing else to tell, they repeat the colours, for points that coincide.
    if lines.is_empty() && points.len() == 1 {
        chosen.iter_mut().for_each(|(hue, mark)| *mark = Mark::Point(hue.unwrap_or(0) % MARKERS));
    }
    let palette = if colours.len() <= OKABE_ITO.len() { &OKABE_ITO[..] } else { &TOL_MUTED };
    let rgb = |hue: usize| {
        RGBColor((palette[hue] >> 16) as u8, (palette[hue] >> 8) as u8, palette[hue] as u8)
    };
    let looks: Vec<Look> =
        chosen.iter().map(|&(hue, mark)| Look { colour: hue.map_or(INK, rgb), mark }).collect();
    if curves.len() <= colours.len() + lines.len() + points.len() + 1 {
        let entries = looks.iter().zip(curves).map(|(&look, curve)| (look, text(curve, &|_| true)));
        return Ok((looks.clone(), entries.filter(|entry| !entry.1.is_empty()).collect()));
    }
    let swatches = colours
        .into_iter()
        .enumerate()
        .map(|(hue, text)| (Look { colour: rgb(hue), mark: Mark::Swatch }, text));
    let inked = |texts: Vec<String>, mark: fn(usize) -> Mark| {
        texts
            .into_iter()
            .enumerate()
            .map(move |(i, text)| (Look { colour: INK, mark: mark(i) }, text))
    };
    Ok((
        looks,
        swatches.chain(inked(lines, Mark::Line)).chain(inked(points, Mark::Point)).collect(),
    ))
}
