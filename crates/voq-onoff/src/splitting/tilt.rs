//! The terms of the importance functions, from Lundberg's bound.

use markov_core::find_root;

use crate::Model;

/// θ is sought between these. Near the first the input is saturated, and near the second it hardly ever has a queue.
const THETAS: (f64, f64) = (1e-5, 30.0);

/// The probability that the input ever holds k cells more falls as e^(−θk), times a factor for the phase of its source.
pub(super) struct Tilt {
    /// By phase: that factor, as the cells that would give it.
    pub(super) by_phase: Vec<f64>,
    /// The cells that are as rare as one more slot of waiting for the server.
    pub(super) cells_per_slot: f64,
}

impl Tilt {
    /// A phase counts for at most so many `cells` less than the busiest.
    pub(super) fn new(model: &Model, cells: f64) -> Self {
        let log_of_service = |theta: f64| (model.params.service * (-theta).exp_m1()).ln_1p();
        let growth = |theta: f64| Ok(model.source.tilted(theta.exp()).0 + log_of_service(theta));
        let fallback = if model.load < model.params.service { THETAS.1 } else { THETAS.0 };
        let theta = find_root(growth, THETAS.0, THETAS.1).unwrap_or(fallback);
        let terms: Vec<f64> = model
            .source
            .tilted(theta.exp())
            .1
            .iter()
            .map(|log| (log / theta).max(-cells))
            .collect();
        let least = terms.iter().copied().fold(0.0, f64::min);
        Self {
            by_phase: terms.iter().map(|term| term - least).collect(),
            cells_per_slot: -log_of_service(theta) / theta,
        }
    }
}

/// The levels in one cell of importance, if the rare event happens at so many `cells`. Finer levels
/// than a quarter of a cell gain nothing, and nor do more than 2000.
pub(super) fn levels_per_cell(cells: f64) -> f64 {
    (2000.0 / cells).min(4.0)
}
