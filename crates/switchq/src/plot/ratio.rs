//! Curves over a reference method. An error of 60% is invisible on an axis of twelve decades.

use super::axis::Axis;
use super::curves::{Curve, Sample};
use super::look::Look;
use crate::table::{METHOD, SERIES};

/// Ratios that span more than this factor get a logarithmic axis.
const WIDE: f64 = 4.0;
/// The axis shows at least this much on both sides of 1, so that rounding is not magnified.
const LEAST_SPAN: f64 = 0.01;
/// A reference whose bounds are further apart than this factor says too little about a ratio.
const RESOLVED: f64 = 3.0;
/// The axis makes room for an interval whose bounds are within this factor.
const NARROW: f64 = 1.5;

/// Each of the `curves` over each curve for the same system whose method or series is among the `references`.
pub(super) fn ratios(curves: &[Curve], references: &[String]) -> Vec<Curve> {
    let is_reference = |curve: &&Curve| {
        references.iter().any(|name| curve.key(METHOD) == name || curve.key(SERIES) == name)
    };
    let (divisors, dividends): (Vec<&Curve>, Vec<&Curve>) = curves.iter().partition(is_reference);
    let mut all = Vec::new();
    for curve in dividends {
        // A series may be a system, with its own reference, or a method under another name.
        let has_own = divisors.iter().any(|other| other.key(SERIES) == curve.key(SERIES));
        let is_for_same_system = |other: &&&Curve| {
            let compared = |name: &str| name != METHOD && (name != SERIES || has_own);
            let mut keys =
                curve.keys.iter().filter(|(name, text)| compared(name) && !text.is_empty());
            keys.all(|(name, text)| ["", text].contains(&other.key(name)))
        };
        all.extend(divisors.iter().filter(is_for_same_system).map(|other| divided(curve, other)));
    }
    all.retain(|curve| !curve.samples.is_empty());
    all
}

fn divided(curve: &Curve, reference: &Curve) -> Curve {
    let ratio = |sample: &Sample| {
        let place = reference.samples.binary_search_by(|other| other.x.total_cmp(&sample.x));
        quotient(sample, &reference.samples[place.ok()?])
    };
    let (own, other) = (curve.look, reference.look);
    let point = own.point.or(other.point);
    let hue = own.hue.or(other.hue);
    let look = Look { hue, point, is_marked: own.is_marked && point.is_none(), ..own };
    let samples = curve.samples.iter().filter_map(ratio).collect();
    Curve { keys: curve.keys.clone(), samples, look }
}

/// The errors of the two are taken as independent, so their logarithms add in quadrature.
fn quotient(above: &Sample, below: &Sample) -> Option<Sample> {
    let (y, divisor) = (above.y?, below.y.filter(|&y| y > 0.0)?);
    let bounds = |sample: &Sample, y| sample.interval.unwrap_or((y, y));
    let ((low, high), (divisor_low, divisor_high)) = (bounds(above, y), bounds(below, divisor));
    let saw_nothing = y == 0.0 && above.interval.is_some();
    if saw_nothing || divisor_high > RESOLVED * divisor_low {
        return None;
    }
    let ratio = Some(y / divisor).filter(|ratio| ratio.is_finite())?;
    let spread = |a: f64, b: f64| a.ln().hypot(b.ln()).exp();
    let interval = (y > 0.0 && above.interval.or(below.interval).is_some()).then(|| {
        let (down, up) =
            (spread(y / low, divisor_high / divisor), spread(high / y, divisor / divisor_low));
        (ratio / down, ratio * up)
    });
    Some(Sample { x: above.x, y: Some(ratio), interval })
}

/// An axis that holds 1 and every ratio, or else the stated `range`.
pub(super) fn axis(ratios: &[Curve], range: Option<[f64; 2]>) -> Axis {
    if let Some([low, high]) = range {
        return Axis::new(low, high, low > 0.0 && high > WIDE * low);
    }
    let extent = |sample: &Sample| {
        let interval = sample.interval.filter(|(low, high)| *high < NARROW * low);
        sample.y.into_iter().chain(interval.into_iter().flat_map(|(low, high)| [low, high]))
    };
    let values = ratios.iter().flat_map(|curve| &curve.samples).flat_map(extent);
    let values: Vec<f64> = values.chain([1.0 - LEAST_SPAN, 1.0 + LEAST_SPAN]).collect();
    let span = Axis::around(&values, true);
    Axis::rounded_out(&values, span.high - span.low > WIDE.log10())
}
