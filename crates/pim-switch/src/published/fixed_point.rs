//! Anderson mixing of depth 2. Plain iteration gains only 3% a step near saturation.

use markov_core::{Error, ErrorKind, Result};

const MAX_STEPS: usize = 300;

type Pair = [f64; 2];

fn minus(a: Pair, b: Pair) -> Pair {
    [a[0] - b[0], a[1] - b[1]]
}

fn dot(a: Pair, b: Pair) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn cross(a: Pair, b: Pair) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

fn size(a: Pair) -> f64 {
    a[0].abs().max(a[1].abs())
}

/// A point, with the latest changes of image and residual on the way to it, newest first.
pub(super) struct Trail {
    pub(super) z: Pair,
    pub(super) changes: Vec<(Pair, Pair)>,
}

/// Calls `map` until it moves its argument by less than `tolerance`. It is told how large the last
/// move was, which says how accurate it need be, and it says whether it was fully accurate.
pub(super) fn solve(
    Trail { mut z, mut changes }: Trail,
    tolerance: f64,
    mut map: impl FnMut(Pair, f64) -> Result<(Pair, bool)>,
) -> Result<Trail> {
    let mut past: Vec<(Pair, Pair)> = Vec::new();
    let known = changes.clone();
    for _ in 0..MAX_STEPS {
        let (image, is_accurate) = map(z, past.last().map_or(1.0, |last| size(last.1)))?;
        let residual = minus(image, z);
        if size(residual) < tolerance && is_accurate {
            return Ok(Trail { z, changes });
        }
        let own = past.iter().rev().map(|&(f, r)| (minus(image, f), minus(residual, r)));
        changes = own.chain(known.iter().copied()).take(2).collect();
        let extra = mixing(residual, &changes);
        let extra = extra.map(|x| x / size(extra).max(1.0));
        let goes_forward = dot(residual, residual) + dot(extra, residual) > 0.0;
        z = if goes_forward { [image[0] + extra[0], image[1] + extra[1]] } else { image };
        past.push((image, residual));
    }
    Err(Error::new(ErrorKind::Numerical, "the fixed point of the tagged queue does not settle"))
}

/// The move that would cancel `residual` if the map were linear along the latest `changes` of
/// image and residual.
fn mixing(residual: Pair, changes: &[(Pair, Pair)]) -> Pair {
    match *changes {
        [(f1, r1), (f2, r2)] if cross(r1, r2).abs() > 1e-6 * size(r1) * size(r2) => {
            let weights = [cross(residual, r2), cross(r1, residual)];
            [0, 1].map(|i| -dot(weights, [f1[i], f2[i]]) / cross(r1, r2))
        }
        [(f, r), ..] if dot(r, r) > 0.0 => f.map(|x| -x * dot(residual, r) / dot(r, r)),
        _ => [0.0; 2],
    }
}
