//! The strategy for a simulated metric that may rise and fall: it reads values all over the span.

use super::record::{Record, Step};
use super::scale::Scale;
use super::{Extent, Goal, Span};

/// A span of up to so many values is read value by value. A clear miss takes only a short run.
const MAX_SCAN: u64 = 256;
/// A longer one is first read at so many steps of equal length.
const GRID_STEPS: u32 = 12;
/// The stretches beside the best value are then halved so often. A flat bottom gains nothing from more.
const HALVINGS: i32 = 3;

/// Whether every value of the span is read, if need be.
pub(super) fn is_exhaustive(span: Span) -> bool {
    !span.is_open && span.last_step().is_some_and(|last| last < MAX_SCAN)
}

/// The next step towards the minimum, or towards the first value that meets the bound.
pub(super) fn next_step(record: &Record) -> Step {
    let span = record.span;
    let every_value =
        span.last_step().filter(|_| is_exhaustive(span) && record.goal != Goal::Minimum);
    let unread = match every_value {
        Some(last) => record.unread(span.values(0..=last)),
        None => record.unread(grid(span)),
    };
    let has_read_all = span.last_step().is_some_and(|last| record.readings().count() as u64 > last);
    match record.goal {
        _ if has_read_all => Step::Stop(Extent::Complete, None),
        _ if unread.is_empty() => zoom(record),
        Goal::Minimum => Step::Survey(unread),
        _ => Step::Scan(unread),
    }
}

/// From the wanted end. A span of several decades is divided evenly on a logarithmic scale.
fn grid(span: Span) -> Vec<f64> {
    let (scale, Span { low, high, .. }) = (Scale::new(span), span);
    let at = |step: u32| {
        let along = f64::from(if span.wants_greatest { GRID_STEPS - step } else { step })
            / f64::from(GRID_STEPS);
        let value = if span.is_logarithmic {
            low * (high / low).powf(along)
        } else {
            low + (high - low) * along
        };
        scale.value(scale.position(value))
    };
    let mut values: Vec<f64> = (0..=GRID_STEPS).map(at).collect();
    values.dedup();
    values
}

/// Halves the stretches on both sides of the best value.
fn zoom(record: &Record) -> Step {
    let scale = Scale::new(record.span);
    let allowed = (GRID_STEPS + 1) as usize + 2 * HALVINGS as usize;
    let Some((best, _)) = record.best().filter(|_| record.history().len() < allowed) else {
        return Step::Stop(Extent::Partial, None);
    };
    let halfway = |other: f64| scale.value(scale.position(other).midpoint(scale.position(best)));
    let unread = record.unread(record.neighbours(best).map(halfway));
    if unread.is_empty() { Step::Stop(Extent::Partial, None) } else { Step::Survey(unread) }
}
