//! The three rules that look at the horizons, by an iteration with two-sided bounds.
//!
//! A sweep keeps the stationary mean of its values, so that mean always lies between their least
//! and their greatest.

mod states;
mod sweep;

use markov_core::math::rounded;
use markov_core::{Error, ErrorKind, Result, Watch, check};

use crate::Model;
use sweep::Sweep;

/// The tables and values of so many states take a few hundred megabytes.
const MAX_STATES: f64 = 5e6;
/// The entries of the table that joins one more horizon to the others.
const MAX_JOINS: f64 = 5e7;
/// The terms that the sweeps for one mean may sum: about a minute.
const MAX_TERMS: f64 = 2e10;
/// No mean has been seen to converge in fewer sweeps.
const FEWEST_SWEEPS: f64 = 50.0;
/// Measured: the further sweeps for each burst that the buffer holds, and the cost of a term, which is fetched from far.
const SWEEPS_PER_BURST: f64 = 10.0;
const OPERATIONS_PER_TERM: f64 = 2.0;
/// The bounds must agree to this share.
const TOLERANCE: f64 = 1e-9;
/// This share of the old values stays in each sweep, which breaks any period.
const INERTIA: f64 = 0.125;
const ADVICE: &str = "use a longer slot or fewer lines, or `splitting`";

pub(super) struct Chain<'a> {
    model: &'a Model,
    sweep: Sweep<'a>,
    affordable_sweeps: usize,
    watch: &'a Watch,
}

/// The greatest horizon. Geometric sizes have no memory, so all horizons beyond the longest delay are one.
fn top(model: &Model) -> usize {
    model.longest_delay() + model.sizes.max().map_or(1, |max| max - 1)
}

/// The terms that one sweep sums, if the chain is affordable.
fn terms(model: &Model) -> Result<f64> {
    let (c, m, sizes, top) =
        (model.wavelengths, model.arrivals.order() as f64, &model.sizes, top(model));
    let (all, others) = (states::count(c, top).min(f64::MAX), states::count(c - 1, top));
    check::affordable((all * m).min(f64::MAX), MAX_STATES, "states", ADVICE)?;
    let joins = others * (top + 1) as f64;
    check::affordable(
        joins * (c as f64 / 16.0).max(1.0),
        MAX_JOINS,
        "entries of its tables",
        ADVICE,
    )?;
    let support = sizes.max().map(|max| (1..=max).filter(|&size| sizes.pmf(size) > 0.0).count());
    let averaging = support.map_or(joins, |support| others * (model.delays.len() * support) as f64);
    let terms = (all * (2.0 * m + 1.0) + averaging) * m;
    check::affordable(FEWEST_SWEEPS * terms, MAX_TERMS, "operations", ADVICE).map(|()| terms)
}

/// The operations for the loss and the mean delay.
pub(super) fn operations(model: &Model) -> Result<f64> {
    let sweeps = FEWEST_SWEEPS
        + SWEEPS_PER_BURST * (model.wavelengths * top(model)) as f64 / model.sizes.mean();
    Ok(2.0 * sweeps * terms(model)? * OPERATIONS_PER_TERM)
}

impl<'a> Chain<'a> {
    pub(super) fn new(model: &'a Model, watch: &'a Watch) -> Result<Self> {
        // A tiny chain that has not converged in a million sweeps never will.
        let affordable_sweeps = (MAX_TERMS / terms(model)?).min(1e6) as usize;
        Ok(Self { model, sweep: Sweep::new(model, top(model))?, affordable_sweeps, watch })
    }

    /// L: the bursts lost per accepted one.
    pub(super) fn lost(&mut self) -> Result<f64> {
        let (nothing, mut losses) = (vec![0.0; self.sweep.len()], vec![0.0; self.sweep.len()]);
        self.sweep.apply(&nothing, 1.0, &mut losses);
        self.converge("the loss", losses)
    }

    /// The mean over the accepted bursts of something `of` their line.
    pub(super) fn mean(&mut self, of: impl Fn(usize) -> f64) -> Result<f64> {
        let (m, lines) = (self.model.arrivals.order(), self.model.delays.len());
        self.converge(
            "the delay",
            (0..self.sweep.len()).map(|place| of(place / m % lines)).collect(),
        )
    }

    fn converge(&mut self, what: &str, mut values: Vec<f64>) -> Result<f64> {
        let (mut next, mut least, mut most) = (values.clone(), 0.0, f64::MAX);
        for sweeps in 1..=self.affordable_sweeps {
            self.watch.check()?;
            self.sweep.apply(&values, 0.0, &mut next);
            (least, most) = (f64::MAX, 0.0);
            for (value, &new) in values.iter_mut().zip(&next) {
                *value = INERTIA * *value + (1.0 - INERTIA) * new;
                (least, most) =
                    (if new < least { new } else { least }, if new > most { new } else { most });
            }
            if most - least <= TOLERANCE * least || most < 1e-300 {
                return Ok(if most < 1e-300 { 0.0 } else { least.midpoint(most) });
            }
            if sweeps % 16 == 0 {
                self.watch.set_stage(format!(
                    "sweep {sweeps} bounds {what} by {least:.6e} and {most:.6e}"
                ));
            }
        }
        let (sweeps, [least, most]) =
            (self.affordable_sweeps, [least, most].map(|bound| rounded(bound, 6)));
        let message = format!(
            "after {sweeps} sweeps, {what} per accepted burst is only known to lie from {least:?} to {most:?}: {ADVICE}"
        );
        Err(Error::new(ErrorKind::TooLarge, message))
    }
}
