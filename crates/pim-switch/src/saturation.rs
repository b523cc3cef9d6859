//! The throughput when no queue is ever empty (section III of the paper).

use markov_core::authoring::Coverage;
use markov_core::math::normalize;
use markov_core::{Result, Run, Warning};
use serde::{Deserialize, Serialize};

use crate::Model;
use crate::plain::PlainSwitch;

/// Each iteration leaves at most 1/e of the ports, so later ones change no digit.
const ENOUGH_ITERATIONS: usize = 40;

/// What [`solve`] gives.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Cells sent per input and slot.
    pub throughput: f64,
    /// None so far: the result is exact.
    pub warnings: Vec<Warning>,
}

/// The exact saturation throughput, which is the same for both forms of PIM. It costs O(KN²).
///
/// # Errors
/// [`NotApplicable`](crate::ErrorKind::NotApplicable) for another scheduler, or for traffic that
/// is bursty or not uniform.
///
/// ```
/// use pim_switch::{Model, Params, saturation};
/// let model = Model::new(&Params::new(2).with_iterations(1))?;
/// assert_eq!(saturation::solve(&model)?.throughput, 0.75);
/// # Ok::<(), pim_switch::Error>(())
/// ```
pub fn solve(model: &Model) -> Result<Metrics> {
    let switch = PlainSwitch::of_the_paper(model, "saturation")?;
    let (ports, iterations) = (switch.ports, switch.iterations.min(ENOUGH_ITERATIONS));
    // `left[k][n]`: the mean number of n ports that k iterations leave unmatched.
    let mut left = vec![vec![0.0]; iterations + 1];
    // The distribution of the matches that n ports make in one iteration. The paper's alternating sum for
    // it has no digit left at 100 ports.
    let mut matches = vec![1.0];
    for n in 1..=ports {
        matches.push(0.0);
        for m in (1..=n).rev() {
            let same = if m < n { m as f64 / (n - m) as f64 * matches[m] } else { 0.0 };
            matches[m] = same + matches[m - 1];
        }
        matches[0] = 0.0;
        normalize(&mut matches);
        // The far tail is needed by the next row, but not by this mean.
        let first = matches.iter().position(|&p| p > 1e-30).unwrap_or(1);
        let last = matches.iter().rposition(|&p| p > 1e-30).unwrap_or(n);
        left[0].push(n as f64);
        for k in 1..=iterations {
            let mean = (first..=last).map(|m| matches[m] * left[k - 1][n - m]).sum();
            left[k].push(mean);
        }
    }
    Ok(Metrics { throughput: 1.0 - left[iterations][ports] / ports as f64, warnings: Vec::new() })
}

pub(crate) fn covers(model: &Model, _: &Run) -> Result<Coverage> {
    PlainSwitch::of_the_paper(model, "saturation").map(|_| Coverage::quick())
}
