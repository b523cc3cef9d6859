//! The chain of the tagged queue with its row, or with its column, seen after the arrivals.
//!
//! State l·N + y has the tagged length l and y non-empty competitors. [theory](crate::theory) has the
//! equations for P_0, P_1 and P_2.

use markov_core::math::{add_scaled, binomial};

use super::backlog::Backlog;
use crate::tagged::Band;

/// A band solve drops what is below 1e-150, so its masses are raised to keep the rare levels.
const RAISED: f64 = 1e140;
/// At tiny loads the probability that a line is not served rounds to 0, which would cut its longest
/// states off from the rest.
const LEAST_IDLE: f64 = 1e-30;

/// The queues of one input, or those for one output.
pub(super) struct Line {
    ports: usize,
    buffer: usize,
    /// λ: the probability of a cell for one queue.
    rate: f64,
    /// For a column, the distribution of the new competitors by y. A row gets at most one cell.
    newcomers: Option<Vec<Vec<f64>>>,
}

/// What service does in one state.
pub(super) struct State {
    /// μ: the probability that the tagged queue is served.
    pub(super) tagged: f64,
    /// ν: the probability that a competitor is.
    pub(super) competitor: f64,
    pub(super) backlog: Backlog,
}

impl Line {
    pub(super) fn row_and_column(ports: usize, buffer: usize, rate: f64) -> [Self; 2] {
        let newcomers = (0..ports).map(|y| binomial(ports - 1 - y, rate, 1.0 - rate)).collect();
        [None, Some(newcomers)].map(|newcomers| Self { ports, buffer, rate, newcomers })
    }

    /// P_0, P_1 and P_2.
    pub(super) fn solve(&self, states: &[State]) -> [Vec<f64>; 3] {
        let none = || vec![0.0; states.len()];
        let distribution = self.slot(states, 0).factor(none()).stationary();
        if self.buffer == 1 {
            return [distribution, none(), none()];
        }
        let raised: Vec<f64> = distribution.iter().map(|mass| mass * RAISED).collect();
        let carried = |k: usize, served: Vec<f64>| {
            let mut added = self.joined(&served);
            let leaks = states.iter().enumerate().map(|(at, state)| self.leak(at, state, k));
            self.slot(states, k).factor(leaks.collect()).solve(&mut added);
            added
        };
        let cells = carried(1, self.served(states, &raised, 0, 1));
        // A cell that joins makes two ordered pairs with each that waits, and one with each other
        // cell that joins in the same slot.
        let mut partners = self.served(states, &raised, 0, 2);
        for (at, mass) in partners.iter_mut().enumerate() {
            *mass *= self.others_joining(at % self.ports);
        }
        add_scaled(&mut partners, 2.0, &self.served(states, &cells, 1, 2));
        let lowered = |masses: Vec<f64>| masses.iter().map(|mass| mass / RAISED).collect();
        [distribution, lowered(cells), lowered(carried(2, partners))]
    }

    /// J: the mean cells that join other competitors in a slot in which one of them gets a cell.
    fn others_joining(&self, competitors: usize) -> f64 {
        if self.newcomers.is_some() {
            competitors.saturating_sub(1) as f64 * self.rate
        } else {
            0.0
        }
    }

    /// 1 − κ_k: the share of moment k that is lost because full competitors refuse cells.
    fn refused(&self, at: usize, state: &State, k: usize) -> f64 {
        let (competitors, Backlog { moments, full, .. }) = (at % self.ports, &state.backlog);
        let cells = competitors as f64 * self.rate;
        let (pairs, unserved) =
            (cells * self.others_joining(competitors), 1.0 - state.competitor / competitors as f64);
        match (k, competitors) {
            (0, _) | (_, 0) => 0.0,
            (1, _) => unserved * cells * full[0] / (moments[1] + cells),
            _ => {
                unserved * (2.0 * cells * full[1] + pairs * full[0])
                    / (moments[2] + 2.0 * cells * moments[1] + pairs)
            }
        }
    }

    /// The share of moment k that a slot removes, summed directly so that no digit cancels.
    fn leak(&self, at: usize, state: &State, k: usize) -> f64 {
        let (refused, backlog) = (self.refused(at, state, k), &state.backlog);
        if backlog.moments[k] == 0.0 {
            return 1.0;
        }
        // z_k − (z − 1)_k = k·(z − 1)_(k−1).
        let sent = state.competitor * k as f64 * backlog.shortened[k - 1] / backlog.moments[k];
        refused + (1.0 - refused) * sent
    }

    /// W_k: where service takes moment k from the state `at`.
    fn service(&self, at: usize, state: &State, k: usize) -> impl Iterator<Item = (usize, f64)> {
        let State { tagged, competitor, backlog } = state;
        let (moment, idle) = (backlog.moments[k], (1.0 - tagged - competitor).max(LEAST_IDLE));
        let moves = [
            (at.saturating_sub(self.ports), *tagged),
            (at.saturating_sub(1), competitor * backlog.single[k] / moment),
            (at, idle + competitor * backlog.shortened[k] / moment),
        ];
        moves.into_iter().filter(move |&(_, weight)| moment > 0.0 && weight > 0.0)
    }

    /// `masses`·κ·W_k, with the κ of moment `kept`.
    fn served(&self, states: &[State], masses: &[f64], k: usize, kept: usize) -> Vec<f64> {
        let mut after = vec![0.0; masses.len()];
        for (at, (state, mass)) in states.iter().zip(masses).enumerate() {
            let mass = mass * (1.0 - self.refused(at, state, kept));
            self.service(at, state, k).for_each(|(to, weight)| after[to] += mass * weight);
        }
        after
    }

    /// A: tells `add` each state that the arrivals lead to from `at`, and its probability.
    fn arrivals(&self, at: usize, mut add: impl FnMut(usize, f64)) {
        let (competitors, rate) = (at % self.ports, self.rate);
        let longer = if at / self.ports < self.buffer { at + self.ports } else { at };
        if let Some(newcomers) = &self.newcomers {
            for (new, probability) in newcomers[competitors].iter().enumerate() {
                add(at + new, (1.0 - rate) * probability);
                add(longer + new, rate * probability);
            }
            return;
        }
        let empty = (self.ports - 1 - competitors) as f64;
        add(longer, rate);
        add(at, 1.0 - (empty + 1.0) * rate);
        if empty > 0.0 {
            add(at + 1, empty * rate);
        }
    }

    /// `masses`·Γ: the cells that join a non-empty competitor, by the state after the arrivals.
    fn joined(&self, masses: &[f64]) -> Vec<f64> {
        let mut after = vec![0.0; masses.len()];
        for (at, mass) in masses.iter().enumerate() {
            let cells = mass * (at % self.ports) as f64 * self.rate;
            match self.newcomers {
                Some(_) => self.arrivals(at, |to, probability| after[to] += cells * probability),
                None => after[at] += cells,
            }
        }
        after
    }

    /// κ_k·W_k·A.
    fn slot(&self, states: &[State], k: usize) -> Band {
        let above = if self.newcomers.is_some() { 2 * self.ports } else { self.ports };
        let mut band = Band::zeros(states.len(), self.ports, above);
        for (at, state) in states.iter().enumerate() {
            let kept = 1.0 - self.refused(at, state, k);
            for (served, weight) in self.service(at, state, k) {
                self.arrivals(served, |to, probability| {
                    band.add(at, to, kept * weight * probability)
                });
            }
        }
        band
    }
}
