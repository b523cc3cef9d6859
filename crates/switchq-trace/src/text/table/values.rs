//! What a single cell shows: whether it is a number or a time, and how it is written.

use crate::Decimal;
use crate::text::dates::Stamp;
use crate::text::numbers::{Notation, PACKET_BYTES, without_percent};

/// Whether `field` is a number, a percentage or a time under either decimal mark.
pub(super) fn is_numeric(field: &str) -> bool {
    [Decimal::Point, Decimal::Comma].into_iter().any(|decimal| reads(field, decimal))
}

fn reads(field: &str, decimal: Decimal) -> bool {
    let notation = Notation { decimal, groups: true };
    notation.scaled(without_percent(field).0, 0).is_some()
        || Stamp::parse(field, notation).is_some()
}

/// The first of several lengths in one cell. tshark writes `576,548` for a packet within a packet.
pub(super) fn outer_length(field: &str) -> Option<u64> {
    let length = |part: &str| part.parse().ok().filter(|_| !part.starts_with(['0', '+']));
    let (first, rest) = field.split_once(',')?;
    length(first).filter(|outer| {
        PACKET_BYTES.contains(outer) && rest.split(',').all(|part| length(part).is_some())
    })
}

/// The decimal mark that `field` proves, as "0,5" and "1.234,5" do and "1,234" does not.
pub(super) fn proven_mark(field: &str) -> Option<Decimal> {
    // No thousands mark has more than three digits and a sign before it.
    let is_long = field.find(['.', ',']).is_some_and(|at| at > 4);
    match (reads(field, Decimal::Point), reads(field, Decimal::Comma)) {
        (true, false) => Some(Decimal::Point),
        (false, true) => Some(Decimal::Comma),
        (true, true) if is_long => {
            Some(if field.contains(',') { Decimal::Comma } else { Decimal::Point })
        }
        _ => None,
    }
}
