use markov_core::Warning;
use markov_core::math::mean;
use serde::{Deserialize, Serialize};

/// What an analysis of the queues gives. Lengths are those at the end of a slot.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Metrics {
    /// Lost over offered cells.
    pub loss: f64,
    /// Cells sent per input and slot.
    pub throughput: f64,
    /// The mean length of one queue.
    pub mean_queue: f64,
    /// The mean delay in slots; 0 for a cell that is sent in its slot of arrival.
    pub mean_delay: f64,
    /// The probability that one queue is empty: π_0.
    pub empty_probability: f64,
    /// For output queues: the share of the accepted cells with a delay above `delay_bound`.
    pub delay_tail: Option<f64>,
    /// For output queues: the quantile of that delay at `tail_probability`.
    pub delay_quantile: Option<u64>,
    /// π: the distribution of one queue's length, from 0 to the buffer. These are equations (15) and (16).
    pub queue_law: Vec<f64>,
    /// From `published`, `loss-underestimated`; from `refined`, `approximation` or `unmeasured-range`.
    pub warnings: Vec<Warning>,
}

impl Metrics {
    /// A single port sends every cell at once.
    pub(crate) fn of_one_port(buffer: usize, load: f64) -> Self {
        Self::of(&[vec![1.0], vec![0.0; buffer]].concat(), 1, load)
    }

    /// From the distribution π of one queue's length, which Bernoulli arrivals see.
    pub(crate) fn of(lengths: &[f64], ports: usize, load: f64) -> Self {
        let buffer = lengths.len() - 1;
        let throughput = load * lengths[..buffer].iter().sum::<f64>().min(1.0);
        Self {
            loss: lengths[buffer],
            throughput,
            mean_queue: mean(lengths),
            mean_delay: ports as f64 * mean(lengths) / throughput,
            empty_probability: lengths[0].min(1.0),
            delay_tail: None,
            delay_quantile: None,
            queue_law: lengths.to_vec(),
            warnings: Vec::new(),
        }
    }
}
