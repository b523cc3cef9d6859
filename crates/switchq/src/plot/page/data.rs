//! The curves of a panel. Each is drawn whole: where curves coincide, their widths and markers tell
//! them apart.

use markov_core::search::place;
use svg::node::element::{Group, Title};

use super::Spot;
use super::frame::Frame;
use super::marks::{Pen, Sign};
use super::text::printable;
use crate::plot::curves::{Curve, Sample};

/// In ems: the distance between the open markers of one line.
const MARKER_SPACING: f64 = 7.0;
/// In ems: what is drawn of an interval that leaves the axis.
const STUB: f64 = 1.1;
/// In ems: the height of a row of signs for points without a result, at the top of the panel.
const SIGN_ROW: f64 = 0.75;

/// The drawing of a panel's curves.
pub(super) struct Drawing {
    pub(super) curves: Vec<Group>,
    /// The signs that the legend has to explain.
    pub(super) signs: Vec<Sign>,
    /// The lines and points that a label should not cover.
    pub(super) ink: Vec<Vec<Spot>>,
    frame: Frame,
    /// The x of each point without a result so far. Those at one x stand below each other.
    unanswered: Vec<f64>,
}

impl Drawing {
    pub(super) fn of(curves: &[Curve], frame: Frame) -> Self {
        let mut this = Self {
            curves: Vec::new(),
            signs: Vec::new(),
            ink: Vec::new(),
            frame,
            unanswered: Vec::new(),
        };
        let needs_guides = curves.iter().all(|curve| curve.look.line.is_none());
        for (n, curve) in curves.iter().enumerate() {
            let stagger = (n as f64 + 0.5) / curves.len() as f64;
            this.curve(curve, stagger, needs_guides);
        }
        // The first styles of line are the thinnest, and so belong on top.
        this.curves.reverse();
        this
    }

    /// Its markers start at the share `stagger` of their spacing, which no other curve has.
    fn curve(&mut self, curve: &Curve, stagger: f64, needs_guide: bool) {
        let frame = self.frame;
        let mut pen = Pen::new(curve.look, frame.em);
        let samples = || curve.samples.iter().filter(|sample| frame.x.holds(sample.x));
        let spot = |sample: &Sample| Some((frame.across(sample.x), frame.down(sample.y?)));
        let is_unseen = |sample: &&Sample| sample.interval.is_some() && sample.y == Some(0.0);
        let joined =
            |sample| Some(sample).filter(|s| !(is_unseen(s) && frame.y.is_log)).and_then(spot);
        for piece in frame.clipped(&samples().map(joined).collect::<Vec<_>>()) {
            pen.line(&piece);
            if needs_guide {
                pen.guide(&piece);
            }
            sparse_spots(&piece, frame, stagger).into_iter().for_each(|at| pen.sparse_marker(at));
            self.ink.push(piece);
        }
        for sample in samples() {
            match sample.y {
                None => self.no_result(&mut pen, sample.x),
                Some(y) if curve.look.point.is_some() => self.point(&mut pen, sample, y),
                Some(_) => {}
            }
        }
        let keys = curve.keys.iter().map(|key| key.1.as_str()).filter(|text| !text.is_empty());
        let name = Title::new(printable(&keys.collect::<Vec<_>>().join(", ")));
        self.curves.push(pen.finish().set("class", "curve").add(name));
    }

    fn no_result(&mut self, pen: &mut Pen, x: f64) {
        let (frame, row) =
            (self.frame, self.unanswered.iter().filter(|&&other| other == x).count());
        let below_top = ((row as f64 + 0.5) * SIGN_ROW * frame.em).min(frame.height);
        pen.sign(Sign::NoResult, (frame.across(x), frame.top + below_top));
        place(&mut self.signs, Sign::NoResult);
        self.unanswered.push(x);
    }

    fn point(&mut self, pen: &mut Pen, sample: &Sample, y: f64) {
        let (frame, (low, high)) = (self.frame, sample.interval.unwrap_or((y, y)));
        let at = |height: f64| (frame.across(sample.x), frame.down(height));
        if !frame.y.holds(y) {
            if y == 0.0 && frame.y.holds(high) {
                pen.sign(Sign::NoneSeen, at(high));
                place(&mut self.signs, Sign::NoneSeen);
            }
            return;
        }
        let (x, middle) = at(y);
        for (end, is_up) in [(low, false), (high, true)].into_iter().filter(|end| end.0 != y) {
            let mut tip = at(end).1;
            if !frame.y.holds(end) {
                let stub = STUB * frame.em;
                tip = tip.clamp(middle - stub, middle + stub).clamp(frame.top, frame.bottom());
                pen.sign(Sign::Beyond { is_up }, (x, tip));
                place(&mut self.signs, Sign::Beyond { is_up: false });
            }
            pen.stroke(&[(x, middle), (x, tip)]);
        }
        pen.point((x, middle));
    }
}

/// The spots of a line at even distances along the x axis. A piece too short to have one gets its middle.
fn sparse_spots(piece: &[Spot], frame: Frame, stagger: f64) -> Vec<Spot> {
    let spacing = MARKER_SPACING * frame.em;
    let columns = (0..).map(|n| frame.left + (f64::from(n) + stagger) * spacing);
    let crossing = |x: f64| {
        let pair = piece.windows(2).find(|pair| pair[0].0 <= x && x < pair[1].0)?;
        let (from, to) = (pair[0], pair[1]);
        Some((x, from.1 + (to.1 - from.1) * (x - from.0) / (to.0 - from.0)))
    };
    let spots: Vec<Spot> =
        columns.take_while(|&x| x < frame.right()).filter_map(crossing).collect();
    if spots.is_empty() { vec![piece[piece.len() / 2]] } else { spots }
}
