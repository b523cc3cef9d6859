//! The same statistics from the data and from the fitted process.

use serde::Serialize;

use crate::math::{rounded, share};
use crate::warnings::POOR_FIT;
use crate::{Dmap, Result, Warning};

/// Neighbours, and then a decade at a time.
const LAGS: [usize; 4] = [1, 2, 10, 100];
/// The windows of the index of dispersion, in mean gaps.
const WINDOWS: [f64; 5] = [1.0, 10.0, 100.0, 1e3, 1e4];
/// A lag or window needs so many times its length of data.
pub(super) const MIN_REPEATS: f64 = 30.0;

/// One property of the traffic.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Statistic {
    /// What it is, in words.
    pub name: String,
    /// Its value in the data.
    pub measured: f64,
    /// Its value in the fitted process.
    pub fitted: f64,
}

pub(super) fn compare(
    gaps: &[u64],
    mean: f64,
    dmap: &Dmap,
) -> Result<(Vec<Statistic>, Option<Warning>)> {
    let n = gaps.len() as f64;
    let covariance = |lag: usize| {
        let products =
            gaps.iter().zip(&gaps[lag..]).map(|(&a, &b)| (a as f64 - mean) * (b as f64 - mean));
        products.sum::<f64>() / n
    };
    // Sampling noise is four standard errors of a correlation.
    let (variance, probability) = (covariance(0), 4.0 / n.sqrt());
    let (mut all, mut worst) = (Vec::new(), (1.0, 0));
    // `miss` is 1 where the difference begins to matter and is beyond sampling noise.
    let mut add = |name: String, measured: f64, fitted: f64, miss: &dyn Fn(f64, f64) -> f64| {
        worst = if miss(measured, fitted) > worst.0 {
            (miss(measured, fitted), all.len())
        } else {
            worst
        };
        all.push(Statistic { name, measured, fitted });
    };
    // The 0.02 keeps two values near 0 from differing by a large factor.
    let ratio = |limit: f64| move |a: f64, b: f64| ((a + 0.02) / (b + 0.02)).ln().abs() / limit;
    add("arrivals per slot".into(), 1.0 / mean, dmap.rate(), &|a, b| {
        (a / b).ln().abs() / (0.1 + probability)
    });
    let fitted = (dmap.gap_moment(2)? * dmap.rate().powi(2) - 1.0).max(0.0);
    let name = "squared coefficient of variation of gaps";
    add(name.into(), variance / (mean * mean), fitted, &ratio(0.3 + 3.0 * probability));
    for lag in LAGS.into_iter().filter(|&lag| lag == 1 || MIN_REPEATS * lag as f64 <= n) {
        let fitted = if variance > 0.0 { dmap.gap_correlation(lag as u64)? } else { 0.0 };
        let name = format!("correlation of gaps at lag {lag}");
        add(name, share(covariance(lag), variance), fitted, &|a, b| {
            (a - b).abs() / (0.1 + probability)
        });
    }
    for arrivals in WINDOWS.into_iter().filter(|arrivals| MIN_REPEATS * arrivals <= n) {
        let slots = (arrivals * mean).round() as u64;
        let name = format!("index of dispersion over {slots} slots");
        let limit = 0.6 + probability * arrivals.sqrt();
        add(name, dispersion(gaps, slots), dmap.dispersion(slots), &ratio(limit));
    }
    let warning = (worst.0 > 1.0).then(|| poor_fit(&all[worst.1], dmap.order()));
    Ok((all, warning))
}

/// The variance over the mean of the arrivals in whole windows of so many `slots`.
pub(super) fn dispersion(gaps: &[u64], slots: u64) -> f64 {
    let (mut offset, mut count, mut windows, mut sum, mut squares) = (0, 1.0, 0.0, 0.0, 0.0);
    for &gap in gaps {
        offset += gap;
        if offset >= slots {
            (windows, sum, squares) =
                (windows + (offset / slots) as f64, sum + count, squares + count * count);
            (offset, count) = (offset % slots, 0.0);
        }
        count += 1.0;
    }
    (share(squares, sum) - share(sum, windows)).max(0.0)
}

fn poor_fit(Statistic { name, measured, fitted }: &Statistic, phases: usize) -> Warning {
    let (kind, loss) =
        if measured > fitted { ("burstier", "low") } else { ("more regular", "high") };
    let advice = match phases {
        super::MAX_PHASES => "check a design against a replay of the data",
        _ => "try more phases",
    };
    let message = format!(
        "the model does not reach the data: the {name} is {} in the data and {} in the fit. The data is \
         {kind}, so predicted losses may be too {loss}: {advice}",
        rounded(*measured, 3),
        rounded(*fitted, 3)
    );
    POOR_FIT.raise(message)
}
