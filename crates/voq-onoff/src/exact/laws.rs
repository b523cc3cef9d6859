//! The distribution of the input's occupancy, entry by entry: equation (4), after service.

use markov_core::qbd::Qbd;
use markov_core::{Result, law};

use super::{bursts, finite, inner_level, staying_empty};
use crate::Model;
use crate::single_queue::Bursts;

/// A distribution that a method gives on request.
#[derive(Clone, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
#[non_exhaustive]
pub struct Laws {
    /// P(Q = k), up to the buffer. Without one, it ends where the tail is 1e-18.
    pub queue_law: Option<Vec<f64>>,
}

/// The distribution of the occupancy, for any input.
///
/// # Errors
/// [`TooLarge`](crate::ErrorKind::TooLarge) if the buffer is beyond the limits, or if the distribution has
/// over two million entries.
///
/// ```
/// use voq_onoff::{Model, Params, exact};
/// let distribution = exact::laws(&Model::new(&Params::new(0.5).with_load(0.25))?)?.queue_law.unwrap();
/// assert!((distribution[30] / (2.0 / 3f64.powi(31)) - 1.0).abs() < 1e-12);
/// # Ok::<(), voq_onoff::Error>(())
/// ```
pub fn laws(model: &Model) -> Result<Laws> {
    let queue_law = match (model.params.buffer, Bursts::unlimited(model)) {
        (Some(buffer), _) => finite::occupancy(model, buffer)?,
        (None, Some(source)) => {
            let (empty, busy, decay) = bursts::occupancy(model, source);
            let beyond_0 = (0..length(|k| busy * decay.power(k))?)
                .map(|k| busy * decay.complement * decay.power(k));
            [empty].into_iter().chain(beyond_0).collect()
        }
        (None, None) => {
            let qbd = Qbd::new(inner_level(model)?)?;
            let levels = qbd.stationary(&staying_empty(model))?;
            let each =
                std::iter::successors(Some(levels.level(0)), |level| Some(level.dot(qbd.r())));
            each.take(length(|k| levels.tail(k))? as usize + 1)
                .map(|level| level.sum().min(1.0))
                .collect()
        }
    };
    Ok(Laws { queue_law: Some(queue_law) })
}

/// The least k whose `tail` can be cut.
fn length(tail: impl Fn(u64) -> f64) -> Result<u64> {
    let last = markov_core::search::first(0..=1 << 50, |k| Ok(tail(k) <= law::CUT))?;
    Ok(law::check_length(last.map_or(f64::MAX, |k| k as f64))? as u64)
}
