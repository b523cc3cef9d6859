//! The two steps of an iteration, for all ports at once.
//!
//! A pick holds the picked port in its top five bits. Below them stands its rank among the picks of
//! that port, of which the highest is accepted.

use pulp::Simd;

use super::lanes::Lanes;

/// The bits of a pick below its port. A random choice is uniform to 3e-7 of itself.
pub(super) const FRACTION: u32 = 27;
pub(super) const BELOW_PORT: u32 = (1 << FRACTION) - 1;

/// A uniform one of each lane's `options`. What the choice leaves of the draw is its rank.
#[inline(always)]
pub(super) fn random_pick<S: Simd, const L: usize>(
    options: Lanes<S>,
    draws: Lanes<S>,
    number: Lanes<S>,
) -> Lanes<S> {
    // The set bits in each stretch of 2, 4, 8 and 16.
    let twos = options - ((options >> 1) & 0x5555_5555);
    let fours = (twos & 0x3333_3333) + ((twos >> 2) & 0x3333_3333);
    let eights = (fours + (fours >> 4)) & 0x0f0f_0f0f;
    let sixteens = (eights + (eights >> 8)) & 0x00ff_00ff;
    let count = if L <= 16 { sixteens } else { (sixteens + (sixteens >> 16)) & 0xff };
    let scaled = (draws & BELOW_PORT) * count;
    let (mut rank, mut place) = (scaled >> FRACTION, options.all(0));
    for (width, counts) in [(16, sixteens), (8, eights), (4, fours), (2, twos), (1, options)] {
        if width < L as u32 {
            let lower = (counts >> place) & ((1 << width) - 1);
            (rank, place) = (rank.min(rank - lower), rank.if_below(lower, place, place + width));
        }
    }
    options.if_zero(options, (place << FRACTION) | rank_of_luck(scaled, number))
}

/// A random rank from the low bits of `luck`. The lane's own `number` breaks a tie.
#[inline(always)]
pub(super) fn rank_of_luck<S: Simd>(luck: Lanes<S>, number: Lanes<S>) -> Lanes<S> {
    (luck & (BELOW_PORT & !31)) | number
}

/// The port that each lane picked, as a bit, unless another of `all_picks` has picked it with a higher rank.
#[inline(always)]
pub(super) fn accept<S: Simd>(options: Lanes<S>, picks: Lanes<S>, all_picks: &[u32]) -> Lanes<S> {
    // Such a competitor lies above the lane's pick, and no further than the top rank of that port.
    let (mut nearest, below) = (picks.all(u32::MAX), !picks);
    // In fours, so that few steps wait for the one before.
    for &[a, b, c, d] in all_picks.as_chunks().0 {
        nearest = nearest.min((below + a).min(below + b).min((below + c).min(below + d)));
    }
    nearest.if_below(
        !picks & BELOW_PORT,
        picks.all(0),
        options & (picks.all(1) << (picks >> FRACTION)),
    )
}
