//! The fixed point of the two unknowns. Plain iteration gains only 3% a step near saturation, so the passes are mixed.

use markov_core::math::dot;
use markov_core::{Error, ErrorKind, Mixer, Result};

/// A solve takes about ten.
const MAX_PASSES: usize = 300;
/// The unknowns are logarithms of odds, and the map is far from linear over more than this.
const MAX_CORRECTION: f64 = 1.0;

type Pair = [f64; 2];

/// A point, with what is known of the map near it.
pub(super) struct Trail {
    pub(super) z: Pair,
    pub(super) mixer: Mixer,
}

impl Trail {
    pub(super) fn at(z: Pair) -> Self {
        // Two changes determine a linear map of two unknowns.
        Self { z, mixer: Mixer::new(2) }
    }
}

fn greatest(entries: &[f64]) -> f64 {
    entries.iter().fold(0.0, |most, x| x.abs().max(most))
}

/// Calls `map` until it moves its argument by less than `tolerance`. It is told how large the last
/// move was, which says how accurate it need be, and it says whether it was fully accurate.
pub(super) fn solve(
    Trail { mut z, mixer }: Trail,
    tolerance: f64,
    mut map: impl FnMut(Pair, f64) -> Result<(Pair, bool)>,
) -> Result<Trail> {
    let (mut mixer, mut last_move) = (mixer.for_similar_map(), 1.0);
    for _ in 0..MAX_PASSES {
        let (image, is_accurate) = map(z, last_move)?;
        let residual = [image[0] - z[0], image[1] - z[1]];
        last_move = greatest(&residual);
        if last_move < tolerance && is_accurate {
            return Ok(Trail { z, mixer });
        }
        let correction = mixer.correction(&image, &residual);
        let share = MAX_CORRECTION / greatest(&correction).max(MAX_CORRECTION);
        let goes_forward = dot(&residual, &residual) + share * dot(&correction, &residual) > 0.0;
        z = if goes_forward { [0, 1].map(|i| image[i] + share * correction[i]) } else { image };
    }
    Err(Error::new(ErrorKind::Numerical, "the fixed point of the tagged queue does not converge"))
}
