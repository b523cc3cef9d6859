//! The mean field in closed form, for identical ports with Bernoulli arrivals (section 3.2.1).
//! Only the mean of the size distribution matters.

use markov_core::{Result, check};

/// σ*, beyond which converters stop helping: equation (12) up to load 1, and 1 − p above.
///
/// # Errors
/// [`Invalid`](crate::ErrorKind::Invalid) unless `mean_size` is from 1 to 1e6 and `load` from 1e-12
/// to `mean_size`.
///
/// ```
/// let ratio = meanfield_optical::bernoulli::min_conversion_ratio(0.6, 10.0)?;
/// assert!((ratio - 0.324).abs() < 1e-15);
/// # Ok::<(), meanfield_optical::Error>(())
/// ```
pub fn min_conversion_ratio(load: f64, mean_size: f64) -> Result<f64> {
    check::within("mean_size", mean_size, 1.0..=1e6)?;
    let p = check::within("load", load, check::MIN_RATE..=mean_size)? / mean_size;
    Ok(if load <= 1.0 { load * (load - p) } else { 1.0 - p })
}

/// The loss in the paper's three cases: enough of everything, too few converters, or too few
/// wavelengths.
///
/// # Errors
/// As [`min_conversion_ratio`], and unless `conversion_ratio` is from 0 to 1.
///
/// ```
/// use meanfield_optical::bernoulli::loss;
/// assert_eq!(loss(0.6, 10.0, 0.4)?, 0.0);
/// assert!((loss(0.6, 10.0, 0.2)? - 0.1342).abs() < 1e-4);
/// assert!((loss(2.0, 10.0, 1.0)? - 0.5).abs() < 1e-15);
/// # Ok::<(), meanfield_optical::Error>(())
/// ```
pub fn loss(load: f64, mean_size: f64, conversion_ratio: f64) -> Result<f64> {
    let ratio = check::probability("conversion_ratio", conversion_ratio)?;
    let (used, p) = (ratio.min(min_conversion_ratio(load, mean_size)?), load / mean_size);
    Ok((load * (load - p) - used) / (load * (1.0 + load - p)))
}
