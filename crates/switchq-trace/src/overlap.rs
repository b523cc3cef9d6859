//! Whether sizes are independent of gaps, as the models take them.

use crate::Warning;
use crate::warnings::SIZES_FOLLOW_GAPS;
use crate::wire::Wire;

/// A factor in the overlaps, and so about that in the loss of a short buffer, which is worth a warning.
const MUCH: f64 = 1.5;
/// The standard deviations beyond which two counts differ by more than chance, bursts allowed for.
const SURE: f64 = 5.0;

/// Counts the packets that arrive while the one before is being sent, and again with each gap
/// beside the size of a packet far away.
pub(crate) fn doubt(gaps: &[u64], sizes: &[u32], wire: Wire) -> Option<Warning> {
    let overlaps = |shift: usize| {
        let pairs = gaps.iter().zip(sizes[shift..].iter().chain(sizes));
        pairs.filter(|&(&gap, &bytes)| gap < wire.slots(bytes).into()).count() as f64
    };
    let (seen, independent) = (overlaps(0), overlaps(sizes.len() / 2));
    let (fewer, more) = (seen.min(independent), seen.max(independent));
    (more > MUCH * fewer && more - fewer > SURE * (more + fewer).sqrt()).then(|| {
        let percent = |count: f64| markov_core::math::rounded(100.0 * count / gaps.len() as f64, 2);
        let (way, why) = match seen < independent {
            true => ("high", "; in a capture of one link, the packets have already queued"),
            false => ("low", ""),
        };
        SIZES_FOLLOW_GAPS.raise(format!(
            "{}% of the packets arrive while the one before is being sent, but {}% would if sizes \
             were independent of gaps, as the models take them: a model's loss can be far too {way}, \
             whatever its phases, so compare it with `replay`{why}",
            percent(seen),
            percent(independent)
        ))
    })
}
