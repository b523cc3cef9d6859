//! Text on the page: how wide it is, where it breaks, and its element.

use std::sync::LazyLock;

use svg::node::element::Text;
use ttf_parser::Face;

use super::{Spot, coordinate};

/// Longer texts are cut, so that one cannot fill the page.
const MAX_CHARACTERS: usize = 200;
/// We measure in the condensed DejaVu Sans of our PNG and PDF files, which is as wide as Helvetica.
/// The reader of an SVG brings the font, and the widest that is likely is the uncondensed cut.
const UNCONDENSED: f64 = 1.0 / 0.9;
/// In ems. Scripts that our font lacks, such as Chinese, have square characters.
const UNKNOWN_WIDTH: f64 = 1.0;
/// From the middle of a line of text down to its baseline, in ems.
const BASELINE: f64 = 0.35;
/// From one line of text to the next, in ems.
pub(super) const LINE: f64 = 1.25;

static FACE: LazyLock<Option<Face>> =
    LazyLock::new(|| Face::parse(dejavu::sans_condensed::regular(), 0).ok());

/// Which part of a text stands at its spot.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// The width of `text` in ems.
pub(super) fn width(text: &str) -> f64 {
    let advance = |character: char| {
        let face = FACE.as_ref()?;
        let units = face.glyph_hor_advance(face.glyph_index(character)?)?;
        Some(f64::from(units) / f64::from(face.units_per_em()))
    };
    UNCONDENSED * text.chars().map(|c| advance(c).unwrap_or(UNKNOWN_WIDTH)).sum::<f64>()
}

/// Without the characters that XML forbids, and not endless.
pub(super) fn printable(text: &str) -> String {
    let is_forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.chars().take(MAX_CHARACTERS).map(|c| if is_forbidden(c) { ' ' } else { c }).collect()
}

/// `text` in lines of at most so many `ems`. They break at spaces, or else within an overlong word.
pub(super) fn wrapped(text: &str, ems: f64) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    for character in printable(text).chars() {
        line.push(character);
        if width(line.trim_end()) > ems && line.chars().nth(1).is_some() {
            let last_character = line.len() - character.len_utf8();
            let rest = line.split_off(line.rfind(' ').map_or(last_character, |space| space + 1));
            lines.push(std::mem::replace(&mut line, rest).trim_end().to_owned());
        }
    }
    lines.extend((!line.is_empty()).then_some(line));
    lines
}

/// As [`wrapped`], in lines of about equal length, so that the last is no stray word.
pub(super) fn balanced(text: &str, ems: f64) -> Vec<String> {
    let lines = wrapped(text, ems);
    let longest_word = text.split(' ').map(width).fold(0.0, f64::max);
    let mut narrower =
        (longest_word.ceil() as usize..ems as usize).map(|ems| wrapped(text, ems as f64));
    narrower.find(|shorter| shorter.len() == lines.len()).unwrap_or(lines)
}

/// One line of text whose middle is as high as its spot, in a font of `em` points.
pub(super) fn element(text: &str, (x, y): Spot, anchor: Anchor, em: f64) -> Text {
    let text = Text::new(text).set("x", coordinate(x)).set("y", coordinate(y + BASELINE * em));
    match anchor {
        Anchor::Start => text,
        Anchor::Middle => text.set("text-anchor", "middle"),
        Anchor::End => text.set("text-anchor", "end"),
    }
}
