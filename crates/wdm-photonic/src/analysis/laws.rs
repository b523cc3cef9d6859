//! Every distribution of a switch, by port.

use markov_core::{Result, law};

use super::Distributions;
use crate::Model;

type Law = Vec<f64>;

/// What [`Distributions`] gives, for all queues at once. That of a queue without traffic is empty.
#[derive(Clone, Debug, PartialEq, serde::Deserialize, serde::Serialize)]
#[non_exhaustive]
pub struct Laws {
    /// By input and wavelength: equation (8).
    pub input_queue_law: Vec<Vec<Law>>,
    /// By output: equation (14).
    pub output_queue_law: Vec<Law>,
    /// By input and wavelength.
    pub input_delay_law: Vec<Vec<Law>>,
    /// By output.
    pub output_delay_law: Vec<Law>,
    /// By input and output: Φ_ij of equations (26) to (29). `exact` leaves it out, since it takes
    /// the two delays as independent. It is also left out above two million entries.
    pub delay_law: Option<Vec<Vec<Law>>>,
}

impl Laws {
    pub(crate) fn of(model: &Model, laws: &Distributions, with_pairs: bool) -> Result<Self> {
        let (ports, wavelengths) = (model.ports(), model.wavelengths());
        let each = |count: usize, distribution: &dyn Fn(usize) -> Option<Law>| -> Vec<Law> {
            (0..count).map(|n| distribution(n).unwrap_or_default()).collect()
        };
        let longest_delay = |(i, c): (usize, usize)| {
            let frames = model.input_buffers[i][c].div_ceil(model.schedule.block(i, c).1.max(1));
            frames as f64 * model.schedule.frame() as f64
        };
        let at_inputs = model.queues().map(longest_delay).fold(0.0, f64::max);
        let at_outputs = model.output_buffers.iter().copied().max().unwrap_or(0) as f64;
        let entries = |per_input: usize| {
            law::check_length((ports * per_input) as f64 * (at_inputs + at_outputs))
        };
        entries(wavelengths)?;
        let with_pairs = with_pairs && entries(ports).is_ok();
        let delay = |i, j| laws.delay(i, j).filter(|_| model.routes.from(i)[j] > 0.0);
        Ok(Self {
            input_queue_law: (0..ports)
                .map(|i| each(wavelengths, &|c| laws.input_length(i, c)))
                .collect(),
            output_queue_law: each(ports, &|j| laws.output_length(j)),
            input_delay_law: (0..ports)
                .map(|i| each(wavelengths, &|c| laws.input_delay(i, c)))
                .collect(),
            output_delay_law: each(ports, &|j| laws.output_delay(j)),
            delay_law: with_pairs
                .then(|| (0..ports).map(|i| each(ports, &|j| delay(i, j))).collect()),
        })
    }
}
