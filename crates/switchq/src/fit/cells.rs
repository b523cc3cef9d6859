//! Fitted packets as arrivals of single cells, for a model that has no sizes.

use markov_core::{Arrivals, Result, find_root};

/// The load of a phase that keeps the line busy. At 1 its state without a cell could not be reached,
/// and a model refuses a process whose states do not all communicate.
const FULLEST: f64 = 1.0 - 1e-9;

/// The process in which each packet of `packets` is a geometric train of this `mean` length. Its load in cells must be below 1.
///
/// Each phase becomes two, without and with a train under way. A phase that would bring more than one
/// cell per slot keeps the line busy, and the other phases make up for the rest of its load.
pub(super) fn as_cells(packets: &Arrivals, mean: f64) -> Result<Arrivals> {
    let Arrivals::Mmbp { transitions, rates } = packets else { return Ok(packets.clone()) };
    let load = packets.dmap(None, 1.0)?.rate() * mean;
    // A little of the raise goes to every phase, so that even a silent one can take some load.
    let raised = |raise: f64| {
        let own_load =
            |rate: f64| ((rate * mean + 1e-3 * load * (raise - 1.0).max(0.0)) * raise).min(FULLEST);
        let start =
            |rate: &f64| own_load(*rate) / (own_load(*rate) + mean * (1.0 - own_load(*rate)));
        with_trains(transitions, &rates.iter().map(start).collect::<Vec<_>>(), mean)
    };
    let excess = |raise: f64| Ok(raised(raise).dmap(None, 1.0)?.rate() - load);
    Ok(raised(find_root(excess, 1e-3, 1e3)?))
}

/// Phase 2i has no cell, and phase 2i + 1 has one. An idle line starts a train with the probability that `starts` has for i.
fn with_trains(transitions: &[Vec<f64>], starts: &[f64], mean: f64) -> Arrivals {
    let row = |from: usize| {
        let goes_on = if from % 2 == 1 { 1.0 - mean.recip() } else { 0.0 };
        let to_phase = |(step, start): (&f64, &f64)| {
            [step * (1.0 - goes_on) * (1.0 - start), step * (goes_on + (1.0 - goes_on) * start)]
        };
        transitions[from / 2].iter().zip(starts).flat_map(to_phase).collect()
    };
    let states = 0..2 * starts.len();
    Arrivals::Mmbp {
        transitions: states.clone().map(row).collect(),
        rates: states.map(|state| (state % 2) as f64).collect(),
    }
}
