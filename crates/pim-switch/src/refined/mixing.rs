//! Anderson mixing for a long vector. Plain iteration oscillates from 16 ports with one iteration.

use std::collections::VecDeque;

use markov_core::math::{add_scaled, dot, vectorized};

/// The passes remembered: about as many as a solve usually takes.
const DEPTH: usize = 20;
/// A change with less than this share outside the span of later ones is noise.
const DEPENDENT: f64 = 1e-7;
/// The greatest move of an entry, beyond which the map is far from linear.
const MAX_MOVE: f64 = 0.5;
/// The least share of its image that an entry keeps, so that it stays positive.
const LEAST_KEPT: f64 = 0.2;

/// The images and residuals of the latest passes, newest first.
#[derive(Default)]
pub(super) struct Mixer(VecDeque<[Vec<f64>; 2]>);

impl Mixer {
    /// The next point to try: the blend of the images whose residuals cancel best.
    pub(super) fn next(&mut self, image: Vec<f64>, residual: Vec<f64>) -> Vec<f64> {
        self.0.truncate(DEPTH);
        self.0.push_front([image, residual]);
        let [image, residual] = &self.0[0];
        let mut step = vec![0.0; image.len()];
        for [of_image, of_residual] in self.orthonormal_changes() {
            add_scaled(&mut step, -dot(residual, &of_residual), &of_image);
        }
        let shrink = MAX_MOVE / step.iter().fold(MAX_MOVE, |most, x| most.max(x.abs()));
        image.iter().zip(step).map(|(x, step)| (x + shrink * step).max(LEAST_KEPT * x)).collect()
    }

    /// Gram-Schmidt on the changes of the residual, with those of the image carried along.
    fn orthonormal_changes(&self) -> Vec<[Vec<f64>; 2]> {
        let mut basis: Vec<[Vec<f64>; 2]> = Vec::new();
        for (newer, older) in self.0.iter().zip(self.0.iter().skip(1)) {
            let mut change = newer.clone();
            (0..2).for_each(|part| add_scaled(&mut change[part], -1.0, &older[part]));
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
