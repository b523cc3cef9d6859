use std::collections::VecDeque;

use crate::math::{add_scaled, dot, vectorized};

/// A change with less than this share outside the span of later ones is noise.
const DEPENDENT: f64 = 1e-7;
/// The greatest move of an entry, beyond which the map is far from linear.
const MAX_MOVE: f64 = 0.5;
/// The least share of its image that an entry keeps, so that it stays positive.
const LEAST_KEPT: f64 = 0.2;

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
    /// The images and residuals of the latest passes, newest first.
    passes: VecDeque<[Vec<f64>; 2]>,
}

impl Mixer {
    /// A mixer that remembers so many passes.
    pub fn new(depth: usize) -> Self {
        Self { depth, passes: VecDeque::new() }
    }

    /// The next point to try: the blend of the images whose residuals cancel best.
    pub fn next(&mut self, image: Vec<f64>, residual: Vec<f64>) -> Vec<f64> {
        self.passes.truncate(self.depth);
        self.passes.push_front([image, residual]);
        let [image, residual] = &self.passes[0];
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
        for (newer, older) in self.passes.iter().zip(self.passes.iter().skip(1)) {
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
