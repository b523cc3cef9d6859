//! The time between two cells for one queue: the first-passage distribution of equations (7) and (15) to (22).

use markov_core::{Result, law};
use ndarray::{Array1, Array2, array};

use crate::Model;

/// The distribution of the slots from one cell offered to port 0's queue to the next. Entry k is the
/// probability of k slots, so entry 0 is 0. It ends where the tail is 1e-18.
///
/// # Errors
/// [`TooLarge`](crate::ErrorKind::TooLarge) if that takes over two million entries.
///
/// ```
/// use voq_onoff::{Model, Params, exact};
/// let params = Params::new(0.85).with_ports(4).with_load(0.6).with_mean_burst(8.0);
/// let distribution = exact::interarrival_law(&Model::new(&params)?)?;
/// assert!((distribution[1] - 7.0 / 8.0).abs() < 1e-15); // The burst goes on.
/// # Ok::<(), voq_onoff::Error>(())
/// ```
pub fn interarrival_law(model: &Model) -> Result<Vec<f64>> {
    // The distribution is at least as long as its mean, which refuses the worst cases at once.
    law::check_length(1.0 / (model.load * model.shares[0]))?;
    let FirstPassage { mut waiting, without_cell, cell } = FirstPassage::of(model);
    let mut probabilities = vec![0.0];
    while waiting.sum() > law::CUT {
        probabilities.push(waiting.dot(&cell));
        waiting = waiting.dot(&without_cell);
        law::check_length(probabilities.len() as f64)?;
    }
    Ok(probabilities)
}

/// The source as port 0 sees it.
struct FirstPassage {
    /// By state: the probability that the next cell has not come yet.
    waiting: Array1<f64>,
    /// The transitions that bring it no cell.
    without_cell: Array2<f64>,
    /// By state: the probability of a cell in the next slot.
    cell: Array1<f64>,
}

impl FirstPassage {
    fn of(model: &Model) -> Self {
        let (own, others) = model.first_share();
        let Some(mean_burst) = model.params.mean_burst else {
            let (d0, d1) = (model.source.d0(), model.source.d1());
            return Self {
                waiting: model.source.stationary().dot(d1) / model.source.rate(),
                without_cell: d0 + &(others * d1),
                cell: own * model.source.phase_rates(),
            };
        };
        // The chain of equation (14), with the bursts for all other ports joined. Its states are a
        // burst for port 0, silence, and a burst for another port.
        let ends = 1.0 / mean_burst;
        let starts = (ends * model.load / (1.0 - model.load)).min(1.0);
        Self {
            waiting: array![1.0, 0.0, 0.0],
            without_cell: array![
                [0.0, ends, 0.0],
                [0.0, 1.0 - starts, starts * others],
                [0.0, ends, 1.0 - ends],
            ],
            cell: array![1.0 - ends, starts * own, 0.0],
        }
    }
}
