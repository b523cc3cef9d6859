use crate::{Error, ErrorKind, Result};

/// Enough for bisection alone to reach any `f64`.
const MAX_STEPS: usize = 2200;

/// A zero of `f` between `low` and `high`, to nearly full relative precision, by Brent's method.
///
/// An infinite value of `f` is allowed, and counts by its sign.
///
/// # Errors
/// Those of `f`; [`ErrorKind::Numerical`] if `f` has the same sign at both ends or gives NaN.
///
/// ```
/// let root = markov_core::find_root(|x| Ok(x * x - 2.0), 0.0, 2.0)?;
/// assert!((root - 2f64.sqrt()).abs() < 1e-15);
/// # Ok::<(), markov_core::Error>(())
/// ```
pub fn find_root(mut f: impl FnMut(f64) -> Result<f64>, low: f64, high: f64) -> Result<f64> {
    let fail = |why: &str| {
        Error::new(ErrorKind::Numerical, format!("no root found in [{low:?}, {high:?}]: {why}"))
    };
    let mut at = |x: f64| match f(x)? {
        y if y.is_nan() => Err(fail("the function is not a number")),
        y => Ok((x, y)),
    };
    // `best` is the estimate, `last` the one before, and `other` brackets the root with `best`.
    let (mut last, mut best) = (at(low)?, at(high)?);
    if (last.1 > 0.0 && best.1 > 0.0) || (last.1 < 0.0 && best.1 < 0.0) {
        return Err(fail("the function has the same sign at both ends"));
    }
    if last.1 == 0.0 {
        return Ok(low);
    }
    let mut other = last;
    let (mut step, mut older_step) = (high - low, high - low);
    for _ in 0..MAX_STEPS {
        if (best.1 > 0.0) == (other.1 > 0.0) {
            other = last;
            (step, older_step) = (best.0 - last.0, best.0 - last.0);
        }
        if other.1.abs() < best.1.abs() {
            (last, best, other) = (best, other, best);
        }
        let tolerance = 2.0 * f64::EPSILON * best.0.abs() + f64::MIN_POSITIVE;
        let half = 0.5 * (other.0 - best.0);
        if best.1 == 0.0 || half.abs() <= tolerance {
            return Ok(best.0);
        }
        let guess = interpolated_step(last, best, other);
        let trusted = older_step.abs() >= tolerance
            && last.1.abs() > best.1.abs()
            && guess / half > 0.0
            && guess.abs() < (1.5 * half.abs()).min(0.5 * older_step.abs());
        (step, older_step) = if trusted { (guess, step) } else { (half, half) };
        last = best;
        best = at(best.0 + if step.abs() > tolerance { step } else { tolerance.copysign(half) })?;
    }
    Err(fail("the bracket does not shrink"))
}

/// The step from `b` by inverse quadratic interpolation, or by the secant if `a` and `c` coincide.
fn interpolated_step(a: (f64, f64), b: (f64, f64), c: (f64, f64)) -> f64 {
    if a.0 == c.0 {
        return (a.0 - b.0) * (b.1 / (b.1 - a.1));
    }
    let weight = |p: (f64, f64), q: (f64, f64)| (b.1 / (p.1 - b.1)) * (q.1 / (p.1 - q.1));
    (a.0 - b.0) * weight(a, c) + (c.0 - b.0) * weight(c, a)
}
