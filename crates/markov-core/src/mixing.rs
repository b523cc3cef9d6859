use std::collections::VecDeque;

use crate::math::{add_scaled, dot, vectorized};

/// A change with less than this share outside the span of later ones is noise.
const DEPENDENT: f64 = 1e-7;
/// The greatest move of an entry, beyond which the map is far from linear.
const MAX_MOVE: f64 = 0.5;
/// The least share of its image that an entry keeps, so that it stays positive.
const LEAST_KEPT: f64 = 0.2;
/// An entry of less weight than this gets only part of its move. The blend is not fitted to such an
/// entry, so the whole move could take it anywhere.
const LEAST_FULL_WEIGHT: f64 = 0.03;

/// The image of a point under the map, and its residual; or the changes of both from one pass to the next.
type Pass = [Vec<f64>; 2];

/// Anderson mixing, which speeds up the fixed point of a vector of positive entries near 1 or below.
///
/// ```
/// let (mut mixer, mut x) = (markov_core::Mixer::new(2), vec![0.5]);
/// for _ in 0..3 {
///     let image = 0.99 * x[0] + 0.008;
///     x = mixer.next(vec![image], vec![image - x[0]]);
/// }
/// assert!((x[0] - 0.8).abs() < 1e-12);
/// ```
#[derive(Clone, Debug)]
pub struct Mixer {
    depth: usize,
    latest: Option<Pass>,
    /// Newest first.
    changes: VecDeque<Pass>,
}

impl Mixer {
    /// A mixer that remembers so many passes.
    pub fn new(depth: usize) -> Self {
        Self { depth, latest: None, changes: VecDeque::new() }
    }

    /// The same mixer for a similar map. It keeps what it has learnt of the slopes.
    #[must_use]
    pub fn for_similar_map(self) -> Self {
        Self { latest: None, ..self }
    }

    /// What to add to the `image` to cancel its `residual`, if the map were linear. The entries may have any sign.
    pub fn correction(&mut self, image: &[f64], residual: &[f64]) -> Vec<f64> {
        let pass = [image.to_vec(), residual.to_vec()];
        if let Some(before) = self.latest.replace(pass.clone()) {
            let mut change = pass;
            (0..2).for_each(|part| add_scaled(&mut change[part], -1.0, &before[part]));
            self.changes.push_front(change);
            self.changes.truncate(self.depth);
        }
        let mut correction = vec![0.0; image.len()];
        for [of_image, of_residual] in self.orthonormal_changes() {
            add_scaled(&mut correction, -dot(residual, &of_residual), &of_image);
        }
        correction
    }

    /// The next point to try: the blend of the images whose residuals cancel best.
    pub fn next(&mut self, image: Vec<f64>, residual: Vec<f64>) -> Vec<f64> {
        self.next_weighted(image, residual, std::iter::repeat(1.0))
    }

    /// As [`next`](Self::next), where each entry of the `residual` has been multiplied by its weight.
    pub fn next_weighted(
        &mut self,
        image: Vec<f64>,
        residual: Vec<f64>,
        weights: impl IntoIterator<Item = f64>,
    ) -> Vec<f64> {
        let mut moves = self.correction(&image, &residual);
        let mut greatest = MAX_MOVE;
        for (step, weight) in moves.iter_mut().zip(weights) {
            greatest = greatest.max(weight * step.abs());
            *step *= (weight / LEAST_FULL_WEIGHT).min(1.0);
        }
        let moved = |(x, step): (&f64, f64)| {
            (x + (MAX_MOVE / greatest * step).clamp(-MAX_MOVE, MAX_MOVE)).max(LEAST_KEPT * x)
        };
        image.iter().zip(moves).map(moved).collect()
    }

    /// Gram-Schmidt on the changes of the residual, with those of the image carried along.
    fn orthonormal_changes(&self) -> Vec<Pass> {
        let mut basis: Vec<Pass> = Vec::new();
        for mut change in self.changes.iter().cloned() {
            let whole = dot(&change[1], &change[1]).sqrt();
            vectorized(
                #[inline(always)]
                || {
                    for known in &basis {
                        let along = dot(&change[1], &known[1]);
                        add_scaled(&mut change[0], -along, &known[0]);
                        add_scaled(&mut change[1], -along, &known[1]);
                    }
                },
            );
            let rest = dot(&change[1], &change[1]).sqrt();
            if rest > DEPENDENT * whole {
                change.iter_mut().flatten().for_each(|x| *x /= rest);
                basis.push(change);
            }
        }
        basis
    }
}
